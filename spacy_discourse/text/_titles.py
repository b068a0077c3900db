"""Recognise the titles in plain text, where nothing but their look marks them."""

import re
from collections.abc import Iterator, Sequence

from ._abbreviations import word_lists
from ._formulas import DISPLAY_FORMULA
from ._plain import Start
from ._sentences import ends_sentence

_Blocks = Sequence[tuple[str, int, int, int]]  # kind, start, end and level

_LONG_LINE = 100  # characters

_NUMBERED = re.compile(r"(\d{1,2}(?:\.\d{1,2}){0,4})\.?\s++(?=\w)")
_CHAPTER = re.compile(r"\w++ (?:\d++|[IVX]++|One)\b|第.{1,3}[章节]")
_NOT_IN_A_TITLE = re.compile(
    r"[\r\n\t=@{}<>|\\;。；]|://|[a-z]{3}[.!?](?![a-z])|\A\w\.?(?:\Z|(?<=\.) )"
)
# Captions, bylines, greetings and dates look like titles.
_OTHER_LINE = re.compile(
    r"(?:Fig(?:ure|\.)?|Table|Image|Photo|Source|Note|Keywords)\b[ .]*+[\d:]"
    r"|(?:By|Dear|Hi|Hello|Oh|Thanks|Yours|Best regards|Kind regards|Sincerely)\b"
    r"|(?:\w++, )?(?:[A-Z]\w++\.? \d\d?,|\d\d?\.? [A-Z]\w++) \d{4}\Z"
)
_MINOR_WORDS = word_lists("titles").minor_words
_LONGEST_TITLE = 100  # characters
_MOST_WORDS, _MOST_WORDS_OF_A_SECTION = 14, 7


def with_titles(text: str, blocks: _Blocks) -> Iterator[Start]:
    """In a text that marks no headings, a line that looks like a title and heads prose is one."""
    kinds = [kind for kind, _, _, _ in blocks]
    bodies = [text[start:end] for _, start, end, _ in blocks]
    first = next((i for i, kind in enumerate(kinds) if kind != "markup"), 0)
    first_turn = kinds.index("turn") if "turn" in kinds else len(kinds)

    def stands_alone(i: int) -> bool:
        """A paragraph does, and so does "2. Methods" with no other item beside it."""
        if kinds[i] == "item" and bodies[i][0].isdigit():
            return kinds[max(i - 1, 0) : i + 2].count("item") == 1 and blocks[i][3] == 1
        return kinds[i] == "paragraph" and not blocks[i][3]

    def is_speech(i: int) -> bool:
        """Among turns, only a capitalised line between two of them is not."""
        if i < first_turn:
            return False
        is_between = kinds[i + 1 : i + 2] == ["turn"] and ends_sentence(bodies[i - 1])
        return not (is_between and " " in bodies[i] and _is_capitalised(bodies[i]))

    titles = {
        i
        for i in range(0 if "heading" in kinds else len(blocks))
        if stands_alone(i) and _looks_like_title(bodies[i], i == first) and not is_speech(i)
    }

    def is_text(i: int) -> bool:
        if i >= len(blocks) or i in titles or kinds[i] == "markup" or bodies[i][0].islower():
            return False
        if bodies[i].startswith(DISPLAY_FORMULA):  # which a sentence leads up to
            return False
        return kinds[i] != "paragraph" or ends_sentence(bodies[i]) or len(bodies[i]) > _LONG_LINE

    for i, (kind, start, _, level) in enumerate(blocks):
        # A subtitle, a byline or a date may come between the first title and the text.
        if i in titles and (
            is_text(i + 1) or i == first and is_text(i + 2) and kinds[i + 1] == "paragraph"
        ):
            kind, level = "heading", _title_level(bodies[i], i == first)
        yield start, kind, level


def _looks_like_title(line: str, opens_text: bool) -> bool:
    """Whether a paragraph is one short line that starts with a capital and ends without a stop."""
    if len(line) > _LONGEST_TITLE or _OTHER_LINE.match(line):
        return False
    number = _NUMBERED.match(line)
    title = line[number.end() :] if number else line
    if not title[0].isalpha() or title[0].islower() or _NOT_IN_A_TITLE.search(title):
        return False
    words = title.split()
    if len(words) > _MOST_WORDS or title.lower() == title.upper() and len(title) > 40:
        return False
    if not (opens_text or number or _CHAPTER.match(title)):
        is_long = len(words) > _MOST_WORDS_OF_A_SECTION and not _is_capitalised(title)
        if is_long or "," in title or "，" in title:
            return False
    return title[-1].isalnum() or title[-1] in ")）》+#'’\"”" and not ends_sentence(title)


def _is_capitalised(line: str) -> bool:
    """Whether each word has a capital, apart from those that a title leaves without."""
    return all(not word[0].islower() or word in _MINOR_WORDS for word in line.split())


def _title_level(line: str, opens_text: bool) -> int:
    """1 for the title of the text, 2 for that of a section, and more for "2.1" and "2.1.1"."""
    if number := _NUMBERED.match(line):
        return min(2 + number[1].count("."), 6)
    return 1 if opens_text and not _CHAPTER.match(line) else 2
