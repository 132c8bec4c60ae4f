"""The time and the size of each step of `main`, added up over the chunks of a text."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from sumo.doc.core.step import Application
from sumo.doc.core.store import Store
from sumo.view.draw.lettering import isolated
from sumo.view.explain.cases import Json, origin_json
from sumo.view.explain.record import Record, on_spelling

if TYPE_CHECKING:
    from sumo.analyzer import Analyzer
    from sumo.formats.input.readers import Chunk


class Profile:
    """A row for each step in each place from which it is called, in the order of the run."""

    def __init__(self) -> None:
        self._steps: dict[Any, Any] = {}

    @classmethod
    def of(cls, analyzer: "Analyzer", chunks: Iterable["Chunk"]) -> "Profile":
        profile, store = cls(), Store()
        for chunk in chunks:
            record = Record.of(analyzer, chunk, store)
            profile.add(record)
            record.document.release()
        return profile

    def add(self, record: Record) -> None:
        levels = {level.graph: level.name for level in record.document.levels}

        def count(
            applications: list[Application], outer: Application | None, rows: dict[Any, Any]
        ) -> None:
            for applied in applications:
                spelling = outer is not None and on_spelling(applied, outer)
                key = applied.step.origin, type(applied.step), spelling
                if key not in rows:
                    sums = dict.fromkeys(("runs", "seconds", "items_in", "items_out", "nodes"), 0)
                    about = {"spelling": spelling, "level": None}
                    rows[key] = {**origin_json(applied.step.origin), **about, **sums}, {}
                row, inner = rows[key]
                row["runs"] += 1
                row["seconds"] += applied.seconds
                row["items_in"] += len(applied.before)
                row["items_out"] += len(applied.after)
                row["nodes"] += applied.after.nodes
                if outer is None:
                    row["level"] = levels.get(applied.after, row["level"])
                count(record.inside(applied), applied, inner)

        count(record.top, None, self._steps)

    def rows(self) -> list[Json]:
        """`depth` is 0 for the steps of `main` itself. A step's time includes those inside it."""

        def flat(rows: dict[Any, Any], depth: int) -> Iterator[Json]:
            for row, inner in rows.values():
                yield {"depth": depth, **row, "seconds": round(row["seconds"], 6)}
                yield from flat(inner, depth + 1)

        return list(flat(self._steps, 0))

    def lines(self) -> Iterator[str]:
        rows = self.rows()
        yield f"{'ms':>9} {'runs':>7} {'items in':>10} {'items out':>10} {'nodes':>9}  step"
        for row in rows:
            name = f"{isolated(row['name'])} ({isolated(row['file'])}:{row['line']})"
            name += ", on each spelling" * row["spelling"]
            name += f" -> {isolated(row['level'])}" if row["level"] else ""
            yield (
                f"{1000 * row['seconds']:9.2f} {row['runs']:7} {row['items_in']:10}"
                f" {row['items_out']:10} {row['nodes']:9}  {'  ' * row['depth']}{name}"
            )
        yield f"{1000 * sum(row['seconds'] for row in rows if not row['depth']):9.2f} in all"
