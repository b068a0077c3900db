"""The token tables of the DISRPT shared task: .conllu with sentences and syntax, .tok without.

`Seg=B-seg` (before 2024, `BeginSeg=Yes`) in the last column starts an EDU. GUM's own CoNLL-U marks
EDUs with `Discourse=relation:dependent->head:depth`, which gives the tree as well.

`meta["table"]` keeps the document's "lines", and the "offsets" of each word in the text, so that
the tokens, the syntax and the comments can be written back, or put on a `Doc`.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from ..errors import DiscourseError
from ..tree import Document, Tree
from ._arcs import Arc, build_tree, integer, split_suffix
from ._units import (
    HAN,
    check_heads,
    fold,
    is_unspaced,
    sentence_edus,
    shown,
    split_lines,
    title,
    warn,
)
from .paragraphs import paragraph_starts

_NEW_DOCUMENT = re.compile(r"#\s*newdoc(?:[\s_]+id)?\b\s*=?(.*)", re.IGNORECASE)
_TEXT = re.compile(r"#\s*text\s*=(.*)")
_ID = re.compile(r"(\d{1,9})(?:([-.])(\d{1,9}))?")
_DISCOURSE = re.compile(r"(.+?):(\d{1,9})(?:->(\d{1,9}))?(?::(\d{1,9}))?(?:[:;].*)?")
_TOKEN = re.compile(f"[{HAN}]|[^\\s{HAN}]+")
_TWO_HAN = re.compile(f"[{HAN}]{{2}}")


class _Row(NamedTuple):
    place: str
    cells: list[str]

    @property
    def misc(self) -> dict[str, str]:
        pairs = (item.partition("=") for item in self.cells[9].split("|"))
        return {key.strip().lower(): value.strip() for key, _, value in pairs}

    @property
    def starts_edu(self) -> bool:
        misc = self.misc
        mark = (misc.get("seg") or misc.get("beginseg") or "").lower()
        return mark in ("b-seg", "yes") or _discourse(self) is not None


def read(text: str, source: str, name: str) -> Iterator[Document]:
    parts: list[tuple[str, int, list[str]]] = [("", 1, [])]
    for number, line in enumerate(split_lines(text.rstrip("\x1a")), 1):
        if match := _NEW_DOCUMENT.match(line):
            parts.append((match[1].strip(), number + 1, []))
        else:
            parts[-1][2].append(line.strip())
    if len(parts) > 1 and not any(line and line[0] != "#" for line in parts[0][2]):
        _, _, preamble = parts.pop(0)
        stated, first, lines = parts[0]
        parts[0] = (stated, first - len(preamble), preamble + lines)
    for number, (stated, first, lines) in enumerate(parts, 1):
        fallback = name if len(parts) == 1 else f"{name}-{number}"
        yield replace(_document(lines, first, source), name=stated or fallback)


def _document(lines: list[str], first: int, source: str) -> Document:
    pieces: list[str] = []
    offsets: list[list[int]] = []
    words: list[_Row] = []
    length, gap = 0, ""
    for comments, rows in _sentences(lines, first, source):
        if any(re.match(r"#\s*newpar\b", comment) for comment in comments):
            gap = "\n\n"
        tokens = _tokens(rows)
        stated = next((match[1] for c in comments if (match := _TEXT.match(c))), "")
        gaps = _gaps([form for form, _, _ in tokens], stated)
        for i, (form, covered, spaced) in enumerate(tokens):
            if gaps and i:
                gap = gaps[i]
            elif gaps and pieces and gap == " " and _TWO_HAN.match(pieces[-1][-1] + form):
                gap = gap if " " in gaps[1:] else ""
            gap = gap if pieces else ""
            pieces += [gap, form]
            length += len(gap) + len(form)
            words += covered
            offsets += [[length - len(form), length] for _ in covered]
            gap = " " * spaced

    kept = "\n".join(lines).strip("\n").split("\n")
    meta = {"table": {"lines": kept, "offsets": offsets, "length": length}}
    text = "".join(pieces)
    starts = [i for i, word in enumerate(words) if word.starts_edu]
    if words and not starts:
        return Document(text, meta=meta)
    tree = _tree([words[i] for i in starts], source)
    if starts and starts[0]:
        warn(source, f"{words[0].place}: a document's first token starts an EDU, though unmarked")
        starts, tree = [0, *starts], None
    ends = [*starts[1:], len(words)][: len(starts)]
    edus = tuple((offsets[a][0], offsets[b - 1][1]) for a, b in zip(starts, ends, strict=True))
    return Document(text, edus, tree, meta=meta)


def _sentences(lines: list[str], first: int, source: str) -> Iterator[tuple[list[str], list[_Row]]]:
    comments: list[str] = []
    rows: list[_Row] = []
    for number, line in enumerate([*lines, ""], first):
        if not line or line[0] == "#":
            if rows:
                _check_syntax(rows, source)
                yield comments, rows
                comments, rows = [], []
            comments.append(line)
            continue
        cells, place = line.split("\t"), f"line {number}"
        if len(cells) != 10:
            raise DiscourseError(f"{source}: {place}: {len(cells)} tab-separated column(s), not 10")
        if not _ID.fullmatch(cells[0]):
            raise DiscourseError(f"{source}: {place}: {shown(cells[0])} is not a token's id")
        if not cells[1].strip():
            raise DiscourseError(f"{source}: {place}: the token has no text")
        rows.append(_Row(place, cells))


def _check_syntax(rows: list[_Row], source: str) -> None:
    words = [row for row in rows if row.cells[0].isdecimal()]
    index = {int(word.cells[0]): i for i, word in enumerate(words)}
    heads = []
    for place, cells in words:
        head = 0 if cells[6] == "_" else integer(cells[6], "the head", place, source)
        if head and head not in index:
            raise DiscourseError(f"{source}: {place}: its head {head} is not in its sentence")
        heads.append(index[head] if head else None)
    check_heads(heads, [word.place for word in words], source)


def _tokens(rows: list[_Row]) -> list[tuple[str, list[_Row], bool]]:
    """What stands in the text: a form, the words it covers, and whether a space follows.

    The words of "country's" each get their part of it. Those of "zum" (zu dem) share it, unless
    an EDU starts between them.
    """
    rows = [row for row in rows if "." not in row.cells[0]]  # empty nodes are not in the text
    tokens, i = [], 0
    while i < len(rows):
        row, i = rows[i], i + 1
        form, spaced = row.cells[1].strip(), row.misc.get("spaceafter", "").lower() != "no"
        if "-" not in row.cells[0]:
            tokens.append((form, [row], spaced))
            continue
        first, last = map(int, row.cells[0].split("-"))
        words: list[_Row] = []
        while i < len(rows) and len(words) <= last - first and "-" not in rows[i].cells[0]:
            words.append(rows[i])
            i += 1
        forms = [word.cells[1].strip() for word in words]
        if not form.strip("_"):  # DISRPT masks licensed text, but not always its parts
            forms = ["_" * len(part) for part in forms]
        if "".join(forms) == form or any(word.starts_edu for word in words[1:]):
            inner = "".join(forms) != form
            tokens += [
                (part, [word], spaced if word is words[-1] else inner)
                for part, word in zip(forms, words, strict=True)
            ]
        elif words:
            tokens.append((form, words, spaced))
    return tokens


def _gaps(forms: list[str], sentence: str) -> list[str] | None:
    """The space before each token in the "# text" comment, if the tokens spell that text."""
    gaps, at, sentence = [], 0, sentence.strip()
    for form in forms:
        start = sentence.find(form, at)
        if start < 0 or sentence[at:start].strip():
            return None
        gaps.append(sentence[at:start])
        at = start + len(form)
    return gaps if at == len(sentence) else None


def _discourse(row: _Row) -> re.Match[str] | None:
    return _DISCOURSE.fullmatch(row.misc.get("discourse", ""))


def _tree(firsts: list[_Row], source: str) -> Tree | None:
    arcs = []
    for row in firsts:
        if not (match := _discourse(row)):
            return None
        head, level = (int(value) if value else None for value in match.group(3, 4))
        arcs.append(Arc(row.place, int(match[2]), head or None, *split_suffix(match[1]), level))
    return build_tree(arcs, source)


def is_word(line: str) -> bool:
    return line.partition("\t")[0].isdecimal()


def table(document: Document) -> dict[str, Any] | None:
    """The document's own table, if the text is still the same and every EDU starts on a word."""
    found = document.meta.get("table")
    if not found or found["length"] != len(document.text):
        return None
    starts = {start for start, _ in found["offsets"]}
    return found if all(start in starts for start, _ in document.edus or ()) else None


def has_syntax(document: Document) -> bool:
    lines = document.meta.get("table", {}).get("lines", ())
    return any(is_word(line) and line.split("\t")[6] != "_" for line in lines)


def states_tree(document: Document) -> bool:
    """Whether the table's own Discourse marks give the document's EDUs and tree."""
    found = table(document)
    if not found or not any("Discourse=" in line for line in found["lines"]):
        return False
    stated = _document(found["lines"], 1, title(document))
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


def _plain_table(document: Document) -> dict[str, Any]:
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
        sentences[-1] += [
            (*m.span(), ["_"] * 7) for m in pattern.finditer(document.text, start, end)
        ]
        sentences += [[]] * (i in last)
    return make_table(document.text, [words for words in sentences if words])


def _marked(document: Document) -> Iterator[tuple[str, list[int] | None]]:
    """The table's lines with the document's EDU marks, each with its offsets if it is a word."""
    found = table(document)
    if found is None and has_syntax(document):
        warn(title(document), "dropped the syntax, as the tokens have changed")
    found = found or _plain_table(document)
    stale = ("seg", "beginseg") if states_tree(document) else ("seg", "beginseg", "discourse")
    starts = {start for start, _ in document.edus or ()}
    offsets = iter(found["offsets"])
    for line in found["lines"]:
        if not is_word(line):
            yield line, None
            continue
        span = next(offsets)
        if document.edus is not None:
            columns, _, misc = line.rpartition("\t")
            items = [x for x in misc.split("|") if x.partition("=")[0].lower() not in (*stale, "_")]
            at = next((i for i, item in enumerate(items) if item > "Seg="), len(items))
            items.insert(at, "Seg=B-seg" if span[0] in starts else "Seg=O")
            starts.discard(span[0])
            line = f"{columns}\t{'|'.join(items)}"
        yield line, span


def _file(document: Document, lines: list[str]) -> str:
    header = f"# newdoc id = {fold(document.name)}" if document.name else "# newdoc"
    return "\n".join([header, *lines]).rstrip("\n") + "\n\n"


def write_conllu(document: Document) -> str:
    return _file(document, [line for line, _ in _marked(document)])


def _is_bare(line: str) -> bool:
    return line.split("\t")[2:9] == ["_"] * 7


def write_tok(document: Document) -> str:
    if (found := table(document)) and all(map(_is_bare, found["lines"])):
        return write_conllu(document)  # it came from a tok file
    lines: list[str] = []
    previous = None
    for line, span in _marked(document):
        if span is not None and span != previous:
            start, end = previous = span
            misc = [item for item in line.rpartition("\t")[2].split("|") if item.startswith("Seg=")]
            misc += ["SpaceAfter=No"] * bool(document.text[end : end + 1].strip())
            cells = [str(len(lines) + 1), fold(document.text[start:end]), *"_" * 7]
            lines.append("\t".join([*cells, "|".join(misc) or "_"]))
    return _file(document, lines)
