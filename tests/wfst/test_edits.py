import pytest
from hypothesis import given
from hypothesis import strategies as st

from sumo.errors import ScriptError
from sumo.wfst import edits


@pytest.mark.parametrize(
    ("text", "script", "result"),
    [
        ("dar~asa", "<LW>yu<R4><S>i<R><S>u", "yudar~isu"),
        ("kal~ama", "<LW>yu<R4><S>i<R><S>u", "yukal~imu"),
        ("dar~asa", "<LW>mu<R4><S>i<R><S>", "mudar~is"),
        ("dar~asa", "<B><LW>mu", "mudar~as"),
        ("كِتَاب", "<LW><R><S>ُ<R><S2>ُ<R><SW>", "كُتُب"),
        ("جَزِيرَة", "<LW><R><S>ُ<R><S2>ُ<R><SW>", "جُزُر"),
        ("رَجُل", "<LW><R><S>ِ<R><S>َا<R><SW>", "رِجَال"),
        ("لَجْنَة", "<LW><R><S>ِ<R><S>َا<R><SW>", "لِجَان"),
        ("كُرَة الْقَدَمِ", "<P>ُ", "كُرَةُ الْقَدَمِ"),
        ("ktb", "<LW><R>a<R>a", "katab"),
        ("stop", "<D>ed", "stopped"),
        ("pomme de terre", "<P2>s<N>x<N>y", "pommes dex terrey"),
        ("pomme de terre", "<P><LW><RW><BW>en<E>", "pomme en terre"),
        ("abc", "<L2><<>><L1>", "a<>bc"),
    ],
)
def test_operators(text, script, result):
    assert edits.apply(script, text) == result


@pytest.mark.parametrize("script", ["<L3>", "<R>", "<B3>", "<S>", "<P>", "<N>", "<LW><D>"])
def test_leaving_the_text_is_an_error(script):
    with pytest.raises(ScriptError, match="moves outside 'ab'"):
        edits.apply(script, "ab")


@pytest.mark.parametrize("script", ["<Z>", "<B", "<>", "<3>", "<B99999999999>", "<b>"])
def test_unknown_operators(script):
    with pytest.raises(ScriptError, match="unknown operator"):
        edits.parse(script)


@pytest.mark.parametrize(
    ("forms", "lemmas", "script"),
    [
        ("aidons aimons", "aider aimer", "<B3>er"),
        ("remonterons remangerons", "monter manger", "<B3><LW><S2>"),
        ("sème lève gèle mène pèse", "semer lever geler mener peser", "r<LW><R><S>e"),
        ("relèvent", "lever", "<B2>r<LW><S2><R><S>e"),
        ("يَكْتُبَانِ يَدْخُلَانِ", "كَتَبَ دَخَلَ", "<B3><LW><S2><R><S>َ<R><S>َ"),
        ("chats rats", "chat rat", "<B>"),
        ("aide mange", "aider manger", "r"),
        ("va", "être", "<B2>être"),
        ("chat", "chat", ""),
    ],
)
def test_words_that_inflect_alike_share_a_script(forms, lemmas, script):
    assert set(map(edits.between, forms.split(), lemmas.split())) == {script}


TEXTS = st.text("ab <>", max_size=12) | st.text(max_size=6)


@given(TEXTS, TEXTS)
def test_the_script_makes_the_lemma_from_the_form(form, lemma):
    assert edits.apply(edits.between(form, lemma), form) == lemma


def test_long_strings_are_replaced_whole():
    assert edits.between("ab" * 400, "ba" * 400) == "<B800>" + "ba" * 400
