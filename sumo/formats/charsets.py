"""Reads the encoding that a page declares as browsers do, after the WHATWG's Encoding Standard.

A label there often names a larger encoding than it does in Python: `gb2312` is GB18030, and
`Shift_JIS` has the characters that Windows added.
"""

import codecs
import re

from sumo.errors import InputError
from sumo.formats.decoding import check_encoding

AS_BROWSERS = "sumo.as-browsers"
"""An error handler that decodes what the standard has and Python's codec lacks."""

PRESCAN = 4096
WIDER = {
    "gbk": "gb18030",
    "big5": "cp950",
    "shift_jis": "cp932",
    "euc-kr": "cp949",
    "iso-2022-jp": "iso2022_jp_ext",
    "x-user-defined": "cp1252",
}

_DECLARATION = re.compile(
    rb"<!--.*?-->|<(?:\?xml[^>]*encoding|meta[^>]*charset)\s*=\s*[\"']?\s*([-\w:.]+)", re.I | re.S
)


def declared_encoding(head: bytes) -> str | None:
    """The legacy encoding that a file declares. It is ignored if the bytes are evidently UTF-8."""
    label = next(filter(None, _DECLARATION.findall(head[:PRESCAN])), b"").decode()
    if not label or (not head.isascii() and "\ufffd" not in head.decode("utf-8", "replace")[:-1]):
        return None
    import webencodings

    known = webencodings.lookup(label)
    # Browsers refuse a few encodings, as a precaution that does not concern us.
    if known and known.name != "replacement":
        label = WIDER.get(known.name, known.codec_info.name)
    try:
        name = check_encoding(label)
    except InputError:
        return None
    return None if name.startswith("utf") else name


def _as_browsers(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    at = error.start
    pair = error.object[at : at + 2]
    if error.encoding == "charmap" and 0x80 <= pair[0] < 0xA0:
        return chr(pair[0]), at + 1
    if error.encoding == "gb18030" and pair[0] == 0x80:
        return "\N{EURO SIGN}", at + 1
    try:
        if error.encoding == "cp950" and len(pair) == 2:
            return pair.decode("big5hkscs"), at + 2
        if error.encoding in ("euc_jp", "iso2022_jp_ext") and len(pair) == 2:
            return _shifted(pair, 0xA1 if error.encoding == "euc_jp" else 0x21), at + 2
    except ValueError:
        pass
    raise error


def _shifted(pair: bytes, base: int) -> str:
    """A character of JIS X 0208, by way of Shift_JIS, whose codec has the vendors' rows."""
    row, cell = pair[0] - base, pair[1] - base
    if not (0 <= row < 94 and 0 <= cell < 94):
        raise ValueError(pair)
    lead, trail = divmod(row * 94 + cell, 188)
    codes = lead + (0x81 if lead < 0x1F else 0xC1), trail + (0x40 if trail < 0x3F else 0x41)
    return bytes(codes).decode("cp932")


codecs.register_error(AS_BROWSERS, _as_browsers)
