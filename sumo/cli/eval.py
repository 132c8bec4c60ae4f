"""`sumo eval`: score a grammar against CoNLL-U."""

import json
from collections.abc import Iterator
from typing import Any

import click

from sumo.cli import options
from sumo.cli.train import progress


@click.command(name="eval", short_help="Score a grammar against CoNLL-U.")
@options.grammar_argument
@click.argument("corpus", nargs=-1, required=True, type=options.FILE)
@options.set_option
@options.encoding_option
@click.option("--format", "kind", type=click.Choice(["text", "json"]), default="text")
def command(
    grammar: str, corpus: tuple[str, ...], params: dict[str, str], encoding: str | None, kind: str
) -> None:
    """Analyse the raw text of CORPUS, ten sentences to a paragraph, and compare with its words."""
    from sumo.analyzer import open_analyzer
    from sumo.corpus.evaluation.evaluate import Evaluation
    from sumo.corpus.gold import paragraphs, read_gold

    gold = list(paragraphs(read_gold(corpus, encoding)))
    analyzer = open_analyzer(grammar, params).require_main()
    report = Evaluation(analyzer, progress(gold, "analysing")).report()
    click.echo(
        json.dumps(report, ensure_ascii=False) if kind == "json" else "\n".join(_lines(report))
    )


def _lines(report: dict[str, Any]) -> Iterator[str]:
    yield f"{'':12}{'Precision':>10}{'Recall':>10}{'F1':>10}"
    for name, score in report["scores"].items():
        yield f"{name:12}" + "".join(f"{value:10.2f}" for value in score.values())
    yield ""
    for name, value in report["readings"].items():
        yield f"{name:32}{value:10.2f}{'' if name.endswith('per word') else ' %'}"
    if report["rules"]:
        width = max(len(rule["name"]) for rule in report["rules"]) + 2
        yield f"\n{'Rule':{width}}{'Cost':>6}{'Hits':>8}{'Gold paths killed':>20}"
    for rule in report["rules"]:
        cost = "ban" if rule["cost"] is None else f"{rule['cost']:g}"
        yield f"{rule['name']:{width}}{cost:>6}{rule['hits']:8}{rule['killed']:20}"
        for example in rule["examples"]:
            yield "    " + "".join(c if c.isprintable() else " " for c in example)
