"""The requests that save corrections and retrain. They are the only ones that write to a file."""

import hmac
import secrets
from base64 import b64decode
from typing import Any

from sumo.corpus.correction.gold_file import GoldFile, parse_entries, squeezed
from sumo.errors import SumoError
from sumo.view.explain.cases import Json
from sumo.view.web.protocol import CORRECTED, POSITION, TEXT, Download, Refusal, string, whole
from sumo.view.web.workers import Worker

KEY_HEADER = "X-Sumo-Key"
_SENTENCE = {**CORRECTED, "at": POSITION, "revision": whole(0, 2**31 - 1, None)}
FIELDS = {
    "save": _SENTENCE,
    "unsave": _SENTENCE,
    "retrain": {**TEXT, "text": string("", "text_characters")},
    "revert": {"analyzer": string()},
    "retrained": {"analyzer": string()},
}


class Retraining:
    """The gold file of the analyzer called `name`, and the file for its retrained form, if any."""

    def __init__(self, name: str, worker: Worker, gold: GoldFile, output: str | None) -> None:
        self.name, self.worker, self.gold, self.output = name, worker, gold, output
        self.key = secrets.token_urlsafe(24)

    def answer(self, request: str, given: Json, key: str) -> Any:
        if not hmac.compare_digest(key.encode(errors="replace"), self.key.encode()):
            hint = "Open the whole address that sumo serve printed."
            raise Refusal(403, "this request needs the server's key", hint)
        if given.pop("analyzer") != self.name:
            raise Refusal(409, f"the gold file is for the analyzer {self.name!r}")
        return getattr(self, f"_{request}")(given)

    def status(self) -> Json:
        about = {"analyzer": self.name, "file": self.gold.name, "output": self.output}
        try:
            return about | {"sentences": len(self.gold.entries()), "error": None}
        except SumoError as error:
            return about | {"sentences": 0, "error": Refusal.of(error).error}

    def mark(self, sentences: list[Json]) -> None:
        """Say of each sentence whether the file has it, and with the same readings."""
        try:
            entries = {squeezed(entry.text): entry for entry in self.gold.entries()}
        except SumoError:
            return  # the status tells the user
        for sentence in sentences:
            if entry := entries.get(squeezed(sentence["text"])):
                (shown,) = parse_entries(sentence["conllu"], "the sentence")
                sentence["saved"] = "same" if entry.says(shown) else "different"

    def _sentence(self, given: Json) -> Json:
        seen = given.pop("revision")
        found = self.worker.ask("sentence", given)
        if seen not in (None, found["revision"]):
            raise Refusal(409, "the analyzer has changed", "Read the sentence again, then save it.")
        return found

    def _save(self, given: Json) -> Json:
        found = self._sentence(given)
        self.gold.save(found["conllu"], found["texts"], found["number"])
        return self.status()

    def _unsave(self, given: Json) -> Json:
        found = self._sentence(given)
        self.gold.remove(found["texts"][found["number"]])
        return self.status()

    def _retrain(self, given: Json) -> Json:
        files = {"gold": self.gold.text(), "name": self.gold.name, "output": self.output}
        return self.worker.ask("retrain", files | given, "retrain_seconds")

    def _revert(self, given: Json) -> Json:
        self.worker.forget()
        return self.status()

    def _retrained(self, given: Json) -> Download:
        data = b64decode(self.worker.ask("retrained", {})["data"])
        return Download("retrained.sumoc", "application/octet-stream", data)
