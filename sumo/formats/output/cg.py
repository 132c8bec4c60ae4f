"""Writing the stream format of VISL CG-3."""

from sumo.doc.core.store import Store
from sumo.formats.output.sentences import Layout
from sumo.formats.output.token_readings import Cohort, Reading

HEAD = ("lemma", "upos")


class Cg:
    """Bound to one store. A token of several words has subreadings, its last word on top."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.lines: dict[int, str] = {}

    def write(self, layout: Layout, sentences: list[list[Cohort]]) -> bytes:
        lines = []
        for sentence in sentences:
            for token, readings, strays in sentence:
                lines.append(f'"<{_quoted(token.form)}>"')
                tags = [self._entity(layout, word) for word in token.words]
                for reading in readings:
                    lines += self._reading(reading, tags)
                # A cohort cannot hold a word that crosses its edges; CG-3 passes on other lines.
                for stray in strays:
                    start, end = (layout.words.offset + at for at in stray[:2])
                    lines.append(f"# {start}-{end} {self._word(stray.words[0].item)}")
            lines.append("<STREAMCMD:FLUSH>")
        return "".join(f"{line}\n" for line in lines).encode("utf-8", "backslashreplace")

    def _reading(self, reading: Reading, tags: list[str]) -> list[str]:
        if len(tags) != len(reading.words):
            tags = [""] * (len(reading.words) - 1) + tags[-1:]
        words = [self._word(word.item) + tag for word, tag in zip(reading.words, tags, strict=True)]
        return ["\t" * depth + word for depth, word in enumerate(reversed(words), 1)]

    def _word(self, item: int) -> str:
        if item not in self.lines:
            label, pairs = self.store.symbol(item)
            attrs = dict(pairs)
            lemma = (attrs.get("lemma") or [label])[0]
            tags = [*attrs.get("upos", ())]
            tags += [f"{name}={v}" for name, values in pairs if name not in HEAD for v in values]
            self.lines[item] = " ".join([f'"{_quoted(lemma)}"', *map(_tag, tags)])
        return self.lines[item]

    def _entity(self, layout: Layout, word: int) -> str:
        arc = layout.entity_of(word)
        if arc is None:
            return ""
        part = "I" if word and layout.entity_of(word - 1) == arc else "B"
        return " " + _tag(f"NER={part}-{dict(layout.entities.arc(arc).symbol.attrs)['type'][0]}")


def _quoted(text: str) -> str:
    return " ".join(text.replace("\0", "\ufffd").split()).replace("\\", "\\\\").replace('"', '\\"')


def _tag(text: str) -> str:
    return _quoted(text).replace(" ", "_")
