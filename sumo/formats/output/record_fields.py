"""Puts the other fields of a record of JSON Lines or CSV into the output of its chunk."""

import json
import re
from typing import Any

Fields = dict[str, Any]

TAKEN = re.compile(r"(sent_id|text|newdoc|newpar|global\.columns|reading|record)\b")
"""The comments that already have a meaning in CoNLL-U."""


def one_line(value: Any) -> str:
    """A value as text that can end no line and drive no terminal."""
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda c: ascii(c[0])[1:-1], " ".join(text.split()))


def with_keys(line: bytes, keys: Fields) -> bytes:
    """A line of JSON with further keys."""
    text = json.dumps(keys, ensure_ascii=False)
    text = re.sub("[\x85\u2028\u2029]", lambda end: f"\\u{ord(end[0]):04x}", text)
    return line[: -len("}\n")] + _encoded(f", {text[1:]}\n")


def with_fields(data: bytes, format: str, record: int, fields: Fields) -> bytes:
    """The output of a chunk, in a format or in "print", with its record's number and fields."""
    if format in ("json", "sumo"):
        return with_keys(data, {"record": record, "fields": fields})
    if format == "xml":
        return data.replace(b"</text>\n", b"</text>\n" + _elements(record, fields), 1)
    if format == "print":
        cells = _encoded("".join(f"\t{one_line(value)}" for value in fields.values()))
        return b"".join(line + cells + b"\n" for line in data.splitlines() or [b""])
    pairs = [f"record = {record}"]
    for key, value in fields.items():
        name = one_line(key).replace("=", "_")
        pairs.append(f"{'field_' if TAKEN.match(name) else ''}{name} = {one_line(value)}".rstrip())
    if format == "apertium":
        escaped = (re.sub(r"[][\\^$/<>@{}]", r"\\\g<0>", pair) for pair in pairs)
        return _encoded("".join(f"[{pair}]" for pair in escaped)) + data
    comments = "".join(f"# {pair}\n" for pair in pairs)
    if format == "conllu":
        from unicodedata import normalize

        return data.replace(b"\n# text = ", _encoded(f"\n{normalize('NFC', comments)}# text = "))
    return _encoded(comments) + data


def _elements(record: int, fields: Fields) -> bytes:
    from sumo.formats.output.json_xml import XML_ESCAPES

    lines = [f' <record number="{record}">\n']
    for key, value in fields.items():
        text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        name, text = key.translate(XML_ESCAPES), text.translate(XML_ESCAPES)
        lines.append(f'  <field name="{name}" value="{text}"/>\n')
    return _encoded("".join([*lines, " </record>\n"]))


def _encoded(text: str) -> bytes:
    return text.encode("utf-8", "backslashreplace")
