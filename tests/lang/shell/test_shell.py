import shutil
import subprocess

import pytest
from click.testing import CliRunner
from prompt_toolkit.application import create_app_session
from prompt_toolkit.completion import CompleteEvent
from prompt_toolkit.document import Document
from prompt_toolkit.input import create_pipe_input
from prompt_toolkit.output import DummyOutput

from sumo.cli.commands import cli
from sumo.lang.shell.session import Session
from sumo.lang.shell.terminal import LineEditor, NameCompleter


@pytest.fixture
def shell(script):
    def run(typed, *arguments, status=0):
        result = CliRunner().invoke(cli, ["shell", *arguments], typed, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result.output.splitlines()

    return run


def test_lookup_prints_one_result_a_line(shell):
    typed = '$T = a:b/1 | a:c/0.5;\nlookdown "a" in $T\nlookup "z" in $T\nlookup "b" in T;\n'
    assert shell(typed) == ["2 states, 2 arcs, 2 paths", "c/0.5", "b/1", "a/1"]


def test_lookup_without_a_string_reads_lines_up_to_an_empty_one(shell):
    assert shell("regex a:b*\nlookdown\na\nz\naa\n\nprint(1);\n")[1:] == ["b/0", "bb/0", "1"]


def test_statements_over_several_lines(shell):
    typed = "defun f(n : number) {\n  return n + 1;\n}\nif (f(1) > 5) then { 1; }\n"
    typed += "else { print(\n2); }\n/* a\nquit */\n[f(2),\n'a'];\n$x = a\n b"
    assert shell(typed) == ["2", '[3, "a"]', "3 states, 2 arcs, 1 path"]


def test_commands_are_not_reserved(shell):
    typed = 'name = "a";\nrandom : number;\nreverse([1, 2]);\ntrim(" b");\nvars\n'
    assert shell(typed) == ["[2, 1]", '"b"', 'name : string = "a"', "random : nil = nil"]


def test_transformations_change_the_named_machine(shell):
    lines = shell(
        "_regex a b | a c\nname $m\nregex z\nepsilon $m\nminimize\nvars\ndelete $m\nvars\n"
    )
    assert lines[0] == "9 states, 8 arcs, 2 paths"
    assert lines[3:] == [
        "5 states, 4 arcs, 2 paths",
        "3 states, 3 arcs, 2 paths",
        "$m: 5 states, 4 arcs, 2 paths",
    ]


def test_preverse_keeps_several_initial_states(shell):
    lines = shell("reverse a b?\npreverse a b?\ndump\ndeterminize\nrenum\ntrim\nlookup 'ba'\n")
    assert lines[:2] == ["4 states, 4 arcs, 2 paths", "3 states, 2 arcs, 2 paths, 2 initial"]
    assert sum("initial/" in line for line in lines) == 2
    assert lines[-1] == "ba/0"


def test_weights(shell):
    typed = 'lookup "a" in a/0.5 | a/0.25\nweights tropical\nlookup "a" in a/0.5 | a/0.25\n'
    assert shell(typed, "--weights", "real") == ["a/0.75", "tropical", "a/0.25"]


def test_random_with_a_seed_repeats(shell):
    drawn = shell("random 5 seed 1 in (a | b){8}\n")
    assert drawn == shell("regex (a | b){8}\nrandom 5 seed 1\n")[1:]
    assert len(set(drawn)) > 1


def test_files_round_trip(shell):
    shell('$T = a:b/1 "x y";\nsave $T "my t.wfst"\nexport t.att\n')
    typed = 'load "my t.wfst" as $A\nimport wfst t.att t.att.syms as $B\nA eq B;\nlookdown "ax y"\n'
    assert shell(typed)[2:] == ["true", "bx y/1"]


@pytest.mark.skipif(not shutil.which("fstcompile"), reason="needs OpenFst (libfst-tools)")
def test_openfst_reads_an_export_and_we_read_its_own(shell):
    shell("regex a b/2\nexport t.att t.syms\n")
    pipeline = "fstcompile --isymbols=t.syms --osymbols=t.syms t.att | fstprint --acceptor > n.att"
    subprocess.run(pipeline, shell=True, check=True)
    assert shell('import wfsa n.att t.syms\nlookup "ab"\n')[1:] == ["ab/2"]


def test_script_runs_first_without_echo(shell, script):
    name = script('$T = a:b;\n1 + 1;\nlookdown "a" in $T // a comment\n')
    assert shell('lookup "b"\nquit\nprint(1);\n', "--script", name) == ["b/0", "a/0"]


def test_a_fault_stops_a_script_but_not_the_input(shell, script):
    lines = shell("print(1);\n", "--script", script("\nregex a | $b\nprint(2);"), status=1)
    assert lines[:3] == [
        "sumo: error: script.sumo:2:11: 'b' is not defined",
        "    regex a | $b",
        "              ^",
    ]
    assert not {"1", "2"} & set(lines)
    assert shell("dump\nsave\nregex (\nweights x\nload nowhere\nprint(1);\n", status=1)[-1] == "1"
    assert "import each other" in shell("", "--script", script("load script.sumo"), status=1)[0]


def test_completion(script):
    script("", "saved.wfst")
    scope = Session().workspace.scope
    scope["vowel"] = "a"

    def completed(typed):
        found = NameCompleter(scope).get_completions(Document(typed), CompleteEvent())
        return [typed[: len(typed) + c.start_position] + c.text for c in found]

    assert completed("regex a|$vo") == ["regex a|$vowel"]
    assert completed("renu") == ["renum"]
    assert completed("x = sqr") == ["x = sqrt"]
    assert completed("load sav") == ["load saved.wfst"]


def test_terminal_edits_whole_entries_and_remembers_them(tmp_path, monkeypatch):
    monkeypatch.setattr("sumo.lang.shell.terminal.user_state_path", lambda *_, **__: tmp_path)
    scope = Session().workspace.scope
    with create_pipe_input() as keys, create_app_session(keys, DummyOutput()):
        terminal = LineEditor(scope)
        keys.send_text("$x = a\r b;\r")
        assert terminal.entry() == "$x = a\n b;"
        keys.send_text("\x04")
        assert terminal.entry() is None
    assert "+$x = a\n+ b;" in (tmp_path / "history").read_text()
