"""Work out which tokens of a `Doc` are prose, and how they read once its layout is removed."""

from typing import NamedTuple

import numpy as np
from spacy.tokens import Doc

from ..annotation import text_of, word_mask
from ..text import CLOSING, GAP, OPENING, Marks, clean_word, find_marks
from ..text.blocks import Block
from .layout import get_blocks, users_sentences

_BLANK_LINE = "\n\n"

# These blocks, or a table's rows, are one EDU each. A model reads only so many of their tokens.
_TOKENS_READ = {"code": 12, "table": 40, "markup": 1}
_PLACEHOLDER = "*"


class Prose(NamedTuple):
    """The words and paragraph breaks that a model reads. The arrays have an entry for each.

    A word stands for the real tokens from its `lead` to the next word's: those that were joined
    to make it, and the markup around it.
    """

    tokens: np.ndarray  # the index of the real token that it starts in
    leads: np.ndarray
    words: np.ndarray  # ORTH
    spaces: np.ndarray
    opens: np.ndarray  # it starts a block or a row
    sentences: np.ndarray  # 1 where the layout or the user starts one, -1 where none may, or 0
    may_start: np.ndarray  # an EDU may start at its lead
    must_start: np.ndarray
    blocks: list[Block]
    text: str  # the real one
    is_unchanged: bool  # the words and spaces are just the real ones


def find_prose(doc: Doc, edu_starts: np.ndarray | None = None) -> Prose:
    """Return the prose of a `Doc` with words. Each of `edu_starts` gets a word of its own."""
    text = text_of(doc)
    blocks = get_blocks(doc, text)
    marks = find_marks(text, blocks)
    is_word = word_mask(doc)
    real = np.flatnonzero(is_word)
    table = doc.to_array(["ORTH", "IDX", "LENGTH", "IS_PUNCT"])[real]
    orths, starts = table[:, 0], table[:, 1].astype(np.int64)
    ends, is_mark = starts + table[:, 2].astype(np.int64), table[:, 3] == 1

    # A unit is a block or a row. `opens` marks its first token.
    offsets, limits, set_off = _units(text, blocks)
    unit = np.searchsorted(offsets, ends - 1, "right") - 1
    opens = np.diff(unit, prepend=-1) > 0
    is_users = np.isin(real, users_sentences(doc))
    needed = opens | is_users | np.isin(real, () if edu_starts is None else edu_starts)

    hidden = _count(marks.hidden > 0, starts, ends)
    visible = hidden < ends - starts
    visible &= (limits[unit] == 0) | (_rank(visible, opens) <= limits[unit])
    is_first = visible & (~marks.joined[starts] | (_rank(visible, needed) == 1))
    is_empty = np.add.reduceat(visible, np.flatnonzero(needed)) == 0
    is_first[placeholders := np.flatnonzero(needed)[is_empty]] = True
    firsts = np.flatnonzero(is_first)

    words = orths[firsts]
    word_of = np.cumsum(is_first) - 1
    changed = visible & ((hidden > 0) | ~is_first)
    if clean_word(text) != text:
        strings = doc.vocab.strings
        odd = [key for key in set(orths.tolist()) if clean_word(strings[key]) != strings[key]]
        changed |= visible & np.isin(orths, np.array(odd, np.uint64))
    pieces = np.flatnonzero(visible & np.isin(word_of, word_of[changed]))
    spelled = _spell(text, marks, word_of[pieces], starts[pieces], ends[pieces])
    for i, word in (spelled | dict.fromkeys(word_of[placeholders].tolist(), _PLACEHOLDER)).items():
        words[i] = doc.vocab.strings.add(word)

    gaps = (starts > np.roll(ends, 1)) & np.isin(marks.hidden[starts - 1], (0, GAP))
    gaps |= (marks.hidden[starts] == GAP) | marks.spaced[starts]
    leads = _leads(is_first, visible, needed, gaps, marks.hidden[starts] == OPENING)
    opens_word = opens[leads]
    spaces = np.append((np.diff(np.cumsum(gaps)[firsts]) > 0) & ~opens_word[1:], False)
    may_start = opens_word | ~(marks.locked[starts[leads]] | (limits[unit[firsts]] > 0))

    # A paragraph break stands for the whitespace token before the paragraph.
    at = np.flatnonzero(opens_word & ~is_word[real[leads] - 1])
    at = at[at > 0]
    breaks = real[leads[at]] - 1
    sentences = np.where(opens_word, set_off[unit[firsts]], -1 * ~(may_start | is_mark[firsts]))
    is_certain = marks.certain[starts[leads]] & may_start & ~opens_word | is_users[leads]
    sentences[is_certain] = 1
    # The marks that end a block, such as ":::", are no EDU.
    words_ahead = _rank(~is_mark[firsts][::-1], np.roll(opens_word, -1)[::-1])[::-1]
    may_start &= (words_ahead > 0) | opens_word | is_certain
    # spaCy's tokenizer leaves "running.¹⁵" whole. A model then reads the unknown word
    # "running.", and may take it for a clause of its own.
    for i in word_of[visible & ~is_mark & (marks.hidden[ends - 1] == CLOSING)].tolist():
        if spelled[i].endswith(".") and not (opens_word[i] or is_certain[i]):
            may_start[i] = False
    words = np.insert(words, at, np.uint64(doc.vocab.strings.add(_BLANK_LINE)))
    spaces = np.insert(spaces, at, False)
    return Prose(
        tokens=np.insert(real[firsts], at, breaks),
        leads=np.insert(real[leads], at, breaks),
        words=words,
        spaces=spaces,
        opens=np.insert(opens_word, at, False),
        sentences=np.insert(sentences, at, 0),
        may_start=np.insert(may_start, at, False),
        must_start=np.insert(opens_word | is_certain, at, False),
        blocks=blocks,
        text=text,
        is_unchanged=np.array_equal(doc.to_array(["ORTH", "SPACY"]).T, [words, spaces]),
    )


def _units(text: str, blocks: list[Block]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each block or row: its offset, the most tokens read of it or 0, and whether it is or
    follows a block that is not a paragraph."""
    units = [
        (start, _TOKENS_READ.get(block.kind, 0), block.kind not in ("paragraph", "turn"))
        for block in blocks
        for start, _ in (block.parts(text) if block.kind == "table" else [block[1:3]])
    ]
    offsets, limits, special = np.array(units).T
    return offsets, limits, (special | np.append(0, special[:-1])) > 0


def _count(flags: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """How many flags are set in each range."""
    places = np.flatnonzero(flags)
    return places.searchsorted(ends) - places.searchsorted(starts)


def _rank(flags: np.ndarray, opens: np.ndarray) -> np.ndarray:
    """How many flags are set up to each place, counted from the last one in `opens`."""
    total = np.cumsum(flags)
    return total - (total - flags)[opens][np.cumsum(opens) - 1]


def _spell(
    text: str, marks: Marks, words: np.ndarray, starts: np.ndarray, ends: np.ndarray
) -> dict[int, str]:
    """Put words together from the visible characters of their tokens."""
    parts: dict[int, list[str]] = {}
    for word, start, end in zip(words.tolist(), starts.tolist(), ends.tolist(), strict=True):
        characters = zip(text[start:end], marks.hidden[start:end].tolist(), strict=True)
        parts.setdefault(word, []).extend(c for c, hidden in characters if not hidden)
    return {word: clean_word("".join(characters)) for word, characters in parts.items()}


def _leads(
    is_first: np.ndarray,
    visible: np.ndarray,
    needed: np.ndarray,
    gaps: np.ndarray,
    is_opening: np.ndarray,
) -> np.ndarray:
    """For each word, the first of the hidden tokens before it that belong to it, or its own."""
    index, firsts = np.arange(len(visible)), np.flatnonzero(is_first)

    def last(flags: np.ndarray) -> np.ndarray:
        """For each word, the last place before it with a flag, or -1."""
        return np.append(-1, np.maximum.accumulate(np.where(flags, index, -1)))[firsts]

    previous = last(visible | is_first)
    after_gap = np.where(gaps[firsts], firsts, last(gaps))
    leads = last(visible | is_first | ~is_opening) + 1
    leads = np.where(after_gap > previous, np.minimum(leads, after_gap), leads)
    opening = np.where(needed[firsts], firsts, last(needed))
    return np.where(opening > previous, opening, leads)
