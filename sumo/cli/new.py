"""`sumo new`: start an analyzer from the files of `std/new`."""

import shlex
from contextlib import ExitStack
from pathlib import Path

import click

from sumo.errors import InputError
from sumo.formats.files import file_error
from sumo.lang.shipped import shipped_folder

MAIN = "analyzer.sumo"


@click.command(name="new", short_help="Start a new analyzer.")
@click.argument("name", type=click.Path(path_type=Path))
def command(name: Path) -> None:
    """Write a small working analyzer in the folder NAME. No file is ever overwritten."""
    if name.name in ("", "..") or name.suffix in (".sumo", ".sumoc"):
        raise click.BadParameter("give a folder's name, such as breton", param_hint="NAME")
    sources = sorted((shipped_folder() / "std" / "new").glob("*.*"))
    targets = [name / (f"{name.name}.sumo" if s.name == MAIN else s.name) for s in sources]
    if len({target.name.casefold() for target in targets}) < len(targets):
        problem = f"the analyzer needs the name {name.name}.sumo for another of its files"
        raise click.BadParameter(problem, param_hint="NAME")
    _copy(sources, targets)
    # A bare word could be a shipped analyzer, or an option.
    taken = str(name).startswith("-") or (name.parent == Path() and _is_shipped(name))
    grammar = shlex.quote(f"./{name}" if taken else str(name))
    click.echo("\n".join(f"wrote {target}" for target in sorted(targets)))
    click.echo(f'Try: echo "The dogs cannot sleep." | sumo run {grammar}')
    click.echo(f"and: sumo test {grammar}")


def _is_shipped(name: Path) -> bool:
    return (shipped_folder() / name).is_dir()


def _copy(sources: list[Path], targets: list[Path]) -> None:
    """Write all the files or none."""
    with ExitStack() as undo:
        for source, target in zip(sources, targets, strict=True):
            try:
                target.parent.mkdir(parents=True, exist_ok=True)
                with target.open("xb") as file:
                    undo.callback(target.unlink)
                    file.write(source.read_bytes())
            except FileExistsError as error:
                hint = "Nothing was written. Choose another name."
                raise InputError(f"{error.filename} already exists", hint) from None
            except (OSError, ValueError) as error:
                raise file_error("write", target, error) from error
        undo.pop_all()
