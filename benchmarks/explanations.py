"""`sumo explain` on one paragraph of growing length, beside writing all its readings."""

from benchmarks.harness import handbook, measure, run, scratch, sumo, table

SIZES = 2_500, 25_000, 100_000


def main() -> None:
    text, rows = " ".join(handbook("fr-FR").read_text("utf-8").split()), []
    run(sumo("run", "french"))
    for size in SIZES:
        paragraph = scratch("paragraph.txt")
        paragraph.write_text(text[:size], encoding="utf-8")
        took = measure(sumo("explain", "french", "--file", paragraph))
        plain = measure(sumo("run", "french", paragraph, "--readings", "all", "--format", "json"))
        rows.append([size, took.cpu, 1e6 * took.cpu / size, took.cpu / plain.cpu])
    columns = ["characters", "CPU s", "µs a character", "times sumo run"]
    table("Explanations: one French paragraph", columns, rows)
