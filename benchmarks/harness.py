"""Measuring whole processes, and the texts that they are measured on."""

import os
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from html.parser import HTMLParser
from pathlib import Path
from typing import NamedTuple

from recipes.recipe import corpora

WORK = Path(__file__).parent.parent / "build" / "benchmarks"
CORPORA = corpora()
HANDBOOK = Path("/usr/share/doc/debian-handbook/html")

# As after `pip install`: Python's modules are compiled once, and its output is buffered.
AS_INSTALLED = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONUNBUFFERED": ""}

Command = Sequence[str | Path] | str
"""A program and its arguments, or a line for the shell."""

repeat = 5


class Run(NamedTuple):
    wall: float
    cpu: float
    megabytes: float
    """Peak resident memory of the largest process."""
    status: int
    errors: str


def sumo(*arguments: str | Path) -> list[str | Path]:
    return [sys.executable, "-m", "sumo", *arguments]


def python(code: str, *arguments: str | Path) -> list[str | Path]:
    return [sys.executable, "-c", code, *arguments]


def scratch(name: str) -> Path:
    WORK.mkdir(parents=True, exist_ok=True)
    return WORK / name


def run(
    command: Command,
    stdin: Path | None = None,
    stdout: Path | None = None,
    *,
    cores: int = 1,
    env: Mapping[str, str] | None = None,
    megabytes: int = 0,
    seconds: float = 900,
    check: bool = True,
) -> Run:
    """Run a command once, pinned to `cores`, under caps on its memory and time."""
    words = ["bash", "-o", "pipefail", "-c", command] if isinstance(command, str) else command
    with (
        tempfile.NamedTemporaryFile("r") as report,
        Path(stdin or os.devnull).open("rb") as source,
        Path(stdout or os.devnull).open("wb") as sink,
    ):
        launch = [sys.executable, "-IS", Path(__file__).with_name("launch.py"), report.name]
        process = subprocess.Popen(
            [*launch, str(cores), str(megabytes), *words],
            stdin=source,
            stdout=sink,
            stderr=subprocess.PIPE,
            env={**os.environ, **AS_INSTALLED, **(env or {})},
            start_new_session=True,
        )
        try:
            errors = process.communicate(timeout=seconds)[1].decode(errors="replace")
        except BaseException:
            os.killpg(process.pid, signal.SIGKILL)
            raise
        *figures, status = report.read().split() or ["127"]
    if not figures or (check and int(status)):
        raise SystemExit(f"{command} ended with status {status}:\n{errors}")
    wall, cpu, peak = map(float, figures)
    return Run(wall, cpu, peak, int(status), errors)


def first_compile(command: Command) -> tuple[Run, float, dict[str, str]]:
    """A run on an empty cache, the megabytes that it left there, and the variables that name it."""
    cache = scratch("cache")
    shutil.rmtree(cache, ignore_errors=True)
    env = {"SUMO_CACHE_DIR": str(cache)}
    first = run(command, env=env)
    return first, sum(path.stat().st_size for path in cache.glob("*.*")) / 2**20, env


def report_compile(language: str, command: Command) -> dict[str, str]:
    """Print what a first compile takes, and give the variables that name its cache."""
    first, size, env = first_compile(command)
    row = [first.wall, first.cpu, round(first.megabytes), size]
    table(f"{language}: first compile", ["wall s", "CPU s", "peak MB", "file MB"], [row])
    return env


def measure(command: Command, stdin: Path | None = None, **options: object) -> Run:
    """The quickest of a few runs, which is the one that the machine disturbed least."""
    return min(run(command, stdin, **options) for _ in range(repeat))


def compare(
    title: str,
    commands: Mapping[str, Command],
    text: Path | None = None,
    env: Mapping[str, Mapping[str, str]] | None = None,
) -> dict[str, Run]:
    """Print how each command does on `text` as standard input, and the first one's lead on it.

    Start-up is the time on a text of a few characters; that run also warms every cache. `env`
    gives some of the commands, by name, more environment variables.
    """
    variables = env or {}
    starts = dict.fromkeys(commands, "-")
    if text:
        opening = scratch("opening.txt")
        with text.open(encoding="utf-8") as file:
            opening.write_text(file.readline(20).strip() + "\n", encoding="utf-8")
        for name, command in commands.items():
            run(command, opening, env=variables.get(name))
            starts[name] = f"{measure(command, opening, env=variables.get(name)).wall:.2f}"
    # In turns, and compared within each round, so that a machine that drifts treats all alike.
    rounds = [
        {name: run(command, text, env=variables.get(name)) for name, command in commands.items()}
        for _ in range(repeat)
    ]
    runs = {name: median([one[name] for one in rounds]) for name in commands}
    first, rows = next(iter(commands)), []
    for name, this in runs.items():
        leads = [one[name].wall / one[first].wall for one in rounds]
        rows.append([name, this.wall, this.cpu, starts[name], round(this.megabytes), lead(leads)])
    table(title, ["", "wall s", "CPU s", "start-up s", "peak MB", "lead (range)"], rows)
    return runs


def median(runs: Sequence[Run]) -> Run:
    return statistics.median_high(runs)  # type: ignore[type-var]


def lead(ratios: Sequence[float]) -> str:
    return f"{statistics.median(ratios):.2f}x ({min(ratios):.2f} to {max(ratios):.2f})"


def table(title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Print a table in Markdown."""
    cells = [[f"{c:.2f}" if isinstance(c, float) else str(c) for c in r] for r in [header, *rows]]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    print(f"\n## {title}\n")
    for row in cells:
        print("|", " | ".join(map(str.ljust, row, widths)), "|", flush=True)


def handbook(language: str) -> Path:
    """The Debian Administrator's Handbook in `fr-FR`, `ar-MA`, `zh-CN`..., as plain paragraphs."""
    path = scratch(f"handbook-{language}.txt")
    if not path.exists():
        parser = _Paragraphs()
        for page in sorted((HANDBOOK / language).glob("*.html")):
            parser.feed(page.read_text(encoding="utf-8"))
        if not parser.paragraphs:
            raise SystemExit(f"No text in {HANDBOOK / language}: install debian-handbook.")
        path.write_text("\n\n".join(parser.paragraphs) + "\n", encoding="utf-8")
    return path


class _Paragraphs(HTMLParser):
    """Collects the text of each outermost `<div class="para">`."""

    def __init__(self) -> None:
        super().__init__()
        self.paragraphs: list[str] = []
        self.pieces: list[str] = []
        self.depth = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "div" and (self.depth or ("class", "para") in attrs):
            self.depth += 1
            self.pieces.append(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag == "div" and self.depth:
            self.depth -= 1
            if not self.depth and (words := "".join(self.pieces).split()):
                self.paragraphs.append(" ".join(words))
                self.pieces = []

    def handle_data(self, data: str) -> None:
        if self.depth:
            self.pieces.append(data)
