"""Our conjugation beside libqutrub's, over the verbs of the Arramooz dictionary."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.harness import table
from sumo.lang import compile_script

PIP = ["arramooz-pysqlite", "libqutrub"]
SCRIPT = Path(__file__).with_suffix(".sumo")

VOWELS = {"u": "ضمة", "i": "كسرة", "a": "فتحة", None: "فتحة"}
# libqutrub's series and persons, as our Aspect, Mood and Voice, and Person, Gender and Number.
SERIES = {
    "الماضي المعلوم": ("Perf", None, "Act"),
    "المضارع المعلوم": ("Imp", "Ind", "Act"),
    "المضارع المنصوب": ("Imp", "Sub", "Act"),
    "المضارع المجزوم": ("Imp", "Jus", "Act"),
    "الأمر": (None, "Imp", "Act"),
    "الماضي المجهول": ("Perf", None, "Pass"),
    "المضارع المجهول": ("Imp", "Ind", "Pass"),
    "المضارع المجهول المنصوب": ("Imp", "Sub", "Pass"),
    "المضارع المجهول المجزوم": ("Imp", "Jus", "Pass"),
}
PERSONS = {
    "أنا": ("1", None, "Sing"),
    "نحن": ("1", None, "Plur"),
    "أنت": ("2", "Masc", "Sing"),
    "أنتِ": ("2", "Fem", "Sing"),
    "أنتما": ("2", None, "Dual"),
    "أنتم": ("2", "Masc", "Plur"),
    "أنتن": ("2", "Fem", "Plur"),
    "هو": ("3", "Masc", "Sing"),
    "هي": ("3", "Fem", "Sing"),
    "هما": ("3", "Masc", "Dual"),
    "هما مؤ": ("3", "Fem", "Dual"),
    "هم": ("3", "Masc", "Plur"),
    "هن": ("3", "Fem", "Plur"),
}
TAGS = ("Aspect", "Mood", "Voice", "Person", "Gender", "Number")


class Cell(NamedTuple):
    """One cell of a verb's table. We may have several spellings for it."""

    verb: str
    theirs: str
    ours: set[str]


def comparable(form: str) -> str:
    """The two differ in whether they write a sukun on the m or w that ends a plural."""
    return re.sub(
        "(?<=و)\u0652(?=ا$)|(?<=\u064fم)\u0652$|(?<=\u064f\u0651م)\u0652$",
        "",
        unicodedata.normalize("NFC", form),
    )


def cells(every: int = 1) -> Iterator[Cell]:
    """The cells that libqutrub fills, for one verb out of `every`."""
    from libqutrub.conjugator import conjugate

    tables: list[Any] = []
    compile_script(SCRIPT, {"every": every}, {"report": lambda *both: tables.extend(both)})
    verbs, forms = tables
    ours = defaultdict(set)
    for form, *key in zip(*map(forms.column, ("form", "number", *TAGS)), strict=True):
        ours[tuple(key)].add(comparable(form))
    for verb in verbs:
        options = {"transitive": True, "display_format": "DICT"}
        theirs = conjugate(verb["lemma"], VOWELS[verb["class"]], **options) or {}
        for series, tags in SERIES.items():
            for person, agreement in PERSONS.items():
                if form := theirs.get(series, {}).get(person):
                    key = (verb["number"], *tags, *agreement)
                    yield Cell(verb["lemma"], comparable(form), ours[key])


def root_class(verb: str) -> str:
    shapes = {
        "hamzated": "^[^أ]*[ءآأؤئ]|^أ(.{3,5}$|.*[ءآأؤئ])",
        "defective": "([اى]|[وي]\u064e)$",
        "doubled": "\u0651$",
        "hollow": "ا.\u064e$",
        "assimilated": "^[وي]",
    }
    verb = unicodedata.normalize("NFC", verb)
    return next((name for name, shape in shapes.items() if re.search(shape, verb)), "sound")


def main() -> None:
    seen, agreed = Counter[str](), Counter[str]()
    verbs, faulty = defaultdict(set), defaultdict(set)
    for verb, theirs, ours in cells():
        for name in (root_class(verb), "all"):
            seen[name] += 1
            agreed[name] += theirs in ours
            verbs[name].add(verb)
            if theirs not in ours:
                faulty[name].add(verb)
    rows = [
        [name, len(verbs[name]), 100 - 100 * len(faulty[name]) / len(verbs[name]), count]
        + [100 * agreed[name] / count]
        for name, count in seen.most_common()
    ]
    header = ["root", "verbs", "% alike in every form", "forms", "% alike"]
    table("Arabic: conjugation beside libqutrub", header, rows)
