"""What a machine is made of, and how it is saved. `machine.py` adds what users call."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from sumo.wfst.fst import COPY, Fst
from sumo.wfst.labels.label import Label
from sumo.wfst.semirings import SEMIRINGS, semiring

if TYPE_CHECKING:
    from sumo.wfst.lookup_strings import StringLookup


class Storage:
    """The arcs, whose labels are numbers, and the `table` of the labels."""

    has_flags = False

    def __init__(self, fst: Fst, table: Sequence[Any]) -> None:
        self.fst = fst
        self.table = table
        self._readers: dict[str, StringLookup] = {}

    @cached_property
    def used(self) -> tuple[list[int], list[int], list[int]]:
        """The numbers of the labels that are copied, and of the other upper and lower labels."""
        return self.fst.labels(len(self.table))

    @cached_property
    def amends(self) -> bool:
        """Whether some arc copies a symbol with other attributes (see `labels.amendments`)."""
        return any(n and self.table[n].amendment for n in self.used[2])

    def pair(self, upper: int, lower: int) -> tuple[Label | None, Label | None, bool]:
        """The labels that an arc of `fst` has by number, and whether it copies."""
        return self.table[upper], self.table[upper if lower == COPY else lower], lower == COPY

    def state(self) -> dict[str, Any]:
        ring = SEMIRINGS[self.fst.ring]
        return {"semiring": ring.name, "labels": self._labels, **self.fst.arrays()}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> Self:
        machine = cls.__new__(cls)
        machine._labels, machine._readers = state["labels"], {}
        machine.fst = Fst.from_arrays(
            semiring(state["semiring"]).code, state, len(state["labels"]) + 1
        )
        return machine

    def check(self) -> None:
        """A damaged label must show while its file is being read."""
        if "_labels" in vars(self):
            self.table  # noqa: B018

    @cached_property
    def _labels(self) -> list[Any]:
        return [label.state() if label.name is None else label.name for label in self.table[1:]]

    @cached_property
    def table(self) -> Sequence[Any]:
        """The label of each number in `fst`, from None for epsilon. It may hold unused ones.

        A saved machine gets it on first use, as a run uses few of the machines that it loads.
        """
        labels = (
            Label.named(x) if isinstance(x, str) else Label.from_state(x) for x in self._labels
        )
        return [None, *labels]
