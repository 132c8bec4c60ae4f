from functools import cache

import pytest
from click.testing import CliRunner

from sumo.cli.commands import cli
from sumo.lang.checker import check_script
from sumo.lang.shipped import shipped_folder
from sumo.lang.syntax import parser
from sumo.lang.traps.trap_finder import TrapFinder


@pytest.mark.parametrize(
    "text",
    [
        'x = 1; x = "a"; y = x # x / "a";',
        'if (rand() < 1) then { x = 1 } else { x = "a" } y = x + 1;',
        'x = "a"; if (rand() < 1) then { x = 1 } y = x + 1;',
        'x = 1; defun f() { if (rand() < 0) then { x = "a" } return x + 1 }',
        'x = "a"; foreach i in [1, 2] do { if (i == 2) then { y = x + z } x = 1; z = 2 }',
        'x = "1"; defun f() { x = number(x) } f(); y = x + 1;',
        'x = "a"; defun f() { return x + 1 } x = 1; f();',
        'a = split("a"); a[1] = 1; b = a[1] + 1;',
        "x = nil; if (x != nil) then { y = x.size }",
        "defun f(e : entry) { return g(e.form) } defun g(s) { } deftype entry struct (form);",
        "defun f(s : any) { return s{cost > 1} }",
        "e = {f = abs}; e.g = 1; x = e.f(-1) + e.g;",
        "grammar g { $w => [$w]/$k ?{ ok($w) } { $w = .+ ; k = 1 } } defun ok(w : any) { }",
        "constraints c { forbid x: .@g=$g .@g=!$g { $g = M | F }; }",
        'test "a" gives $later; $later = a;',
    ],
)
def test_no_false_alarm(script, text):
    assert check_script(script(text)) == []


def test_every_fault_is_reported_once_in_order_and_nothing_runs(script, capsys):
    script("defun twice(n : number) returns number { return 2 * m }", "lib.sumo")
    name = script(
        """import "lib.sumo" as lib; print("ran");
        defun never() { return lib.twice("a") }
        x = lib.twice(1) # missing;
        y = lib.thrice(x);
        grammar g { $a => b ?{ 1 + 1 } { k = f() } , h }
        """
    )
    assert [(e.place.file, e.place.line, e.message) for e in check_script(name)] == [
        ("lib.sumo", 1, "'m' is not defined"),
        (name, 2, "'n' of twice must be a number, not a string"),
        (name, 3, "'missing' is not defined"),
        (name, 4, "that file does not define 'thrice'"),
        (name, 5, "'a' is not defined"),
        (name, 5, "a condition must be a boolean, not a number"),
        (name, 5, "'f' is not defined"),
        (name, 5, "'h' is not defined"),
    ]
    assert capsys.readouterr().out == ""


def test_a_broken_import_does_not_make_its_names_undefined(script):
    script("$v = (a;", "lib.sumo")
    (fault,) = check_script(script('import "lib.sumo"; $x = $v; e : entry;'))
    assert fault.place.file == "lib.sumo"


def test_shipped_grammars_and_examples_are_clean(monkeypatch):
    # Most files are imported by many others.
    monkeypatch.setattr(parser, "parse_script", cache(parser.parse_script))
    examples = shipped_folder().parent / "examples"
    paths = [*shipped_folder().rglob("*.sumo"), *examples.rglob("*.sumo")]
    # That folder is only a part of an analyzer. The tests of `sumo new` check it with the rest.
    for path in [path for path in paths if path.parent.name != "both"]:
        finder = TrapFinder()
        assert [str(found) for found in [*check_script(path, (), finder), *finder.traps]] == []


def test_command(script):
    name = script("x = host(1);")
    result = CliRunner().invoke(cli, ["check", name])
    assert (result.exit_code, result.stdout) == (1, "")
    assert "script.sumo:1:5: 'host' is not defined" in result.stderr
    result = CliRunner().invoke(cli, ["check", name, "--function", "host"])
    assert (result.exit_code, result.output) == (0, "")
    assert CliRunner().invoke(cli, ["check", "nowhere.sumo"]).exit_code == 1
