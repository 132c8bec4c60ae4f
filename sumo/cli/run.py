"""`sumo run`: analyse files, or run a plain program."""

from collections.abc import Sequence
from typing import Any

import click

from sumo.cli import options
from sumo.cli.run_files import Request, run
from sumo.formats.output.writers import FORMATS, Output


class _Run(click.Command):
    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        from sumo.running.loading import shipped_names

        with formatter.section("Shipped analyzers"):
            formatter.write_text(", ".join(shipped_names()))


def _attributes(ctx: click.Context, param: Any, value: str | None) -> tuple[str, ...]:
    names = () if value is None else tuple(name.strip() for name in value.split("/"))
    if not all(names) or "," in (value or ""):
        raise click.BadParameter(f"{value!r} is not an attribute, or several such as label/upos.")
    return names


def _columns(ctx: click.Context, param: Any, values: tuple[str, ...]) -> tuple[str, ...]:
    if not values:
        return ()
    from sumo.formats.output.filling import columns_named

    try:
        return columns_named(",".join(values))
    except ValueError as error:
        raise click.BadParameter(f"{error}.") from None


@click.command(name="run", cls=_Run, short_help="Analyse text with a grammar.")
@options.grammar_argument
@options.files_argument
@click.option("--format", type=click.Choice(list(FORMATS)), help="By default text, a table.")
@click.option(
    "--print",
    "printed",
    metavar="ATTR[/ATTR]",
    callback=_attributes,
    help="Give only this of each word, a sentence a line: label, lemma, label/upos. A respelling, "
    "such as Vform, gives running text, and `text` gives the text as it was read.",
)
@click.option(
    "--readings",
    metavar="best|all|N",
    callback=options.parse_readings,
    help="The best path (the default, except for sumo), the whole graph, or the N best paths.",
)
@click.option(
    "--level", "levels", metavar="NAME", multiple=True, help="Give only this level in JSON or XML."
)
@click.option(
    "--weights/--no-weights",
    default=None,
    help="Show weights in the table. By default they are left out only at a terminal.",
)
@click.option(
    "--broken-rules",
    is_flag=True,
    help="Check the grammar of the text: give only the rules that the best path had to break.",
)
@click.option(
    "--fill",
    metavar="COLUMNS",
    multiple=True,
    callback=_columns,
    help="Fill these columns of CoNLL-U input, and keep all the rest: lemma,upos,xpos,feats,misc.",
)
@click.option("--flat-tree", is_flag=True, help="In CoNLL-U, hang every word on the first.")
@options.set_option
@options.encoding_option
@options.input_format_option
@click.option(
    "--jobs", type=click.IntRange(1, 256), default=1, metavar="N", help="Use N processes."
)
@click.option("--scheduler", metavar="ADDRESS", help="Use the workers of this Dask scheduler.")
@options.output_option
def command(grammar: str, files: Sequence[str], **given: Any) -> None:
    """Analyse each FILE or folder, or standard input.

    GRAMMAR names a shipped analyzer, a script or a compiled file. A script with no main runs as a
    plain program.
    """
    format = given.pop("format")
    format = format or ("conllu" if given["fill"] or given["flat_tree"] else None)
    _check_call(format, given)
    readings = given.pop("readings") or ("all" if format == "sumo" else "best")
    names = "levels", "printed", "fill", "flat_tree", "broken_rules"
    style = Output(format or "text", readings, **{name: given.pop(name) for name in names})
    run(Request(grammar, files, style, **given))


def _check_call(format: str | None, given: dict[str, Any]) -> None:
    printed, broken, fill = given["printed"], given["broken_rules"], given["fill"]
    mistakes = {
        "--level goes with --format json or xml.": given["levels"]
        and format not in ("json", "xml"),
        "Give either --jobs or --scheduler.": given["scheduler"] and given["jobs"] > 1,
        "--print is a format of its own.": printed and (format or broken),
        "--fill and --flat-tree write CoNLL-U.": (fill or given["flat_tree"])
        and format != "conllu",
        "--broken-rules goes with --format text or json.": broken
        and format not in (None, "text", "json"),
        "--print, --fill and --broken-rules give the best path only.": (printed or fill or broken)
        and given["readings"] not in (None, "best", 1),
        "--no-weights goes with --format text.": given["weights"] is False
        and format not in (None, "text"),
    }
    for message, made in mistakes.items():
        if made:
            raise click.UsageError(message)
