"""Corpora: texts that were analysed once, in the form that is searched and saved."""

from array import array
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from sumo.corpus.search.track import Track, TrackBuilder, damaged
from sumo.doc.core.paths import best_path, settle
from sumo.errors import InputError, Place, SumoError
from sumo.formats.decoding import display_name
from sumo.formats.files import FilePath
from sumo.formats.roles import Roles
from sumo.formats.saved import archive

if TYPE_CHECKING:
    from sumo.analyzer import Analyzer
    from sumo.formats.input.readers import Chunk

CONTENT = "corpus"
VERSION = 1
HIDDEN = "\0"
"""Stands for each character of markup, so that spans keep their place in a chunk's text."""
WORDS, ENTITIES = "words", "entities"


class CorpusText(NamedTuple):
    """One file of a corpus. `words` counts the items on the best path of its words."""

    name: str
    words: int
    first_chunk: int


class ChunkText(NamedTuple):
    """A chunk: its text's number, its characters, and where they start in the file."""

    source: int
    text: str
    start: int
    line: int


class Corpus:
    """It never changes, and threads may share it.

    The levels that the analyzer gives those roles are always named `words` and `entities`.
    """

    def __init__(self, state: dict[str, Any]) -> None:
        self._state = state
        self._tracks: dict[tuple[str, str], Track] = {}
        self.texts = [
            CorpusText(str(name), int(words), int(at)) for name, words, at in state["texts"]
        ]
        self.levels = list(dict.fromkeys(level for level, _ in state["tracks"]))
        self.roles = Roles.of(state.get("roles", {}))
        self.chunks = len(state["starts"])
        self._firsts = [text.first_chunk for text in self.texts]
        if not (
            len(state["lines"]) == len(state["bounds"]) - 1 == self.chunks
            and all(a <= b for a, b in pairwise([0, *self._firsts, self.chunks]))
            and (self._firsts[:1] == [0] or not self.chunks)
        ):
            raise damaged()

    @classmethod
    def load(cls, path: FilePath) -> "Corpus":
        """Map a saved corpus. A level is read only when it is searched."""
        state = archive.load(path, CONTENT, trust_seal=True)
        try:
            if state["version"] != VERSION:
                problem = (
                    f"the corpus has version {state['version']}, and this Sumo reads {VERSION}"
                )
                raise InputError(problem, damaged().hint)
            return cls(state)
        except SumoError as error:
            raise error.at(Place(str(path))) from None
        except (KeyError, TypeError, ValueError):
            raise damaged().at(Place(str(path))) from None

    def save(self, path: FilePath) -> None:
        if Path(path).is_file() or not Path(path).exists():
            archive.save_sealed(Path(path), CONTENT, self._state)
        else:
            archive.save(path, CONTENT, self._state)

    def to_bytes(self) -> bytes:
        return archive.dumps(CONTENT, self._state)

    @classmethod
    def from_bytes(cls, data: bytes) -> "Corpus":
        return cls(archive.loads(data, CONTENT))

    def track(self, level: str, readings: str = "best") -> Track:
        key = level, readings
        if key not in self._tracks:
            if level not in self.levels:
                hint = f"It has: {', '.join(self.levels) or 'none'}."
                raise InputError(f"the corpus has no level {level!r}", hint)
            if key not in self._state["tracks"]:
                hint = "Save it with `sumo index --readings all`."
                raise InputError("the corpus holds only the best readings", hint)
            track = Track(self._state["tracks"][key])
            if track.chunks != self.chunks:
                raise damaged()
            self._tracks[key] = track
        return self._tracks[key]

    def text_of(self, chunk: int) -> int:
        return bisect_right(self._firsts, chunk) - 1

    def passage(self, chunk: int) -> ChunkText:
        state = self._state
        data = state["characters"][state["bounds"][chunk] : state["bounds"][chunk + 1]]
        text = str(data, "utf-8", "replace")
        return ChunkText(self.text_of(chunk), text, state["starts"][chunk], state["lines"][chunk])


def is_saved(path: FilePath) -> bool:
    return archive.content_of(path) == CONTENT


def build(
    analyzer: "Analyzer | None",
    files: Sequence[FilePath],
    levels: Iterable[str] | None = None,
    readings: Iterable[str] = ("best",),
    encoding: str | None = None,
    format: str | None = None,
) -> Corpus:
    """The corpus of some files. Those that are saved corpora are taken as they are.

    It holds `levels`, by default all above the characters, each with the `readings` asked for:
    "best", "all" or both. With no `analyzer`, all the files must be saved corpora.
    """
    if len(files) == 1 and is_saved(files[0]):
        return Corpus.load(files[0])
    builder = _CorpusBuilder(None if levels is None else list(levels), list(readings))
    for path in files:
        if is_saved(path):
            builder.extend(Corpus.load(path), str(path))
        elif analyzer is None:
            hint = "To analyse it, name a grammar first."
            raise InputError("this is not a saved corpus", hint, Place(display_name(path)))
        else:
            builder.begin(display_name(path))
            for chunk in analyzer.chunks(path, encoding, format):
                builder.add(analyzer, chunk)
    return builder.finish()


def of_chunks(analyzer: "Analyzer", name: str, chunks: Iterable["Chunk"]) -> Corpus:
    """The corpus of one text, with all its levels and readings."""
    builder = _CorpusBuilder(None, ["best", "all"])
    builder.begin(name)
    for chunk in chunks:
        builder.add(analyzer, chunk)
    return builder.finish()


class _CorpusBuilder:
    def __init__(self, levels: list[str] | None, readings: list[str]) -> None:
        self.levels, self.readings = levels, readings
        self.tracks: dict[tuple[str, str], TrackBuilder] = {}
        self.offered: dict[str, None] = {}
        self.texts: list[list[Any]] = []
        self.roles = Roles()
        self.characters = array("B")
        self.bounds, self.starts, self.lines = array("q", [0]), array("q"), array("q")

    def begin(self, name: str, words: int = 0) -> None:
        self.texts.append([name, words, len(self.starts)])

    def add(self, analyzer: "Analyzer", chunk: "Chunk") -> None:
        document, self.roles = analyzer.analyse(chunk), analyzer.roles
        graphs = {level.name: level.graph for level in document.levels}
        graphs[WORDS] = analyzer.roles.word_level(document).graph
        if analyzer.roles.entities in graphs:
            graphs[ENTITIES] = graphs.pop(analyzer.roles.entities)
        self._open(graphs, document.levels[0].name)
        for (level, readings), track in self.tracks.items():
            graph = graphs.get(level)
            choose = best_path if readings == "best" else settle
            track.add(None if graph is None else choose(graph))
        self.texts[-1][1] += len(best_path(graphs[WORDS]))
        self._append(_shown(chunk), chunk.start, chunk.place.line)
        document.release()

    def extend(self, corpus: Corpus, name: str) -> None:
        self._open(corpus.levels, None)
        self.roles = corpus.roles
        for key, track in self.tracks.items():
            try:
                if key[0] in corpus.levels:
                    track.extend(corpus.track(*key))
                else:
                    track.extend(Track(TrackBuilder(corpus.chunks).finish()))
            except SumoError as error:
                raise error.at(Place(name)) from None
        ends = [*(text.first_chunk for text in corpus.texts[1:]), corpus.chunks]
        for text, end in zip(corpus.texts, ends, strict=False):
            self.begin(text.name, text.words)
            for chunk in range(text.first_chunk, end):
                self._append(*corpus.passage(chunk)[1:])

    def finish(self) -> Corpus:
        if not self.starts:
            self._open(self.levels or [WORDS], None)
        tracks = {key: self.tracks.pop(key).finish() for key in list(self.tracks)}
        for level in self.levels or ():
            # A query may ask for entities in case there are any.
            if level not in self.offered and (level != ENTITIES or not tracks):
                hint = f"The levels are: {', '.join(self.offered)}."
                raise InputError(f"there is no level {level!r}", hint)
        arrays = {name: getattr(self, name) for name in ("characters", "bounds", "starts", "lines")}
        about = {"version": VERSION, "texts": self.texts, "roles": self.roles._asdict()}
        return Corpus({**about, "tracks": tracks, **arrays})

    def _open(self, levels: Iterable[str], lowest: str | None) -> None:
        for level in levels:
            if level not in self.offered:
                self.offered[level] = None
                if level != lowest if self.levels is None else level in self.levels:
                    for readings in self.readings:
                        self.tracks[level, readings] = TrackBuilder(len(self.starts))

    def _append(self, text: str, start: int, line: int) -> None:
        self.characters.frombytes(text.encode("utf-8", "replace"))
        self.bounds.append(len(self.characters))
        self.starts.append(start)
        self.lines.append(line)


def _shown(chunk: "Chunk") -> str:
    """A chunk's text with its markup hidden."""
    if chunk.runs is None:
        return chunk.text
    shown = [letter if letter == "\n" else HIDDEN for letter in chunk.text]
    for letters, start, end in chunk.runs:
        shown[start:end] = letters[: end - start].ljust(end - start, HIDDEN)
    return "".join(shown)
