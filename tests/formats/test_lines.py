import re

from hypothesis import given
from hypothesis import strategies as st

from sumo.formats.lines import Position, after_blank_lines, line_end, paragraph_end

ENDS = r"\r\n\x85\u2028\u2029"
# Long runs reach the search by blocks, and the letters each width of Python's strings.
PIECES = [*"\r\n\x85\u2028\u2029 \t\x0c\xa0", "a", "b" * 40, "é", "ж", "\U0001200a", "\u010a"]
TEXTS = st.lists(st.sampled_from(PIECES), max_size=12).map("".join)


def found(pattern, text, start, stop):
    match = re.compile(pattern).search(text, start, stop)
    return match.start() if match else -1


@given(TEXTS, st.integers(0, 5), st.integers(0, 200))
def test_ends_are_where_their_patterns_find_them(text, start, length):
    start = min(start, len(text))
    stop = start + length
    paragraph = rf"\u2029|(?>\r\n|[{ENDS}])[^\S{ENDS}]*[{ENDS}]"
    assert line_end(text, start, stop) == found(f"[{ENDS}]", text, start, stop)
    assert paragraph_end(text, start, stop) == found(paragraph, text, start, stop)
    blank = re.compile(rf"(\s*[{ENDS}])?").match(text, start)
    assert after_blank_lines(text, start) == blank.end()


@given(st.lists(TEXTS, max_size=4))
def test_a_position_does_not_depend_on_the_pieces(pieces):
    position = Position("f")
    for piece in pieces:
        position.passed(piece)
    lines = re.split(r"\r\n|\r|\n", "".join(pieces))
    assert position.place() == ("f", len(lines), len(lines[-1]) + 1, "")
