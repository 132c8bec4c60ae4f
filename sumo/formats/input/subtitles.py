"""Extracts the speech of SubRip and WebVTT subtitles, without numbers, times and styles.

A sentence often runs over several cues, so cues are lines of one paragraph until the text or a
pause shows that it has ended.
"""

import re
from collections.abc import Iterable, Iterator
from html import unescape
from typing import NamedTuple

from sumo.errors import Place
from sumo.formats.decoding import split_lines
from sumo.formats.input.extracts import Extract, ends_sentence
from sumo.formats.input.readers import bounded, wrong_format
from sumo.limits import exceeded, limit

PAUSE = 1.5
"""A silence of this many seconds ends a paragraph, unless a small letter follows."""
MOST_LINES = 1000

_TIME = r"(?:(\d{1,4}):)?(\d{1,2}):(\d{1,2})(?:[,.:](\d{1,6}))?"
_TIMING = re.compile(rf"\s*{_TIME}\s*--?>\s*{_TIME}")
_VOICE = re.compile(r"\s*(?:<v[\s.]|(?:<\w+>)?[-\u2013\u2014])")
_NOT_SPOKEN = re.compile(
    r"<(rt|rp)\b[^<>]{0,200}>[^<]*|</?[A-Za-z][^<>]{0,200}>|<[\d:.]+>|\{(?:\\[^{}]{0,200}|/?[biu])\}"
)


class _Cue(NamedTuple):
    start: float
    end: float
    line: int
    lines: list[str]


def subtitle_extracts(pieces: Iterable[str], name: str) -> Iterator[Extract]:
    lines: list[str] = []
    first, silent_since = 0, 0.0
    for start, end, number, written in _cues(pieces, name):
        for offset, line in enumerate(written):
            if not (text := unescape(_NOT_SPOKEN.sub("", line)).strip()):
                continue
            paused = not offset and start - silent_since >= PAUSE
            if lines and (
                len(lines) == MOST_LINES
                or (offset and _VOICE.match(line) and _VOICE.match(written[0]))
                or (not text[0].islower() and (paused or (not offset and ends_sentence(lines[-1]))))
            ):
                yield Extract("\n".join(lines), first)
                lines = []
            first = first if lines else number + offset
            lines.append(text)
        silent_since = end
    yield Extract("\n".join(lines), first)


def _cues(pieces: Iterable[str], name: str) -> Iterator[_Cue]:
    cue, is_vtt, started = None, False, False
    # The lines since the last blank one, if that came after the last timing.
    loose: list[str] | None = []
    most = limit("chunk")

    def settle(lines: list[str], number: int) -> None:
        """A block with no timing is WebVTT's own, or else the rest of a cue with a blank line."""
        if not lines or (is_vtt and re.match(r"(WEBVTT|NOTE|STYLE|REGION)\b", lines[0])):
            return
        if cue is None or any(re.search(r"\d\s*-->", line) for line in lines):
            problem = "expected a cue's times, such as 00:00:01,000 --> 00:00:02,500"
            raise wrong_format("subtitles", problem, Place(name, number - len(lines)))
        cue.lines.extend(lines)

    number = 0
    for number, line in enumerate(split_lines(bounded(pieces, name)), 1):
        line = line.strip().lstrip("\ufeff")  # noqa: PLW2901
        is_vtt |= not started and line.startswith("WEBVTT")
        started |= bool(line)
        if timing := _TIMING.match(line):
            # The line before is the cue's number or name, even if no blank line came before it.
            if loose:
                is_name = is_vtt or loose[-1].isdecimal()
                settle(loose[:-1] if is_name else loose, number - is_name)
            elif loose is None and cue and cue.lines and cue.lines[-1].isdecimal():
                cue.lines.pop()
            yield from [cue] if cue else []
            times = _seconds(*timing.groups()[:4]), _seconds(*timing.groups()[4:])
            cue, loose = _Cue(*times, number + 1, []), None
        elif not line:
            settle(loose or [], number)
            loose = []
        else:
            lines = cue.lines if cue and loose is None else loose or []
            lines.append(line)
            loose = None if loose is None else lines
            if len(lines) > most:
                raise exceeded("chunk", "the number of lines in a cue").at(Place(name, number))
    settle(loose or [], number + 1)
    yield from [cue] if cue else []


def _seconds(hours: str | None, minutes: str, seconds: str, fraction: str | None) -> float:
    return 3600 * int(hours or 0) + 60 * int(minutes) + float(f"{seconds}.{fraction or 0}")
