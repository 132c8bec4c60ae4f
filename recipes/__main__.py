"""The command that runs the recipes."""

import shutil
from importlib.metadata import distributions
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from recipes.recipe import ADVICE, GRAMMARS, Recipe
from recipes.table import RECIPES


def chosen(names: tuple[str, ...]) -> list[Recipe]:
    def is_named(recipe: Recipe, name: str) -> bool:
        return name in (recipe.output, Path(recipe.output).parts[0], Path(recipe.output).name)

    for name in names:
        if not any(is_named(recipe, name) for recipe in RECIPES):
            outputs = ", ".join(recipe.output for recipe in RECIPES)
            raise click.UsageError(f"No recipe makes {name}. There are: {outputs}.")
    return [one for one in RECIPES if not names or any(is_named(one, name) for name in names)]


def missing(recipe: Recipe) -> list[str]:
    files = [f"{one.path}, from {one.origin}" for one in recipe.sources if not one.path.exists()]
    absent = [name for name in recipe.packages if not any(distributions(name=name))]
    return files + [f"the package {name}, from PyPI" for name in absent]


def rebuild(recipe: Recipe, keep: bool) -> bool:
    """Whether the file comes out as it ships. A recipe that fails leaves the old one in place."""
    shipped = GRAMMARS / recipe.output
    with TemporaryDirectory() as folder:
        made = Path(folder) / shipped.name
        recipe.make(made)
        same = shipped.exists() and made.read_bytes() == shipped.read_bytes()
        if keep and not same:
            shutil.copyfile(made, shipped)
    return same


@click.command()
@click.argument("names", nargs=-1)
@click.option("--list", "listing", is_flag=True, help="Show each file's sources, and stop.")
@click.option("--check", is_flag=True, help="Change nothing, and fail if a file would change.")
def main(names: tuple[str, ...], listing: bool, check: bool) -> None:
    """Rebuild the computed files of grammars/: all, or those of the analyzers or files in NAMES.

    The corpora are read from the folder that SUMO_CORPORA names, or else from corpora/.
    """
    recipes = chosen(names)
    if listing:
        for recipe in recipes:
            lines = [f"{source.file}: {source.origin}" for source in recipe.sources]
            lines += [f"{name}: PyPI" for name in recipe.packages]
            click.echo("\n    ".join([recipe.output, *lines]))
        return
    if lacking := dict.fromkeys(line for recipe in recipes for line in missing(recipe)):
        listed = "\n    ".join(["These sources are missing:", *lacking])
        raise click.ClickException(f"{listed}\n{ADVICE}")
    changed = False
    for recipe in recipes:
        same = rebuild(recipe, keep=not check)
        click.echo(f"{recipe.output}: {'the same' if same else 'differs' if check else 'replaced'}")
        changed |= not same
    if check and changed:
        raise SystemExit(1)


if __name__ == "__main__":
    main()
