"""`sumo test`: run the examples written beside a grammar's rules."""

import sys

import click

from sumo.cli import FAULT, options
from sumo.errors import Place, ScriptError


@click.command(name="test", short_help="Run the tests written in a grammar.")
@options.grammar_argument
@options.set_option
def command(grammar: str, params: dict[str, str]) -> None:
    """Run the `test` statements of GRAMMAR and of the scripts that it imports."""
    from sumo.analyzer import open_analyzer
    from sumo.corpus.evaluation.script_tests import failure

    analyzer = open_analyzer(grammar, params).require_main()
    analyzer.program.warn()
    tests = analyzer.program.tests
    if not tests:
        hint = 'Write one: test "some text" gives PATTERN;'
        raise ScriptError("this script has no test", hint, Place(analyzer.program.path))
    failed = 0
    for test in tests:
        if problem := failure(analyzer, test):
            failed += 1
            click.echo(f"{problem}\n")
    click.echo(f"{len(tests) - failed} passed, {failed} failed")
    if failed:
        sys.exit(FAULT)
