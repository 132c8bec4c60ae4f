"""The Arabic teacher's network: a pretrained encoder, with a classifier for each thing to learn.

Only this module needs PyTorch and Transformers. It is sized for one core: the upper layers of the
encoder are dropped, the lowest are frozen, and whatever is not being trained computes in 8 bits.
"""

import random
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import torch
from transformers import AutoModel, AutoTokenizer

PRETRAINED = "FacebookAI/xlm-roberta-base"
FROZEN_LAYERS, LAYERS = 3, 8
PIECES_IN_BATCH, MOST_PIECES = 320, 500
RATE, CLASSIFIER_RATE, WARM_UP = 1.2e-4, 1e-3, 0.08

Lesson = Sequence[tuple[str, Mapping[str, str]]]
"""The tokens of a sentence, each with the answers that are known."""


class Encoded(NamedTuple):
    """A sentence's pieces, and which of them begin and end each token."""

    pieces: list[int]
    firsts: list[int]
    lasts: list[int]


def _in_8_bits(layers: Any) -> Any:
    torch.backends.quantized.engine = "onednn"
    with warnings.catch_warnings(action="ignore"):
        scheme = {torch.nn.Linear: torch.ao.quantization.per_channel_dynamic_qconfig}
        return torch.ao.quantization.quantize_dynamic(layers.eval(), scheme)


def _batches(lengths: Mapping[int, float]) -> Iterator[list[int]]:
    """Sentences of like length, so that little is padding."""
    batch: list[int] = []
    for number in sorted(lengths, key=lengths.__getitem__):
        batch.append(number)
        if len(batch) * lengths[number] >= PIECES_IN_BATCH:
            yield batch
            batch = []
    yield from [batch] * bool(batch)


def _through(layers: Any, states: Sequence[Any]) -> list[Any]:
    lengths = torch.tensor([len(state) for state in states])
    padded = torch.nn.utils.rnn.pad_sequence(list(states), batch_first=True)
    is_piece = torch.arange(padded.shape[1]) < lengths[:, None]
    for layer in layers:
        padded = layer(padded, is_piece[:, None, None, :])
    return [state[:length] for state, length in zip(padded, lengths, strict=True)]


class Encoder:
    """`questions` gives the possible answers to each question that is asked of a token."""

    def __init__(self, questions: Mapping[str, Sequence[str]]) -> None:
        torch.manual_seed(0)
        torch.set_num_threads(1)
        self.questions = questions
        self.tokenizer = AutoTokenizer.from_pretrained(PRETRAINED)
        model = AutoModel.from_pretrained(
            PRETRAINED, num_hidden_layers=LAYERS, attention_probs_dropout_prob=0.0
        )
        self.embeddings = model.embeddings
        self.lower = _in_8_bits(model.encoder.layer[:FROZEN_LAYERS])
        self.upper = model.encoder.layer[FROZEN_LAYERS:]
        self.sizes = [len(answers) for answers in questions.values()]
        self.classifier = torch.nn.Linear(2 * model.config.hidden_size, sum(self.sizes))

    def _encoded(self, tokens: Sequence[str]) -> Encoded:
        pieces, firsts, lasts = [self.tokenizer.cls_token_id], [], []
        for found in self.tokenizer(list(tokens), add_special_tokens=False)["input_ids"]:
            firsts.append(min(len(pieces), MOST_PIECES))
            pieces += found or [self.tokenizer.unk_token_id]
            lasts.append(min(len(pieces) - 1, MOST_PIECES))
        return Encoded([*pieces[:MOST_PIECES], self.tokenizer.sep_token_id], firsts, lasts)

    @torch.no_grad()
    def _frozen(self, batch: Sequence[Encoded]) -> list[Any]:
        embedded = [self.embeddings(torch.tensor([one.pieces]))[0] for one in batch]
        return _through(self.lower, embedded)

    def _scores(self, batch: Sequence[Encoded], states: Sequence[Any]) -> Sequence[Any]:
        """For each question, the scores of its answers at all the tokens of the batch."""
        ends = [
            torch.cat([state[one.firsts], state[one.lasts]], 1)
            for one, state in zip(batch, _through(self.upper, states), strict=True)
        ]
        return self.classifier(torch.cat(ends)).split(self.sizes, 1)

    def _loss(self, scores: Sequence[Any], lessons: Sequence[Lesson]) -> Any:
        known = [answers for lesson in lessons for _, answers in lesson]
        total = 0
        for (question, answers), score in zip(self.questions.items(), scores, strict=True):
            right = [answers.index(one[question]) if question in one else -1 for one in known]
            total += torch.nn.functional.cross_entropy(
                score, torch.tensor(right), ignore_index=-1, reduction="sum"
            )
        return total / len(known)

    def learn(self, courses: Sequence[tuple[Sequence[Lesson], int]]) -> None:
        """Each course has its lessons and its number of epochs, which are spread over the whole."""
        chance = random.Random(0)
        lessons: list[Lesson] = []
        encoded: list[Encoded] = []
        plan: list[tuple[float, list[int]]] = []
        for course, epochs in courses:
            numbers = range(len(lessons), len(lessons) + len(course))
            lessons += course
            encoded += [self._encoded([token for token, _ in lesson]) for lesson in course]
            for epoch in range(epochs):
                lengths = {n: len(encoded[n].pieces) + 3 * chance.random() for n in numbers}
                plan += [((epoch + chance.random()) / epochs, one) for one in _batches(lengths)]
        frozen = {}
        for batch in _batches({n: len(one.pieces) for n, one in enumerate(encoded)}):
            frozen.update(zip(batch, self._frozen([encoded[n] for n in batch]), strict=True))

        groups = [{"params": self.upper.parameters(), "lr": RATE}]
        groups.append({"params": self.classifier.parameters(), "lr": CLASSIFIER_RATE})
        optimizer = torch.optim.AdamW(groups, fused=True)
        schedule = torch.optim.lr_scheduler.LambdaLR(
            optimizer, lambda step: min((step + 1) / len(plan) / WARM_UP, 1 - step / len(plan))
        )
        self.upper.train()
        losses = []
        for step, (_, batch) in enumerate(sorted(plan), 1):
            scores = self._scores([encoded[n] for n in batch], [frozen[n] for n in batch])
            loss = self._loss(scores, [lessons[n] for n in batch])
            loss.backward()
            torch.nn.utils.clip_grad_norm_(self.upper.parameters(), 1.0)
            optimizer.step()
            schedule.step()
            optimizer.zero_grad()
            losses.append(loss.item())
            if step % 50 == 0:
                print(f"teacher: step {step} of {len(plan)}, loss {sum(losses[-50:]) / 50:.3f}")
        self.upper.eval()

    def finish(self) -> None:
        """After this it answers twice as fast, and learns no more."""
        self.upper = _in_8_bits(self.upper)

    @torch.no_grad()
    def answer(self, sentences: Sequence[Sequence[str]]) -> list[Any]:
        """For each sentence, an array with a row for each token: every answer's probability."""
        encoded = list(map(self._encoded, sentences))
        found = {}
        for numbers in _batches({n: len(one.pieces) for n, one in enumerate(encoded)}):
            batch = [encoded[n] for n in numbers]
            scores = self._scores(batch, self._frozen(batch))
            rows = torch.cat([score.softmax(1) for score in scores], 1).half()
            found.update(zip(numbers, rows.split([len(one.firsts) for one in batch]), strict=True))
        return [found[number].numpy() for number in range(len(sentences))]
