"""Tries the Sumo that is installed in this Python's environment, from an empty cache."""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path
from tempfile import TemporaryDirectory

import sumo

LEMMAS = {
    "french": ("Elle parle du dîner.", "parler de le dîner ."),
    "english": ("She doesn’t like the plans.", "do not like the plan ."),
}


def expect(found: object, expected: object) -> None:
    if found != expected:
        sys.exit(f"expected {expected!a}, found {found!a}")


def main() -> None:
    expect(Path(sumo.__file__).resolve().is_relative_to(Path(sys.prefix).resolve()), True)
    command = Path(sysconfig.get_path("scripts"), "sumo")
    for grammar, (text, lemmas) in LEMMAS.items():
        # The command compiles the grammar, and Python then finds it in the cache.
        arguments = [command, "run", grammar, "--print", "lemma"]
        printed = subprocess.check_output(arguments, input=text, encoding="utf-8")
        expect(printed.split()[1:], lemmas.split())
        for document in sumo.load(grammar).pipe([text, text], jobs=2):
            expect([word["lemma"] for word in document["words"].best()][1:], lemmas.split())

    # These reach the C library's exp and log, and a C++ exception.
    machine = sumo.regex("a:b/1 | a:b/1", "log")
    expect(round(machine.total_weight(), 6), 0.306853)
    try:
        machine.final(99)
    except IndexError:
        return
    sys.exit("a state that does not exist gave no error")


if __name__ == "__main__":
    with TemporaryDirectory(ignore_cleanup_errors=True) as cache:
        os.environ["SUMO_CACHE_DIR"] = cache
        main()
