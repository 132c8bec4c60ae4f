"""Sets of structs, which keep a hash index for each way in which a script selects from them."""

from collections.abc import Iterable, Iterator
from typing import Any

from sumo.lang.interpreter.scope import Scope
from sumo.lang.interpreter.types import Struct, Type, conform, mismatch
from sumo.lang.interpreter.values import key, truth
from sumo.lang.syntax import tree

Index = dict[Any, dict[int, "Row"]]


class Row(Struct):
    """An element of a set. It updates the set's indexes when a script changes one of its fields."""

    owner: "Set | None" = None

    def change(self, name: str, value: Any) -> None:
        indexes = [] if self.owner is None else self.owner.indexes.items()
        touched = [(names, index) for names, index in indexes if name in names]
        for names, index in touched:
            index.get(self.key(names), {}).pop(id(self), None)
        self[name] = value
        for names, index in touched:
            index.setdefault(self.key(names), {})[id(self)] = self

    def key(self, names: tuple[str, ...]) -> tuple[Any, ...]:
        return tuple([key(self.get(name)) for name in names])


class Set:
    """Distinct structs, in the order in which they were added."""

    def __init__(self, type: Type, values: Iterable[Any] = ()) -> None:
        self.type = type
        self.rows: dict[int, Row] = {}
        self.indexes: dict[tuple[str, ...], Index] = {}
        for value in values:
            self.add(value)

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[Row]:
        return iter(list(self.rows.values()))

    def _row(self, value: Any) -> Row:
        """A struct as an element. For a set of one field, that field's value will do."""
        kind = Type("struct", None, self.type.fields)
        if not isinstance(value, dict):
            if len(kind.fields or ()) != 1:
                raise mismatch("an element of this set", kind, value)
            value = dict.fromkeys(kind.fields or (), value)
        return Row(conform(dict(value), kind, "an element of this set"), kind)

    def _having(self, names: tuple[str, ...], keys: tuple[Any, ...]) -> list[Row]:
        if names not in self.indexes:
            index: Index = {}
            for row in self:
                index.setdefault(row.key(names), {})[id(row)] = row
            self.indexes[names] = index
        return list(self.indexes[names].get(keys, {}).values())

    def find(self, value: Any) -> list[Row]:
        row = self._row(value)
        return self._having(tuple(row), row.key(tuple(row)))

    def add(self, value: Any) -> None:
        row = self._row(value)
        if not self._having(tuple(row), row.key(tuple(row))):
            row.owner = self
            self.rows[id(row)] = row
            for names, index in self.indexes.items():
                index.setdefault(row.key(names), {})[id(row)] = row

    def delete(self, value: Any) -> None:
        for row in self.find(value):
            row.owner = None
            del self.rows[id(row)]
            for names, index in self.indexes.items():
                index.get(row.key(names), {}).pop(id(row), None)

    def select(self, condition: tree.Node, scope: Scope) -> "Set":
        """The elements that meet a condition. Its `field == value` terms go through an index."""
        wanted = dict(_equalities(condition, self.type.fields or {}))
        rows: Iterable[Row] = self
        if wanted and self.rows:
            keys = tuple([key(scope.evaluate(value)) for value in wanted.values()])
            rows = self._having(tuple(wanted), keys)
        chosen = Set(self.type)
        chosen.rows = {id(row): row for row in rows if truth(scope.child(row).evaluate(condition))}
        return chosen

    def state(self) -> dict[str, Any]:
        return {"type": self.type, "rows": [dict(row) for row in self]}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Set":
        restored, kind = cls(state["type"]), Type("struct", None, state["type"].fields)
        for values in state["rows"]:
            row = Row(values, kind)
            row.owner = restored
            restored.rows[id(row)] = row
        return restored


def _equalities(node: tree.Node, fields: dict[str, Type]) -> list[tuple[str, tree.Node]]:
    match node:
        case tree.Binary("&", left, right):
            return _equalities(left, fields) + _equalities(right, fields)
        case tree.Comparison(("==",), (tree.Name(name), value)) if name in fields:
            return [] if tree.names_in(value) & fields.keys() else [(name, value)]
    return []
