import subprocess
import sys
from pathlib import Path

import pytest

import sumo
from sumo.errors import ScriptError
from sumo.formats.saved import archive
from sumo.lang import compile_script
from sumo.lang.checker import check_script


def reloaded(program):
    return archive.loads(archive.dumps("test", program), "test")


def test_imports_run_once_and_are_relative_to_their_file(script, printed):
    script('print("loaded"); $v = a | e; defun main(S : sumo) { }', "lib/base.sumo")
    script('import "base.sumo"; defun two() { return regex($v $v) }', "lib/more.sumo")
    text = """import "lib/more.sumo" as more; import "lib/base.sumo";
        print(path_count(regex($v $more.v more.two())));"""
    assert printed(text) == "loaded\n16"
    assert not compile_script("script.sumo").has_main
    assert check_script("script.sumo") == []


def test_shipped_files_come_after_the_script_s_own(script, printed, tmp_path, monkeypatch):
    script('where = "shipped";', "shipped/std/x.sumo")
    monkeypatch.setattr("sumo.lang.toplevel.shipped_folder", lambda: tmp_path / "shipped")
    read = []
    assert printed('import "std/x.sumo"; print(where);', on_read=read.append) == "shipped"
    assert [str(Path(name).relative_to(tmp_path)) for name in read] == [
        "script.sumo",
        "std/x.sumo",
        "shipped/std/x.sumo",
    ]
    script('where = "own";', "std/x.sumo")
    assert printed('import "std/x.sumo"; print(where);') == "own"


def test_data_files_are_dependencies(script, tmp_path):
    script("a", "sub/words.txt")
    program = compile_script(script('x = read_text("words.txt");', "sub/s.sumo"))
    assert program.dependencies == [str(tmp_path / "sub" / n) for n in ("s.sumo", "words.txt")]


def test_a_file_in_the_working_folder_is_read_again_from_another(script, tmp_path, monkeypatch):
    script('x = read_text("w.txt"); defun main(S : sumo) { print(x) }', "lib/s.sumo")
    for name in "one", "two":
        monkeypatch.chdir((tmp_path / script(name, f"{name}/w.txt")).parent)
        analyzer = sumo.load(tmp_path / "lib/s.sumo")
        assert analyzer.program.scope["x"] == name


def test_params_take_the_type_of_their_default(script, printed):
    script("param strict = false;", "lib.sumo")
    text = """import "lib.sumo"; param n = 1; param s = "a"; param xs = [1];
        print(strict, n + 1, s, xs);"""
    assert printed(text) == "false 2 a [1]"
    assert printed(text, params={"strict": "on", "n": "2", "s": "3", "xs": "4,5"}) == (
        "true 3 3 [4, 5]"
    )
    with pytest.raises(ScriptError, match="n is a number, not 'two'"):
        printed(text, params={"n": "two"})
    with pytest.raises(ScriptError, match="Did you mean strict"):
        printed(text, params={"stric": True})


def test_options_count_in_the_main_script_only(script):
    script('option chunk = "file"; option words = "w";', "lib.sumo")
    program = compile_script(script('option chunk = "line"; import "lib.sumo";'))
    assert program.options == {"chunk": "line"}


def test_progress_follows_the_statements(script):
    lines = []
    compile_script(script("a = 1;\n\nb = 2;"), progress=lambda place, _: lines.append(place.line))
    assert lines == [1, 3]


def test_host_functions_are_given_again_after_loading(script):
    name = script("f = double; defun main(S : any) { push(S, f(2), double(3)) }")
    program = reloaded(compile_script(name, functions={"double": lambda n: 2 * n}))
    with pytest.raises(ScriptError, match="double is missing"):
        program.run([])
    program.bind({"double": lambda n: 20 * n})
    assert program.run([]) == [40, 60]
    program.bind({"double": lambda n: {}[n]})
    with pytest.raises(ScriptError, match="script.sumo:1:.* double failed: KeyError"):
        program.run([])
    assert check_script(name, ["double"]) == []


def test_saving_keeps_only_what_main_reaches(script):
    script('unused = "hu" # "ge"; suffix = "s"; defun plural(w) { return w # suffix }', "lib.sumo")
    program = compile_script(
        script(
            """import "lib.sumo" as lib;
            deftype entry struct (form, cost : number);
            $step = a:b; $kept = $step+; shared = [1]; alias = shared; count : number = 0;
            known : set (form); add(known, "x"); e = entry("y", 1); pick = max;
            defun maker(n : number) { big = "hu" # "ge"; defun get() { return n } return get }
            seven = maker(7);
            defun main(S : any) {
                push(alias, 2); count = count + 1;
                push(S, lib.plural(lookdown(kept, "aa")[1].str), shared.size, count, seven());
                push(S, known{form == "x"}.size, pick(e.cost, entry("z", 5).cost));
            }"""
        )
    )
    data = archive.dumps("test", program)
    loaded = archive.loads(data, "test")
    assert b"huge" not in data
    assert "step" not in loaded.scope
    assert loaded.run([]) == program.run([]) == ["bbs", 2, 1, 7, 1, 5]
    assert reloaded(loaded).run([])[1:3] == [3, 2]


def test_the_deepest_tree_is_checked_saved_and_run(script):
    value = f"path_count(regex({'(a ' * 190}{')?' * 190})){' + 1' * 500}"
    name = script(f"defun main(S : any) {{ push(S, {value}) }}")
    assert check_script(name) == []
    assert reloaded(compile_script(name)).run([]) == [691]


def test_a_document_has_no_elements(script):
    with pytest.raises(ScriptError, match="a sumo has no elements"):
        sumo.load(script("defun main(S : sumo) { x = 2 in S }"))("a")


def test_errors_keep_their_place_without_the_source(script):
    program = reloaded(compile_script(script("defun main(S : any) {\n  x = 1 / 0;\n}")))
    Path("script.sumo").unlink()
    with pytest.raises(ScriptError) as caught:
        program.run([])
    assert caught.value.place == ("script.sumo", 2, 9, "  x = 1 / 0;")


def test_tests_are_collected_with_their_scope(script):
    script('$v = a;\ntest "a" gives $v;', "lib.sumo")
    program = reloaded(compile_script(script('import "lib.sumo" as l; test "b" loses b on "w";')))
    first, second = program.tests
    assert (first.node.place[:2], second.node.level) == (("lib.sumo", 2), "w")
    assert first.scope.machine(first.node.pattern).lookup("a")


def test_a_saved_program_runs_without_the_parser(script):
    program = compile_script(script("defun main(S : any) { print(sqrt(S.size)) }"))
    archive.save("saved", "test", program)
    code = """import sys
from sumo.formats.saved import archive
archive.load("saved", "test").run([1, 2, 3, 4])
heavy = {"lark", "regex", "dataclasses", "inspect", "sumo.lang.interpreter.patterns"}
print(*heavy & set(sys.modules))"""
    root = str(Path(__file__).parents[2])
    command = [sys.executable, "-c", f"import sys; sys.path.insert(0, {root!r})\n{code}"]
    assert subprocess.run(command, capture_output=True, text=True).stdout.split() == ["2"]


def test_an_option_chooses_the_files_whose_tests_run(tmp_path):
    (tmp_path / "other.sumo").write_text('test "theirs" gives x;')
    script = tmp_path / "main.sumo"
    start = 'import "other.sumo"; test "mine" gives x;'
    script.write_text(start + 'option tests = ["main.sumo"];')
    assert [test.node.text for test in compile_script(script).tests] == ["mine"]
    script.write_text(start + 'option tests = ["lost.sumo"];')
    with pytest.raises(ScriptError, match="'lost.sumo', but no test comes from that file"):
        compile_script(script)
