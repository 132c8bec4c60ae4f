"""Reads the lists and mappings that packages hold as JSON, Python modules or pickles.

No code of the file's ever runs, so reading a package's data does not need it to be importable.
"""

import ast
import dis
import io
import json
import pickle
import pickletools
import unicodedata
import warnings
from array import array
from collections.abc import Sequence
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import CodeType
from typing import Any

from sumo.errors import InputError, Place
from sumo.formats.decoding import decode, read_blocks
from sumo.formats.files import FilePath
from sumo.formats.tables.table import FILE, Cell, Column, Table
from sumo.limits import exceeded, limit

# Above this size, a module's values are read from its bytecode, which is far quicker than parsing.
LARGE = 1 << 20
SCALARS = (str, int, float, type(None))


def read_data(
    paths: Sequence[FilePath],
    name: str = "",
    keys: Sequence[str] = ("key",),
    columns: Sequence[str] = ("value",),
) -> Table:
    """One row for each element of the list or mapping at the dotted `name`, in all the files.

    `keys` has a column for each level of nesting, filled with keys or with positions from 0. An
    element that is a mapping gives a column for each field; any other fills `columns`.
    """
    place = Place(str(paths[0]))
    elements = [_merged([_part(_load(path), name, Place(str(path))) for path in paths], place)]
    table = Table({FILE: Column.filled(place.file, 1)}, 1)
    for key in keys:
        table, elements = _descend(table, elements, key, place)
    if elements and all(isinstance(element, dict) for element in elements):
        fields = dict.fromkeys(field for element in elements for field in element)
        cells = {str(field): [element.get(field) for element in elements] for field in fields}
    elif len(columns) == 1:
        cells = {columns[0]: elements}
    else:
        for row, element in enumerate(elements):
            if not isinstance(element, list | tuple) or len(element) != len(columns):
                raise table.bad_row(row, f"the element is not a list of {len(columns)} values")
        cells = {column: [element[n] for element in elements] for n, column in enumerate(columns)}
    return table.with_columns({column: _column(values) for column, values in cells.items()})


def _descend(table: Table, parents: list, key: str, place: Place) -> tuple[Table, list]:
    rows = array("i")
    keys: list = []
    elements: list = []
    for row, parent in enumerate(parents):
        if not isinstance(parent, dict | list | tuple):
            hint = "`keys` needs one name for each level of lists or mappings."
            raise InputError(f"there is no list or mapping for the key {key!r}", hint, place)
        keys += parent if isinstance(parent, dict) else range(len(parent))
        elements += parent.values() if isinstance(parent, dict) else parent
        rows += array("i", [row]) * len(parent)
        if len(rows) > limit("rows"):
            raise exceeded("rows", f"the data in {place}")
    return table.take(memoryview(rows)).with_columns({key: _column(keys)}), elements


def _column(values: list) -> Column:
    return Column.of(value if type(value) is int else _cell(value) for value in values)


def _cell(value: Any) -> Cell:
    """Nested mappings and objects have no place in a cell, and give nil."""
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value) or None
    if isinstance(value, list | tuple):
        cells = (_cell(element) for element in value if isinstance(element, SCALARS))
        return tuple(cell for cell in cells if cell is not None)  # type: ignore[misc]
    return value if isinstance(value, SCALARS) else None


def _merged(parts: list, place: Place) -> Any:
    if len(parts) == 1:
        return parts[0]
    if all(isinstance(part, dict) for part in parts):
        return {key: value for part in parts for key, value in part.items()}
    if all(isinstance(part, list | tuple) for part in parts):
        return [element for part in parts for element in part]
    raise InputError("these files hold neither all lists nor all mappings", place=place)


def _part(data: Any, name: str, place: Place) -> Any:
    for step in filter(None, name.split(".")):
        pairs = enumerate(data) if isinstance(data, list | tuple) else ()
        parts = {
            str(key): part for key, part in (data.items() if isinstance(data, dict) else pairs)
        }
        if step not in parts:
            hint = f"There is: {', '.join(list(parts)[:30])}." if parts else ""
            raise InputError(f"there is no data called {step!r}", hint, place)
        data = parts[step]
    return data


def _load(path: FilePath) -> Any:
    content = b"".join(read_blocks(path))
    try:
        if content.startswith(pickle.PROTO):
            return _unpickled(content)
        if Path(path).suffix == ".py":
            return _module(path, content)
        return json.loads(decode(content, str(path)))
    except InputError:
        raise
    # A damaged pickle can raise nearly anything.
    except Exception as error:
        place = Place(str(path), getattr(error, "lineno", 0) or 0)
        problem = getattr(error, "msg", None) or str(error) or type(error).__name__
        hint = "The file must be JSON, a Python module (.py) or a pickle."
        raise InputError(f"cannot read the data: {problem}", hint, place) from None


def _module(path: FilePath, content: bytes) -> dict[str, Any]:
    if len(content) > LARGE:
        code = SourceFileLoader("data", str(path)).get_code("data")
        if code and (names := _constants(code)) is not None:
            return names
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return _literals(ast.parse(content).body)


def _constants(code: CodeType) -> dict[str, Any] | None:
    """The names of a module that only assigns constants, and lists and mappings of them.

    The bytecode is read as a description of those values, and is never given to Python to run.
    Any other instruction gives None, and the source is then parsed instead.
    """
    names: dict[str, Any] = {}
    stack: list[Any] = []
    constants, instructions, extended = code.co_consts, code.co_code, 0

    def taken(count: int) -> list:
        values = stack[len(stack) - count :]
        del stack[len(stack) - count :]
        return values

    for opcode, low_byte in zip(instructions[::2], instructions[1::2], strict=True):
        argument, extended = extended | low_byte, 0
        match dis.opname[opcode]:
            case "EXTENDED_ARG":
                extended = argument << 8
            case "LOAD_CONST":
                stack.append(constants[argument])
            case "MAP_ADD":
                value, key = stack.pop(), stack.pop()
                stack[-argument][key] = value
            case "LOAD_SMALL_INT":
                stack.append(argument)
            case "BUILD_LIST":
                stack.append(taken(argument))
            case "BUILD_TUPLE":
                stack.append(tuple(taken(argument)))
            case "BUILD_MAP":
                pairs = taken(2 * argument)
                stack.append(dict(zip(pairs[::2], pairs[1::2], strict=True)))
            case "BUILD_CONST_KEY_MAP":
                keys = stack.pop()
                stack.append(dict(zip(keys, taken(argument), strict=True)))
            case "LIST_APPEND":
                value = stack.pop()
                stack[-argument].append(value)
            case "LIST_EXTEND":
                value = stack.pop()
                stack[-argument].extend(value)
            case "DICT_UPDATE":
                value = stack.pop()
                stack[-argument].update(value)
            case "STORE_NAME":
                names[code.co_names[argument]] = stack.pop()
            case "RETURN_CONST" | "RETURN_VALUE":
                return names
            case "CACHE" | "NOP" | "RESUME":
                pass
            case _:
                return None
    return None


def _literals(statements: list[ast.stmt]) -> dict[str, Any]:
    """The names that are given literal values, with a mapping for each class."""
    names: dict[str, Any] = {}
    for statement in statements:
        match statement:
            case ast.ClassDef(name=name, body=body):
                names[name] = _literals(body)
            case (
                ast.Assign(targets=[ast.Name(id=name)], value=value)
                | ast.AnnAssign(target=ast.Name(id=name), value=ast.expr() as value)
            ):
                try:
                    names[name] = ast.literal_eval(value)
                except (ValueError, TypeError):
                    names.pop(name, None)
    return names


def _unpickled(content: bytes) -> Any:
    # The unpickler trusts the sizes that it reads, so they are checked first.
    for opcode, argument, _ in pickletools.genops(content):
        if opcode.name.endswith("PUT") and int(argument or 0) > len(content):
            raise ValueError("the pickle is damaged")
    return _Unpickler(io.BytesIO(content)).load()


class _Inert:
    """Stands for every class and function that a pickle names."""

    def __init__(self, *arguments: Any) -> None:
        pass

    def __setstate__(self, state: Any) -> None:
        pass


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> type:
        return dict if (module, name) == ("collections", "OrderedDict") else _Inert
