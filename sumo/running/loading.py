"""From a grammar's name to its compiled program, through the cache."""

import os
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from sumo.errors import InputError, Place
from sumo.formats.files import FilePath
from sumo.formats.saved import archive
from sumo.lang import Program, compile_script
from sumo.lang.shipped import shipped_folder
from sumo.running import cache

Functions = Mapping[str, Callable[..., Any]]

CONTENT = "analyzer"
SUFFIX = ".sumoc"
QUIET_SECONDS = 0.3


def shipped_names() -> list[str]:
    return sorted(path.name for path in shipped_folder().iterdir() if _script_of(path).is_file())


def find_grammar(grammar: FilePath) -> Path:
    """The file that a grammar's name means. A folder means the script named after it.

    A bare shipped name always means the shipped grammar: `./french` is the user's own.
    """
    name = os.fspath(grammar)
    own, shipped = Path(name), shipped_folder() / name
    choices = [own, _script_of(own), Path(f"{name}.sumo"), shipped, Path(f"{shipped}.sumo")]
    if isinstance(grammar, str) and name.isidentifier():
        choices.insert(0, _script_of(shipped))
    for path in choices:
        if os.path.exists(path) and not os.path.isdir(path):  # noqa: PTH110, PTH112 (never raise)
            return path
    hint = f"Give a script, a compiled file, or one of: {', '.join(shipped_names())}."
    raise InputError(f"there is no grammar {name!r}", hint)


def load_program(path: Path, params: Mapping[str, Any], functions: Functions) -> Program:
    if path.suffix == SUFFIX or archive.content_of(path) is not None:
        program = _compiled(path, params)
    elif _may_have_main(path) and all(map(_is_plain, params.values())):
        key = _key(path, params), sorted(functions)
        program = cache.cached(key, lambda sources: _compile(path, params, functions, sources))
        program.warn()
    else:
        program = _compile_in_parts(path, params, functions, None, cache.Sources())
    program.bind(functions)
    return program


def _may_have_main(path: Path) -> bool:
    """Whether a script looks like an analyzer, since only those are cached.

    A script with no `main` must not hold the cache's lock while it runs. Its output may be piped
    into a second run of the same script, and the two would wait for each other.
    """
    try:
        source = path.read_bytes().replace(b"\0", b"") if path.is_file() else b""
    except OSError:
        return False
    return bool(re.search(rb"defun\s+main\b|\bmain\s*=", source))


def _is_plain(value: Any) -> bool:
    """Whether a parameter's `repr` shows its whole value. That of a machine, say, does not."""
    if type(value) in (list, tuple):
        return all(map(_is_plain, value))
    if type(value) is dict:
        return _is_plain(list(value.items()))
    return type(value) in (type(None), bool, int, float, str) or isinstance(value, Path)


def _key(path: Path, params: Mapping[str, Any]) -> tuple[Any, ...]:
    """The cache's key. A parameter that names a file also counts by that file's full path."""
    values = [v for value in params.values() for v in (value if type(value) is list else [value])]
    names = [name for value in values for name in (str(value), *str(value).split(","))]
    files = [os.path.realpath(name) for name in names if os.path.isfile(name)]  # noqa: PTH113
    return path.resolve(), path.parent.resolve(), sorted(params.items()), files


def _script_of(folder: Path) -> Path:
    return folder / f"{folder.absolute().name}.sumo"


def _compiled(path: Path, params: Mapping[str, Any]) -> Program:
    program = archive.load(path, CONTENT)
    if not isinstance(program, Program):
        raise InputError("the file holds no analyzer", archive.REMEDY, Place(str(path)))
    for name, value in params.items():
        if name not in program.params or str(program.params[name]) != str(value):
            problem = f"cannot set {name}: a compiled file's parameters are fixed"
            raise InputError(problem, "Give them to `sumo compile`.", Place(str(path)))
    return program


def _compile(
    path: Path, params: Mapping[str, Any], functions: Functions, sources: cache.Sources
) -> Program:
    def watched(function: Callable[..., Any]) -> Callable[..., Any]:
        """The cache cannot know when Python's answer would change."""

        def call(*arguments: Any) -> Any:
            sources.repeatable = False
            return function(*arguments)

        return call

    with _progress(path.stem) as progress:
        hosts = {name: watched(function) for name, function in functions.items()}
        program = _compile_in_parts(path, params, hosts, progress, sources)
    # The state of the random generator is not saved, so a cached program would forget its seed.
    sources.repeatable &= program.has_main and program.scope.runtime.random is None
    sources.add(cache.unicode_tables())
    return program


def _compile_in_parts(
    path: Path,
    params: Mapping[str, Any],
    functions: Functions,
    progress: Callable[[Place, str], None] | None,
    sources: cache.Sources,
) -> Program:
    """Run the top level, except for the statements whose results the cache has."""
    from sumo.running.statement_cache import StatementCache

    with closing(StatementCache(sources)) as records:
        return compile_script(path, params, functions, progress, sources.add, records=records)


@contextmanager
def _progress(name: str) -> Iterator[Callable[[Place, str], None] | None]:
    """At a terminal, show a progress bar if compiling takes a while."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield None
        return
    from tqdm import tqdm

    shape = "{desc}: {percentage:3.0f}%|{bar:20}| {elapsed}{postfix}"
    # For each file, where its share of the bar starts, and the share of one of its statements.
    shares: dict[str, tuple[float, float]] = {}
    done: Counter[str] = Counter()
    step = 1.0
    with tqdm(
        desc=f"Compiling {name}", total=1, bar_format=shape, delay=QUIET_SECONDS, leave=False
    ) as bar:

        def show(place: Place, message: str) -> None:
            """An imported file divides the share of the statement that imports it."""
            nonlocal step
            if place.file not in shares:
                shares[place.file] = bar.n, step / _statements(Path(place.file))
            start, step = shares[place.file]
            reached = min(1, start + step * done[place.file])
            done[place.file] += not message
            bar.set_postfix_str(f"{Path(place.file).name}:{place.line} {message}", refresh=False)
            bar.update(max(0, reached - bar.n))

        bar.miniters = bar.mininterval = 0
        bar.dynamic_miniters = False
        yield show


def _statements(path: Path) -> int:
    """About how many a script's top level has: each starts in the first column."""
    source = path.read_bytes() if path.is_file() else b""
    return len(re.findall(rb"(?m)^[^\s/}]", source)) or 1
