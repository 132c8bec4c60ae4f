"""Documents and structures from scripts. The manual's examples cover the plain cases."""

import pytest

import sumo
from sumo.errors import SumoError

WORDS = r"""
grammar words { <du> -> de le || _ # | \P{L} , \p{L}+ ->@ . , \p{Zs} -> 0 }
defun analysed(text) { S = sumo(text); S.level["words"].graph = apply(S.level[1], words); return S }
defun spans(g : any) {
    found = [];
    foreach i in g.items do { push(found, i.str # ":" # i.start # "-" # i.end) }
    return join(found, " ");
}
"""

CASES = {
    "a rewritten level keeps the level above": (
        'S = analysed("du lit"); S.level[1].graph = regex($S,1 % (i -> e e)); print(S.relations)',
        "[d u ^: de le, l e e t ^: lit]",
    ),
    "a transducer before a document rewrites its top": (
        """S = analysed("du lit"); $R = (bed:lit | (. - lit))* % $S;
        print(spans(R.level[2].graph), S eq R)""",
        "de:0-2 le:0-2 bed:3-6 false",
    ),
    "a filter keeps spans": (
        'S = analysed("du lit"); print(spans(regex(.* lit & $S,u)), regex($S,u - .* lit))',
        "de:0-2 le:0-2 lit:3-6 no path",
    ),
    "a fixed point on a graph": (
        'print(spans(regex(graph("a((b))") %+ (\\( b \\) -> b))))',
        "a:0-1 b:1-6",
    ),
    "a level of a lattice is deleted": (
        """S = sumo("abc"); grammar two { . .? -> . } grammar all { .+ -> x || # _ # }
        S.level[2].graph = apply(S.level[1], two); S.level[3].graph = apply(S.level[2], all);
        print(paths(regex([$S,-2])), delete(S, 2).relations)""",
        "[x:abc] [a b c ^: x]",
    ),
    "a structure that was changed as a document": (
        """$S = <au> ^: à le; grammar up { .+ -> x || # _ # }
        S.level["top"].graph = apply(S.level[2], up); print(regex($S,-2).relations)""",
        "[a u ^: x]",
    ),
    "a cyclic structure has machines for levels": (
        """$S = (a ^: x)+; S.level[2].name = "up";
        print(path_count(S.level["up"].graph), has(S, "up"));
        S.level[1].graph = regex(b*); print(S.relations, lookup(regex($S,1), "bb").size)""",
        "cyclic true\n[] 1",
    ),
    "stacking adds no relation": (
        """$A = a ^: b; $B = c ^: d; $S = $B : $A;
        print(S.level.size, S.relations, paths(regex($S,u)))""",
        "4 [a ^: b, c ^: d] [d]",
    ),
    "a structure goes on top of a document": (
        """S = sumo(); S.level[1].graph = regex((<au> ^: à le) (<x> ^: y));
        print(S.text, S.relations, spans(S.level[2].graph))""",
        "aux [a u ^: à le, x ^: y] à:0-2 le:0-2 y:2-3",
    ),
    "a structure matches only its own pairs": (
        """$S = (<du> ^: de le) | (<le> ^: lit); D = analysed("du de le lit");
        grammar g { $S -> x , . -> ... } print(apply(D.level[2], g))""",
        "x de le lit",
    ),
    "a structure of three levels, in a context": (
        """$S = <du> ^: de le ^: p; D = analysed("du a de le a");
        grammar up { de le -> p , . -> ... }
        D.level[3].graph = apply(D.level[2], up);
        grammar g { a -> x || $S _ } print(rewrite(D.level[3], g))""",
        "p x p a",
    ),
    "a graph as a left side": (
        'g = graph("ab"); grammar r { $g -> x , . -> . } print(apply(graph("cab"), r))',
        "c x",
    ),
    "another document's analysis keeps its spans": (
        """S = sumo("du lit"); S.level[2].graph = analysed(S.text).level[2].graph;
        print(S.relations, spans(analysed("a b").level[2].graph.items[2].sumo().level[1].graph))""",
        "[d u ^: de le, l i t ^: lit] b:2-3",
    ),
    "extraction from a lattice": (
        """S = sumo("ab"); grammar g { a -> x | y/1 ,, b -> z ,, a b -> w/3 }
        S.level[2].graph = apply(S.level[1], g); print(apply(graph("bab"), extract(S, 1)))""",
        "z x z | (z y z)/1 | (z w)/3",
    ),
    "extraction from a cyclic transducer": (
        'print(apply(graph("aab"), extract(regex(<(x:a)+ y:b>), "level1")))',
        "x x y",
    ),
    "linking by priority, length and context": (
        """S = sumo("aab"); S.level[2].graph = regex(x y z);
        grammar g { a+ <->@ x || # _ , a <-> y , . <-> z }
        apply(S.level[1], g); print(S.relations)""",
        "[a a ^: x, a ^: y, b ^: z]",
    ),
    "linking with conditions and actions": (
        """S = analysed("a bb"); S.level[3].graph = regex(yy x); n = 0;
        grammar g { $a <=> $b ?{ a.length == b.length } { $a = . ; $b = . ; n = n + 1 } }
        print(spans(apply(S.level[3], g)), n)""",
        "yy:2-4 x:0-1 2",
    ),
    "linking keeps the relations of the levels above": (
        """S = sumo("ab"); S.level[2].graph = regex(x y); grammar up { x y -> z }
        S.level[3].graph = apply(S.level[2], up); grammar one { a <-> x } grammar two { b <-> y }
        grammar g { one % two } apply(S.level[1], g);
        print(S.relations, spans(S.level[3].graph))""",
        "[a ^: x, b ^: y, x y ^: z] z:0-2",
    ),
    "relations are added and deleted one by one": (
        """S = sumo("ab"); S.level[2].graph = regex(x y); low = S.level[1].graph.items;
        high = S.level[2].graph.items; add(S, relation(high[1], low[2]));
        add(S, relation(high, low));
        print(S.relations); print(delete(S, S.relations[2]).relations)""",
        "[b ^: x, a b ^: x y]\n[b ^: x]",
    ),
    "a level is edited in a loop": (
        """S = sumo("abc"); grammar g { . .? -> . } S.level[2].graph = apply(S.level[1], g);
        foreach i in S.level[2].graph.items do { if (i.length > 1) { delete(S.level[2], i) } }
        top = S.level[2].graph; add(S.level[2], trans(top.start, top.end, 2)); print(S.level[2]);
        print(S.level[2].graph.start.items.last.children())""",
        "level2: a b c | abc/2\n[a, b, c]",
    ),
    "a level is built by hand": (
        """S = sumo("abc"); n = S.level[1].graph.nodes;
        add(S, "mine", graph([trans(n[1], n[3]), trans(n[3], n[4], "z", {k = 1})]));
        grammar g { ab : <ab> -> x , . -> ... } print(S.relations, apply(S.level[2], g))""",
        "[a b ^: ab, c ^: z@{k=1}] x z@{k=1}",
    ),
    "the items of a path know their parents": (
        """S = analysed("du"); grammar g { .+ -> x || # _ # }
        S.level[3].graph = apply(S.level[2], g);
        foreach i in best(S.level[2], 2) do { print(i, i.parents(), i.children()) }""",
        "de [x] [d, u]\nle [x] [d, u]",
    ),
    "map gives several items or none": (
        """defun f(i : item) { if (i.str == "b") then { return [] } return [i, item("z", 1)] }
        print(map(graph(regex(a | b | 0)), f))""",
        "a | 0 | z/1",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_script(printed, name):
    text, expected = CASES[name]
    assert printed(f"{WORDS}{text};") == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("$S = (a ^: b) | c", "equal numbers of levels"),
        ("$S = a:b ^: c", "this is a transducer"),
        ("$S = (a ^: b),3", "no level 3"),
        ('sumo("a").level["words"].size', "no level 'words' yet"),
        ('foreach i in sumo("a").level["words"] do { print(i) }', "no level 'words' yet"),
        ('$S = (a ^: b),"words"', "no level 'words'"),
        ("$S = [a ^: b ^: c]", "2 levels"),
        ("$S = (a ^: b) % (a ^: b)", "two structures"),
        ("$S = (a ^: b)@x=1", "does not apply to a sumo"),
        ("$S = <(a:b | .)*> % (c -> d)", "stands over itself"),
        ("$S = (a ^: b){1,1000000}", "limit"),
        ("sumo(regex((a ^: b)*))", "cycle"),
        ("graph(regex(.))", "class of items"),
        ("extract(regex(a ^: b), 2)", "no level above"),
        ('grammar g { a <-> b } apply(graph("a"), g)', "two levels"),
        ("grammar g { a <-> b , a -> b }", "among identification rules"),
        ('graph("a").items[1].w = 1', "cannot be changed"),
        ('add(graph("a"), item("b"))', "no place"),
        ('graph(graph("a").items # graph("b").items)', "nothing in common"),
        ('g = graph("ab"); trans(g.end, g.start)', "no path leads"),
        ('defun f(i : item) { i.w = 1 } map(graph("a"), f)', "gave nil"),
        ('S = sumo("a"); add(S, relation(item("x"), item("y")))', "adjacent levels"),
        ('delete(sumo("a"), 1)', "only level"),
        ('read_sumo("script.sumo")', "not JSON"),
        ('write_wfst(regex(a), "m"); read_sumo("m")', "wfst"),
        ('$g = graph("a") %+ (a -> a a || # _)', "rounds"),
    ],
)
def test_error(printed, text, message, monkeypatch):
    monkeypatch.setenv("SUMO_MAX_ROUNDS", "10")
    with pytest.raises(SumoError, match=message) as raised:
        printed(f"{text};")
    assert raised.value.place


def test_saved_documents_are_those_of_the_command_line(printed, script, cli):
    script(
        f'{WORDS} defun main(S : sumo) {{ S.level["words"].graph = apply(S.level[1], words) }}',
        "a.sumo",
    )
    script(cli("run", "a.sumo", "--format", "sumo", input="du lit\n\nun\n").stdout, "in.jsonl")
    text = 'S = read_sumo("in.jsonl"); print(spans(S.level["words"].graph)); write_sumo(S, "out");'
    assert printed(WORDS + text) == "de:0-2 le:0-2 lit:3-6 un:8-10"
    script('defun main(S : sumo) { print(S.level["words"]) }', "b.sumo")
    assert "words: de le lit un" in cli("run", "b.sumo", "out", "--input-format", "sumo").stdout


def test_structures_and_their_grammars_survive_the_cache(script, recwarn):
    name = script(
        WORDS
        + r"""
        known = analysed("du lit");
        $gloss = (de le ^: of the) | (lit ^: bed);
        $small = L -> l;
        grammar find { $small % extract(known, 1) }
        grammar mark { $gloss -> x , . -> ... }
        grammar links { $w <=> $w { $w = \p{L} } }
        defun main(S : sumo) {
            S.level[2].graph = apply(S.level[1], find);
            S.level[3].graph = apply(S.level[2], gloss);
            S.level[4].graph = apply(S.level[3], mark);
            S.level[5].graph = regex($known,2 | x);
            apply(S.level[4], links);
        }
        """
    )
    for _ in range(2):
        levels = sumo.load(name)("Lit du").levels
        assert [[item.label for item in level.best()] for level in levels[2:4]] == [
            ["bed", "of", "the"],
            ["x", "x"],
        ]
        assert len(levels[4].relations()) == 2
    assert not recwarn
