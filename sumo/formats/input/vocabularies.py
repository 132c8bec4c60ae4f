"""What each element of HTML, TEI, DocBook, Word and OpenDocument does to the text around it.

A vocabulary gives an element's role from its local name, its attributes and its parent's name. A
role is a `Role`, or the text that an empty element stands for.
"""

from collections.abc import Callable
from enum import Enum, auto


class Role(Enum):
    BLOCK = auto()
    """It ends a paragraph, and starts one."""
    INLINE = auto()
    UNKNOWN = auto()
    HIDDEN = auto()
    """Its content is not text."""
    NOTE = auto()
    """Its content is text of its own, and the sentence around it goes on."""
    JOIN = auto()
    """It is a line end inside a word."""


Vocabulary = Callable[[str, dict[str, str], str], Role | str]


def _names(names: str) -> frozenset[str]:
    return frozenset(names.split())


HTML_BLOCKS = _names(
    "address article aside blockquote body button caption center dd details dialog dir div dl dt "
    "fieldset figcaption figure footer form h1 h2 h3 h4 h5 h6 head header hgroup hr legend li main "
    "menu nav noscript ol option p pre search section select summary table td textarea th title tr "
    "ul"
)
RUBY_READINGS = _names("rp rt rtc")
# The calls of footnotes, and the numbers of the printed pages, in the terms of ARIA and of EPUB.
HTML_MARKERS = _names("doc-backlink doc-noteref doc-pagebreak backlink noteref pagebreak")
XML_BLOCKS = HTML_BLOCKS | _names("ab cell entry item l listitem para row s")
XML_INLINE = _names(
    "a abbr b c cb choice cite code corr em emph emphasis expan font foreign hi i link mark name "
    "num orgname pb pc persname placename q rb ref reg rs ruby seg small span strong sub sup term "
    "u w"
)
WORD_ROLES: dict[str, Role | str] = {
    **dict.fromkeys(["p", "footnote", "endnote"], Role.BLOCK),
    **dict.fromkeys(["txbxcontent", "txbody"], Role.NOTE),
    # A drawing is stored twice, the second time as a fallback for older programs.
    **dict.fromkeys(["del", "movefrom", "fallback", "ppr", "rt"], Role.HIDDEN),
    **dict.fromkeys(["hdr", "ftr", "comments"], Role.HIDDEN),
    **{"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "nobreakhyphen": "-"},
}
OPEN_DOCUMENT_ROLES: dict[str, Role | str] = {
    **dict.fromkeys(["p", "h"], Role.BLOCK),
    **dict.fromkeys(["note", "frame", "custom-shape"], Role.NOTE),
    **dict.fromkeys(["annotation", "tracked-changes", "note-citation", "number"], Role.HIDDEN),
    **dict.fromkeys(["ruby-text", "binary-data", "object", "desc", "forms"], Role.HIDDEN),
    **{"tab": "\t", "line-break": "\n"},
}


def html(name: str, attrs: dict[str, str], parent: str) -> Role | str:
    if name in RUBY_READINGS or name in ("script", "style", "template"):
        return Role.HIDDEN
    if name in HTML_BLOCKS:
        return Role.BLOCK
    kinds = f"{attrs.get('role', '')} {attrs.get('epub:type', '')}".split()
    if name in ("a", "span", "sup") and not HTML_MARKERS.isdisjoint(kinds):
        return Role.HIDDEN
    return "\n" if name == "br" else Role.INLINE


def any_xml(name: str, attrs: dict[str, str], parent: str) -> Role | str:
    """TEI and DocBook, with the names that they share with HTML."""
    if name in ("lb", "pb", "cb") and attrs.get("break") == "no":
        return Role.JOIN
    if name in ("br", "lb"):
        return "\n"
    if name in ("note", "footnote", "fw"):
        return Role.NOTE
    if (name in RUBY_READINGS and parent == "ruby") or (
        name in ("sic", "orig", "abbr") and parent == "choice"
    ):
        return Role.HIDDEN
    return Role.BLOCK if name in XML_BLOCKS else Role.INLINE if name in XML_INLINE else Role.UNKNOWN


def word(name: str, attrs: dict[str, str], parent: str) -> Role | str:
    """Only the content of `t` is text, which `XmlFlow` sees to."""
    return WORD_ROLES.get(name, Role.INLINE)


def open_document(name: str, attrs: dict[str, str], parent: str) -> Role | str:
    if name == "s":
        count = next((value for key, value in attrs.items() if key.endswith(":c")), "1")
        return " " * (int(count) if count.isdecimal() and len(count) < 3 else 1)
    around_body = parent in ("document", "document-content") and name != "body"
    caption = name == "title" and parent in ("frame", "custom-shape", "g")
    if around_body or caption or name.endswith("-source"):
        return Role.HIDDEN
    return OPEN_DOCUMENT_ROLES.get(name, Role.INLINE)


def vocabulary_of(root: str, attrs: dict[str, str]) -> Vocabulary:
    """The vocabulary of an XML file, from its root element."""
    prefix, _, name = root.rpartition(":")
    namespace = attrs.get(f"xmlns:{prefix}" if prefix else "xmlns", "")
    if prefix == "w" or any(s in namespace for s in ("wordprocessingml", "wordml", "xmlPackage")):
        return word
    if "opendocument" in namespace:
        return open_document
    return html if name.lower() == "html" else any_xml
