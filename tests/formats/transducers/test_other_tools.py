"""The readers against foma, HFST and lttoolbox, and on damaged files."""

import gzip
import shutil
import subprocess
import warnings
from contextlib import suppress
from itertools import product
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sumo
from sumo import wfst
from sumo.errors import InputError, SumoError, SumoWarning
from sumo.formats.saved.att import write_att
from sumo.formats.transducers.reading import read_transducer
from sumo.formats.transducers.tag_tables import transducer_lexicon

needs_tools = pytest.mark.skipif(
    not all(map(shutil.which, ["foma", "hfst-lexc", "lt-print"])),
    reason="foma, hfst or lttoolbox-dev is not installed",
)
FLAGS = [f"@{op}.{feature}.{value}@" for op, feature, value in product("PRDU", "FG", "xy")]
FLAGS += ["@C.F@", "@R.F@", "@D.G@"]
LETTERS = ["a", "b", "é", "%0", "%:"]
WORDS = ["".join(word) for size in range(1, 5) for word in product("abé0:", repeat=size)]


def shell(command, folder, text=""):
    done = subprocess.run(command, shell=True, cwd=folder, input=text.encode(), capture_output=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.decode()


def random_regex(random, depth=2):
    """One that matches a finite set of strings."""
    if not depth:
        return random.choice([*LETTERS, "{ab}", '"b"', "V"])
    left, right = random_regex(random, depth - 1), random_regex(random, depth - 1)
    shape = random.choice(
        [
            *["{} {}", "{} | {}", "{} ({})", "[{}]^2 - {}", "[{}]^{{1,2}} {}", "[{} {}].r"],
            *["[{} | b] & ~[{}]", "[?^2 & $[{}] & V^2] {}", "[{}]/b & V^<3 | {}"],
            *["[[{}] .x. [{}]].l", "[[{}] .x. [{}]].i.l", "[{} | a] .o. [a | {}]"],
        ]
    )
    return f"[{shape.format(left, right)}]"


def random_lexc(random):
    """Flags, escapes, regular expressions, and cycles that read at least one letter."""
    lines = ["Multichar_Symbols +N %<v%> %% %:x", *FLAGS, "Definitions", "V = [a | b] ;"]
    names = ["Root", "A", "B", "#"]
    for number, name in enumerate(names[:-1]):
        lines += [f"LEXICON {name} ! comment", f"{random.choice(LETTERS)} {names[number + 1]} ;"]
        for _ in range(random.randint(2, 5)):
            upper = "".join(random.choices([*LETTERS, "+N", "%<v%>", "0"], k=random.randint(1, 3)))
            lower = "".join(random.choices(LETTERS, k=random.randint(1, 2)))
            flag, later = random.choice(FLAGS), random.choice(names[number + 1 :])
            entries = [
                f"{upper}:{lower} {random.choice(names)}",
                f"{flag}{upper}:{flag}{lower} {random.choice(names)}",
                f"{flag} {later}",
                f"{upper}:0 {later}",
                later,
                f"< {random_regex(random)} > {later}",
            ]
            lines.append(f"{random.choice(entries)} ;")
    return "\n".join(lines) + "\n"


def pairs_printed(output):
    rows = [line.split("\t") for line in output.splitlines() if line]
    return {(row[0], row[1]) for row in rows if not any(x.endswith("+?") for x in row)}


@needs_tools
@pytest.mark.parametrize("seed", range(6))
def test_random_lexc_in_every_format(tmp_path, seed):
    (tmp_path / "a.lexc").write_text(random_lexc(Random(seed)), encoding="utf-8")
    shell("foma -q -e 'read lexc a.lexc' -e 'save stack a.bin' -e 'write att a.att' -s", tmp_path)
    shell("hfst-lexc -q a.lexc | hfst-invert | hfst-fst2fst -w -o a.hfstol", tmp_path)
    shell("hfst-fst2fst -O a.hfstol -o plain.hfstol; hfst-fst2txt a.hfstol | gzip > a.gz", tmp_path)
    expected = pairs_printed(shell("flookup a.bin", tmp_path, "\n".join(WORDS) + "\n"))
    assert expected
    assert expected == pairs_printed(
        shell("hfst-optimized-lookup a.hfstol", tmp_path, "\n".join(WORDS) + "\n")
    )
    for name in "a.lexc", "a.bin", "a.att", "a.hfstol", "plain.hfstol", "a.gz":
        machine = read_transducer(tmp_path / name)
        analyse = machine.lookdown if name.endswith(("hfstol", "gz")) else machine.lookup
        assert {(word, found) for word in WORDS for found, _ in analyse(word)} == expected, name


NOUNS = """Multichar_Symbols +N +Pl @P.N.pl@ @R.N.pl@
LEXICON Root
@P.N.pl@cat N "weight: 0.1" ; rice N ; ice% cream N ; < %_ ? > N ;
LEXICON N
+N:0 # ; @R.N.pl@+N+Pl:@R.N.pl@s # "weight: 2" ;
"""


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("made")
    (folder / "a.lexc").write_text(NOUNS)
    shell("foma -q -e 'read lexc a.lexc' -e 'save stack a.foma' -s", folder)
    shell("hfst-lexc -q a.lexc -o a.hfst; hfst-fst2fst -w a.hfst -o a.hfstol", folder)
    shell("hfst-fst2txt a.hfst > a.att; gunzip < a.foma > a.net", folder)
    return folder


@needs_tools
@pytest.mark.parametrize("name", ["a.lexc", "a.hfstol", "a.att"])
def test_weights_spaces_and_unknown_symbols(made, name):
    machine = read_transducer(made / name)
    assert machine.lookup("cats") == [("cat+N+Pl", 2.1)]
    assert machine.lookup("ice cream") == [("ice cream+N", 0)]
    assert machine.lookup("_z") == [("_z+N", 0)]
    assert machine.lookup("rices") == []


@needs_tools
def test_several_transducers_in_one_file(made):
    shell("(cat a.hfstol; echo x:y | hfst-regexp2fst | hfst-fst2fst -w) > two.hfstol", made)
    machine = read_transducer(made / "two.hfstol")
    assert (machine.lookup("y"), machine.lookup("rice")) == ([("x", 0)], [("rice+N", 0)])
    shell("foma -q -e 'regex a;' -e 'regex b;' -e 'save stack two.foma' -s", made)
    with pytest.raises(InputError, match="holds 2 networks"):
        read_transducer(made / "two.foma")


DIX = """<dictionary><alphabet>abc</alphabet><sdefs><sdef n="n"/></sdefs>
<section id="main" type="standard"><e><p><l>ab</l><r>c<s n="n"/></r></p></e></section></dictionary>
"""
TWOLC = 'Alphabet a c e i m r s t t:d %_ ;\nRules\n"voice"\nt:d <=> a _ ;\n'


@needs_tools
@pytest.mark.parametrize(
    ("name", "making", "form"),
    [
        ("my b.hfst", "cp a.hfst 'my b.hfst'", "cat"),
        ("c.dix", f"echo '{DIX}' > c.dix", "c<n>"),
        ("d.bin", f"echo '{DIX}' > d.dix; lt-comp lr d.dix d.bin", "c<n>"),
        ("e.foma", "echo 'regex a:b;' > e.foma", "b"),
        ("f.twolc", f"echo '{TWOLC}' > f.twolc; cp a.hfst LEXICON.hfst", "cad"),
    ],
)
def test_the_command_in_the_error_converts_the_file(made, name, making, form):
    shell(making, made)
    with pytest.raises(InputError, match="Sumo does not read") as caught:
        read_transducer(made / name)
    before = set(made.iterdir())
    shell(caught.value.hint.partition(": ")[2], made)
    (result,) = (path for path in set(made.iterdir()) - before if path.suffix != ".bin")
    assert read_transducer(result).lookup(form)


@needs_tools
@settings(max_examples=400)
@given(
    st.sampled_from(["a.lexc", "a.foma", "a.net", "a.hfstol", "a.att"]),
    st.randoms(use_true_random=True),
)
def test_a_damaged_file_gives_a_machine_or_a_message(made, name, random):
    data = bytearray((made / name).read_bytes())
    for _ in range(random.randint(1, 3)):
        at = random.randrange(len(data) + 1)
        size, piece = random.choice([0, 1, 1, 1, 4, 10_000]), random.randbytes(1)
        data[at : at + size] = random.choice(
            [b"", piece, b"\xff" * min(size, 4), b"-1", b"\n", b"9"]
        )
    (made / f"damaged-{name}").write_bytes(data)
    with warnings.catch_warnings(action="ignore"), suppress(SumoError):
        lexicon = transducer_lexicon(read_transducer(made / f"damaged-{name}"))
        assert all(reading.words for word in ("cats", "_z") for reading in lexicon.lookup(word))


@needs_tools
@pytest.mark.parametrize("name", ["a.foma", "a.net", "a.hfstol"])
def test_a_binary_file_that_is_cut_short_is_refused(made, name):
    data = (made / name).read_bytes()
    for size in range(40, len(data) - 10, 37):
        (made / f"cut-{name}").write_bytes(data[:size])
        with pytest.raises(InputError, match=r"damaged|does not read"):
            read_transducer(made / f"cut-{name}")


def read(folder, text, **options):
    (folder / "in.att").write_text(text, encoding="utf-8")
    return read_transducer(folder / "in.att", **options)


def test_sections_are_united_and_gzip_is_read(tmp_path):
    (tmp_path / "in").write_bytes(gzip.compress(b"0\t1\ta\tb\n1\n--\n1\t0\tc\td\n0\n--\n"))
    assert wfst.equivalent(read_transducer(tmp_path / "in"), sumo.regex("a:b | c:d"))


def test_a_file_that_expands_out_of_proportion_is_refused(tmp_path):
    (tmp_path / "in").write_bytes(gzip.compress(b"0\t0\ta\ta\n" * 5_000_000))
    with pytest.raises(SumoError, match="unpacking"):
        read_transducer(tmp_path / "in")


@pytest.mark.parametrize(
    ("text", "upper"),
    [
        ("0\t1\tε\tx\t0.000000\t\n1\t0.000000\n", ""),
        ("0\t1\tε\tx\n1\n1\t2\ta\t<n>\n", ""),
        ("0\t1\tε\tx\n1\n1\t2\tλ\tl\n", "ε"),
        ("0\t1\tε\tx\t0.000000\t\n1\n1\t2\t@0@\t<n>\t0.000000\t\n", "ε"),
    ],
)
def test_the_greek_epsilon(tmp_path, text, upper):
    assert read(tmp_path, text).lookup("x") == [(upper, 0)]


@pytest.mark.parametrize("text", ["0\t1\tε\tx\t0\t\n1\n1\t2\tλ\tλ\t0\t\n", "0\t1\tε\tx\n1\n"])
def test_a_greek_epsilon_in_doubt_is_refused_until_the_option_says(tmp_path, text):
    with pytest.raises(InputError, match="lt-print -H"):
        read(tmp_path, text)
    assert read(tmp_path, text, epsilon="ε").lookup("x") == [("", 0)]
    assert read(tmp_path, text, epsilon="@0@").lookup("x") == [("ε", 0)]


def test_a_stray_greek_letter_only_warns(tmp_path):
    with pytest.warns(SumoWarning, match="read as the empty string"):
        read(tmp_path, "0\t1\tε\tπ\t0\t\n1\n" + "0\t1\ta\ta\t0\t\n" * 60)


def test_the_greek_letter_that_sumo_wrote_is_read_back(tmp_path):
    write_att(sumo.regex("ε:x"), tmp_path / "a.att")
    assert read_transducer(tmp_path / "a.att").lookup("x") == [("ε", 0)]


@pytest.mark.parametrize("options", ['"a.syms"', '{symbols = "a.syms"}'])
def test_a_script_gives_a_symbol_table(cli, tmp_path, options):
    (tmp_path / "a.att").write_text("0 1 1 2\n1 2 0 1\n2\n")
    (tmp_path / "a.syms").write_text("nothing 0\na 1\nb 2\n")
    (tmp_path / "a.sumo").write_text(f'print(lookup(read_wfst("a.att", {options}), "ba"));')
    assert cli("run", tmp_path / "a.sumo").output == '[{str = "a", w = 0}]\n'


ENGLISH = Path("/usr/share/apertium/apertium-eng-spa/eng-spa.automorf.bin")


@needs_tools
@pytest.mark.skipif(not ENGLISH.exists(), reason="apertium-eng-spa is not installed")
def test_debians_english_analyzer(tmp_path):
    shell(f"lt-print {ENGLISH} > a.att", tmp_path)
    lexicon = transducer_lexicon(read_transducer(tmp_path / "a.att"))
    manual = (Path(sumo.__file__).parent.parent / "docs" / "tutorial.md").read_text("utf-8")
    words = sorted({word for word in manual.split() if word.isalpha() and word.islower()})
    printed = shell(f"lt-proc {ENGLISH}", tmp_path, " ;\n".join([*words, "cannot"]) + " ;\n")
    for line in printed.splitlines():
        word, *analyses = line[1 : line.index("$")].split("/")
        expected = {analysis for analysis in analyses if analysis[0] != "*"}
        assert {reading.analysis for reading in lexicon.lookup(word)} == expected
    assert [word["lemma"] for word in lexicon.lookup("cannot")[0].words] == [("can",), ("not",)]
