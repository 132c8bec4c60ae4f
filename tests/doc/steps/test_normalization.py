import unicodedata

from hypothesis import given
from hypothesis import strategies as st

from sumo.doc.document import Document
from sumo.doc.steps.normalization import normalized

LETTERS = (
    "ae é\u0301\u0323\u0327بأا\u0654\u0651\u064e\ufefb\ufe91\u1100\u1161\u11a8가\u212b\uff76\uff9e"
)


@given(st.text(LETTERS, max_size=12), st.sampled_from(["NFC", "NFD", "NFKC", "NFKD"]))
def test_a_level_is_normalised_as_its_text_is(text, form):
    graph = normalized(Document.of(text).levels[0].graph, form)
    arcs = [graph.arc(number) for number in range(len(graph))]
    assert "".join(arc.symbol.label for arc in arcs) == unicodedata.normalize(form, text)
    spans = dict.fromkeys((arc.start, arc.end) for arc in arcs)
    assert "".join(text[start:end] for start, end in spans) == text
    assert normalized(graph, form) is graph


def test_only_the_characters_that_change_share_a_span():
    graph = normalized(Document.of("ae\u0301b").levels[0].graph, "NFC")
    assert [graph.arc(n)[4:6] for n in range(len(graph))] == [(0, 1), (1, 3), (3, 4)]
