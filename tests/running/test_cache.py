import os
import signal
import subprocess
import sys
import time

import pytest

import sumo
from sumo.formats.files import atomic_write
from sumo.running import cache

MAIN = 'import "part.sumo"; print("compiling"); defun main(S : sumo) { print(word # data); }'


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("SUMO_CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "main.sumo").write_text(MAIN)
    (tmp_path / "part.sumo").write_text('param word = "a"; data = read_text("data.txt");')
    (tmp_path / "data.txt").write_text("1")
    return tmp_path


@pytest.fixture
def run(folder, capsys):
    def printed(**params):
        sumo.load(folder / "main.sumo", **params)("x")
        return capsys.readouterr().out.split()

    return printed


def entries(folder):
    return sorted((folder / "cache").glob("*.sumoc"))


@pytest.mark.parametrize("clock_step", [2, -2])
def test_an_edit_always_takes_effect(folder, run, monkeypatch, clock_step):
    monkeypatch.setattr(cache, "CLOCK_STEP", clock_step)
    assert [run(), run(), run(word="c")] == [["compiling", "a1"], ["a1"], ["compiling", "c1"]]
    for name, old, new, result in ("data.txt", "1", "2", "a2"), ("part.sumo", '"a"', '"b"', "b2"):
        path, before = folder / name, (folder / name).stat()
        path.write_text(path.read_text().replace(old, new))
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
        assert run() == ["compiling", result]
    (folder / "data.txt").touch()
    assert run() == ["b2"] and len(entries(folder)) == 2


@pytest.mark.parametrize("damage", [lambda d: d[:-9], lambda d: b"", lambda d: d[:-9] + bytes(9)])
def test_a_damaged_entry_is_rebuilt(folder, run, damage):
    run()
    (entry,) = entries(folder)
    entry.write_bytes(damage(entry.read_bytes()))
    assert [run(), run()] == [["compiling", "a1"], ["a1"]]


def test_two_keys_with_one_hash_are_told_apart(run, monkeypatch):
    monkeypatch.setattr(cache, "_hash", lambda value: "0" * 20)
    assert [run(word="b"), run(word="c"), run(word="c")] == [
        ["compiling", "b1"],
        ["compiling", "c1"],
        ["c1"],
    ]


def test_parameters_that_print_alike_are_told_apart(folder, capsys):
    script = folder / "machine.sumo"
    script.write_text("param m = regex(x); defun main(S : sumo) { print(lookdown(m, S.text)); }")
    for output in "bc":
        sumo.load(script, m=sumo.regex(f"a:{output}"))("a")
        assert output in capsys.readouterr().out


@pytest.mark.parametrize("params", [{}, {"word": "a"}])
def test_a_file_of_the_working_folder_is_not_that_of_another(folder, run, monkeypatch, params):
    (folder / "data.txt").unlink()
    for name in "12":
        (folder / name).mkdir()
        (folder / name / "data.txt").write_text(name)
        monkeypatch.chdir(folder / name)
        assert [run(**params), run(**params)] == [["compiling", f"a{name}"], [f"a{name}"]]


def test_a_seed_holds_on_every_run(folder, run):
    (folder / "main.sumo").write_text("seed(1); defun main(S : sumo) { print(rand()); }")
    assert run() == run()


def test_a_folder_that_cannot_be_written_only_warns(folder, run):
    (folder / "cache").write_text("not a folder")
    with pytest.warns(sumo.SumoWarning, match="SUMO_CACHE_DIR"):
        assert run() == ["compiling", "a1"]


def start(folder, prelude=""):
    code = f"{prelude}\nfrom sumo.cli import main; main()"
    command = [sys.executable, "-c", code, "run", folder / "main.sumo", folder / "data.txt"]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def test_a_full_disk_leaves_no_partial_file(folder):
    process = start(folder, "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99))")
    output, errors = process.communicate(timeout=60)
    assert process.returncode == 0 and "a1" in output and "must compile again" in errors
    assert [path.suffix for path in (folder / "cache").glob("*.*")] == [".lock"]


def test_a_killed_run_blocks_nobody_and_two_first_runs_compile_once(folder):
    killed = start(folder, "import os; os.fsync = lambda _: os.kill(os.getpid(), 9)")
    killed.communicate(timeout=60)
    assert list((folder / "cache").glob(".*.partial"))
    outputs = [process.communicate(timeout=60)[0] for process in [start(folder), start(folder)]]
    assert "".join(outputs).count("a1") == 2 and "".join(outputs).count("compiling") == 1
    assert sorted(path.suffix for path in (folder / "cache").glob("*.*")) == [".lock", ".sumoc"]


def test_the_next_writer_removes_what_a_killed_one_left_but_not_what_one_is_writing(folder):
    def partial_files():
        return sorted(path.name.split(".")[1] for path in folder.glob("*.partial"))

    (folder / "notes.partial").touch()
    write = f"with atomic_write({str(folder / 'killed')!r}): os.kill(os.getpid(), 9)"
    with atomic_write(folder / "slow") as slow:
        start(
            folder, f"import os; from sumo.formats.files import atomic_write\n{write}"
        ).communicate(timeout=60)
        assert partial_files() == ["killed", "partial", "slow"]
        with atomic_write(folder / "next"):
            assert partial_files() == ["next", "partial", "slow"]
        slow.write(b"whole")
    assert (folder / "slow").read_text() == "whole"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_that_comes_during_a_finalizer_still_ends_the_run(folder, number):
    prelude = f"""import os, time, sumo.running.loading
class Garbage:
    def __del__(self):
        os.kill(os.getpid(), {int(number)})
        time.sleep(1)
def compile_slowly(*arguments, **options):
    Garbage()
    time.sleep(20)
sumo.running.loading.compile_script = compile_slowly"""
    process = start(folder, prelude)
    assert process.communicate(timeout=60) == ("", "") and process.returncode == 128 + number


def test_idle_and_surplus_entries_go_and_other_files_stay(folder, run, monkeypatch):
    run()
    (folder / "cache" / "notes.txt").touch()
    for path in (folder / "cache").iterdir():
        os.utime(path, (time.time() - 2 * cache.MAX_IDLE,) * 2)
    run(word="b")
    assert len(entries(folder)) == 1 and (folder / "cache" / "notes.txt").exists()
    monkeypatch.setattr(cache, "MAX_BYTES", 1.5 * entries(folder)[0].stat().st_size)
    run(word="c")
    run(word="d")
    assert [run(word="c"), run(word="b")] == [["c1"], ["compiling", "b1"]]
