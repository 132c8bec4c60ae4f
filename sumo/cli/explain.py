"""`sumo explain`: why each reading was made, removed or chosen."""

import json
import os
from collections.abc import Iterator
from typing import Any

import click

from sumo.cli import options

COLOURS = {"  * ": "green", "  - ": "yellow", "  x ": "red"}


@click.command(name="explain", short_help="Tell why each reading won or lost.")
@options.grammar_argument
@click.argument("text", required=False)
@click.option("--file", type=options.FILE, metavar="FILE", help="Read the text from a file.")
@click.option("--level", metavar="NAME", help="The level to explain; by default the words.")
@click.option(
    "--word",
    "words",
    metavar="FORM",
    multiple=True,
    help="Explain only this form or lemma, with every cost and rule. May be repeated.",
)
@click.option("--templates", is_flag=True, help="Name the template behind each cost of a model.")
@click.option("--steps", is_flag=True, help="Give instead the time and size of each step of main.")
@click.option("--format", type=click.Choice(["text", "json"]), default="text")
@options.set_option
@options.encoding_option
@options.input_format_option
def command(grammar: str, text: str | None, file: str | None, **given: Any) -> None:
    """Tell which lexicon or rule made each reading of TEXT, which rule removed it, and which
    costs decided the winner. With no TEXT, it reads standard input."""
    from sumo.analyzer import open_analyzer

    if text is not None and file is not None:
        raise click.UsageError("Give either TEXT or --file.")
    if given["steps"] and (given["level"] or given["words"] or given["templates"]):
        raise click.UsageError("--level, --word and --templates do not go with --steps.")
    analyzer = open_analyzer(grammar, given["params"]).require_main()
    chunks = options.chunks_of(analyzer, None if text == "-" else text, file, given)
    wants_colour = False if os.environ.get("NO_COLOR") else None
    for line in (_steps if given["steps"] else _readings)(analyzer, chunks, given):
        colour = COLOURS.get(line[:4])
        click.secho(line, fg=colour, bold=line.startswith('"') or None, color=wants_colour)


def _steps(analyzer: Any, chunks: Any, given: dict[str, Any]) -> Iterator[str]:
    from sumo.view.explain.profile import Profile

    profile = Profile.of(analyzer, chunks)
    return map(_json, profile.rows()) if given["format"] == "json" else profile.lines()


def _readings(analyzer: Any, chunks: Any, given: dict[str, Any]) -> Iterator[str]:
    from sumo.errors import InputError
    from sumo.view.explain.explanation import cases, explainers_of
    from sumo.view.explain.report import chunk_lines

    level, words, found = given["level"], given["words"], False
    for explainer in explainers_of(analyzer, chunks):
        if given["format"] == "json":
            lines = [_json(case) for span in cases(explainer, level, words) for case in span]
        else:
            lines = list(chunk_lines(explainer, level, words, bool(words), given["templates"]))
        found |= bool(lines)
        yield from lines
    if words and not found:
        raise InputError(f"the text has no word {' or '.join(map(repr, words))}")


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)
