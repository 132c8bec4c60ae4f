import json
import os
import pty
import re
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

SUMO = [sys.executable, "-m", "sumo"]
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
ABC = """
grammar words { <ab> -> ab/1 ,, <a> -> a/2 ,, <bc> -> bc/2 ,, <c> -> c/1 }
defun main(S : sumo) { S.level[2].graph = apply(S.level[1], words); S.level[2].name = "words"; }
"""


@pytest.fixture
def write(tmp_path):
    def file(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return file


def test_readings(cli, write):
    def words(*options):
        result = cli("run", write("abc.sumo", ABC), "--format", "json", *options, input="abc\n")
        return sorted(item["label"] for item in json.loads(result.stdout)["levels"]["words"])

    assert words() == words("--readings", "1") == ["ab", "c"]
    assert words("--readings", "all") == words("--readings", "2") == ["a", "ab", "bc", "c"]


def test_files_give_what_python_gives(cli, toy, toy_script, write):
    text = "La porte\r\n\r\nL’été."
    for data in text.encode("utf-8-sig"), text.encode("utf-16"), text.encode("cp1252"):
        result = cli("run", toy_script, write("a.txt", data), "--format", "json")
        assert result.stdout == toy(text).to_json()
    assert "a.txt is not UTF-8; reading it as cp1252" in result.stderr


def test_several_files_are_told_apart(cli, toy_script, write):
    files = write("a.txt", "Oui"), write("empty.txt", ""), write("b.html", "<p>Non</p>")
    lines = cli("run", toy_script, *files, "--format", "json", "--level", "words").stdout
    found = [(c["file"], list(c["levels"])) for c in map(json.loads, lines.splitlines())]
    assert found == [(str(files[0]), ["words"]), (str(files[2]), ["words"])]
    conllu = cli("run", toy_script, *files, "--format", "conllu").stdout
    assert "sent_id = 1.1\n# text = Oui" in conllu and "sent_id = 2.1\n# text = Non" in conllu


def test_a_script_with_no_main_runs_every_time(cli, write):
    path = write("plain.sumo", 'print(upper(read_text("-")));')
    assert [cli("run", path, input=text).stdout for text in "ab"] == ["A\n", "B\n"]
    line = f"echo a | {' '.join(SUMO)} run {path} | {' '.join(SUMO)} run {path}"
    assert subprocess.check_output(line, shell=True, timeout=60).split() == [b"A"]


def test_exit_keeps_the_output(cli, write):
    out = write("out.txt", "old")
    assert cli("run", write("plain.sumo", 'print("new"); exit;'), "-o", out).exit_code == 0
    assert out.read_text() == "new\n"


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("nosuch", 1, "there is no grammar 'nosuch'"),
        ("bad.sumo", 1, "bad.sumo:1:"),
        ("abc.sumo absent.txt", 1, "cannot read absent.txt: No such file"),
        ("abc.sumo --print label --format json", 2, "a format of its own"),
        ("abc.sumo --print label,upos", 2, "such as label/upos"),
        ("abc.sumo --fill head", 2, "'head' is not one of lemma"),
        ("abc.sumo --fill lemma", 1, "expected 10 columns"),
        ("abc.sumo --fill lemma --input-format html", 1, "only CoNLL-U has columns to fill"),
        ("abc.sumo --text-field a --input-format html", 2, "goes with jsonl"),
        ("abc.sumo latin.txt", 1, "latin.txt:1:2: byte 0xE9 is not valid UTF-8"),
        ("abc.sumo --set x=1", 1, "no parameter 'x'"),
        ("abc.sumo -o absent/out", 1, "cannot write absent/out"),
        ("foreign.sumoc", 1, "not a file that Sumo saved"),
        ("abc.sumo --set x", 2, "NAME=VALUE"),
        ("abc.sumo --readings 0", 2, "best, all or a number"),
        ("abc.sumo --encoding klingon", 2, "unknown encoding"),
        ("abc.sumo latin.txt -o ./latin.txt", 2, "one of the inputs"),
        ("abc.sumo -o abc.sumo", 2, "one of the inputs"),
    ],
)
def test_faults_and_wrong_calls(cli, write, monkeypatch, arguments, status, message):
    monkeypatch.chdir(write("abc.sumo", ABC).parent)
    write("bad.sumo", "grammar {")
    write("latin.txt", b"a\xe9 b")
    write("foreign.sumoc", "hello")
    result = cli("run", *arguments.split(), input="abc")
    assert (result.exit_code, result.stdout) == (status, "") and message in result.stderr


def test_output_appears_whole_or_not_at_all(cli, toy_script, write):
    out, bad = write("out.txt", "old"), write("bad.txt", "é\n\n".encode() * 20_000 + b"\xff")
    assert cli("run", toy_script, bad, "-o", out).exit_code == 1
    assert sorted(out.parent.iterdir()) == [bad, out] and out.read_text() == "old"
    assert cli("run", toy_script, "-o", out, input="Oui").stdout == "" and "Oui" in out.read_text()


def test_compile(cli, write, monkeypatch):
    script = write("abc.sumo", ABC)
    monkeypatch.chdir(script.parent)
    expected = cli("run", script, input="abc").stdout
    assert cli("compile", script).exit_code == 0
    script.unlink()
    assert cli("run", "abc.sumoc", input="abc").stdout == expected
    write("cut.sumoc", Path("abc.sumoc").read_bytes()[:-20])
    assert "truncated" in cli("run", "cut.sumoc", input="abc").stderr


def test_jobs_give_the_output_warnings_and_error_of_one_process(cli, write):
    script = write("abc.sumo", ABC.replace("{ S.", '{ print("next"); S.'))
    text = write("in.txt", ("abc\n\n" * 700 + "é\n\n").encode() * 20 + b"\xff")
    one, two = (cli("run", script, text, "--jobs", jobs) for jobs in (1, 2))
    assert one.stdout.count("next") > 10_000 and "is empty" in one.stderr and one.exit_code == 1
    assert (one.stdout, one.stderr, one.exit_code) == (two.stdout, two.stderr, two.exit_code)


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_a_closed_pipe_ends_quietly(toy_script, write, jobs):
    command = [*SUMO, "run", toy_script, write("in.txt", "La porte.\n\n" * 30_000), "--jobs", jobs]
    with subprocess.Popen(command, **PIPES) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait(60)) == (b"", 141)


def test_answers_come_before_the_input_ends_and_ctrl_c_is_quiet(toy_script):
    with subprocess.Popen([*SUMO, "run", toy_script, "--format", "json"], **PIPES) as process:
        process.stdin.write(b"Oui\n\n")
        process.stdin.flush()
        assert json.loads(process.stdout.readline())["text"] == "Oui"
        process.send_signal(signal.SIGINT)
        assert (process.stderr.read(), process.wait(60)) == (b"", 130)


def test_a_terminal_shows_progress(write):
    slow = "x = 0; while (x < 9) do { x = x + 1; }\n"
    prelude = "import sumo.cli.run_files as r, sumo.running.loading as l"
    prelude += "; r.QUIET_SECONDS=l.QUIET_SECONDS=0"
    code = f"{prelude}; from sumo.cli import main; main()"
    command = [sys.executable, "-c", code, "run", write("abc.sumo", slow + ABC), write("a", "abc")]
    ours, theirs = pty.openpty()
    environment = {**os.environ, "TQDM_NCOLS": "80", "TQDM_NROWS": "9"}
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=theirs, env=environment, check=True)
    os.close(theirs)
    shown = b""
    with suppress(OSError), os.fdopen(ours, "rb", 0) as terminal:
        while more := terminal.read(4096):
            shown += more
    assert b"Compiling abc" in shown and b"B/s" in shown


def at_terminal(*arguments, **variables):
    ours, theirs = pty.openpty()
    environment = {**os.environ, "TERM": "xterm", "NO_COLOR": "", **variables}
    command = [*SUMO, "run", *arguments]
    subprocess.run(command, input=b"La porte", stdout=theirs, env=environment, check=True)
    os.close(theirs)
    shown = b""
    with suppress(OSError), os.fdopen(ours, "rb", 0) as terminal:
        while more := terminal.read(4096):
            shown += more
    return shown.decode()


def test_a_terminal_gets_headers_and_colour_and_no_weights(cli, toy, toy_script):
    arguments = toy_script, "--readings", "all"
    plain, coloured = at_terminal(*arguments, NO_COLOR="1"), at_terminal(*arguments)
    assert plain.splitlines()[:2] == [
        "span  token  word   lemma   upos  attributes",
        "0-2   La     La     La      X",
    ]
    assert "\x1b[36mNOUN" in coloured and "/1" not in plain
    assert re.sub(r"\x1b\[[\d;]*m", "", coloured) == plain
    assert "/1" in at_terminal(*arguments, "--weights")
    piped = cli("run", *arguments, input="La porte").stdout
    assert piped == toy("La porte").to_text("all") and "/1" in piped and "span" not in piped
    assert "/1" not in cli("run", *arguments, "--no-weights", input="La porte").stdout


def test_the_help_names_the_shipped_analyzers(cli):
    assert all("chinese, english" in cli(*call, "--help").stdout for call in ([], ["run"]))


def test_a_warm_run_imports_nothing_heavy(toy, toy_script):
    command = [sys.executable, "-X", "importtime", *SUMO[1:], "run", toy_script]
    done = subprocess.run(command, input="Oui", capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "sumo.analyzer" in imported
    assert not imported & {"lark", "regex", "networkx", "graphviz", "tqdm", "numpy", "sqlite3"}


def test_completion():
    line = {"_SUMO_COMPLETE": "bash_complete", "COMP_WORDS": "sumo run g --format co"}
    environment = {**os.environ, **line, "COMP_CWORD": "4"}
    assert subprocess.check_output(SUMO, env=environment) == b"plain,conllu\n"


def test_a_misspelled_level_is_reported_once(cli, toy_script):
    options = "--format", "json", "--level", "words", "--level", "wrods"
    result = cli("run", toy_script, *options, input="one\n\ntwo")
    assert result.stderr == "sumo: warning: the first chunk has no level 'wrods'\n"
