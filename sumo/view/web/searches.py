"""The requests that search a corpus."""

from functools import lru_cache
from typing import Any, NamedTuple

from sumo.corpus.search import pages, reports
from sumo.corpus.search.concordance import STRATEGIES, Line, Matches, search
from sumo.corpus.search.saved_corpus import Corpus
from sumo.view.explain.cases import Json
from sumo.view.web.protocol import LIMITS, Refusal, flag, one_of, string, whole

QUERY = {
    "corpus": string(),
    "pattern": string(),
    "level": string(None),
    "readings": one_of("best", "all"),
    "match": one_of(*STRATEGIES),
    "ignore_case": flag(),
    "ignore_marks": flag(),
}
CONTEXT = {"context": whole(0, LIMITS["context_characters"], 40)}
PAGE = {"offset": whole(0, 2**31 - 1, 0), "limit": whole(0, LIMITS["page_rows"], 25)}
ORDER = {"sort": string(None), "distinct": flag()}
TYPES = {"csv": "text/csv", "json": "application/jsonl", "html": "text/html", "text": "text/plain"}
FIELDS = {
    "search": {**QUERY, **ORDER, **PAGE, **CONTEXT},
    "context": {**QUERY, "number": whole(0, 2**31 - 1, 0), **CONTEXT},
    "frequencies": {**QUERY, **PAGE, "list": string("forms")},
    "counts": QUERY,
    "export": {
        **QUERY,
        **ORDER,
        **CONTEXT,
        "report": one_of("concordance", "frequencies", "counts"),
        "list": string("forms"),
        "format": one_of(*TYPES),
    },
}


class Download(NamedTuple):
    name: str
    type: str
    text: str


class Searches:
    """Each public method answers the request of its name. Paging does not search again."""

    def __init__(self, corpora: dict[str, Corpus]) -> None:
        self.corpora = corpora
        self._found = lru_cache(maxsize=4)(self._search)
        self._ordered = lru_cache(maxsize=4)(self._order)

    def search(self, given: Json) -> Json:
        matches = self._matches(given)
        lines = matches.lines(given["offset"], given["offset"] + given["limit"], given["context"])
        return {"total": len(matches), "lines": [_line(matches, line) for line in lines]}

    def context(self, given: Json) -> Json:
        matches = self._matches(given)
        return _line(matches, matches.line(given["number"], given["context"]))

    def frequencies(self, given: Json) -> Json:
        rows = self._matches(given).frequencies(given["list"])
        page = rows[given["offset"] : given["offset"] + given["limit"]]
        return {"total": len(rows), "rows": [{"key": key, "count": count} for key, count in page]}

    def counts(self, given: Json) -> Json:
        matches = self._matches(given)
        rows = matches.by_text()
        summary = reports.counts(matches, "", rows).summary
        return {"summary": summary, "rows": [r._asdict() for r in rows], "chart": pages.chart(rows)}

    def export(self, given: Json) -> Download:
        matches, title, format = self._matches(given), given["pattern"], given["format"]
        if given["report"] == "counts":
            report = reports.counts(matches, title, matches.by_text())
        elif given["report"] == "frequencies":
            report = reports.frequency_list(matches, title, given["list"])
        elif len(matches) * max(1, given["context"] / 100) > LIMITS["export_rows"]:
            message = f"{len(matches):,} lines with this context are too many to export"
            raise Refusal(413, message, "Narrow the pattern, or use `sumo grep`.")
        else:
            report = reports.concordance(matches, title, None, given["context"])
        name = f"{given['report']}.{ {'json': 'jsonl', 'text': 'txt'}.get(format, format) }"
        return Download(name, TYPES[format], "".join(reports.write(report, format)))

    def _matches(self, given: Json) -> Matches:
        query = tuple((name, given[name]) for name in QUERY)
        return self._ordered(query, given.get("sort"), given.get("distinct"))

    def _order(self, query: tuple, column: str | None, distinct: bool) -> Matches:
        matches = self._found(query).distinct() if distinct else self._found(query)
        return matches.sorted(column) if column else matches

    def _search(self, query: tuple) -> Matches:
        options: dict[str, Any] = dict(query)
        corpus = named(self.corpora, options.pop("corpus"), "corpus")
        seconds, size = LIMITS["search_seconds"], LIMITS["search_items"]
        return search(corpus, **options, seconds=seconds, size=size)


def named(served: dict[str, Any], name: str, what: str) -> Any:
    """A request chooses among what the command line named. A name is never taken for a path."""
    if name not in served:
        raise Refusal(
            404, f"there is no {what} {name!r}", f"There are: {', '.join(served) or 'none'}."
        )
    return served[name]


def _line(matches: Matches, line: Line) -> Json:
    record = reports.record(reports.concordance(matches, "", 0), line)
    turned = reports.is_right_to_left(line.before + line.match + line.after)
    return {"number": line.number, **record, "right_to_left": turned}
