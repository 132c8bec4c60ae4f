"""From a lemma and some features to forms, by the lexicons that an analyzer has."""

import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from typing import Any, NamedTuple

from sumo.errors import InputError, LimitError, Place, ScriptError
from sumo.lang import Program
from sumo.running.paradigm_sources import Attributes, Wanted, sources_of

NEAREST = 5
# A paradigm is listed by these features of Universal Dependencies, then by any others. Values come
# in this order, and then in that of the alphabet.
ORDER = {
    "lemma": (),
    "upos": (),
    "VerbForm": ("Inf", "Fin"),
    "Voice": (),
    "Mood": ("Ind",),
    "Aspect": ("Perf",),
    "Tense": ("Pres",),
    "Degree": ("Pos",),
    "Number": ("Sing", "Dual"),
    "Person": (),
    "Gender": ("Masc",),
    "Case": ("Nom",),
}


class Form(NamedTuple):
    """`features` has `lemma` and `upos` too. A feature with several values is a list."""

    form: str
    features: dict[str, str | list[str]]


class Generator:
    def __init__(self, program: Program) -> None:
        self._hidden = set(program.options.get("hidden", ())) - {"lemma"}
        self._sources = sources_of(program)
        if not self._sources:
            hint = "Name a lexicon, a table or a function with `option paradigms`."
            raise ScriptError(
                "this analyzer has no lexicon to generate from", hint, Place(program.path)
            )

    def forms(self, lemma: str, features: Mapping[str, Any]) -> list[Form]:
        """No form at all means that each feature exists, but not this combination of them."""
        lemma = _normal(lemma)
        wanted = {name: _values(value) for name, value in features.items()}
        found = self._entries(lemma, wanted)
        if not found:
            self._check(lemma, wanted)
        shown = {
            (form, tuple(sorted(p for p in attrs.items() if p[0] not in self._hidden)))
            for form, attrs in found
        }
        return [
            Form(form, {name: v[0] if len(v) == 1 else list(v) for name, v in attrs})
            for form, attrs in sorted(shown, key=lambda pair: (_rank(dict(pair[1])), pair))
        ]

    def _entries(self, lemma: str, wanted: Wanted) -> list[tuple[str, Attributes]]:
        return [
            (form, attrs)
            for source in self._sources
            for form, attrs in source.entries(lemma, wanted)
            if all(not set(attrs.get(name, ())).isdisjoint(wanted[name]) for name in wanted)
        ]

    def _check(self, lemma: str, wanted: Wanted) -> None:
        """Raise the error that says which lemma, feature or value is unknown."""
        try:
            paradigm = [attrs for _, attrs in self._entries(lemma, {})] if wanted else []
        except LimitError:  # the lemma exists, but has too many forms to look through
            paradigm = [attrs for source in self._sources for attrs in source.meanings()]
        if not paradigm:
            raise InputError(f"there is no lemma {lemma!r}", self._lemma_hint(lemma))
        for name, values in wanted.items():
            known = {value for attrs in paradigm for value in attrs.get(name, ())}
            if not known:
                names = {name for attrs in paradigm for name in attrs} - self._hidden - {"lemma"}
                raise InputError(f"{lemma!r} has no feature {name!r}", _choices(name, names))
            if known.isdisjoint(values):
                problem = f"{lemma!r} has no form with {name}={','.join(values)}"
                raise InputError(problem, _choices(values[0], known))

    def _lemma_hint(self, lemma: str) -> str:
        own = sorted({found for source in self._sources for found in source.lemmas_of(lemma)})
        if own:
            return f"It is a form of {' and of '.join(own)}."
        near = _nearest(lemma, [known for s in self._sources for known in s.lemmas_near(lemma)])
        return f"The nearest are: {', '.join(near)}." if near else "None is near it."


def written(forms: list[Form], lemma: str) -> Iterator[str]:
    """A line for each form. The lemma and the class are left out where they would say nothing."""
    same = {"lemma": _normal(lemma), "upos": forms[0].features.get("upos")}
    silent = {n for n in same if all(form.features.get(n) == same[n] for form in forms)}
    for form, features in forms:
        names = sorted(features.keys() - silent, key=lambda name: (name not in same, name.lower()))
        pairs = (f"{name}={','.join(_values(features[name]))}" for name in names)
        yield f"{form}\t{'|'.join(pairs) or '_'}"


def _normal(text: str) -> str:
    return unicodedata.normalize("NFC", text.strip())


def _values(value: Any) -> list[str]:
    several = isinstance(value, list | tuple | set | frozenset)
    return [_normal(str(one)) for one in (value if several else [value])] or [""]


def _rank(attrs: Attributes) -> list[Any]:
    def place(values: tuple[str, ...], first: tuple[str, ...]) -> tuple[Any, ...]:
        return min(((*first, value).index(value), value) for value in values) if values else ()

    known = [place(attrs.get(name, ()), first) for name, first in ORDER.items()]
    return [known, sorted(attrs.items())]


def _choices(given: str, known: Iterable[str]) -> str:
    choices = sorted(known)
    near = _nearest(given, choices)
    listed = f"It has: {', '.join(choices)}." if choices else "It has none."
    return f"Did you mean {near[0]}? {listed}" if near else listed


def _nearest(given: str, known: list[str]) -> list[str]:
    """The strings most like `given`. Case and marks do not count."""
    (plain,), letters = _folded([given[:100]]), _folded(known)
    spellings: dict[str, set[str]] = {}
    # Comparing is slow, so in a long list only words of about the same letters are compared.
    own, slack = set(plain), 2 if len(known) > 1000 else 100
    for word, folded in zip(known, letters, strict=True):
        if (
            abs(len(folded) - len(plain)) <= slack
            and len(own.symmetric_difference(folded)) <= slack
        ):
            spellings.setdefault(folded, set()).add(word)
    close = get_close_matches(plain, spellings, 2 * NEAREST, 0.5)
    close.sort(key=lambda folded: sorted(folded) != sorted(plain))  # letters that changed places
    return [word for folded in close for word in sorted(spellings[folded])][:NEAREST]


def _folded(words: list[str]) -> list[str]:
    text = unicodedata.normalize("NFD", "\0".join(w.replace("\0", "") for w in words).lower())
    for mark in filter(unicodedata.combining, set(text)):
        text = text.replace(mark, "")
    return text.split("\0") if words else []
