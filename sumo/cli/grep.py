"""`sumo grep`: concordances, frequency lists and counts."""

import os
import sys
from collections.abc import Sequence
from math import isnan
from typing import TYPE_CHECKING, Any

import click

from sumo.cli import options, outputs

if TYPE_CHECKING:
    from sumo.corpus.search.concordance import Count, Matches
    from sumo.corpus.search.reports import Report
    from sumo.corpus.search.saved_corpus import Corpus

ALERT = 3
POSITIVE = click.IntRange(1, 2**31 - 1)


def _name_or_attribute(*names: str) -> dict[str, Any]:
    def check(ctx: click.Context, param: Any, value: str | None) -> str | None:
        if value is None or value in names or (value.startswith("@") and value[1:]):
            return value
        raise click.BadParameter(f"{value!r} is not {', '.join(names)} or @ATTRIBUTE.")

    return {"callback": check, "metavar": "|".join([*names, "@ATTR"])}


@click.command(name="grep", short_help="Search texts for a pattern of items.")
@options.grammar_argument
@click.argument("pattern")
@options.files_argument
@click.option("--level", metavar="NAME", help="By default words, or entities if `type` is tested.")
@click.option("--readings", type=click.Choice(["best", "all"]), default="best", show_default=True)
@click.option(
    "--match",
    type=click.Choice(["longest", "shortest", "all"]),
    default="longest",
    show_default=True,
)
@click.option("-i", "--ignore-case", is_flag=True, help="In labels and values.")
@click.option("--ignore-marks", is_flag=True, help="Ignore accents and vowel marks.")
@click.option("--distinct", is_flag=True, help="One line for each distinct match.")
@click.option("--sample", type=POSITIVE, metavar="N", help="N lines at random.")
@click.option("--seed", type=int, metavar="N", help="Make the sample repeatable.")
@click.option("--spread", is_flag=True, help="Take the sample at even steps instead.")
@click.option(
    "--sort", **_name_or_attribute("text", "before", "match", "after"), help="Sort on a column."
)
@click.option("--limit", type=POSITIVE, metavar="N", help="Only the first N lines.")
@click.option(
    "--context", type=click.IntRange(0), default=40, metavar="N", help="Characters on each side."
)
@click.option(
    "--list",
    "listed",
    **_name_or_attribute("forms", "lemmas", "pairs", "unknown"),
    help="A frequency list of the matches.",
)
@click.option("--count", is_flag=True, help="Counts and z-scores for each text.")
@click.option(
    "--expected",
    type=click.Choice(["share", "mean"]),
    default="share",
    help="A text's expected count: by its share of the words (the default), or the mean.",
)
@click.option("--chart", type=options.FILE, metavar="FILE", help="Draw the z-scores in SVG.")
@click.option(
    "--threshold", type=float, metavar="Z", help=f"Exit with {ALERT} if a z-score is above Z."
)
@click.option(
    "--threshold-count",
    type=click.IntRange(0),
    metavar="N",
    help=f"Exit with {ALERT} if a text has more than N matches.",
)
@click.option(
    "--format",
    type=click.Choice(["text", "csv", "json", "html"]),
    default="text",
    show_default=True,
)
@options.set_option
@options.encoding_option
@options.input_format_option
@options.output_option
def command(grammar: str, pattern: str, files: Sequence[str], **given: Any) -> None:
    """Find PATTERN, a regular expression over items, in each FILE or in standard input.

    A corpus saved by `sumo index` may stand for GRAMMAR, or among the files.

    \b
      sumo grep french '.@upos=VERB .{0,2} .@upos=NOUN' novel.txt
      sumo grep news.corpus '.@type=PER' --list forms
    """
    from sumo.corpus.search import reports
    from sumo.corpus.search.concordance import levels_for, search
    from sumo.corpus.search.query import compile_query

    _check_call(given)
    query = compile_query(pattern, given["ignore_case"], given["ignore_marks"])
    corpus = _corpus(
        grammar, files, [given["level"]] if given["level"] else levels_for(query), given
    )
    matches = search(
        corpus, query, **{name: given[name] for name in ("level", "readings", "match")}
    )
    wanted = given["count"] or given["chart"] or _has_threshold(given)
    rows = matches.by_text(given["expected"] == "mean") if wanted else []
    with outputs.opened(given["output"]) as sink:
        colour = sink.isatty() and not os.environ.get("NO_COLOR")
        report = _report(matches, pattern, rows, given)
        sink.writelines(map(str.encode, reports.write(report, given["format"], colour)))
    if given["chart"]:
        from sumo.corpus.search.pages import chart

        with outputs.opened(given["chart"]) as sink:
            sink.write(chart(rows).encode())
    if alerts := _alerts(rows, given["threshold"], given["threshold_count"]):
        sys.stdout.flush()
        for alert in alerts:
            click.echo(f"sumo: alert: {reports.visible(alert)}", err=True)
        sys.exit(ALERT)


def _has_threshold(given: dict[str, Any]) -> bool:
    return given["threshold"] is not None or given["threshold_count"] is not None


def _check_call(given: dict[str, Any]) -> None:
    listed, count = given["listed"], given["count"]
    mistakes = {
        "Give either --list or --count.": listed and count,
        "--distinct and --sample go with a concordance.": (listed or count)
        and (given["distinct"] or given["sample"]),
        "--sort and --limit do not go with --count.": count and (given["sort"] or given["limit"]),
        "A list is sorted by frequency, or with --sort match.": listed
        and given["sort"] not in (None, "match"),
        "--seed and --spread go with --sample.": not given["sample"]
        and (given["spread"] or given["seed"] is not None),
        "--threshold takes a number.": isnan(given["threshold"] or 0),
        "--chart and -o name the same file.": given["chart"]
        and given["chart"] == (given["output"] or "-"),
    }
    for message, made in mistakes.items():
        if made:
            raise click.UsageError(message)


def _corpus(
    grammar: str, files: Sequence[str], levels: list[str], given: dict[str, Any]
) -> "Corpus":
    from sumo.corpus.search.saved_corpus import build, is_saved

    files = [grammar, *files] if is_saved(grammar) else files or ["-"]
    inputs, analyzer = [grammar, *files], None
    if not is_saved(grammar) and not all(map(is_saved, files)):
        from sumo.analyzer import open_analyzer

        analyzer = open_analyzer(grammar, given["params"]).require_main()
        inputs += analyzer.program.dependencies
    elif given["params"]:
        raise click.UsageError("A saved corpus is not analysed again: give --set to sumo index.")
    for output in given["output"], given["chart"]:
        outputs.refuse_overwriting(output, inputs)
    reading = given["encoding"], given["input_format"]
    return build(analyzer, files, levels, [given["readings"]], *reading)


def _report(matches: "Matches", title: str, rows: list["Count"], given: dict[str, Any]) -> "Report":
    from sumo.corpus.search import reports

    if given["count"]:
        return reports.counts(matches, title, rows)
    if given["listed"]:
        alphabetical = bool(given["sort"])
        return reports.frequency_list(matches, title, given["listed"], alphabetical, given["limit"])
    if given["distinct"]:
        matches = matches.distinct()
    if given["sample"]:
        matches = matches.sample(given["sample"], given["seed"], given["spread"])
    if given["sort"]:
        matches = matches.sorted(given["sort"])
    return reports.concordance(matches, title, given["limit"], given["context"])


def _alerts(rows: list["Count"], z: float | None, count: int | None) -> list[str]:
    if z is not None and sum(row.words > 0 for row in rows) < 2:
        from sumo.errors import InputError

        hint = "Add texts to compare it with, or use --threshold-count."
        raise InputError("a z-score needs at least two texts", hint)
    return [
        f"{row.text}: count {row.matches}, expected {row.expected:.2f}"
        + ("" if row.z is None else f", z = {row.z:.2f}")
        for row in rows
        if (z is not None and row.z is not None and row.z > z)
        or (count is not None and row.matches > count)
    ]
