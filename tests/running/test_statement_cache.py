"""A statement's cached result is used only where running it would give the same."""

import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sumo
from sumo.analyzer import open_analyzer
from sumo.lang import compile_script
from sumo.lang.incremental.reuse import Reuse
from sumo.running import statement_cache


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs main.sumo. Gives what it prints, and leaves in `run.ran` the lines that were run."""
    monkeypatch.setenv("SUMO_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(statement_cache, "WORTH_SAVING", 0)
    monkeypatch.setattr("sumo.lang.incremental.reuse.QUICK", 0)
    monkeypatch.setattr("sumo.lang.incremental.reuse.QUICK_IF_SET", 0)
    really_run = Reuse._run

    def noted(self, statement, *rest):
        run.ran.append(statement.node.place.source)
        really_run(self, statement, *rest)

    def run(script=None, cached=True, **params):
        if script is not None:
            (tmp_path / "main.sumo").write_text(script)
        run.ran = []
        (open_analyzer if cached else compile_script)(tmp_path / "main.sumo", params)
        return capsys.readouterr().out.strip()

    monkeypatch.setattr(Reuse, "_run", noted)
    return run


def test_only_what_reads_a_changed_file_or_parameter_runs_again(run, tmp_path):
    (tmp_path / "big.txt").write_text("wug\nblick\n")
    (tmp_path / "own.txt").write_text("dax\n")
    lines = [
        'param words = "";',
        "defun size(words : table) { own = words.size; return own; }",
        "own = read_words(words);",
        'big = read_words("big.txt");',
        "count = size(big);",
        "print(count, size(own));",
    ]
    assert run("\n".join(lines)) == "2 0"
    assert run() == "2 0" and run.ran == [lines[5]]
    assert run(words="own.txt") == "2 1" and run.ran == [lines[2], lines[5]]
    (tmp_path / "own.txt").write_text("dax\nfep\n")
    assert run(words="own.txt") == "2 2" and run.ran == [lines[2], lines[5]]
    (tmp_path / "big.txt").write_text("wug\n")
    assert run(words="own.txt") == "1 2" and run.ran == lines[3:]


def test_a_function_reads_its_variables_when_it_is_called(run, tmp_path):
    script = 'import "part.sumo" as part;\nx = part.twice();\nprint(x);'
    for n in 1, 2, 1:
        (tmp_path / "part.sumo").write_text(f"defun twice() {{ return 2 * n; }}\nn = {n};")
        assert run(script) == str(2 * n)
    assert run.ran == ["print(x);"]


def test_a_rule_reads_its_variables_when_it_is_applied(run):
    script = """param n = 1;
        grammar g { $x => yes ?{ x.size > least } { $x = .+ } , .+ -> no }
        least = n;
        result = apply(graph("ab"), g).items[1].str;
        print(result);"""
    assert [run(script), run(n=5), run(n=1)] == ["yes", "no", "yes"]


@pytest.mark.parametrize(
    ("script", "printed"),
    [
        ("a = [1];\nb = {list = a};\npush(a, 2);\nprint(b.list);", "[1, 2]"),
        ("a = [1];\nb = push(a, 2);\nprint(a);", "[1, 2]"),
        ("n = 0;\ndefun next() { n = n + 1; }\nx = next();\nprint(n);", "1"),
        ("n : any;\ndefun put() { $n = a; }\nx = put();\nprint(n != nil);", "true"),
        ("m = regex(a);\nsame = [m][1];\nf = best;\nprint(m == same, f == best);", "true true"),
        ('$r = a -> b;\n$s = b -> a;\nprint(lookdown(regex($r ,, $s), "ab")[1].str);', "ba"),
        ('defun f() { print("hello"); }\nx = f();', "hello"),
        ("s : set (a);\nadd(s, 'x');\nt = s{a == 'x'};\nt.a = 'y';\nprint(s);", '[{a = "y"}]'),
        (
            "defun counter() { n = 0; defun f() { n = n + 1; return n; } return f; }\n"
            "c = counter();\nfirst = c();\nprint(first, c());",
            "1 2",
        ),
    ],
)
def test_sharing_and_effects_are_as_without_the_cache(run, script, printed):
    assert [run(script, cached=False), run(), run()] == [printed] * 3


def test_a_declaration_still_holds(run):
    for _ in range(2):
        with pytest.raises(sumo.ScriptError, match="must be a number"):
            run('n : number = 1;\nn = "one";')
    assert run.ran == ['n = "one";']


def test_a_warning_is_given_each_time(run):
    for _ in range(2):
        with pytest.warns(sumo.SumoWarning, match="does not exist"):
            run('m = model("none.weights", ["label"]);')


def test_the_tests_of_a_cached_block_still_run(run, tmp_path, cli):
    script = """grammar words { . -> . }
        constraints c { forbid twice: a a; test "ab" keeps a b; }
        param n = 1;
        defun main(S : sumo) { S.level["words"].graph = apply(S.level[1], words).apply(c); }"""
    run(script)
    assert "1 passed" in cli("test", tmp_path / "main.sumo", "--set", "n=2").output


@pytest.mark.parametrize("large", [1, 1 << 20])
def test_damaged_records_are_made_again_and_old_ones_go(run, tmp_path, monkeypatch, large):
    monkeypatch.setattr(statement_cache, "LARGE", large)
    assert run("param n = 0;\nx = [n, 1];\nprint(x);") == "[0, 1]"
    folder = tmp_path / "cache" / "statements"
    for path in folder.glob("*.sumoc"):
        path.write_bytes(path.read_bytes()[:-9] + bytes(9))
    assert run() == "[0, 1]" and len(run.ran) == 2
    sizes = []
    for n in range(100, 160):
        run(n=n)
        (folder / "swept").unlink()
        sizes.append(sum(path.stat().st_size for path in folder.iterdir()))
    assert sizes[-1] <= 1.05 * sizes[-15]


NAMES = st.sampled_from("abc")
STATEMENTS = st.builds(
    str.format,
    st.sampled_from(
        [
            "{0} = [{3}];",
            "{0} = {1};",
            "{0} = {1} # [regex({2}{3})];",
            "{0} = [{1}.size] # {2};",
            "{0} = f();",
            "{0} = f() # [];",
            "push({0}, {3});",
            "defun f() {{ return {0}; }}",
            "defun f() {{ {0} = {0} # [{3}]; return {1}; }}",
            "if ({0}.size > {3}) then {{ {1} = {2}; }}",
            "{0} = [{1}.last == {2}.last];",
        ]
    ),
    NAMES,
    NAMES,
    NAMES,
    st.integers(1, 2),
)


def test_any_series_of_edits_gives_what_a_fresh_run_does(run):
    @settings(max_examples=25)
    @given(
        st.lists(STATEMENTS, min_size=6, max_size=6),
        st.lists(st.tuples(st.integers(0, 5), STATEMENTS), min_size=2, max_size=2),
    )
    def check(lines, edits):
        start = "a = []; b = [0]; c = a; defun f() { return b; }"
        for at, line in [(0, lines[0]), *edits]:
            lines[at] = line
            script = "\n".join([start, *lines, "push(a, 9); print(a, b, c);"])
            assert run(script) == run(cached=False)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sumo.SumoWarning)
        check()
