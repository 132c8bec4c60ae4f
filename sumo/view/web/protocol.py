"""The limits on a request, the fields that each one takes, and the shape of an error."""

from collections.abc import Callable
from typing import Any, NamedTuple

from sumo.errors import LimitError, ScriptError, SumoError
from sumo.view.explain.cases import Json, short_name

LIMITS = {
    "body_bytes": 256_000,
    "text_characters": 20_000,
    "pattern_characters": 2_000,
    "analysis_seconds": 20,
    "compile_seconds": 600,
    "retrain_seconds": 600,
    "upload_bytes": 5_000_000,
    "upload_seconds": 120,
    "uploads": 8,
    "search_seconds": 5,
    "search_items": 2_000_000,
    "page_rows": 200,
    "context_characters": 1_000,
    "export_rows": 100_000,
}
REQUIRED = object()


class Refusal(Exception):
    """An HTTP status, and the `error` of the answer."""

    def __init__(self, status: int, message: str, hint: str = "", **more: Any) -> None:
        kind = "limit" if status in (413, 503) else "request"
        self.status, self.error = status, {"kind": kind, "message": message, "hint": hint, **more}

    @classmethod
    def of(cls, error: SumoError) -> "Refusal":
        kinds = (LimitError, "limit"), (ScriptError, "script"), (SumoError, "input")
        place: Json = error.place._asdict() if error.place else {}
        if error.place:
            place["file"] = short_name(error.place.file)
        kind = next(name for ancestor, name in kinds if isinstance(error, ancestor))
        return cls(422, error.message, error.hint, kind=kind, **place)


class Download(NamedTuple):
    name: str
    type: str
    content: str | bytes


class RequestField(NamedTuple):
    fits: Callable[[Any], bool]
    wanted: str
    default: Any = REQUIRED
    longest: str | None = None
    """The name of the limit on its length."""


def string(default: Any = REQUIRED, longest: str = "pattern_characters") -> RequestField:
    return RequestField(_is_text, "a string of Unicode characters", default, longest)


def strings() -> RequestField:
    return RequestField(
        lambda v: isinstance(v, list) and all(map(_is_text, v)), "a list of strings", None
    )


def whole(least: int, most: int, default: Any) -> RequestField:
    wanted = f"a whole number from {least:,} to {most:,}"
    return RequestField(
        lambda value: type(value) is int and least <= value <= most, wanted, default
    )


def flag() -> RequestField:
    return RequestField(lambda value: isinstance(value, bool), "true or false", False)


def one_of(*choices: str) -> RequestField:
    return RequestField(lambda value: value in choices, f"one of: {', '.join(choices)}", choices[0])


def rows(wanted: str, *columns: Callable[[Any], bool]) -> RequestField:
    def fits(row: Any) -> bool:
        is_row = isinstance(row, list) and len(row) == len(columns)
        return is_row and all(test(cell) for test, cell in zip(columns, row, strict=True))

    return RequestField(
        lambda value: isinstance(value, list) and all(map(fits, value)), f"a list of {wanted}", None
    )


def checked(body: Any, fields: dict[str, RequestField]) -> Json:
    """The fields of a request, with their defaults. `null` means the default."""
    if not isinstance(body, dict):
        raise Refusal(400, "the request is not a JSON object")
    for name in sorted(body.keys() - fields.keys()):
        raise Refusal(400, f"there is no field {name[:50]!r}", f"There are: {', '.join(fields)}.")
    values = {}
    for name, field in fields.items():
        value = values[name] = field.default if body.get(name) is None else body[name]
        if value is REQUIRED or (body.get(name) is not None and not field.fits(value)):
            raise Refusal(400, f"{name} must be {field.wanted}")
        if field.longest and len(value or "") > (most := LIMITS[field.longest]):
            raise Refusal(413, f"{name} has {len(value):,} characters, and the limit is {most:,}")
    return values


def _is_text(value: Any) -> bool:
    return isinstance(value, str) and not any("\ud800" <= letter <= "\udfff" for letter in value)


POSITION = whole(0, LIMITS["text_characters"], REQUIRED)
TEXT = {"analyzer": string(), "text": string(longest="text_characters")}
_MARKS = rows("[position, true or false]", POSITION.fits, flag().fits)
CUT = {**TEXT, "ends": _MARKS, "cuts": _MARKS}
CORRECTED = {**CUT, "choices": rows("[start, end, reading]", *[POSITION.fits] * 2, _is_text)}
