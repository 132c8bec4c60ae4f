"""`sumo draw`: a document or a machine, as SVG, PNG, PDF, DOT or HTML."""

import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from sumo.cli import options, outputs
from sumo.errors import ScriptError

if TYPE_CHECKING:
    from sumo.wfst.machine import Machine

OF_DOCUMENTS = (
    *("levels", "sentences", "readings", "margin"),
    *("removed", "attributes", "stack", "width"),
)
OF_TEXTS = ("file", "text", "encoding", "input_format")


def _sentences(ctx: click.Context, param: Any, value: str | None) -> range | None:
    if value is None:
        return None
    found = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", value)
    if not found or not 0 < int(found[1]) <= int(found[2] or found[1]):
        raise click.BadParameter(f"{value!r} is not a number from 1, or a range such as 2-5.")
    return range(int(found[1]), int(found[2] or found[1]) + 1)


def _names(ctx: click.Context, param: Any, value: str | None) -> list[str] | None:
    return None if value is None else [name.strip() for name in value.split(",")]


def _cost(ctx: click.Context, param: Any, value: str | None) -> float | None:
    if value is not None and not re.fullmatch(r"[0-9]+\.?[0-9]*|\.[0-9]+|inf", value):
        raise click.BadParameter(f"{value!r} is not a number from 0, or inf.")
    return None if value is None else float(value)


@click.command(name="draw", short_help="Draw a document or a machine.")
@click.argument("grammar", required=False, shell_complete=options.complete_grammar)
@click.argument("file", required=False, type=options.FILE)
@click.option("--text", metavar="TEXT", help="Draw this text instead of a file.")
@click.option(
    "--machine", metavar="PATTERN", help="Draw a machine; it may use GRAMMAR's variables."
)
@click.option(
    "--level", "levels", metavar="NAME", multiple=True, help="Draw this level. May be repeated."
)
@click.option("--sentences", metavar="N[-M]", callback=_sentences, help="Draw these sentences.")
@click.option(
    "--readings",
    metavar="best|all|N",
    callback=options.parse_readings,
    help="The best path, whole graphs, or the N best paths. By default the close rivals.",
)
@click.option(
    "--margin", metavar="COST", callback=_cost, help="Hide the rivals that lose by more (4)."
)
@click.option("--removed", is_flag=True, help="Add the readings that rules removed, in grey.")
@click.option(
    "--attributes", metavar="A,B|all", callback=_names, help="Show these attributes, by name."
)
@click.option("--stack", type=click.IntRange(1), metavar="N", help="Most readings over a word (5).")
@click.option("--width", type=click.IntRange(200), metavar="N", help="Pixels in a row (1100).")
@click.option(
    "--format",
    type=click.Choice(["svg", "png", "pdf", "dot", "html"]),
    help="By default from -o, or svg. html is the tagged text, with the graph a click away.",
)
@options.set_option
@options.encoding_option
@options.input_format_option
@options.output_option
def command(grammar: str | None, output: str | None, format: str | None, **given: Any) -> None:
    """Draw the levels that GRAMMAR builds over FILE, or over standard input.

    With --machine, draw a pattern. A machine saved by Sumo, or NAME.att, may stand for GRAMMAR.
    """
    from sumo.formats.saved import archive
    from sumo.view.draw.drawing import FORMATS, SUFFIXES

    suffix = Path(output or "").suffix.lower()
    if format is None and suffix and suffix not in FORMATS:
        raise click.BadParameter(f"{suffix} is not {SUFFIXES}: give --format.", param_hint="'-o'")
    format = format or FORMATS.get(suffix, "svg")
    if format in ("png", "pdf") and output in (None, "-") and sys.stdout.isatty():
        raise click.UsageError(f"A terminal cannot show {format.upper()}: give -o FILE.")
    if grammar is None and given["machine"] is None:
        raise click.UsageError("Give a GRAMMAR, or a pattern with --machine.")
    saved = grammar is not None and (
        grammar.endswith(".att") or archive.content_of(grammar) == "wfst"
    )
    if saved or given["machine"] is not None:
        _refuse(*OF_DOCUMENTS, *OF_TEXTS, *(("machine", "params") if saved else ()))
        machine, inputs = _machine(grammar, given["machine"], given["params"])
        drawing = machine.draw()
    else:
        drawing, inputs = _document(grammar, given, "tagged" if format == "html" else "graph")
    outputs.refuse_overwriting(output, inputs)
    data = drawing.written(format)
    with outputs.opened(output) as sink:
        sink.write(data)


def _refuse(*names: str) -> None:
    context = click.get_current_context()
    for param in context.command.params:
        source = context.get_parameter_source(param.name or "")
        if param.name in names and source is ParameterSource.COMMANDLINE:
            raise click.UsageError(
                f"{param.get_error_hint(context)} does not go with this machine."
            )


def _document(grammar: Any, given: dict[str, Any], view: str) -> tuple[Any, list[Any]]:
    from sumo.analyzer import open_analyzer
    from sumo.view.draw.drawing import draw_chunks
    from sumo.view.explain.explanation import explainers_of

    text, file = given["text"], given["file"]
    if text is not None and file is not None:
        raise click.UsageError("Give either FILE or --text.")
    analyzer = open_analyzer(grammar, given["params"])
    if not analyzer.program.has_main:
        raise click.UsageError("This script has no main. To draw a variable: --machine '$NAME'.")
    explainers = explainers_of(analyzer, options.chunks_of(analyzer, text, file, given))
    chosen = {name: given[name] for name in OF_DOCUMENTS if given[name] not in (None, ())}
    drawing = draw_chunks(explainers, view=view, **chosen)
    return drawing, [grammar, file or "-", *analyzer.program.dependencies]


def _machine(grammar: str | None, pattern: str | None, params: Any) -> tuple["Machine", list[Any]]:
    from sumo.formats.saved import archive
    from sumo.lang import compile_script, regex
    from sumo.lang.interpreter.patterns import as_machine
    from sumo.lang.library.machines import load_machine
    from sumo.running.loading import find_grammar, load_program

    if grammar is None:
        return regex(pattern or ""), []
    if pattern is None:
        return load_machine(grammar, "tropical"), [grammar]
    # The cache keeps only the variables that main needs.
    path = find_grammar(grammar)
    is_compiled = archive.content_of(path) is not None
    program = load_program(path, params, {}) if is_compiled else compile_script(path, params)
    try:
        value = program.pattern(pattern)
    except ScriptError as error:
        if is_compiled and error.message.endswith("is not defined"):
            error.hint = (
                "A compiled file keeps only the variables that main uses. Draw from its script."
            )
        raise
    return as_machine(value, program.scope), [path, *program.dependencies]
