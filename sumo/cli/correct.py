"""`sumo correct`: go through the least certain sentences of a text, and correct them."""

import re
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from sumo.cli import options
from sumo.cli.adapt import check_result, result_option, retrained, say
from sumo.errors import InputError, SumoError

if TYPE_CHECKING:
    from sumo.corpus.correction.gold_file import GoldFile
    from sumo.corpus.correction.review import Corrections
    from sumo.doc.steps.stretches import Choice

HELP = """\
3            list the readings of token 3      end 3       end the sentence after token 3, or go on
3 2          choose its second reading         join 3      join token 3 with the next
3 = READING  type one: FORM LEMMA UPOS A=b     cut 3 TEXT  cut token 3 after its beginning TEXT
save         save the sentence, and go on      next        go on without saving
test         show it as a test statement       undo        take back the last correction
retrain      learn from all that is saved      quit"""
DOUBTFUL = 0.25


@click.command(name="correct", short_help="Correct the least certain sentences of a text.")
@options.grammar_argument
@click.argument("files", nargs=-1, required=True, type=options.FILE, metavar="FILE...")
@click.option("--gold", type=click.Path(), metavar="FILE", help="Save the sentences here.")
@click.option(
    "--list",
    "listed",
    type=click.IntRange(1),
    metavar="N",
    help="Ask nothing: print the N least certain sentences, as CoNLL-U to edit.",
)
@click.option("--in-order", is_flag=True, help="Take the sentences as the text has them.")
@options.set_option
@options.encoding_option
@options.input_format_option
@result_option
def command(grammar: str, files: Sequence[str], **given: Any) -> None:
    """Offer the sentences of each FILE, least certain first, and read commands that correct them.

    Sentences that --gold already holds are passed over.
    """
    from sumo.analyzer import open_analyzer
    from sumo.corpus.correction.gold_file import GoldFile
    from sumo.corpus.correction.review import Review

    if not given["listed"] and (not given["gold"] or "-" in files):
        raise click.UsageError("Give --gold FILE, and the text in files; or else --list N.")
    check_result(given["output"], grammar, [*files, *filter(None, [given["gold"]])])
    gold = GoldFile(given["gold"]) if given["gold"] else None
    analyzer = open_analyzer(grammar, given["params"]).require_main()
    reading = given["encoding"], given["input_format"]
    chunks = [chunk for path in files for chunk in analyzer.chunks(path, *reading)]
    offers = _offers(analyzer, chunks, gold, given["in_order"])
    if gold and not given["listed"]:
        _Dialogue(analyzer, chunks, gold, given["output"]).go_through(offers)
        return
    for offer in offers[: given["listed"]]:
        review = Review(analyzer, chunks[offer.chunk])
        click.echo(review.conllu(review.sentence_at(offer.start)), nl=False)


class _Offer(NamedTuple):
    doubt: float
    chunk: int
    start: int
    end: int


def _offers(analyzer: Any, chunks: list[Any], gold: "GoldFile | None", keep: bool) -> list[_Offer]:
    from sumo.cli.train import progress
    from sumo.corpus.correction.gold_file import squeezed
    from sumo.corpus.correction.review import Review

    seen = {squeezed(entry.text) for entry in gold.entries()} if gold else set()
    offers = []
    for number, chunk in enumerate(progress(chunks, "analysing")):
        review = Review(analyzer, chunk)
        for n, tokens in enumerate(review.sentences):
            if (text := squeezed(review.texts[n])) not in seen:
                seen.add(text)
                offers.append(_Offer(review.doubt(n), number, tokens[0].start, tokens[-1].end))
        review.document.store.retire()
    return offers if keep else sorted(offers, key=lambda offer: -offer.doubt)


class _Dialogue:
    """Shows the sentence of a chunk that holds position `at`, and obeys one line at a time."""

    def __init__(
        self, analyzer: Any, chunks: list[Any], gold: "GoldFile", output: str | None
    ) -> None:
        from sumo.corpus.correction.review import teachable

        self.original, self.analyzer = analyzer, teachable(analyzer)
        self.chunks, self.gold, self.output = chunks, gold, output
        self.histories: dict[int, list[Corrections]] = {}
        self.saved: set[tuple[int, int]] = set()

    def go_through(self, offers: Sequence[_Offer]) -> None:
        from sumo.corpus.correction.review import Corrections

        if sys.stdin.isatty():
            click.echo(HELP)
        for count, (_, self.chunk, self.at, end) in enumerate(offers, 1):
            self.history = self.histories.setdefault(self.chunk, [Corrections()])
            self._analyse(self.history[-1])
            # A sentence that was cut in two is shown in two turns.
            while self.at < end:
                place = self.chunks[self.chunk].place
                line = place.line + self.review.chunk.text.count("\n", 0, self.at)
                if (self.chunk, self.tokens[-1].end) not in self.saved:
                    say(["", f"{place.file}:{line}, {count:,} of {len(offers):,}"])
                    if not self._converse():
                        return
                self.at = self.tokens[-1].end
        click.echo("There is no other sentence.")
        while self._converse(is_over=True):
            pass

    @property
    def tokens(self) -> list["Choice"]:
        return self.review.sentences[self.review.sentence_at(self.at)]

    def _analyse(self, corrections: "Corrections") -> None:
        from sumo.corpus.correction.review import Review

        self.review = Review(self.analyzer, self.chunks[self.chunk], corrections)

    def _correct(self, corrections: "Corrections") -> None:
        self._analyse(corrections)
        self.history.append(corrections)
        self._show()

    def _show(self) -> None:
        from sumo.corpus.correction.typed_readings import reading_text

        review = self.review
        chosen = {choice[:2] for choice in review.corrections.choices}
        say([review.texts[review.sentence_at(self.at)].rstrip()])
        for number, token in enumerate(self.tokens, 1):
            mark = "*" if token[:2] in chosen else "?" if review.doubts[token] > DOUBTFUL else " "
            say([f"{number:3} {mark} {reading_text(token.words)}"])

    def _converse(self, is_over: bool = False) -> bool:
        """Obey until the user goes on. Gives false if the user quits."""
        if not is_over:
            self._show()
        while True:
            click.echo("> " * sys.stdin.isatty(), nl=False)
            line = sys.stdin.readline()
            words = line.split()
            if not line or words == ["quit"]:
                return False
            try:
                if words == ["retrain"]:
                    self._retrain(is_over)
                elif is_over:
                    click.echo("Type retrain or quit.")
                elif words == ["save"]:
                    number = self.review.sentence_at(self.at)
                    self.gold.save(self.review.conllu(number), self.review.texts, number)
                    self.saved.add((self.chunk, self.tokens[-1].end))
                    click.echo(f"saved in {self.gold.name}")
                    return True
                elif words == ["next"]:
                    return True
                else:
                    self._obey(line.strip())
            except SumoError as error:
                click.echo(f"sumo: error: {error}", err=True)

    def _retrain(self, is_over: bool) -> None:
        self.analyzer = retrained(self.original, self.gold.entries(), self.output)
        if not is_over:
            self._analyse(self.history[-1])
            self._show()

    def _obey(self, line: str) -> None:
        from sumo.corpus.correction.typed_readings import statements

        corrections = self.history[-1]
        if line == "test":
            click.echo(statements(self.review, self.review.sentence_at(self.at)), nl=False)
        elif line == "undo":
            del self.history[max(1, len(self.history) - 1) :]
            self._analyse(self.history[-1])
            self._show()
        elif found := re.fullmatch(r"([0-9]{1,6})(?:\s+([0-9]{1,6})|\s*=(.*))?", line):
            self._read(self._token(found[1]), found[2], found[3])
        elif found := re.fullmatch(r"end\s+([0-9]{1,6})", line):
            token = self._token(found[1])
            self._correct(corrections.ending(token.end, token != self.tokens[-1]))
        elif found := re.fullmatch(r"join\s+([0-9]{1,6})", line):
            self._correct(corrections.cutting(self._token(found[1]).end, False))
        elif found := re.fullmatch(r"cut\s+([0-9]{1,6})\s+(.+)", line):
            start, end, _ = self._token(found[1])
            if not self.review.chunk.text.startswith(found[2], start, end - 1):
                raise InputError(f"token {found[1]} does not begin with {found[2]!r} and go on")
            self._correct(corrections.cutting(start + len(found[2]), True))
        else:
            click.echo(HELP)

    def _token(self, number: str) -> "Choice":
        if not 1 <= int(number) <= len(self.tokens):
            raise InputError(f"there is no token {number}")
        return self.tokens[int(number) - 1]

    def _read(self, token: "Choice", number: str | None, typed: str | None) -> None:
        from sumo.corpus.correction.typed_readings import parse_reading, reading_text

        if typed is not None:
            self._correct(self.history[-1].choosing(token._replace(words=parse_reading(typed))))
            return
        rivals = self.review.rivals(token.start, token.end)
        if number is None:
            for n, (choice, margin) in enumerate(rivals, 1):
                verdict = "removed" if margin is None else f"+{margin:.2f}"
                say([f"    {n:3} {verdict:>8}  {reading_text(choice.words)}"])
        elif 1 <= int(number) <= len(rivals):
            self._correct(self.history[-1].choosing(rivals[int(number) - 1].choice))
        else:
            raise InputError(f"there is no reading {number}")
