"""`sumo grep`: concordances, frequency lists and counts."""

import os
import re
import sys
from collections.abc import Sequence
from math import isnan
from typing import TYPE_CHECKING, Any

import click

from sumo.cli import options, outputs

if TYPE_CHECKING:
    from sumo.corpus.search.concordance import Count, Matches
    from sumo.corpus.search.query import Query
    from sumo.corpus.search.reports import Report
    from sumo.corpus.search.saved_corpus import Corpus

ALERT = 3
SEARCH_OPTIONS = "level", "readings", "match", "ignore_case", "ignore_marks", "fixed", "inside"
POSITIVE = click.IntRange(1, 2**31 - 1)


def _name_or_attribute(*names: str) -> dict[str, Any]:
    def check(ctx: click.Context, param: Any, value: str | None) -> str | None:
        if value is None or value in names or (value.startswith("@") and value[1:]):
            return value
        raise click.BadParameter(f"{value!r} is not {', '.join(names)} or @ATTRIBUTE.")

    return {"callback": check, "metavar": "|".join([*names, "@ATTR"])}


def _window(ctx: click.Context, param: Any, value: str | None) -> tuple[int, int] | None:
    if value is None:
        return None
    if not (found := re.fullmatch(r"([0-9]{1,3})(?:,([0-9]{1,3}))?", value)):
        raise click.BadParameter(f"{value!r} is not a number below 1,000, or two with a comma.")
    return int(found[1]), int(found[2] or found[1])


@click.command(name="grep", short_help="Search texts for a pattern of items.")
@options.grammar_argument
@click.argument("pattern")
@options.files_argument
@click.option("-F", "--fixed", is_flag=True, help="PATTERN is a text, to find as it is written.")
@click.option("--inside", is_flag=True, help="With -F, also find it inside words.")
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
@click.option(
    "--collocates",
    **_name_or_attribute("forms", "lemmas"),
    help="What stands near the matches, strongest first.",
)
@click.option(
    "--window",
    metavar="N|LEFT,RIGHT",
    callback=_window,
    help="How many items away a collocate may be; 5 by default.",
)
@click.option(
    "--score", type=click.Choice(["logdice", "ll", "mi", "t"]), help="By default logdice."
)
@click.option(
    "--keywords",
    "references",
    multiple=True,
    type=options.FILE,
    metavar="FILE",
    help="Compare the list with that of this text or saved corpus.",
)
@click.option(
    "--min-count", type=POSITIVE, metavar="N", help="Of a collocate or a keyword; 2 by default."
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
    type=click.Choice(["text", "csv", "json", "html", "conllu"]),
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
      sumo grep french -F "l'offre" novel.txt
      sumo grep french '.@upos=VERB .{0,2} .@upos=NOUN' novel.txt
      sumo grep news.corpus '.@type=PER' --list forms
    """
    from sumo.corpus.search import reports
    from sumo.corpus.search.concordance import levels_for, search

    _check_call(given)
    if re.search("[\udc80-\udcff]", pattern):  # the locale did not know these bytes
        pattern = os.fsencode(pattern).decode(errors="replace")
    query = pattern if given["fixed"] else _compiled(pattern, given)
    levels = [given["level"]] if given["level"] else levels_for(query)
    how = {name: given[name] for name in SEARCH_OPTIONS}
    matches, *reference = (
        search(corpus, query, **how) for corpus in _corpora(grammar, files, levels, given)
    )
    wanted = given["count"] or given["chart"] or _has_threshold(given)
    rows = matches.by_text(given["expected"] == "mean") if wanted else []
    with outputs.opened(given["output"]) as sink:
        if given["format"] == "conllu":
            from sumo.corpus.search.excerpts import sentences

            pieces = sentences(_lines(matches, given), given["limit"])
        else:
            colour = sink.isatty() and not os.environ.get("NO_COLOR")
            report = _report(matches, reference, pattern, rows, given)
            pieces = reports.write(report, given["format"], colour)
        sink.writelines(map(str.encode, pieces))
    if not matches:
        from sumo.corpus.search.diagnosis import why_nothing

        for note in why_nothing(matches, pattern, None if isinstance(query, str) else query, **how):
            click.echo(f"sumo: no match: {reports.visible(note)}", err=True)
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
    near, compared = given["collocates"], given["references"]
    mistakes = {
        "--inside goes with -F.": given["inside"] and not given["fixed"],
        "-F finds text, whatever its readings: leave out --readings and --match.": given["fixed"]
        and (given["readings"], given["match"]) != ("best", "longest"),
        "--window and --score go with --collocates.": not near
        and (given["window"] or given["score"]),
        "--min-count goes with --collocates or --keywords.": given["min_count"]
        and not (near or compared),
        "--collocates does not go with --list or --keywords.": near and (listed or compared),
        "Collocates and keywords are sorted by their score, and all matches count.": (
            (near or compared) and (count or given["sort"] or given["distinct"] or given["sample"])
        ),
        "--format conllu goes with a concordance.": given["format"] == "conllu"
        and (listed or count or near or compared),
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


def _compiled(pattern: str, given: dict[str, Any]) -> "Query":
    from sumo.corpus.search.query import compile_query
    from sumo.errors import ScriptError

    try:
        return compile_query(pattern, given["ignore_case"], given["ignore_marks"])
    except ScriptError as error:
        if "@" not in pattern and pattern.strip():
            error.hint = f"{error.hint}\nTo find text as it is written, add -F.".lstrip()
        raise


def _corpora(
    grammar: str, files: Sequence[str], levels: list[str], given: dict[str, Any]
) -> list["Corpus"]:
    """The corpus to search, and that of --keywords if there is one."""
    from sumo.corpus.search.saved_corpus import build, is_saved

    files = [grammar, *files] if is_saved(grammar) else files or ["-"]
    references = given["references"]
    inputs, analyzer = [grammar, *files, *references], None
    if not is_saved(grammar) and not all(map(is_saved, [*files, *references])):
        from sumo.analyzer import open_analyzer

        analyzer = open_analyzer(grammar, given["params"]).require_main()
        inputs += analyzer.program.dependencies
    elif given["params"]:
        raise click.UsageError("A saved corpus is not analysed again: give --set to sumo index.")
    for output in given["output"], given["chart"]:
        outputs.refuse_overwriting(output, inputs)
    reading = given["encoding"], given["input_format"]
    kept = None if given["format"] == "conllu" else levels
    kinds = dict.fromkeys(["best", given["readings"]])
    return [build(analyzer, some, kept, kinds, *reading) for some in (files, references) if some]


def _report(
    matches: "Matches",
    reference: list["Matches"],
    title: str,
    rows: list["Count"],
    given: dict[str, Any],
) -> "Report":
    from sumo.corpus.search import association, reports

    least, limit = given["min_count"] or association.LEAST, given["limit"]
    if given["count"]:
        return reports.counts(matches, title, rows)
    if given["collocates"]:
        how = given["window"] or association.WINDOW, given["score"] or association.SCORES[0]
        found = association.collocates(matches, given["collocates"], *how, least)
        return reports.scored("collocates", title, found, limit)
    if reference:
        keys = association.keywords(matches, reference[0], given["listed"] or "forms", least)
        return reports.scored("keywords", title, keys, limit)
    if given["listed"]:
        return reports.frequency_list(matches, title, given["listed"], bool(given["sort"]), limit)
    return reports.concordance(_lines(matches, given), title, limit, given["context"])


def _lines(matches: "Matches", given: dict[str, Any]) -> "Matches":
    if given["distinct"]:
        matches = matches.distinct()
    if given["sample"]:
        matches = matches.sample(given["sample"], given["seed"], given["spread"])
    return matches.sorted(given["sort"]) if given["sort"] else matches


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
