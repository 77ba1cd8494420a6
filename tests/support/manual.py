"""The README and the pages of docs/, taken apart. docs/architecture.md gives the conventions."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
_FILE_LEAD_IN = re.compile(r"`([\w./-]+\.\w+)`:$")


@dataclass(frozen=True)
class Block:
    language: str  # empty for an indented block
    text: str
    line: int  # of its opening fence
    file: str | None  # named by the paragraph before it


@dataclass(frozen=True)
class Page:
    blocks: list[Block]
    spans: list[str]  # of inline code
    links: list[str]
    anchors: set[str]


def name_of(path):
    return path.relative_to(ROOT).as_posix()


@cache
def read_page(path):
    tokens = MarkdownIt("commonmark").enable("table").parse(path.read_text("utf-8"))
    inline = [child for token in tokens for child in token.children or ()]
    headings = [tokens[i + 1] for i, token in enumerate(tokens) if token.type == "heading_open"]
    return Page(
        [_block(tokens, i) for i, t in enumerate(tokens) if t.type in ("fence", "code_block")],
        [token.content for token in inline if token.type == "code_inline"],
        [token.attrs[key] for token in inline for key in ("href", "src") if key in token.attrs],
        {_anchor(heading) for heading in headings},
    )


def _block(tokens, index):
    token = tokens[index]
    lead_in = tokens[index - 2].content if tokens[index - 1].type == "paragraph_close" else ""
    named = _FILE_LEAD_IN.search(lead_in)
    return Block(token.info.strip(), token.content, token.map[0] + 1, named and named[1])


def _anchor(heading):
    """As GitHub makes it."""
    text = "".join(child.content for child in heading.children).lower()
    return re.sub(r"[^\w\- ]", "", text).replace(" ", "-")
