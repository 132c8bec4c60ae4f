"""Machines and documents in DOT, and the call to Graphviz that renders it."""

import re
import shutil
import subprocess
import sys
from collections.abc import Collection, Sequence
from importlib.util import find_spec
from itertools import pairwise
from typing import Any

import graphviz

from sumo.corpus.search.reports import visible
from sumo.errors import InputError
from sumo.limits import exceeded, limit
from sumo.view.draw.cards import Card, figure
from sumo.view.draw.lettering import FONTS, has_right_to_left, isolated, shortened
from sumo.view.draw.scene import Passage
from sumo.view.draw.svg import ARC, FAINT, GONE, INK, TIE, TINTS
from sumo.view.explain.readings import BEST, REMOVED
from sumo.wfst.labels.label import Label
from sumo.wfst.machine import Arc, Machine

LONGEST_LABEL = 60
SMALLER = "Draw a part of it, such as best(m, 10), or its composition with one string."
_EDGE = re.compile(r'class="edge">.*?</g>', re.DOTALL)
_PYGRAPHVIZ = """import sys, pygraphviz
graph = pygraphviz.AGraph(string=sys.stdin.buffer.read().decode())
sys.stdout.buffer.write(graph.draw(format="svg", prog="dot"))"""


def machine_dot(machine: Machine, several_starts: bool = False) -> str:
    """With `several_starts`, state 0 only stands for the states to which its arcs lead."""
    graph = _digraph("LR", nodesep="0.25", ranksep="0.35")
    graph.attr(
        "node", shape="circle", style="filled", fillcolor="white", height="0.4", margin="0.02"
    )
    starts = [(a.target, a.weight) for a in machine.arcs(0)] if several_starts else [(0, None)]
    for number, (state, weight) in enumerate(starts):
        graph.node(f"start{number}", "", shape="none", style="", width="0", height="0")
        graph.edge(f"start{number}", str(state), _label(_weight(machine, weight)))
    initial = {state for state, _ in starts}
    for state in range(several_starts, machine.states):
        final = machine.final(state)
        looks = {"shape": "doublecircle", "height": "0.34"} if final is not None else {}
        if state in initial:
            looks |= {"fillcolor": TINTS["words"][0], "color": TINTS["words"][1], "penwidth": "1.4"}
        graph.node(str(state), f"{state}{_weight(machine, final)}", **looks)
        parallel: dict[int, list[str]] = {}
        for arc in machine.arcs(state):
            parallel.setdefault(arc.target, []).append(_arc(machine, arc))
        for target, texts in parallel.items():
            graph.edge(str(state), str(target), _label(*_packed(texts)))
    return graph.source


def check_size(machine: Machine) -> None:
    if max(machine.states, machine.arc_count) > limit("drawn_arcs"):
        size = f"a machine of {machine.states:,} states and {machine.arc_count:,} arcs"
        raise exceeded("drawn_arcs", f"drawing {size}", SMALLER)


def document_dot(passages: Sequence[Passage]) -> str:
    """Each level is an automaton. Dotted lines join the nodes at one place in the text."""
    graph = _digraph("RL" if passages[0].right_to_left else "LR", nodesep="0.3", ranksep="0.1")
    graph.attr("node", shape="point", width="0.08")
    for number, passage in reversed(list(enumerate(passages))):
        levels = [("text", passage.source), *((band.name, band.cards) for band in passage.bands)]
        starts = sorted({card.start for _, cards in levels for card in cards})
        columns: dict[str, list[str]] = {}
        for depth, (name, cards) in enumerate(levels):
            title = f"p{number}_{depth}"
            graph.node(title, _label(isolated(name)), shape="plaintext", fontcolor=FAINT)
            columns.setdefault("", []).append(title)
            for n, card in enumerate(sorted(cards, key=lambda card: card.place)):
                places = _ends(card, starts)
                tail, head = (f"{title}_{place}" for place in places)
                for place, node in zip(places, (tail, head), strict=True):
                    if node not in columns.setdefault(place, []):
                        columns[place].append(node)
                if not n:
                    graph.edge(title, tail, style="invis", weight="100")
                lines = (" ".join(run.prefix + run.text for run in line) for line in card.lines)
                graph.edge(tail, head, _label(*lines), **_looks(card))
        for place, nodes in columns.items():
            with graph.subgraph(graph_attr={"rank": "same"}) as column:
                for lower, upper in pairwise(nodes):
                    style = "dotted" if place else "invis"
                    column.edge(upper, lower, style=style, color=TIE, arrowhead="none")
    return graph.source


def rendered(source: str) -> str:
    """The SVG of a DOT graph, by the system's Graphviz or else the one inside pygraphviz."""
    if program := shutil.which("dot"):
        command = [program, "-Tsvg"]
    elif find_spec("pygraphviz"):
        command = [sys.executable, "-P", "-c", _PYGRAPHVIZ]
    else:
        raise InputError("drawing a machine needs Graphviz: pip install 'sumo-segmenter[draw]'")
    try:
        seconds = limit("layout_seconds")
        done = subprocess.run(command, input=source.encode(), capture_output=True, timeout=seconds)
    except subprocess.TimeoutExpired:
        raise exceeded("layout_seconds", "the time that Graphviz took", SMALLER) from None
    svg = done.stdout.decode(errors="replace")
    if done.returncode or "<svg" not in svg:
        said = done.stderr.decode(errors="replace").strip().splitlines() or ["no message"]
        raise InputError(f"Graphviz failed: {visible(said[-1])}")
    svg = svg[svg.index("<svg") :].replace('class="graph"', 'class="graph" direction="ltr"', 1)
    # Graphviz lets the tails of letters touch the arc under them.
    svg = _EDGE.sub(lambda edge: edge[0].replace("<text ", '<text dy="-2" '), svg)
    return svg.replace('font-family="Helvetica,sans-Serif"', f'font-family="{FONTS}"')


def _digraph(direction: str, **spacing: str) -> Any:
    font = {"fontname": "Helvetica", "fontsize": "12", "fontcolor": INK}
    return graphviz.Digraph(
        graph_attr={"rankdir": direction, "pad": "0.15", **spacing},
        node_attr={**font, "color": FAINT},
        edge_attr={**font, "color": FAINT, "arrowsize": "0.6"},
    )


def _label(*lines: str) -> str:
    """Graphviz gives a meaning to backslashes, to entities, and to a label between < and >."""
    kept = (f"\u2066{line}\u2069" if has_right_to_left(line) else line for line in lines)
    return graphviz.nohtml("\\n".join(x.replace("\\", "\\\\").replace("&", "&amp;") for x in kept))


def _arc(machine: Machine, arc: Arc) -> str:
    sides = [arc.upper] if arc.copy or arc.upper is arc.lower is None else [arc.upper, arc.lower]
    return ":".join(map(_symbol, sides)) + _weight(machine, arc.weight)


def _symbol(label: Label | None) -> str:
    """As a script writes it, so that no symbol is mistaken for epsilon or for a class."""
    if label is None:
        return "ε"
    return isolated(shortened('"ε"' if label.name == "ε" else str(label), LONGEST_LABEL))


def _weight(machine: Machine, weight: float | None) -> str:
    if weight is None or weight == machine.semiring.one:
        return ""
    return "/" + (
        figure(weight) if weight == round(weight, 2) else f"{weight:.4g}".replace("-", "−")
    )


def _packed(texts: Collection[str]) -> list[str]:
    """Parallel arcs share an arrow, and their labels fill a block."""
    reach = max(12, int(2.5 * sum(len(text) + 2 for text in texts) ** 0.5))
    lines: list[str] = []
    for text in texts:
        if lines and len(lines[-1]) + len(text) < reach:
            lines[-1] += f" | {text}"
        else:
            lines.append(text)
    return lines


def _ends(card: Card, starts: list[int]) -> tuple[str, str]:
    """A node is named after the next offset at which something starts."""
    inner = f"{card.start}_{card.end}_{card.parts}"
    after = next((str(at) for at in starts if at >= card.end), "end")
    tail = f"{inner}_{card.part}" if card.part else str(card.start)
    return tail, f"{inner}_{card.part + 1}" if card.part + 1 < card.parts else after


def _looks(card: Card) -> dict[str, str]:
    if card.state == BEST:
        return {
            "penwidth": "2",
            "color": TINTS["words"][1],
            "fontname": "Helvetica-Bold",
            "weight": "9",
        }
    if card.state == REMOVED:
        return {"style": "dashed", "color": TIE, "fontcolor": GONE}
    return {"color": ARC}
