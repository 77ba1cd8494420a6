"""The one place where grammars become parsers, and what the readers of their trees share."""

from functools import cache
from importlib.resources import files

from lark import Lark, Token, Tree

# Lines that differ only in their digits have one shape, which is parsed once.
ZEROED = str.maketrans("123456789", "0" * 9)
SHAPES_KEPT = 16384
NUMBER_LIMIT = 1e9  # of a word in a program

Node = Tree[Token]
Span = tuple[int, int]


@cache
def parser(grammar: str, *, positions: bool = False) -> Lark:
    """The LALR parser of `grammars/<grammar>.lark`, which may import its neighbours."""
    folder = files("cam.grammars")
    return Lark(
        (folder / f"{grammar}.lark").read_text(encoding="utf-8"),
        parser="lalr",
        import_paths=[str(folder)],
        propagate_positions=positions,
    )


def subtrees(tree: Node) -> list[Node]:
    return [child for child in tree.children if isinstance(child, Tree)]


def span_of(token: Token) -> Span:
    start = token.start_pos or 0
    return start, start + len(token)
