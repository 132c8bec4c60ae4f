"""`sumo eval`: score a grammar against CoNLL-U."""

import json

import click

from sumo.cli import options
from sumo.cli.train import declared, progress


@click.command(name="eval", short_help="Score a grammar against CoNLL-U.")
@options.grammar_argument
@click.argument("corpus", nargs=-1, type=options.FILE)
@options.set_option
@options.encoding_option
@click.option("--format", "kind", type=click.Choice(["text", "json"]), default="text")
@click.option("--gold-tokens", is_flag=True, help="Start from the corpus's tokens and sentences.")
@click.option(
    "--errors", type=click.IntRange(0), default=10, metavar="N", help="Show N kinds of error."
)
@click.option(
    "--against", type=options.FILE, metavar="FILE", help="Compare with an earlier JSON report."
)
def command(
    grammar: str,
    corpus: tuple[str, ...],
    params: dict[str, str],
    encoding: str | None,
    kind: str,
    gold_tokens: bool,
    errors: int,
    against: str | None,
) -> None:
    """Analyse the raw text of CORPUS, ten sentences to a paragraph, and compare with its words.

    With no CORPUS, it is the files of the script's `option dev`.
    """
    from sumo.analyzer import open_analyzer
    from sumo.corpus.evaluation import summary
    from sumo.corpus.evaluation.evaluate import Evaluation
    from sumo.corpus.gold import paragraphs, read_gold

    earlier = summary.read_earlier(against) if against else None
    sentences = read_gold(corpus, encoding)
    analyzer = open_analyzer(grammar, params).require_main()
    gold = list(paragraphs(sentences or read_gold(declared(analyzer, "dev"))))
    report = Evaluation(analyzer, progress(gold, "analysing"), gold_tokens).report()
    if against and earlier:
        report["against"] = summary.compared(report, earlier, against)
    if kind == "json":
        click.echo(json.dumps(report, ensure_ascii=False))
    else:
        click.echo("\n".join(summary.lines(report, errors)))
