"""Built-ins that take structures and machines where documents and grammars go, and save them."""

from typing import Any

from sumo.doc.core.graph import Graph, characters
from sumo.doc.core.paths import settle
from sumo.doc.document import Document, spare_store
from sumo.errors import InputError, Place, SumoError
from sumo.formats.files import atomic_write
from sumo.formats.input.readers import Chunk, read_chunks
from sumo.formats.saved import archive, sumo_json
from sumo.formats.saved.packing import join, pack
from sumo.lang.grammars.step_values import as_step
from sumo.lang.interpreter.functions import Site, builtin
from sumo.lang.interpreter.registry import load
from sumo.lang.interpreter.values import check_length
from sumo.lang.library import graphs

CONTENT = "structure"
SOURCE, STEP = "graph|level|wfst", "grammar|wfst|sumo"


@builtin(SOURCE, STEP, returns="graph", site=True)
def apply(site: Site, source: Any, step: Any) -> Graph:
    """It also takes an automaton as the input, and a transducer or a structure as the step."""
    return graphs.apply(source, as_step(step, site.place))


@builtin(SOURCE, STEP, returns="graph", site=True)
def identify(site: Site, source: Any, step: Any) -> Graph:
    """Another name for `apply`."""
    return apply(site, source, step)


@builtin(SOURCE, STEP, returns="graph", site=True)
def rewrite(site: Site, source: Any, step: Any) -> Graph:
    """It also takes an automaton as the input, and a transducer or a structure as the step."""
    return graphs.apply(source, graphs.rewriting(as_step(step, site.place)))


@builtin("sumo", "number|string?", returns="grammar", site=True)
def extract(site: Site, structure: Any, level: float | str = 1) -> Any:
    """The grammar that builds the next level from this one, as the structure's relations do."""
    from sumo.lang.grammars.extraction import extracted
    from sumo.lang.library.structures import number_in

    return extracted(structure, number_in(structure, level), site.place)


@builtin("sumo", "string", returns="nil", site=True)
def write_sumo(site: Site, value: Any, name: str) -> None:
    """Save a document or a structure in a file that `read_sumo` reads.

    A document over its characters is saved as `sumo run --format sumo` writes it.
    """
    path = site.output(name)
    if isinstance(value, Document) and value.levels[0].name == "characters":
        levels = [(level.name, settle(level.graph)) for level in value.levels]
        with atomic_write(path) as file:
            file.write(sumo_json.write_record(levels, ""))
    else:
        archive.save(path, CONTENT, load("sumo.lang.library.structures:as_structure")(value))


@builtin("string", "sumo", returns="nil", site=True)
def write_sumo_(site: Site, name: str, value: Any) -> None:
    """Save a document or a structure in a file that `read_sumo` reads."""
    write_sumo(site, value, name)


@builtin("string", returns="sumo", site=True)
def read_sumo(site: Site, name: str) -> Any:
    """Read a saved document or structure.

    The chunks of a file make one document, with line ends between them.
    """
    path = site.input(name)
    if archive.content_of(path) is not None:
        from sumo.doc.structures.structure import Structure
        from sumo.lang.library.structures import Expression

        if not isinstance(structure := archive.load(path, CONTENT), Structure):
            raise InputError("the file does not hold a structure", "", Place(str(path)))
        return Expression(structure)
    documents = [_document(chunk) for chunk in read_chunks(path, "sumo")]
    if len(documents) <= 1:
        return documents[0] if documents else Document.of("", 0, spare_store())
    return _joined(documents)


def _document(chunk: Chunk) -> Document:
    try:
        plain = characters(spare_store(), chunk.text, chunk.start)
        return _stacked(sumo_json.rebuild(plain, chunk.levels))
    except SumoError as error:
        raise error.at(chunk.place) from None


def _stacked(levels: list[tuple[str, Graph]]) -> Document:
    document = Document(levels[0][1])
    for name, graph in levels[1:]:
        document.add(name, graph)
    return document


def _joined(documents: list[Document]) -> Document:
    offset, at = documents[0].start, 0
    pieces, parts, names = [], [], []  # type: ignore[var-annotated]
    for document in documents:
        start = max(document.start - offset, at + bool(parts))
        check_length(start)
        pieces += ["\n" * (start - at), document.text]
        at = start + len(document.text)
        parts.append((start, at, pack([level.graph for level in document.levels])))
        names += [level.name for level in document.levels[len(names) :]]
    joined = join(spare_store(), "".join(pieces), offset, parts)
    return _stacked(list(zip(names, joined, strict=True)))
