"""Which levels and attributes of a document fill which part of an output format."""

from typing import Any, NamedTuple

from sumo.doc.document import Document, Level

MARKUP = "markup"


class Roles(NamedTuple):
    """The values of a script's `option` statements about output."""

    tokens: str = "tokens"
    words: str = "words"
    sentences: str = "sentences"
    entities: str = "entities"
    misc: tuple[str, ...] = ()
    """Attributes for CoNLL-U's MISC column."""
    joined: tuple[str, ...] = ()
    """Attributes whose values are joined over a token's words."""
    hidden: tuple[str, ...] = ()
    """Attributes that only the grammar needs, which the formats `text` and `cg-bare` leave out."""
    chunk: str = "paragraph"
    """What `main` runs on, which decides whether a blank line ends a chunk in Apertium's stream."""

    @classmethod
    def of(cls, options: dict[str, Any]) -> "Roles":
        given = {name: options[name] for name in cls._fields if name in options}
        return cls(**{k: v if isinstance(v, str) else tuple(v) for k, v in given.items()})  # type: ignore[arg-type]

    def word_level(self, document: Document) -> Level:
        """The level named for words, or else the highest one that has no other role."""
        if (named := document.get(self.words)) is not None:
            return named
        others = self.sentences, self.entities, MARKUP
        free = (level for level in reversed(document.levels) if level.name not in others)
        return next(free, document.levels[0])
