"""Mark the characters that a model should not read, and those before which no EDU may start."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ._abbreviations import abbreviations
from ._characters import grapheme_clusters
from ._citations import bracketed_titles, citations
from ._formulas import SCRIPT, formulas, note_numbers
from ._inline import ESCAPE, MISSING_SPACE, inline_markup
from ._pages import mend_pages, replaced
from ._plain import MARKER
from ._sentences import MODEL_STOPS, STOPS
from ._turns import find_labels
from .blocks import Block

#: Kinds of hidden characters: after their word, before their word, and between words.
CLOSING, OPENING, GAP = 1, 2, 3

_HIDDEN = {"closing": CLOSING, "opening": OPENING, "gap": GAP}
_LETTER = r"(?:[^\W\d_]|[\u0300-\u036f])"
_CJK = "[\u3001-\u30ff\u3400-\u9fff\uff01-\uff9f]"
_INVISIBLE = re.compile(rf"{ESCAPE}|[\xad\u200b\u2060\ufeff]")
_LINE_END_HYPHEN = re.compile(
    rf"[-\xad\u2010](?<={_LETTER}.)[ \t]*+[\r\n\x0c]\s*+(?=(?P<rest>{_LETTER}++))"
)
_STEM = re.compile(rf"(-?){_LETTER}+\Z")
_COMPOUND = re.compile(rf"(?<!{_LETTER})({_LETTER}++)-(?=({_LETTER}++))")
_PREFIXES = {"self", "well", "non", "half", "cross", "high", "low", "long", "short"}
_CONJUNCTIONS = {"and", "or", "und", "oder", "bzw"}  # as in "pre- and post-war"
_CJK_LINE_END = re.compile(rf"[\r\n](?<={_CJK}.)\n?[ \t]*+(?={_CJK})", re.DOTALL)
_MISSING_SPACE = re.compile(rf"(?=[?!]){MISSING_SPACE}")
_ADDRESS = re.compile(r"://[!#-'*-;=?-Z^-z~]*[\w/]")
_CLOSING_PUNCTUATION = re.compile(r"(?<=\S)(?:[.,;:!?)]++(?!\w)|[。，、；！？）」』؟،]++)")
_INLINE_SIGNS = re.compile(r"\]\(|\*\*\w|`[^`'\s][^`'\n]*+`|</[a-z]")
_MARKED_BLOCK = re.compile(r"[#=*_<\[]|---|\+\+\+")
_PREFIX = re.compile(
    rf"(?:{ESCAPE}|\ufeff)*+(?P<quotes>(?:>[ \t]*+)*+)(?P<marker>{MARKER})?(?P<box>\[[ xX]\]\s++)?"
    r"(?P<hashes>(?:>[ \t]*+)*+#{1,6}\s++|=[= ]*+)?"
    rf"(?:[*_]{{0,2}}+(?:{MARKER}|—\s|\d{{1,2}}(?:\.\d{{1,2}})++\s++))?"
)
_QUOTES = re.compile(r"[\r\n][ \t]*+(>[ \t>]*+)")
# What opens a note (`:::`, `!!!`), a definition (`:`) or a link's definition, in other dialects.
_LINE_MARKER = re.compile(r"^[ \t]*+(:++|!!!|\[[^\[\]\r\n]++\]:)[ \t]*+(?=\S)", re.MULTILINE)
_HEADING_END = re.compile(r"(?<![\s#=-])(?:\s++(?:#++|=[= ]*+|(?<=[\r\n ])-{2,}+)|=++)\Z")
_FENCE_OR_RULE = re.compile(r"(?:```|~~~)[^\r\n]*+|[-|:+=─-╿][-|:+= ─-╿]{2,}+(?![^\r\n])")
_PLAIN_CHARACTERS = str.maketrans(
    {ligature: unicodedata.normalize("NFKC", ligature) for ligature in "ﬀﬁﬂﬃﬄﬅﬆ"}
    | {stop: "." for stop in STOPS if stop not in MODEL_STOPS}
)
_ODD_CHARACTER = re.compile(f"[{''.join(map(chr, _PLAIN_CHARACTERS))}]")

_INNER_STOP = re.compile(r"(?<=[^\W\d_])\.(?=\s*+\S)")
_TITLE_STOP = re.compile(r"[。！？!?；…]")
_NOT_SHOWN = re.compile("[\x02\ufffe\u200e\u200f]")
_SOFT_HYPHEN_AND_SPACE = re.compile(r"\xad(?<=[^\W\d_].)[ ]++(?=[^\W\d_A-Z])(?!and |or |und )")


class Marks(NamedTuple):
    """Arrays with an entry for each character of a text, and one for its end."""

    hidden: np.ndarray  #: `CLOSING`, `OPENING` or `GAP` for what is not prose, and otherwise 0
    joined: np.ndarray  #: the character continues a word, whatever a tokenizer made of it
    locked: np.ndarray  #: no EDU starts at the character, unless a block does
    spaced: np.ndarray  #: a space is missing before the character
    certain: np.ndarray  #: a sentence starts at the character, though the tokens may not show it


def clean_word(word: str) -> str:
    """Compose accents, spell out ligatures, and replace rare full stops by "."."""
    if _ODD_CHARACTER.search(word):
        word = word.translate(_PLAIN_CHARACTERS)
    return unicodedata.normalize("NFC", word)


def find_marks(text: str, blocks: Sequence[Block]) -> Marks:
    """Mark a text's markup, broken words, abbreviations and addresses, in linear time."""
    size = len(text) + 1
    marks = Marks(np.zeros(size, np.uint8), *np.zeros((4, size), bool))
    written, text = text, mend_pages(text)
    _mark_page_edges(written, text, marks)
    labels = find_labels(text, blocks)
    for label in labels:  # a label or timestamp is hidden, and stays with the speech after it
        marks.hidden[label.start : label.end] = OPENING
        marks.locked[label.start + 1 : label.end] = True
    speech = {label.start: label.end for label in labels}
    blocks = [b._replace(start=min(speech.get(b.start, b.start), b.end)) for b in blocks]
    text = _mark_formulas(text, blocks, marks)
    has_markup = _has_markup(text, blocks)
    for block in blocks:
        _mark_block(text, block, marks, has_markup)
    if "\n" in text or "\r" in text:
        _mark_broken_words(text, {block.start for block in blocks}, marks)
    for match in _INVISIBLE.finditer(text) if not text.isascii() or "\x1b" in text else ():
        marks.hidden[match.start() : match.end()] = CLOSING
    for match in _MISSING_SPACE.finditer(text) if "?" in text or "!" in text else ():
        marks.spaced[match.end()] = True
    for pattern in (_ADDRESS, _CLOSING_PUNCTUATION):
        for match in pattern.finditer(text):
            marks.locked[match.start() : match.end()] = True
    for start, end, following in abbreviations(text):
        marks.joined[start + 1 : end] = True
        marks.locked[end : (following or 0) + 1] = True
    for start, end in grapheme_clusters(text):
        marks.joined[start + 1 : end] = True
    _mark_references(text, marks)
    marks.locked[marks.joined] = True
    return marks


def _has_markup(text: str, blocks: Sequence[Block]) -> bool:
    if _INLINE_SIGNS.search(text) or "[^" in text:
        return True
    marked = (block for block in blocks if block.kind not in ("paragraph", "item", "turn"))
    # A title that was recognised by its look, or a page number, is no sign of markup.
    return any(
        kind not in ("heading", "markup") or _MARKED_BLOCK.search(text, start, end)
        for kind, start, end, _ in marked
    )


def _mark_block(text: str, block: Block, marks: Marks, has_markup: bool) -> None:
    kind, start, end, level = block
    if kind == "markup":
        marks.hidden[start:end] = CLOSING
        return
    if kind in ("code", "table"):
        for match in _FENCE_OR_RULE.finditer(text, start, end):
            marks.hidden[match.start() : match.end()] = CLOSING
    prefix = _PREFIX.match(text, start, end)
    assert prefix is not None
    if prefix.end() > start:
        marks.locked[start + 1 : prefix.end() + 1] = True
        # In plain text an item's number is a cue that the models know from their training.
        is_bullet = kind == "item" and (has_markup or len((prefix["marker"] or "").strip()) == 1)
        for part, is_hidden in [
            ("quotes", level),
            ("marker", is_bullet),
            ("box", is_bullet),
            ("hashes", kind not in ("paragraph", "turn") or level),
        ]:
            if is_hidden and prefix[part]:
                marks.hidden[prefix.start(part) : prefix.end(part)] = OPENING
    if kind == "heading":
        if ending := _HEADING_END.search(text, start, end):
            marks.hidden[ending.start() : end] = CLOSING
    elif level:
        for match in _QUOTES.finditer(text, start, end):
            marks.hidden[match.start(1) : match.end()] = OPENING
    if has_markup and kind != "code":
        for match in _LINE_MARKER.finditer(text, start, end):
            marks.locked[match.start(1) + 1 : match.end() + 1] = True
        for role, first, last in inline_markup(text, start, end):
            if role == "whole":
                marks.locked[first + 1 : last] = True
            else:
                marks.hidden[first:last] = _HIDDEN[role]


def find_compounds(text: str) -> set[tuple[str, str]]:
    return set(_COMPOUND.findall(text.lower()))


def keeps_hyphen(stem: str, rest: str, compounds: set[tuple[str, str]]) -> bool:
    """Whether a broken word is a compound. `stem` starts with a hyphen if one precedes it."""
    word = stem.lower()
    is_compound = word[0] == "-" or word in _PREFIXES or (word, rest.lower()) in compounds
    return is_compound or (rest[0].isupper() and not stem.isupper())


def _mark_broken_words(text: str, block_starts: set[int], marks: Marks) -> None:
    """Join what a line break has parted. The hyphen of a compound stays."""
    compounds = None
    for match in _LINE_END_HYPHEN.finditer(text):
        stem, rest = _STEM.search(text, max(match.start() - 40, 0), match.start()), match["rest"]
        if stem is None or rest in _CONJUNCTIONS or match.end() in block_starts:
            continue
        if compounds is None:
            compounds = find_compounds(text)
        marks.hidden[match.start() + keeps_hyphen(stem[0], rest, compounds) : match.end()] = CLOSING
        marks.joined[match.start() : match.end() + 1] = True
    for match in _CJK_LINE_END.finditer(text) if not text.isascii() else ():
        marks.hidden[match.start() : match.end()] = CLOSING


def _mark_formulas(text: str, blocks: Sequence[Block], marks: Marks) -> str:
    """Let a model read each formula as one symbol. Return the text with letters in their place."""
    if "$" not in text and "\\" not in text:
        return text
    edits = []
    for block in blocks:
        is_prose = block.kind not in ("code", "markup")
        for start, symbol, end in formulas(text, block.start, block.end) if is_prose else ():
            marks.hidden[start:symbol] = OPENING
            marks.hidden[symbol + 1 : end] = CLOSING
            marks.locked[start + 1 : end] = True
            edits.append((start, end, "x" * (end - start)))
    return replaced(text, edits)


def _mark_references(text: str, marks: Marks) -> None:
    """Hide the numbers of notes, and keep citations, titles and superscripts whole."""
    for start, end, sentence in note_numbers(text):
        marks.hidden[start:end] = CLOSING
        marks.locked[start:end] = True
        if sentence is not None:
            marks.certain[sentence] = True
    for match in SCRIPT.finditer(text):
        marks.locked[match.start() : match.end()] = True
    for start, end in citations(text):
        marks.locked[start + 1 : end] = True
        marks.certain[start + 1 : end] = False
        for stop in _INNER_STOP.finditer(text, start, end):
            marks.joined[stop.start()] = True
    for start, end in bracketed_titles(text):
        marks.locked[start + 1 : end] = True
        for stop in _TITLE_STOP.finditer(text, start, end):
            marks.hidden[stop.start()] = CLOSING


def _mark_page_edges(text: str, mended: str, marks: Marks) -> None:
    """Hide what `mend_pages` removed, and the other remains of soft hyphens."""
    if mended != text:
        for match in re.finditer(r"\s{2,}+", mended):
            for word in re.finditer(r"\S++", text[match.start() : match.end()]):
                marks.hidden[match.start() + word.start() : match.start() + word.end()] = CLOSING
    for match in _NOT_SHOWN.finditer(text):
        marks.hidden[match.start()] = CLOSING
    for match in _SOFT_HYPHEN_AND_SPACE.finditer(text):
        marks.hidden[match.start() : match.end()] = CLOSING
        marks.joined[match.start() : match.end() + 1] = True
