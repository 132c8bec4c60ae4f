"""Prints the sentences that the Arabic weights are trained on.

    python -m benchmarks.arabic_training > train.conllu

PUD calls a noun definite also when only its complement is. We call that the construct state.
"""

from collections.abc import Iterator

from benchmarks.arabic_quality import CORPORA, TRAINING_SENTENCES


def training_lines() -> Iterator[str]:
    text = (CORPORA / "pud-part.conllu").read_text(encoding="utf-8")
    for sentence in text.split("\n\n")[:TRAINING_SENTENCES]:
        before = ""
        for line in sentence.splitlines():
            form = "" if line.startswith("#") else line.split("\t")[1]
            has_article = form.startswith("ال") or (before == "ل" and form.startswith("ل"))
            yield line if has_article else line.replace("Definite=Def", "Definite=Cons")
            before = form
        yield ""


if __name__ == "__main__":
    print("\n".join(training_lines()))
