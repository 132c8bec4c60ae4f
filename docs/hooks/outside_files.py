"""Brings into the site the files outside docs/ that its pages link to.

Each becomes a page under repository/: Markdown as it is, another file as a block of code, and a
folder as the list of its files. A link to a missing file is left for MkDocs to report.
"""

import posixpath
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from markdown_source import in_prose
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

FOLDER = "repository"
# A code span is matched too, so that what looks like a link inside one is passed over.
LINK = re.compile(r"`[^`]+`|(?<=\]\()(?!\w+:)(?P<file>[^)#\s]+)")


def _source(page: str) -> str:
    """The path, from the root of the repository, that a page's links are relative to."""
    inside = page.removeprefix(f"{FOLDER}/")
    return inside if inside != page else f"docs/{page}"


def _page(target: str, root: Path) -> str:
    """The page of the site that shows a path of the repository."""
    if target.startswith("docs/"):
        return target.removeprefix("docs/")
    if (root / target).is_dir():
        return f"{FOLDER}/{target}/files.md"
    return f"{FOLDER}/{target.removesuffix('.md')}.md"


def _with_links(change: Callable[[str], str], markdown: str, page: str) -> str:
    """The page with each link changed. `change` gets its target's path in the repository."""

    def link(found: re.Match[str]) -> str:
        if not found["file"]:
            return found[0]
        folder = posixpath.dirname(_source(page))
        return change(posixpath.normpath(posixpath.join(folder, found["file"])))

    return in_prose(lambda prose: LINK.sub(link, prose), markdown)


def _shown(target: str, root: Path) -> str:
    path = root / target
    if path.is_dir():
        names = sorted(file.name for file in path.iterdir() if file.name[0] not in "._")
        return f"# `{target}/`\n\n" + "".join(f"- [`{name}`]({name})\n" for name in names)
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".md":
        return text
    kind = {".sumo": "sumo", ".py": "python"}.get(path.suffix, "text")
    return f"# `{target}`\n\n`````{kind}\n{text.rstrip()}\n`````\n"


def on_files(files: Files, config: MkDocsConfig) -> None:
    root, unread = Path(config.docs_dir).parent, list(files.documentation_pages())

    def bring(target: str) -> str:
        page = _page(target, root)
        is_outside = not target.startswith(("docs/", "../"))
        if is_outside and (root / target).exists() and not files.get_file_from_path(page):
            files.append(file := File.generated(config, page, content=_shown(target, root)))
            unread.append(file)
        return target

    while unread:
        file = unread.pop()
        _with_links(bring, file.content_string, file.src_uri)


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, **_: Any) -> str:
    root, here = Path(config.docs_dir).parent, page.file.src_uri

    def on_site(target: str) -> str:
        return posixpath.relpath(_page(target, root), posixpath.dirname(here) or ".")

    return _with_links(on_site, markdown, here)
