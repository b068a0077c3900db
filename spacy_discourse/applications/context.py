"""Find the text to index together with a chunk: its headings, and the nuclei it depends on."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from spacy.tokens import Doc, Span

from ..annotation import DocCache, edu_bounds, get_group, token_offsets
from ..errors import DiscourseError
from ..features.layout import get_blocks
from ..text.blocks import Block
from ._arguments import Length, arc_trust, check_number, measure, require_tree

__all__ = ["chunk_context"]

_MOST_NUCLEI = 8
_CONFIDENT = 0.25  # the least confidence of an arc that is followed out of the chunk's blocks
_MOST_STEPS = 64  # up the tree, so that a chunk of a deep tree takes constant time
_PROSE = ("paragraph", "item", "quote", "turn")
_BOLD = re.compile(r"(\*\*\*?+|___?+)((?:(?!\1).)+?)[:：]?\1[:：]? ?\\?")
_MARKER = re.compile(r"\A#+ |\A(?:= ?)+")
_UNMARKED_TITLE = re.compile(r"(?=.*[^\W\d])(?![a-z])[^\n|?!]{0,79}\w")
_TITLE_FIELD = re.compile(r"""^title *[:=] *["']?(\S.*)""", re.MULTILINE)


class _Piece(NamedTuple):
    """A heading, a table's header or an EDU: its offsets, and its text without markers."""

    start: int
    end: int
    text: str


def chunk_context(span: Span, max_tokens: int = 64, length: Length | None = None) -> str:
    """Return text that says what a chunk is about, to index or embed together with the chunk.

    It has the headings above the chunk, the header of a table that the chunk continues, and the
    nuclei in its section that it depends on, each on a line, in text order. An arc of low or
    unknown confidence is followed only within the chunk's own paragraphs. Nothing of the chunk
    itself is repeated, so the result may be empty.

    max_tokens: The budget. Headings come first, then nuclei, and of each the nearest.
    length: Measures a text, as in `chunk`. By default, the tokens of the `Doc` are counted.
    """
    budget = check_number("max_tokens", max_tokens)
    if not isinstance(span, Span):
        raise DiscourseError(f"chunk_context takes a span from chunk, not {type(span).__name__}.")
    group = get_group(span.doc)
    outline = _outlines.fetch(span.doc, (group, len(group)), lambda: _Outline(span.doc))
    chosen: list[_Piece] = []
    for piece in outline.pieces(span.start_char, span.end_char) if len(span) else ():
        trial = sorted([*chosen, piece])
        if length is None:
            size = sum(map(outline.count_tokens, trial)) + len(chosen)  # and the line breaks
        else:
            size = measure(length, "\n".join(piece.text for piece in trial))
        if size <= budget and all(piece.text != other.text for other in chosen):
            chosen = trial
    return "\n".join(piece.text for piece in chosen)


class _Outline:
    """The headings and heads of a `Doc`, by character offsets. It must not refer to the `Doc`."""

    def __init__(self, doc: Doc) -> None:
        self.heads = require_tree(doc, "chunk_context").heads
        self.trust = arc_trust(doc, len(self.heads))
        self.text = doc.text
        self.token_starts, token_ends = token_offsets(doc)
        edus = edu_bounds(doc)
        self.starts = self.token_starts[edus[:, 0]].tolist()
        self.ends = token_ends[edus[:, 1] - 1].tolist()
        self.blocks = get_blocks(doc, self.text)
        self.block_starts = [block.start for block in self.blocks]
        self.headers = {b: b.parts(self.text)[0] for b in self.blocks if b.kind == "table"}
        # For each heading: where it starts, and the path to it from the outermost one.
        self.section_starts = [-1]
        self.paths: list[list[tuple[int, _Piece]]] = [[]]
        for level, heading in _headings(self.blocks, self.text):
            self.section_starts.append(heading.start)
            above = [entry for entry in self.paths[-1] if entry[0] < level]
            self.paths.append([*above, (level, heading)])

    def count_tokens(self, piece: _Piece) -> int:
        first, last = self.token_starts.searchsorted([piece.start, piece.end])
        return int(last - first)

    def pieces(self, start: int, end: int) -> Iterator[_Piece]:
        """Yield what the context of these characters may hold, the most useful first."""
        section = bisect_right(self.section_starts, start) - 1
        path = self.paths[section]
        yield from (piece for _, piece in reversed(path) if piece.end <= start and piece.text)
        header = self.headers.get(self._block_at(start))
        if header and header[1] <= start:
            yield _Piece(*header, self.text[slice(*header)].splitlines()[0])
        following = bisect_left(self.section_starts, end)
        first = path[-1][1].end if path else 0
        last = [*self.section_starts[following : following + 1], len(self.text)][0]
        nuclei = [
            _Piece(left, right, " ".join(self.text[left:right].split()))
            for left, right in self._ancestors(start, end)
            if first <= left < last and self._block_at(left).kind in _PROSE
        ]
        yield from nuclei[:_MOST_NUCLEI]

    def _block_at(self, offset: int) -> Block:
        return self.blocks[max(bisect_right(self.block_starts, offset) - 1, 0)]

    def _ancestors(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        """Yield the EDUs that those between the offsets depend on, the nearest heads first."""
        edus = list(range(bisect_right(self.ends, start), bisect_left(self.starts, end)))
        seen, limit = set(edus), len(edus) + _MOST_STEPS
        left, right = self._block_at(start).start, self._block_at(end - 1).end
        for edu in edus:
            if (head := self.heads[edu]) is None or head in seen or len(edus) >= limit:
                continue
            if self.trust[edu] >= _CONFIDENT or left <= self.starts[head] < right:
                seen.add(head)
                edus.append(head)
                yield self.starts[head], self.ends[head]


# Kept for as long as a Doc has the same EDUs and tokens, so that a book is read only once.
_outlines: DocCache[_Outline] = DocCache()


def _headings(blocks: list[Block], text: str) -> Iterator[tuple[int, _Piece]]:
    """Yield each heading with its level. A title in the front matter has level 0.

    In a text that marks no headings, a short line that looks like a title counts as one.
    """
    is_marked = any(block.kind == "heading" for block in blocks)
    for i, block in enumerate(blocks):
        kind, start, end, level = block
        may_be_title = kind == "paragraph" and not (is_marked or level) and end - start <= 80
        if kind == "heading":
            yield level, _Piece(start, end, _title(text[start:end]))
        elif kind == "markup" and i == 0 and (field := _TITLE_FIELD.search(text, start, end)):
            yield 0, _Piece(*field.span(1), field[1].rstrip("\"' \r"))
        elif may_be_title and _UNMARKED_TITLE.fullmatch(text, start, end):
            yield min(i + 1, 2), _Piece(start, end, text[start:end])


def _title(heading: str) -> str:
    """A heading on one line, without the signs and rules that mark it."""
    title = " ".join(" ".join(x for x in heading.splitlines() if x.strip("=-~^* \t")).split())
    if marker := _MARKER.match(title):
        sign, words = marker[0][0], title[marker.end() :]
        # "## C#" keeps its last sign, and "## Tools ##" does not.
        is_closed = sign == "=" or words.rstrip(sign).endswith(" ")
        title = words.rstrip(f"{sign} ") if is_closed else words
    return bold[2] if (bold := _BOLD.fullmatch(title)) else title
