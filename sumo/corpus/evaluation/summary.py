"""The report of an evaluation as text, and its comparison with an earlier one."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from sumo.errors import InputError, Place
from sumo.formats.decoding import read_text

Report = dict[str, Any]
EXAMPLES = 2


def lines(report: Report, errors: int) -> Iterator[str]:
    """`errors` is how many kinds of error to show."""
    changes = report.get("against", {}).get("scores", {})
    yield f"{'':12}{'Precision':>10}{'Recall':>10}{'F1':>10}" + f"{'Change':>10}" * bool(changes)
    for name, score in report["scores"].items():
        change = f"{changes[name]:+10.2f}" if name in changes else ""
        yield f"{name:12}" + "".join(f"{value:10.2f}" for value in score.values()) + change
    yield ""
    for name, value in report["readings"].items():
        yield f"{name:32}{value:10.2f}{'' if name.endswith('per word') else ' %'}"
    yield f"\n{'':12}{'Words':>10}{'UPOS':>10}{'Features':>10}{'Lemmas':>10}"
    for kind, figures in report["vocabulary"].items():
        count, *shares = figures.values()
        yield f"{kind:12}{count:10}" + "".join(f"{share:10.2f}" for share in shares if count)
    yield from _confusion(report["confusion"])
    yield from _rules(report["rules"])
    yield from _errors("The commonest errors", report["errors"], errors)
    if against := report.get("against"):
        mended, broken = against["mended"], against["broken"]
        yield f"\nAgainst the earlier run: {len(mended):,} words mended, {len(broken):,} broken"
        yield from _errors("Mended", mended, errors)
        yield from _errors("Broken", broken, errors)


def _confusion(table: dict[str, dict[str, int]]) -> Iterator[str]:
    tags = sorted({*table, *(tag for row in table.values() for tag in row)})
    width = 1 + max([5, *(len(str(count)) for row in table.values() for count in row.values())])
    if tags:
        yield "\nUPOS: a row for each gold tag, a column for each tag given"
        yield " " * 6 + "".join(f"{_shown(tag)[:5]:>{width}}" for tag in tags)
    for gold, row in table.items():
        yield f"{_shown(gold)[:5]:6}" + "".join(f"{row.get(tag, '.'):>{width}}" for tag in tags)


def _rules(rules: list[Report]) -> Iterator[str]:
    if rules:
        width = max(len(rule["name"]) for rule in rules) + 2
        yield f"\n{'Rule':{width}}{'Cost':>6}{'Hits':>8}{'Gold paths killed':>20}"
    for rule in rules:
        cost = "ban" if rule["cost"] is None else f"{rule['cost']:g}"
        yield f"{rule['name']:{width}}{cost:>6}{rule['hits']:8}{rule['killed']:20}"
        yield from (f"    {_shown(example)}" for example in rule["examples"])


def _errors(title: str, errors: list[Report], most: int) -> Iterator[str]:
    kinds: dict[tuple[str, str, str], list[Report]] = defaultdict(list)
    for error in errors:
        kinds[error["column"], error["gold"], error["ours"]].append(error)
    if kinds and most:
        yield f"\n{title}"
    for (column, gold, ours), cases in sorted(kinds.items(), key=lambda kind: -len(kind[1]))[:most]:
        what = f"{gold} cut otherwise" if column == "word" else f"{ours or '_'} for {gold or '_'}"
        causes = Counter(case["cause"] for case in cases).most_common()
        why = ", ".join(f"{count} {cause}" for cause, count in causes)
        yield _shown(f"{len(cases):6}  {column}: {what} ({why})")
        for case in cases[:EXAMPLES]:
            yield _shown(f"          {case['context']}  ({case['cause']})")


def _shown(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def read_earlier(path: str) -> Report:
    """What is needed of a report that `--format json` wrote."""
    names = "column", "gold", "ours", "cause", "context"
    try:
        saved = json.loads(read_text(path))
        return {
            "corpus": saved["corpus"],
            "scores": {name: float(score["f1"]) for name, score in saved["scores"].items()},
            "errors": [
                {"word": int(error["word"]), **{name: str(error[name]) for name in names}}
                for error in saved["errors"]
            ],
        }
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError, OverflowError):
        hint = "Save one with `sumo eval --format json`."
        raise InputError("this is no report of an evaluation", hint, Place(path)) from None


def compared(report: Report, earlier: Report, path: str) -> Report:
    if earlier["corpus"] != report["corpus"]:
        hint = "Scores on different sentences cannot be compared."
        raise InputError("this report was made on another corpus", hint, Place(path))
    now, before = ({error["word"] for error in run["errors"]} for run in (report, earlier))
    return {
        "scores": {
            name: score["f1"] - earlier["scores"][name]
            for name, score in report["scores"].items()
            if name in earlier["scores"]
        },
        "mended": [error for error in earlier["errors"] if error["word"] not in now],
        "broken": [error for error in report["errors"] if error["word"] not in before],
    }
