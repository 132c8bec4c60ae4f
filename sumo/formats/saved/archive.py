"""The container of everything that Sumo saves: a header, flat arrays, and a JSON index.

The arrays are mapped and used in place. The index holds all other values, each container as a
one-letter tag; a value that occurs again is a reference to its first occurrence. Objects are
rebuilt by the classes of `KINDS` alone, so a file cannot make Sumo import or run anything else.
"""

import json
import mmap
import os
import struct
import sys
import time
import zlib
from array import array
from collections.abc import Callable
from importlib import import_module
from io import BytesIO
from pathlib import Path
from typing import Any, BinaryIO

from sumo.errors import InputError, Place, ScriptError, SumoError
from sumo.formats.files import FilePath, atomic_write, file_error

# The names are part of the file format. A class has `state()` and `from_state(state)`, or is a
# NamedTuple. One that reads large arrays through to validate them does so in `check()`.
KINDS = {
    "place": "sumo.errors:Place",
    "program": "sumo.lang.program:Program",
    "runtime": "sumo.lang.interpreter.runtime:Runtime",
    "scope": "sumo.lang.interpreter.scope:Scope",
    "namespace": "sumo.lang.interpreter.scope:Namespace",
    "code": "sumo.lang.interpreter.scope:Code",
    "function": "sumo.lang.interpreter.functions:Function",
    "builtin": "sumo.lang.interpreter.functions:Builtin",
    "host": "sumo.lang.interpreter.functions:Host",
    "type": "sumo.lang.interpreter.types:Type",
    "array": "sumo.lang.interpreter.types:Array",
    "struct": "sumo.lang.interpreter.types:Struct",
    "set": "sumo.lang.interpreter.sets:Set",
    "row": "sumo.lang.interpreter.sets:Row",
    "state": "sumo.lang.library.machines:State",
    "arc": "sumo.lang.library.machines:Arc",
    "path": "sumo.wfst.pathfinding:Path",
    "label": "sumo.wfst.labels.label:Label",
    "machine": "sumo.wfst.machine:Machine",
    "flagged machine": "sumo.wfst.lookahead.flagged_machine:FlaggedMachine",
    "lookup table": "sumo.wfst.lookahead.lookup_table:LookupTable",
    "transducer lexicon": "sumo.doc.lexicon.transducer_lexicon:TransducerLexicon",
    "symbol": "sumo.wfst.labels.attributes:Symbol",
    "dictionary": "sumo.wfst.dictionary:Dictionary",
    "lexicon": "sumo.doc.lexicon.lexicon:Lexicon",
    "origin": "sumo.doc.core.graph:Origin",
    "patterns": "sumo.doc.matching.flat_patterns:Patterns",
    "part": "sumo.doc.identify.rules:Part",
    "rule": "sumo.doc.identify.rules:Rule",
    "rule set": "sumo.doc.identify.rules:RuleSet",
    "spelling": "sumo.doc.lexicon.lookup:Spelling",
    "lookup": "sumo.doc.lexicon.lookup:Lookup",
    "identification": "sumo.doc.identify.apply:Identification",
    "constraints": "sumo.doc.steps.constraints:Constraints",
    "sequence": "sumo.doc.core.step:Sequence",
    "machines": "sumo.lang.grammars.assembly:Machines",
    "action": "sumo.lang.grammars.actions:Action",
    "shapes": "sumo.lang.grammars.captures:Shapes",
    "finder": "sumo.lang.grammars.nested_steps:Finder",
    "function stage": "sumo.lang.grammars.step_values:FunctionStep",
    "model": "sumo.doc.steps.model:Model",
    "taught": "sumo.doc.steps.taught:Taught",
    "connections": "sumo.doc.steps.connections:Connections",
    "document": "sumo.doc.document:Document",
    "structure": "sumo.doc.structures.structure:Structure",
    "expression": "sumo.lang.library.structures:Expression",
    "transduction": "sumo.doc.structures.transduction:Transduction",
    "translation": "sumo.lang.grammars.extraction:Translation",
    "linking": "sumo.lang.grammars.linking:Linking",
    "linker": "sumo.lang.grammars.linking:Linker",
    "recorder": "sumo.lang.grammars.linking:Recorder",
    "attachment": "sumo.doc.steps.attachment:Attachment",
    "echoes": "sumo.doc.steps.echoes:Echoes",
    "homographs": "sumo.doc.steps.homographs:Homographs",
    "guesser": "sumo.doc.guessing.guesser:Guesser",
    "splitter": "sumo.doc.guessing.splitter:Splitter",
    "backing": "sumo.doc.guessing.backing:Backing",
    "spanning": "sumo.doc.steps.spanning:Spanning",
    "value_of": "sumo.doc.identify.rules:ValueOf",
    "chosen": "sumo.doc.steps.notes:Chosen",
    "previous": "sumo.doc.steps.notes:Previous",
    "table": "sumo.formats.tables.table:Table",
}

MAGIC = b"\x89SUMO\r\n\x1a"
VERSION = 1
# Magic, version, byte order, content, seal, index offset, size, CRC of the arrays, of the index.
HEADER = struct.Struct("<8sH2s12sQQQII")
BYTE_ORDER = b"le" if sys.byteorder == "little" else b"be"
ALIGNMENT = 8
ALWAYS_CHECKED = 8 << 20
REMEDY = "Make it again from its sources."

NameOf = Callable[[Any], str | None]
"""The name of an object that is kept elsewhere, and is saved by that name alone; or None."""
Find = Callable[[str], Any]
"""The object that has such a name."""

_NAMES = {where: name for name, where in KINDS.items()}
_SCALARS = frozenset({type(None), bool, int, float, str})
_SEQUENCES: dict[type, str] = {list: "l", tuple: "t", frozenset: "f", set: "s"}
_BUILDERS = {tag: kind for kind, tag in _SEQUENCES.items()}


def save(path: FilePath, content: str, value: Any) -> None:
    """Write `value` atomically. `content` says what it is, in at most 12 letters."""
    with atomic_write(path) as file:
        if "a" in file.mode:  # a stream, where the header cannot be written last
            file.write(dumps(content, value))
        else:
            _write(file, content, value)


def dumps(content: str, value: Any, name_of: NameOf | None = None) -> bytes:
    file = BytesIO()
    _write(file, content, value, name_of=name_of)
    return file.getvalue()


def save_sealed(path: Path, content: str, value: Any) -> None:
    """Save a file with its modification time in its header, for `load(..., trust_seal=True)`."""
    seal = int(time.time()) // 2 * 2 - 2  # in the past, so that any later write breaks it
    with atomic_write(path) as file:
        _write(file, content, value, seal)
        file.flush()
        os.fsync(file.fileno())
        os.utime(file.name, (time.time(), seal))


def load(path: FilePath, content: str, trust_seal: bool = False) -> Any:
    """The value saved in a file, after checking its version, length and checksums.

    With `trust_seal`, large arrays are not checked if nothing has written to the file since
    `save_sealed`: the start-up time then does not grow with the file.
    """
    try:
        with Path(path).open("rb") as file:
            status = os.fstat(file.fileno())
            # On Windows, nothing could replace or delete a file while it was mapped.
            data = (
                mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
                if status.st_size and os.name != "nt"
                else file.read()
            )
    except (OSError, ValueError) as error:
        raise file_error("read", path, error) from error
    return _read(memoryview(data), content, str(path), status.st_mtime if trust_seal else None)


def loads(
    data: bytes | memoryview,
    content: str,
    name: str = "the data",
    classes: dict[str, Any] | None = None,
) -> Any:
    """`classes` rebuild some kinds, by name, in place of those of `KINDS`."""
    return _read(memoryview(data), content, name, None, classes)


def loads_part(data: memoryview, find: Find) -> Any:
    """What `dumps` saved with names. It is a part of a file that has already been checked."""
    offset = HEADER.unpack_from(data)[5]
    index = str(data[offset:], "utf-8", "surrogatepass")
    return json.loads(index, object_hook=_Decoder(data[:offset], True, find).decode)


def content_of(path: FilePath) -> str | None:
    """What a saved file holds, or None for any other file."""
    try:
        if not Path(path).is_file():
            return None
        with Path(path).open("rb") as file:
            head = file.read(HEADER.size)
    except (OSError, ValueError):
        return None
    if not head.startswith(MAGIC):
        return None
    return _content(HEADER.unpack(head.ljust(HEADER.size, b"\0"))[3])


def _content(field: bytes) -> str:
    return field.rstrip(b"\0").decode("ascii", "replace")


def _write(
    file: BinaryIO, content: str, value: Any, seal: int = 0, name_of: NameOf | None = None
) -> None:
    file.write(bytes(HEADER.size))
    encoder = _Encoder(file, name_of)
    try:
        text = json.dumps(encoder.encode(value), ensure_ascii=False, separators=(",", ":"))
    except RecursionError:
        raise ScriptError("cannot save a value that is nested so deeply") from None
    index = text.encode("utf-8", "surrogatepass")
    index += b" " * (-len(index) % ALIGNMENT)
    file.write(index)
    file.seek(0)
    sizes = encoder.offset, encoder.offset + len(index)
    sums = encoder.checksum, zlib.crc32(index)
    file.write(HEADER.pack(MAGIC, VERSION, BYTE_ORDER, content.encode(), seal, *sizes, *sums))


def _read(
    data: memoryview,
    content: str,
    name: str,
    modified: float | None,
    classes: dict[str, Any] | None = None,
) -> Any:
    def refuse(problem: str, hint: str = REMEDY) -> InputError:
        return InputError(problem, hint, Place(name))

    if not data or not MAGIC.startswith(data[: len(MAGIC)]):
        raise refuse("this is not a file that Sumo saved", "")
    if len(data) < HEADER.size:
        raise refuse("the file is truncated")
    _, version, order, held, seal, offset, size, array_sum, index_sum = HEADER.unpack_from(data)
    if version != VERSION:
        raise refuse(f"the file has format version {version}, and this Sumo reads {VERSION}")
    if order != BYTE_ORDER:
        raise refuse("the file comes from a machine with another byte order")
    if len(data) < size:
        raise refuse(f"the file is truncated: it has {len(data):,} of its {size:,} bytes")
    if _content(held) != content:
        raise refuse(f"the file's content is {_content(held)!r}, not {content!r}", "")
    trusted = modified == seal and size > ALWAYS_CHECKED
    if zlib.crc32(data[offset:]) != index_sum or (
        not trusted and zlib.crc32(data[HEADER.size : offset]) != array_sum
    ):
        raise refuse("the file is damaged: its checksum is wrong")
    try:
        index = str(data[offset:], "utf-8", "surrogatepass")
        decoder = _Decoder(data[:offset], trusted)
        decoder.classes |= classes or {}
        return json.loads(index, object_hook=decoder.decode)
    except SumoError as error:
        raise refuse(error.message, error.hint or REMEDY) from error
    except MemoryError:
        raise
    except Exception as error:  # a `from_state` may fail in any way on a state that is not its own
        raise refuse(f"the file is damaged or from another version of Sumo ({error!r})") from error


class _Encoder:
    """Turns a value into the index, and writes its arrays on the way."""

    def __init__(self, file: BinaryIO, name_of: NameOf | None) -> None:
        self.file = file
        self.name_of = name_of
        self.offset = HEADER.size
        self.checksum = 0
        self.shared = 0
        # Holds each value too, or the identity of a temporary one would be used again.
        self.seen: dict[int, tuple[Any, dict[str, Any]]] = {}

    def encode(self, value: Any) -> Any:
        if type(value) in _SCALARS:
            return value
        if id(value) in self.seen:
            return self._reference(self.seen[id(value)][1])
        if self.name_of and (name := self.name_of(value)):
            return {"x": name}
        node: dict[str, Any] = {}
        self.seen[id(value)] = value, node
        kind = type(value)
        if kind in _SEQUENCES:
            node[_SEQUENCES[kind]] = [self.encode(member) for member in value]
        elif kind is dict:
            node["d"] = [self.encode(part) for pair in value.items() for part in pair]
        elif kind in (bytes, bytearray):
            node["b"] = self._append(memoryview(value))
        elif kind in (array, memoryview):
            view = memoryview(value)
            node["a"] = [*self._append(view), view.format, view.itemsize]
        elif not (name := _NAMES.get(f"{kind.__module__}:{kind.__qualname__}")):
            raise ScriptError(f"cannot save a value of type {kind.__name__}")
        elif _is_record(kind):
            node["n"] = [name, *map(self.encode, value)]
        else:
            node["o"] = [name, self.encode(value.state())]
        return node

    def _reference(self, node: dict[str, Any]) -> dict[str, int]:
        if not node:
            raise ScriptError("cannot save a value that contains itself")
        if "#" not in node:
            node["#"] = self.shared
            self.shared += 1
        return {"r": node["#"]}

    def _append(self, view: memoryview) -> list[int]:
        start = self.offset
        for part in view if view.contiguous else view.tobytes(), bytes(-view.nbytes % ALIGNMENT):
            self.offset += self.file.write(part)
            self.checksum = zlib.crc32(part, self.checksum)
        return [start, view.nbytes]


class _Decoder:
    """Rebuilds each node of the index, innermost first, as the JSON parser finishes it."""

    def __init__(self, data: memoryview, trusted: bool, find: Find | None = None) -> None:
        self.find = find
        self.data = data.toreadonly()
        self.trusted = trusted
        self.shared: dict[int, Any] = {}
        self.classes: dict[str, Any] = {}

    def decode(self, node: dict[str, Any]) -> Any:
        number = node.pop("#", None)
        tag, body = node.popitem()
        value: Any
        if tag in _BUILDERS:
            value = _BUILDERS[tag](body)
        elif tag == "r":
            value = self.shared[body]
        elif tag == "d":
            value = dict(zip(body[::2], body[1::2], strict=True))
        elif tag == "n":
            value = self._class(body[0])._make(body[1:])
        elif tag == "o":
            value = self._class(body[0]).from_state(body[1])
            if not self.trusted and hasattr(type(value), "check"):
                value.check()
        elif tag == "x" and self.find:
            value = self.find(body)
        elif tag == "b":
            value = bytes(self._slice(*body))
        elif tag == "a":
            value = self._slice(*body[:2]).cast(body[2])
            if value.itemsize != body[3]:
                raise InputError("the file comes from a machine whose integers have other sizes")
        else:
            raise ValueError(f"unknown tag {tag}")
        if number is not None:
            self.shared[number] = value
        return value

    def _slice(self, start: int, size: int) -> memoryview:
        if start % ALIGNMENT or not HEADER.size <= start <= start + size <= len(self.data):
            raise ValueError("an array lies outside the file")
        return self.data[start : start + size]

    def _class(self, name: str) -> Any:
        if name not in self.classes:
            if name not in KINDS:
                raise InputError(f"the file holds a {name!r}, which this Sumo does not know")
            module, _, attribute = KINDS[name].partition(":")
            self.classes[name] = getattr(import_module(module), attribute)
        return self.classes[name]


def _is_record(kind: type) -> bool:
    return issubclass(kind, tuple) and not hasattr(kind, "from_state")
