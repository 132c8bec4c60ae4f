"""`sumo generate`: print the forms of a lemma."""

import click

from sumo.cli import options
from sumo.errors import InputError


def _features(ctx: click.Context, param: object, given: tuple[str, ...]) -> dict[str, list[str]]:
    features: dict[str, list[str]] = {}
    for pair in (pair for argument in given for pair in argument.split("|")):
        name, _, values = pair.partition("=")
        if not (name and values):
            hint = "A lemma of several words needs quotes."
            raise click.BadParameter(f"{pair!r} is not NAME=VALUE. {hint}")
        features.setdefault(name, []).extend(values.split(","))
    return features


@click.command(name="generate", short_help="Print the forms of a lemma.")
@options.grammar_argument
@click.argument("lemma")
@click.argument("features", nargs=-1, callback=_features, metavar="[NAME=VALUE]...")
@options.set_option
def command(
    grammar: str, lemma: str, features: dict[str, list[str]], params: dict[str, str]
) -> None:
    """Print each form of LEMMA that has the given features, then a tab and all its features.

    With no feature, print the whole paradigm. Person=1,2 allows either value.
    """
    from sumo.analyzer import open_analyzer
    from sumo.running.generation import written

    forms = open_analyzer(grammar, params).generate(lemma, **features)
    if not forms:
        hint = "Give no feature to see all its forms."
        raise InputError(f"no form of {lemma!r} has all these features at once", hint)
    click.echo("\n".join(written(forms, lemma)))
