"""The results of a search as an HTML page, and the z-scores as an SVG chart. Both stand alone."""

from collections.abc import Iterator, Sequence
from html import escape
from math import ceil, floor, log10

from sumo.corpus.search.concordance import Count, Line
from sumo.corpus.search.reports import Report, cell, in_one_piece, is_right_to_left, visible, width

SIGNIFICANT = 2

_HEAD = """<!DOCTYPE html>
<html><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>
body {{ font: 16px/1.7 system-ui, sans-serif; color: #1c2430; background: #fff; margin: 2rem }}
h1 {{ font: 600 1.1rem ui-monospace, monospace; margin: 0; overflow-wrap: anywhere }}
p, th, .place {{ color: #5b6675; font-size: .85rem; font-weight: 400 }}
table {{ border-collapse: collapse }}
th, td {{ padding: .05rem .75rem; text-align: right; font-variant-numeric: tabular-nums }}
th:first-child, td:first-child {{ text-align: left }}
tbody tr:nth-child(odd) {{ background: #f4f6f9 }}
.concordance {{ width: 100% }}
.place {{ width: 1%; white-space: nowrap }}
.line {{ display: grid; grid-template-columns: minmax(0, 1fr) auto minmax(0, 1fr); gap: .7em;
  text-align: start }}
.line > span:first-child {{ text-align: end }}
.line > b {{ font-weight: 600; text-align: center; min-width: 7em; max-width: 35vw }}
mark {{ background: none; color: #b3261e }}
svg {{ max-width: 100%; height: auto; margin-bottom: 1rem }}
</style></head><body>
<h1><bdi dir="ltr">{title}</bdi></h1>
<p>{summary}</p>
"""


def page(report: Report) -> Iterator[str]:
    yield _HEAD.format(title=_text(report.title), summary=_text(report.summary))
    if report.kind == "counts":
        yield chart(list(report.rows))
    yield f'<table class="{report.kind}">\n'
    if report.kind == "concordance":
        yield from map(_line, report.rows)
    else:
        yield f"<thead><tr>{''.join(f'<th>{name}</th>' for name in report.columns)}</tr></thead>\n"
        for name, *numbers in report.rows:
            cells = "".join(f"<td>{cell(number)}</td>" for number in numbers)
            yield f"<tr><td><bdi>{_text(name)}</bdi></td>{cells}</tr>\n"
    yield "</table></body></html>\n"


def _text(text: str) -> str:
    return escape(visible(text))


def _line(line: Line) -> str:
    """The row takes the direction of its text, which puts what precedes a match on the right."""
    direction = "rtl" if is_right_to_left(line.before + line.match + line.after) else "ltr"
    analysis = "&#10;".join(_text(str(item)) for item in line.items)
    before, lead, match, trail, after = map(_text, in_one_piece(line))
    return (
        f'<tr><td class="place"><bdi>{_text(line.text)}</bdi>:{line.line}</td>'
        f'<td><div class="line" dir="{direction}"><span>{before}</span>'
        f'<b>{lead}<mark title="{analysis}">{match}</mark>{trail}</b>'
        f"<span>{after}</span></div></td></tr>\n"
    )


_ROW, _TOP, _PLOT, _MARGIN, _LETTER, _LONGEST_NAME = 24, 46, 480, 56, 7.5, 40
_ABOVE, _BELOW, _ORDINARY, _FAINT = "#b3261e", "#1f5fa8", "#a3adba", "#5b6675"


def chart(rows: Sequence[Count]) -> str:
    """A bar for each text's z-score, coloured where it leaves the band of what chance explains."""
    names = [_shortened(visible(row.text)) for row in rows]
    reach = max([SIGNIFICANT + 1, *(abs(row.z or 0) for row in rows)])
    power = 10 ** floor(log10(reach / 4))
    step = max(1, next(n * power for n in (1, 2, 5, 10) if reach / (n * power) <= 5))
    ticks = ceil(reach / step)
    left = round(max([0, *map(width, names)]) * _LETTER) + 12
    middle, scale = left + _MARGIN + _PLOT / 2, _PLOT / 2 / (ticks * step)
    right, bottom = left + _PLOT + 2 * _MARGIN, _TOP + _ROW * len(rows)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{right}" height="{bottom + 8}"'
        f' viewBox="0 0 {right} {bottom + 8}" role="img" font-family="system-ui, sans-serif"'
        ' font-size="13" direction="ltr"><title>z-score of each text</title>',
        '<rect width="100%" height="100%" fill="#fff"/>',
        _box(middle - SIGNIFICANT * scale, _TOP, 2 * SIGNIFICANT * scale, bottom - _TOP, "#edf0f4"),
        _label(middle, 15, "middle", f"z-score (beyond ±{SIGNIFICANT} is significant)", _FAINT),
    ]
    for tick in range(-ticks, ticks + 1):
        x = middle + tick * step * scale
        parts.append(_box(x - 0.5, _TOP, 1, bottom - _TOP, "#dde2e9" if tick else _FAINT))
        parts.append(_label(x, _TOP - 7, "middle", f"{tick * step:g}", _FAINT))
    for number, (name, row) in enumerate(zip(names, rows, strict=True)):
        y, z = _TOP + number * _ROW, row.z or 0
        colour = _ORDINARY if abs(z) <= SIGNIFICANT else _ABOVE if z > 0 else _BELOW
        tip, side = (middle + z * scale + 5, "start") if z >= 0 else (middle + z * scale - 5, "end")
        parts += [
            f"<g><title>{_text(row.text)}: {row.matches} for {row.expected:.1f} expected</title>",
            _label(left, y + 16, "end", f"\u2068{name}\u2069"),
            _box(middle + min(z, 0) * scale, y + 4, abs(z) * scale, _ROW - 8, colour),
            _label(tip, y + 16, side, cell(row.z) or "–") + "</g>",
        ]
    return "\n".join([*parts, "</svg>\n"])


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else "…" + name[1 - _LONGEST_NAME :]


def _box(x: float, y: float, across: float, down: float, colour: str) -> str:
    return f'<rect x="{x:.1f}" y="{y}" width="{across:.1f}" height="{down}" fill="{colour}"/>'


def _label(x: float, y: float, anchor: str, text: str, colour: str = "#1c2430") -> str:
    return f'<text x="{x:.1f}" y="{y}" text-anchor="{anchor}" fill="{colour}">{escape(text)}</text>'
