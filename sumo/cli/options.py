"""The arguments and options that several commands take."""

import os
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import click

from sumo.errors import InputError
from sumo.formats.decoding import check_encoding
from sumo.formats.input.readers import FORMATS, RECORD_READERS, Chunk, InputFormat
from sumo.formats.input.recognition import files_in

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem


def complete_grammar(ctx: click.Context, param: Any, begun: str) -> list["CompletionItem"]:
    from click.shell_completion import CompletionItem

    from sumo.running.loading import shipped_names

    names = [CompletionItem(name) for name in shipped_names() if begun and name.startswith(begun)]
    return names or [CompletionItem(begun, type="file")]


def _params(ctx: click.Context, param: Any, pairs: tuple[str, ...]) -> dict[str, str]:
    for pair in pairs:
        if not pair.find("=") > 0:
            raise click.BadParameter(f"{pair!r} is not NAME=VALUE.")
    return dict(pair.split("=", 1) for pair in pairs)


def _encoding(ctx: click.Context, param: Any, name: str | None) -> str | None:
    try:
        return None if name is None else check_encoding(name)
    except InputError as error:
        raise click.BadParameter(f"{error.message}. {error.hint}") from None


def parse_readings(ctx: click.Context, param: Any, value: str | None) -> str | int | None:
    if value in (None, "best", "all"):
        return value
    if not (value.isascii() and value.isdecimal() and len(value) < 10 and int(value)):
        raise click.BadParameter(f"{value!r} is not best, all or a number of paths.")
    return int(value)


def _files(ctx: click.Context, param: Any, paths: tuple[str, ...]) -> tuple[str, ...]:
    return paths if ctx.resilient_parsing else tuple(files_in(paths))


def _text_field(ctx: click.Context, param: Any, name: str | None) -> None:
    ctx.meta["sumo.text_field"] = name


def _input_format(ctx: click.Context, param: Any, kind: str | None) -> InputFormat | None:
    field = ctx.meta.get("sumo.text_field")
    if field and kind and kind not in RECORD_READERS:
        raise click.UsageError(f"--text-field goes with {', '.join(RECORD_READERS)}, not {kind}.")
    return InputFormat(kind, field) if kind or field else None


def input_format_option(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds `--input-format` and `--text-field`. The command gets both as `input_format`."""
    field = click.option(
        "--text-field",
        metavar="NAME",
        is_eager=True,
        expose_value=False,
        callback=_text_field,
        help="In JSON Lines, CSV or TSV, the field that holds the text, if not `text`.",
    )
    kind = click.option(
        "--input-format",
        type=click.Choice(FORMATS),
        metavar="NAME",
        callback=_input_format,
        help=f"One of {', '.join(FORMATS)}. By default a file's name and first bytes decide.",
    )
    return kind(field(command))


FILE = click.Path(allow_dash=True, readable=False)
"""Completes as a file's name. A missing file is a fault in the input, not a wrong call."""

grammar_argument = click.argument("grammar", shell_complete=complete_grammar)
files_argument = click.argument("files", nargs=-1, type=FILE, callback=_files, metavar="[FILE]...")
set_option = click.option(
    "--set",
    "params",
    metavar="NAME=VALUE",
    multiple=True,
    callback=_params,
    help="Set a parameter that the script declares.",
)
encoding_option = click.option(
    "--encoding", metavar="NAME", callback=_encoding, help="The input's encoding, if not UTF-8."
)
output_option = click.option(
    "-o", "--output", type=FILE, metavar="FILE", help="Write here, once all has gone well."
)


def chunks_of(
    analyzer: Any, text: str | None, file: str | None, given: dict[str, Any]
) -> Iterator[Chunk]:
    """The chunks of a text given as an argument, or else of a file or of standard input."""
    if text is None:
        return analyzer.chunks(file or "-", given["encoding"], given["input_format"])
    format = given["input_format"] or "text"
    return analyzer.chunks("<text>", given["encoding"], format, [os.fsencode(text)])
