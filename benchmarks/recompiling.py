"""What a new list of the user's words costs, and one generation, beside a run from the cache."""

from benchmarks.harness import first_compile, measure, run, scratch, sumo, table

LEMMAS = {"french": "cheval", "arabic": "قال", "chinese": "研究", "japanese": "走る", "thai": "กิน"}


def main() -> None:
    text, words = scratch("short.txt"), scratch("words.tsv")
    text.write_text("C++ 12\n")
    rows = []
    for name, lemma in LEMMAS.items():
        plain = sumo("run", name, text)
        first, _, env = first_compile(plain)
        warm = measure(plain, env=env).cpu
        changes = []
        for count in range(3):
            own = f"lemma\nبُودْكَاسْت\nC{count}\n" if name == "arabic" else f"C++\nR&D{count}\n"
            words.write_text(own, encoding="utf-8")
            changes.append(run([*plain, "--set", f"words={words}"], env=env).cpu)
        generation = measure(sumo("generate", name, lemma), env=env).cpu
        rows.append([name, first.cpu, warm, min(changes), min(changes) / warm, generation])
    header = ["analyzer", "first compile", "warm run", "new words", "in warm runs", "generate"]
    table("CPU seconds", header, rows)
