"""Ten times the text should take ten times as long and no more memory, whatever its shape."""

import random
import subprocess
from collections.abc import Callable

from benchmarks.harness import handbook, run, scratch, sumo, table

CAP_MB = 2000
CAP_SECONDS = 600
AMBIGUOUS = ["la", "porte", "ferme", "le", "voile", "des", "son", "est", "bien", "du", "lit", "pas"]


def running_text(size: int, separator: str) -> str:
    """The handbook's sentences in random order. Only growth is measured here, not speed."""
    sentences = handbook("fr-FR").read_text(encoding="utf-8").replace("\n\n", " ").split(". ")
    chosen = random.Random(0).choices(sentences, k=size // 100)
    groups = (". ".join(chosen[at : at + 4]) + "." for at in range(0, len(chosen), 4))
    return separator.join(groups)[:size]


# Each shape's unit, its full size, and the text of a given size.
SHAPES: dict[str, tuple[str, int, Callable[[int], str]]] = {
    "paragraphs": ("characters", 10_000_000, lambda n: running_text(n, "\n\n")),
    "no blank line": ("characters", 50_000_000, lambda n: running_text(n, "\n")),
    "no line end": ("characters", 10_000_000, lambda n: running_text(n, " ")),
    "one token": ("characters", 1 << 20, lambda n: "a" * n),
    "dotted digits": ("groups", 100_000, lambda n: ".".join(["123"] * n)),
    "ambiguous words": (
        "words",
        5_000,
        lambda n: " ".join(random.Random(0).choices(AMBIGUOUS, k=n)),
    ),
}


def main() -> None:
    command = sumo("run", "french", "--format", "conllu")
    run(command)
    start_up = run(command).cpu
    path, rows = scratch("scale.txt"), []
    for shape, (unit, full, make) in SHAPES.items():
        before = None
        for size in full // 10, full:
            path.write_text(make(size), encoding="utf-8")
            try:
                done = run(command, path, megabytes=CAP_MB, seconds=CAP_SECONDS, check=False)
            except subprocess.TimeoutExpired:
                rows.append([shape, f"{size:,} {unit}", "-", "-", "-", "timed out"])
                continue
            work = max(done.cpu - start_up, 0.01)
            growth = f"{work / before:.1f}x" if before and not done.status else "-"
            outcome = done.errors.partition("\n")[0][-90:] if done.status else "analysed"
            rows.append(
                [shape, f"{size:,} {unit}", done.cpu, growth, round(done.megabytes), outcome]
            )
            before = work
    path.unlink()
    header = ["shape", "size", "CPU s", "growth past start-up", "peak MB", "outcome"]
    table(f"Scale: French, under caps of {CAP_MB} MB and {CAP_SECONDS} s", header, rows)
