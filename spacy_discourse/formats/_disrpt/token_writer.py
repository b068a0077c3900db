"""Write .tok and .conllu files, from the table that a document was read with or from a new one."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise
from operator import itemgetter
from typing import Any

from ...text import HAN, paragraph_starts, respace
from ...tree import Document
from .._edu_text import fold, is_unspaced, moved, sentence_edus
from .._messages import title, warn
from .connectives import MARK, is_word, new_marks
from .token_reader import read_table

_TOKEN = re.compile(f"[{HAN}]|[^\\s{HAN}]+")


def table(document: Document) -> dict[str, Any] | None:
    """Return the document's own table, unless the text has changed or an EDU cuts a word."""
    found = document.meta.get("table")
    if not found or found["length"] != len(document.text):
        return None
    starts = {start for start, _ in found["offsets"]}
    return found if all(start in starts for start, _ in document.edus or ()) else None


def respaced(document: Document) -> Document:
    """Give a table's text the spacing that people type, if its file did not record any.

    The models learned from such text. The tokens, and the lines that are written back, stay.
    """
    found, old = table(document), document.text
    if found is None or any(
        end == start and old[start] in ".,?!。，"
        for (_, end), (start, _) in pairwise(found["offsets"])
    ):
        return document
    text = respace(old)
    offsets = [list(span) for span in moved(found["offsets"], document, text)]
    meta = document.meta | {"table": found | {"offsets": offsets, "length": len(text)}}
    edus = document.edus and moved(document.edus, document, text)
    return replace(document, text=text, edus=edus, meta=meta)


def has_syntax(document: Document) -> bool:
    lines = document.meta.get("table", {}).get("lines", ())
    return any(is_word(line) and line.split("\t")[6] != "_" for line in lines)


def states_tree(document: Document) -> bool:
    """Whether the table's own Discourse marks give the document's EDUs and tree."""
    found = table(document)
    if not found or not any("Discourse=" in line for line in found["lines"]):
        return False
    stated = read_table(found["lines"], 1, title(document))
    return (stated.edus, stated.tree) == (document.edus, document.tree)


def make_table(text: str, sentences: list[list[tuple[int, int, list[str]]]]) -> dict[str, Any]:
    """A table from sentences of words: their offsets, and the columns from lemma to deps."""
    paragraphs = set(paragraph_starts(text))
    lines, offsets = [], []
    for number, words in enumerate(sentences, 1):
        lines += ["# newpar"] * (words[0][0] in paragraphs)
        lines += [f"# sent_id = {number}", f"# text = {fold(text[words[0][0] : words[-1][1]])}"]
        for i, (start, end, columns) in enumerate(words, 1):
            misc = "SpaceAfter=No" if text[end : end + 1].strip() else "_"
            cells = [fold(cell) or "_" for cell in (text[start:end], *columns)]
            lines.append("\t".join([str(i), *cells, misc]))
            offsets.append([start, end])
        lines.append("")
    return {"lines": lines[:-1], "offsets": offsets, "length": len(text)}


def plain_table(document: Document) -> dict[str, Any]:
    """Without a tokeniser, words are what spaces separate, and sentences end with punctuation."""
    if document.edus is None:
        starts = paragraph_starts(document.text)
        units = list(zip(starts, [*starts[1:], len(document.text)], strict=False))
        last = set(range(len(units)))
    else:
        units, last = list(document.edus), sentence_edus(document)
    sentences: list[list[tuple[int, int, list[str]]]] = [[]]
    pattern = _TOKEN if is_unspaced(document.text) else re.compile(r"\S+")
    for i, (start, end) in enumerate(units):
        words = pattern.finditer(document.text, start, end)
        sentences[-1] += [(*word.span(), ["_"] * 7) for word in words]
        sentences += [[]] * (i in last)
    return make_table(document.text, [words for words in sentences if words])


def _marked(document: Document) -> Iterator[tuple[str, list[int] | None]]:
    """The table's lines with the document's EDU marks, each with its offsets if it is a word."""
    found = table(document)
    if found is None and has_syntax(document):
        warn(title(document), "dropped the syntax, as the tokens have changed")
    found = found or plain_table(document)
    stale = ("seg", "beginseg") if states_tree(document) else ("seg", "beginseg", "discourse")
    starts = {start for start, _ in document.edus or ()}
    words, marks = enumerate(found["offsets"]), new_marks(document, found)
    for line in found["lines"]:
        if not is_word(line):
            yield line, None
            continue
        word, span = next(words)
        columns, _, misc = line.rpartition("\t")
        items = misc.split("|")
        if marks:
            items = [marks[word], *(x for x in items if x not in ("", "_") and not MARK.match(x))]
        if document.edus is not None:
            items = [x for x in items if x.partition("=")[0].lower() not in (*stale, "_")]
            at = next((i for i, item in enumerate(items) if item > "Seg="), len(items))
            items.insert(at, "Seg=B-seg" if span[0] in starts else "Seg=O")
            starts.discard(span[0])
        yield f"{columns}\t{'|'.join(items)}", span


def _file(document: Document, lines: list[str]) -> str:
    header = f"# newdoc id = {fold(document.name)}" if document.name else "# newdoc"
    return "\n".join([header, *lines]).rstrip("\n") + "\n\n"


def write_conllu(document: Document) -> str:
    return _file(document, [line for line, _ in _marked(document)])


def write_tok(document: Document) -> str:
    """Write one line for each word, numbered through the document as .rels files expect."""
    found = table(document)
    if found and all(line.split("\t")[2:9] == ["_"] * 7 for line in found["lines"]):
        return write_conllu(document)  # it came from a tok file
    lines: list[str] = []
    count = 0
    words = ((span, line.split("\t")) for line, span in _marked(document) if span is not None)
    for (start, end), group in groupby(words, key=itemgetter(0)):
        parts = [cells for _, cells in group]
        form, tight = fold(document.text[start:end]), document.text[end : end + 1].strip()
        spacing = ["SpaceAfter=No"] * bool(tight)
        if len(parts) > 1:  # one token for several words, such as "zum" for zu dem
            lines.append(_bare_line(f"{count + 1}-{count + len(parts)}", form, spacing))
        for cells in parts:
            count += 1
            marks = [item for item in cells[9].split("|") if item.startswith(("Seg=", "Conn="))]
            word, misc = (cells[1], marks) if len(parts) > 1 else (form, marks + spacing)
            lines.append(_bare_line(str(count), word, misc))
    return _file(document, lines)


def _bare_line(id: str, form: str, misc: list[str]) -> str:
    return "\t".join([id, form, *"_" * 7, "|".join(misc) or "_"])
