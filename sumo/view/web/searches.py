"""The requests that search a corpus."""

import binascii
import threading
from base64 import b64decode, b64encode
from functools import lru_cache
from typing import Any

from sumo.corpus.search import association, excerpts, pages, reports
from sumo.corpus.search.concordance import STRATEGIES, Line, Matches, search
from sumo.corpus.search.diagnosis import why_nothing
from sumo.corpus.search.query import compile_query
from sumo.corpus.search.saved_corpus import HIDDEN, Corpus
from sumo.view.explain.cases import Json
from sumo.view.web.protocol import (
    LIMITS,
    Download,
    Refusal,
    RequestField,
    flag,
    one_of,
    string,
    whole,
)
from sumo.view.web.workers import Worker

QUERY = {
    "corpus": string(),
    "pattern": string(),
    "level": string(None),
    "readings": one_of("best", "all"),
    "match": one_of(*STRATEGIES),
    "ignore_case": flag(),
    "ignore_marks": flag(),
    "fixed": flag(),
    "inside": flag(),
}
NAMES = {
    "fixed": '"As written"',
    "case": '"ignore case"',
    "marks": '"ignore accents"',
    "inside": '"inside words"',
}
LISTED = {"list": string("forms")}
SCORED = {**LISTED, "min_count": whole(1, 2**31 - 1, association.LEAST)}
NEAR = {
    "left": whole(0, 50, association.WINDOW[0]),
    "right": whole(0, 50, association.WINDOW[1]),
    "score": one_of(*association.SCORES),
}
NUMBER = {"number": whole(0, 2**31 - 1, 0)}
CONTEXT = {"context": whole(0, LIMITS["context_characters"], 40)}
PAGE = {"offset": whole(0, 2**31 - 1, 0), "limit": whole(0, LIMITS["page_rows"], 25)}
ORDER = {"sort": string(None), "distinct": flag()}
TYPES = {"csv": "text/csv", "json": "application/jsonl", "html": "text/html", "text": "text/plain"}
TYPES |= {"conllu": "text/plain"}
FIELDS = {
    "search": {**QUERY, **ORDER, **PAGE, **CONTEXT},
    "context": {**QUERY, **NUMBER, **CONTEXT},
    "passage": {**QUERY, **NUMBER},
    "frequencies": {**QUERY, **PAGE, **LISTED},
    "collocates": {**QUERY, **PAGE, **SCORED, **NEAR},
    "keywords": {**QUERY, **PAGE, **SCORED, "reference": string()},
    "upload": {
        "analyzer": string(),
        "name": string("pasted text"),
        "text": string(None, "upload_bytes"),
        "data": RequestField(lambda value: isinstance(value, str), "a string in base64", None),
    },
    "counts": QUERY,
    "export": {
        **QUERY,
        **ORDER,
        **CONTEXT,
        "report": one_of("concordance", "frequencies", "counts", "collocates", "keywords"),
        **SCORED,
        **NEAR,
        "reference": string(""),
        "format": one_of(*TYPES),
    },
}


class Searches:
    """Each public method answers the request of its name. Paging does not search again."""

    def __init__(self, corpora: dict[str, Corpus], workers: dict[str, Worker]) -> None:
        self.corpora, self.workers = corpora, workers
        # The analyzer of each upload, oldest first. A name is never given twice.
        self._uploads: dict[str, str] = {}
        self._names, self._turn = set(corpora), threading.Lock()
        self._rows = lru_cache(maxsize=2)(self._score)
        self._found = lru_cache(maxsize=4)(self._search)
        self._ordered = lru_cache(maxsize=4)(self._order)

    def described(self) -> list[Json]:
        return [
            {
                "name": name,
                "texts": len(corpus.texts),
                "words": sum(text.words for text in corpus.texts),
                "levels": corpus.levels,
                "analyzer": self._uploads.get(name),
            }
            for name, corpus in self.corpora.items()
        ]

    def upload(self, given: Json) -> Json:
        """The text is kept in memory, and its name only says what format it has."""
        worker = named(self.workers, given["analyzer"], "analyzer")
        name = given["name"].replace("\\", "/").rpartition("/")[2].strip("-") or "text"
        fields = {"name": name, "data": b64encode(_uploaded(given)).decode()}
        answer = worker.ask("index", fields, "upload_seconds")
        corpus = Corpus.from_bytes(b64decode(answer["data"]))
        with self._turn:
            numbered = (f"{name} ({n})" for n in range(2, len(self._names) + 2))
            name = next(free for free in (name, *numbered) if free not in self._names)
            self._names.add(name)
            self._uploads[name] = given["analyzer"]
            dropped = list(self._uploads)[: -LIMITS["uploads"]]
            kept = {key: value for key, value in self.corpora.items() if key not in dropped}
            self.corpora = kept | {name: corpus}
            self._uploads = {key: of for key, of in self._uploads.items() if key not in dropped}
        return {"name": name, "corpora": self.described(), "warnings": answer["warnings"]}

    def search(self, given: Json) -> Json:
        matches = self._matches(given)
        lines = matches.lines(given["offset"], given["offset"] + given["limit"], given["context"])
        lines_json = [_line(matches, line) for line in lines]
        return {"total": len(matches), "lines": lines_json, "notes": _notes(matches, given)}

    def context(self, given: Json) -> Json:
        matches = self._matches(given)
        return _line(matches, matches.line(given["number"], given["context"]))

    def passage(self, given: Json) -> Json:
        """The chunk of a match without its markup, or as much of it as can be analysed."""
        matches = self._matches(given)
        matches.line(given["number"], 0)
        chunk, start, end = matches.found.hits.span(given["number"])
        text = matches.found.corpus.passage(chunk).text
        before, match, after = (
            x.replace(HIDDEN, "") for x in (text[:start], text[start:end], text[end:])
        )
        reach = LIMITS["text_characters"] // 3
        before, match, after = before[-reach:], match[:reach], after[:reach]
        return {"text": before + match + after, "start": len(before), "end": len(before + match)}

    def collocates(self, given: Json) -> Json:
        return self._page("collocates", given)

    def keywords(self, given: Json) -> Json:
        return self._page("keywords", given)

    def frequencies(self, given: Json) -> Json:
        matches = self._matches(given)
        rows = matches.frequencies(given["list"])
        page = rows[given["offset"] : given["offset"] + given["limit"]]
        listed = [{"key": key, "count": count} for key, count in page]
        return {"total": len(rows), "rows": listed, "notes": _notes(matches, given)}

    def counts(self, given: Json) -> Json:
        matches = self._matches(given)
        rows = matches.by_text()
        summary = reports.counts(matches, "", rows).summary
        return {"summary": summary, "rows": [r._asdict() for r in rows], "chart": pages.chart(rows)}

    def export(self, given: Json) -> Download:
        matches, title, format = self._matches(given), given["pattern"], given["format"]
        if format == "conllu":
            if given["report"] != "concordance":
                raise Refusal(400, "only a concordance can be exported as CoNLL-U")
            text = "".join(excerpts.sentences(matches))
            return Download("concordance.conllu", TYPES[format], text)
        if given["report"] in ("collocates", "keywords"):
            report = reports.scored(given["report"], title, self._scored(given["report"], given))
        elif given["report"] == "counts":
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

    def _page(self, kind: str, given: Json) -> Json:
        rows = self._scored(kind, given)
        page = [row._asdict() for row in rows[given["offset"] : given["offset"] + given["limit"]]]
        return {"total": len(rows), "rows": page, "notes": _notes(self._matches(given), given)}

    def _scored(self, kind: str, given: Json) -> list[Any]:
        names = *QUERY, *SCORED, *(NEAR if kind == "collocates" else ["reference"])
        return self._rows(kind, tuple((name, given[name]) for name in names))

    def _score(self, kind: str, fields: tuple) -> list[Any]:
        given = dict(fields)
        matches, least = self._matches(given), given["min_count"]
        if kind == "keywords":
            reference = self._matches(given | {"corpus": given["reference"]})
            return association.keywords(matches, reference, given["list"], least)
        window = given["left"], given["right"]
        return association.collocates(matches, given["list"], window, given["score"], least)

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
    pieces = reports.in_one_piece(line)
    return {"number": line.number, **record, "right_to_left": turned, "pieces": pieces}


def _notes(matches: Matches, given: Json) -> list[str]:
    if matches:
        return []
    how = {name: given[name] for name in ("ignore_case", "ignore_marks", "inside")}
    query = None
    if not given["fixed"]:
        folds = given["ignore_case"], given["ignore_marks"]
        query = compile_query(given["pattern"], *folds, LIMITS["search_seconds"])
    return why_nothing(matches, given["pattern"], query, NAMES, **how)


def _uploaded(given: Json) -> bytes:
    if (given["text"] is None) == (given["data"] is None):
        raise Refusal(400, "give either text or data")
    try:
        data = (
            given["text"].encode()
            if given["data"] is None
            else b64decode(given["data"], None, True)
        )
    except (binascii.Error, ValueError):
        raise Refusal(400, "data must be a string in base64") from None
    if len(data) > (most := LIMITS["upload_bytes"]):
        hint = "Name the file on the command line of sumo serve."
        raise Refusal(413, f"the text has {len(data):,} bytes, and the limit is {most:,}", hint)
    return data
