"""Tell a file's format from its content, and notice data that is no prose and no known format."""

import re
from collections import Counter

from ..errors import DiscourseError
from ..text import find_labels
from . import _brackets, _subtitles
from ._messages import warn

_OPENINGS = {
    "rs3": r"(?:<\?xml[^>]*>\s*)?(?:<!DOCTYPE rst|<rst[\s>])",
    "html": r"(?:<\?xml[^>]*>\s*)?(?:<!--(?s:.*?)-->\s*)?<(?:!DOCTYPE html|html[\s>])",
    "vtt": r"WEBVTT(?!\S)",
    "srt": rf"\d++\s*?[\r\n]\s*+{_subtitles.TIMING}",
    "dis": r"\(\s*Root\s*\(",
    "brackets": _brackets.OPENING,
    "scidtb": r'\{\s*"root"\s*:',
    "jsonl": r'\{\s*"[^"\n]*"\s*:[^\n]*\}[ \r]*(?:\n|\Z)',
    "json": r'(?:\[\s*)?\{\s*"[^"\n]*"\s*:',
    "rsd": r"1\t(?:[^\t\n]*\t){5}\d+\t(?:ROOT|[^\t\n]*_[rm])\t",
    "rels": r"doc\tunit1_toks\t",
    "conllu": r"(?:#[^\n]*\n)*1(?:-\d+)?(?:\t[^\t\n]*){9}(?:[\r\n]|\Z)",
}
_UNREADABLE = {
    r"\{\\rtf": "it is RTF, which cannot be read; open it and save it as .docx",
    r"\s*@(?:UTF8|Begin|Font:|Languages:)\s": "it is a CHAT transcript, which cannot be read; "
    "export its speech as SRT or as plain text",
    r"\s*\[Script Info\]": "it holds ASS subtitles, which cannot be read; "
    "convert them to SRT or WebVTT",
}
_SAMPLE = 50_000
# In prose, a comma or semicolon has a space after it, or stands inside a number.
_SEPARATORS = (r"\t", r"\|", r";(?=\S)", r",(?=\S)(?!\d{3}\b)")


def sniff(text: str) -> str:
    """Return the format that the text starts like, or else "text"."""
    head = text[:_SAMPLE].lstrip()
    return next((name for name, start in _OPENINGS.items() if re.match(start, head, re.I)), "text")


def recognise(text: str, by_extension: str | None, source: str, refuse: bool = False) -> str:
    """Choose the format of a file whose user named none. Data is never silently read as prose."""
    if by_extension not in (None, "text"):
        return by_extension
    for opening, cause in _UNREADABLE.items():
        if re.match(opening, text):
            raise DiscourseError(f"{source}: {cause}")
    if (found := sniff(text)) != "text" and not by_extension:
        return found
    if found != "text":
        warn(source, f"read as prose, though it looks like {found}; if it is, use --from {found}")
    elif kind := _unknown_data(text):
        cause = f"it looks like {kind} in an unknown format"
        if refuse and not by_extension:
            also = ", or for a text in each row, --from csv" if kind == "a table" else ""
            raise DiscourseError(f"{source}: {cause}; to read it as prose, use --from text{also}")
        warn(source, f"read as prose, though {cause}; if it is prose, use --from text")
    return "text"


def _unknown_data(text: str) -> str | None:
    """Say what the text looks like if it is no prose: a table, a bracketed tree or XML."""
    head = text[:_SAMPLE].strip()
    if re.search(r"\]\(\S|\| ?:?---", head):
        return None  # a link or a table of Markdown
    if any(label.speaker for label in find_labels(head, [])):
        return None  # a transcript
    if _is_bracketed(head):
        return "a bracketed tree"
    if _is_table([line for line in map(str.strip, head.splitlines()) if line and line[0] != "#"]):
        return "a table"
    return "XML" if head.startswith("<?xml") else None


def _is_bracketed(text: str) -> bool:
    """Whether brackets nest, and each line of the text lies inside them."""
    depth = deepest = 0
    for token in re.findall(r"[\w.]*+[(\[]|[)\]]|[\w.]+", text):
        if token[-1] in "([":
            depth += 1
        elif token in ")]":
            depth -= 1
        elif depth < 1:
            return False
        deepest = max(deepest, depth)
    return deepest > 1


def _is_table(lines: list[str]) -> bool:
    """Whether most lines have the same number of columns."""
    for separator in (*_SEPARATORS, " +"):
        rows = [re.split(separator, line) for line in lines[:200]]
        width, count = max(Counter(map(len, rows)).items(), key=lambda x: x[1], default=(0, 0))
        if width < 2 or count < 0.8 * len(rows) or count * width < 6:
            continue
        columns = list(zip(*(row for row in rows if len(row) == width), strict=True))
        numeric = sum(all(map(str.isdecimal, column)) for column in columns)
        if separator == r"\t":
            found = width > 2 or not any(" " in line for line in lines)
        else:
            found = count > 2 and width > 2 and (separator != " +" or numeric > 1)
        if found:
            return True
    return False
