"""`sumo serve`: a page on this machine, to analyse texts and search corpora."""

import sys
from collections.abc import Iterable, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import click

from sumo.cli import options
from sumo.cli.adapt import check_result, result_option
from sumo.errors import InputError

HOST = "127.0.0.1"
PORT = 8765
THREADS = 8


@click.command(name="serve", short_help="Open a page to analyse and search.")
@click.argument("names", nargs=-1, type=options.FILE, metavar="[GRAMMAR|CORPUS|FILE]...")
@click.option(
    "--port", type=click.IntRange(0, 65535), help=f"By default {PORT}, or else any free one."
)
@click.option("--no-browser", is_flag=True, help="Only print the page's address.")
@click.option(
    "--gold", type=click.Path(), metavar="FILE", help="Save corrected sentences here, as CoNLL-U."
)
@result_option
@options.set_option
@options.encoding_option
@options.input_format_option
def command(names: tuple[str, ...], port: int | None, no_browser: bool, **given: Any) -> None:
    """Serve a page, on this machine only, with each GRAMMAR (by default the shipped ones).

    It searches each CORPUS that `sumo index` saved, and the text FILEs, which the first grammar
    analyses. With --gold, that grammar can be corrected and retrained.
    """
    if not (find_spec("flask") and find_spec("waitress")):
        raise InputError("sumo serve needs the extra web: pip install 'sumo-segmenter[web]'")
    import threading
    import webbrowser

    from sumo.view.web.app import application
    from sumo.view.web.retraining import Retraining
    from sumo.view.web.workers import Worker

    gold = _gold_file(given["gold"], given["output"])
    grammars, corpora = _served(names, given)
    workers = {name: Worker(path, given["params"]) for name, path in grammars.items()}
    teacher = None
    if gold:
        name, worker = next(iter(workers.items()))
        check_result(given["output"], grammars[name], [gold.name, *names])
        teacher = Retraining(name, worker, gold, given["output"])
    server = _listening(application(workers, corpora, teacher), port)
    # A browser sends no server the part after the #.
    address = f"http://{HOST}:{server.effective_port}/" + (f"#key={teacher.key}" if teacher else "")
    click.echo(f"Sumo is at {address} (Ctrl-C stops it)")
    if not no_browser and sys.stdout.isatty():
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    try:
        server.run()
    finally:
        for worker in workers.values():
            worker.stop()


def _gold_file(path: str | None, output: str | None) -> Any:
    from sumo.corpus.correction.gold_file import GoldFile

    if path is None and output is not None:
        raise click.UsageError("-o goes with --gold.")
    return None if path is None else GoldFile(path)


def _served(names: Sequence[str], given: dict[str, Any]) -> tuple[dict[str, Path], dict[str, Any]]:
    from sumo.analyzer import open_analyzer
    from sumo.corpus.search.saved_corpus import Corpus, build, is_saved
    from sumo.formats.saved import archive
    from sumo.running.loading import find_grammar, shipped_names

    saved = [name for name in names if is_saved(name)]
    others = [name for name in names if name not in saved]
    texts = [
        name
        for name in others
        if Path(name).is_file() and Path(name).suffix != ".sumo" and not archive.content_of(name)
    ]
    grammars = [name for name in others if name not in texts]
    if not grammars and (texts or given["params"] or given.get("gold")):
        raise click.UsageError("Text files, --set and --gold need a grammar: name one.")
    # The page loads the first at once, and this one compiles in a moment.
    shipped = sorted(shipped_names(), key=lambda name: name != "std")
    scripts = _by_name(map(find_grammar, grammars or shipped))
    corpora = {name: Corpus.load(path) for name, path in _by_name(map(Path, saved)).items()}
    if texts:
        analyzer = open_analyzer(grammars[0], given["params"]).require_main()
        name = texts[0] + (f" and {len(texts) - 1:,} more" if texts[1:] else "")
        reading = given["encoding"], given["input_format"]
        corpora[name] = build(analyzer, texts, None, ("best", "all"), *reading)
    return scripts, corpora


def _by_name(paths: Iterable[Path]) -> dict[str, Path]:
    """Files that would have the same name keep their whole paths."""
    found = list(dict.fromkeys(paths))
    stems = [path.stem for path in found]
    return {path.stem if stems.count(path.stem) == 1 else str(path): path for path in found}


def _listening(app: Any, port: int | None) -> Any:
    import logging
    import socket

    from waitress import create_server

    from sumo.view.web.app import MOST_UPLOAD

    try:
        listener = socket.create_server((HOST, PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listening(app, 0)
        reason = (error.strerror or "").partition(" (")[0]
        raise InputError(f"cannot listen on port {port}: {reason}", "Give another.") from None
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    # A body a little over the limit still reaches the application, which answers in JSON.
    most = 2 * MOST_UPLOAD
    return create_server(app, sockets=[listener], threads=THREADS, max_request_body_size=most)
