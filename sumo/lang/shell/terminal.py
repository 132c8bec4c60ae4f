"""Line editing at a terminal: history, completion, and entries over several lines."""

import re
from collections.abc import Iterator
from contextlib import suppress

from platformdirs import user_state_path
from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent

from sumo.lang.interpreter.scope import Scope
from sumo.lang.shell.machine_commands import COMMANDS
from sumo.lang.shell.session import command_in, is_complete

PROMPT, CONTINUATION, STRING_PROMPT = "sumo> ", "  ... ", "string> "
KEYWORDS = "constraints deftype defun foreach grammar import regex return returns while"


class NameCompleter(Completer):
    """Completes commands, variables and functions, and the files that commands take."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope

    def get_completions(self, document: Document, event: CompleteEvent) -> Iterator[Completion]:
        before = document.text_before_cursor
        command = command_in(before)
        argument = re.split(r"""[\s"']""", before)[-1]
        in_arguments = command is not None and len(before) > command[1]
        takes_file = command is not None and "FILE" in COMMANDS[command[0]].arguments
        if in_arguments and takes_file and not argument.startswith("$"):
            yield from PathCompleter(expanduser=True).get_completions(Document(argument), event)
            return
        word = re.split(r"[^\w$]|(?=\$)", before)[-1]
        if word.startswith("$"):
            known = {f"${name}" for name in self.scope}
        else:
            known = {*self.scope.names(), *KEYWORDS.split()}
            known |= COMMANDS.keys() if before.lstrip() == word else set()
        for name in sorted(known):
            if name.startswith(word):
                yield Completion(name, -len(word))


def _history() -> History:
    with suppress(OSError):
        path = user_state_path("sumo-segmenter", appauthor=False, ensure_exists=True) / "history"
        path.touch(0o600)
        with path.open("ab"):
            return FileHistory(path)
    return InMemoryHistory()


def _enter(event: KeyPressEvent) -> None:
    """Run the entry when it is whole, or when an empty line says that nothing will follow."""
    buffer = event.current_buffer
    if is_complete(buffer.text) or not buffer.text.rpartition("\n")[2].strip():
        buffer.validate_and_handle()
    else:
        buffer.insert_text("\n")


class LineEditor:
    def __init__(self, scope: Scope) -> None:
        keys = KeyBindings()
        keys.add("enter")(_enter)
        self._entries: PromptSession[str] = PromptSession(
            PROMPT,
            multiline=True,
            prompt_continuation=CONTINUATION,
            history=_history(),
            completer=NameCompleter(scope),
            complete_while_typing=False,
            key_bindings=keys,
        )
        self._strings: PromptSession[str] = PromptSession(STRING_PROMPT)

    def entry(self) -> str | None:
        """What the user typed or pasted, or None at the end of the input."""
        try:
            return self._entries.prompt()
        except EOFError:
            return None

    def string(self) -> str | None:
        try:
            return self._strings.prompt()
        except EOFError:
            return None
