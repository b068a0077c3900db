"""Read the token tables of DISRPT: .conllu, which has sentences and syntax, and .tok.

`Seg=B-seg` (before 2024, `BeginSeg=Yes`) in the last column starts an EDU. GUM's own CoNLL-U marks
EDUs with `Discourse=relation:dependent->head:depth`, which gives the tree as well.

`meta["table"]` keeps the document's "lines", and the "offsets" of each word in the text, so that
the tokens, the syntax and the comments can be written back, or put on a `Doc`.
"""

import re
from collections import deque
from collections.abc import Iterator
from dataclasses import replace

from ...errors import DiscourseError
from ...text import HAN
from ...tree import Document, Enhancements, Tree, with_signals
from .._arcs import Arc, build_tree, check_heads, integer, split_suffix
from .._edu_text import check_width, split_lines
from .._messages import shown, warn
from .connectives import table_connectives

_NEW_DOCUMENT = re.compile(r"#\s*newdoc(?:[\s_]+id)?\b\s*=?(.*)", re.IGNORECASE)
_TEXT = re.compile(r"#\s*text\s*=(.*)")
_ID = re.compile(r"(\d{1,9})(?:([-.])(\d{1,9}))?")
_DISCOURSE = re.compile(r"(.+?):(\d{1,9})(?:->(\d{1,9}))?(?::(\d{1,9}))?(?:[:;].*)?")
_TWO_HAN = re.compile(f"[{HAN}]{{2}}")


class _Row:
    def __init__(self, line: int, cells: list[str]) -> None:
        self.line, self.place, self.cells, self.form = line, f"line {line}", cells, cells[1].strip()
        pairs = (item.partition("=") for item in cells[9].split("|"))
        misc = {key.strip().lower(): value.strip() for key, _, value in pairs}
        self.is_spaced = misc.get("spaceafter", "").lower() != "no"
        self.discourse = _DISCOURSE.fullmatch(misc.get("discourse", ""))
        mark = (misc.get("seg") or misc.get("beginseg") or "").lower()
        self.starts_edu = mark in ("b-seg", "yes") or self.discourse is not None


def read(text: str, source: str, name: str) -> Iterator[Document]:
    parts: list[tuple[str, int, list[str]]] = [("", 1, [])]
    for number, line in enumerate(split_lines(text), 1):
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
        document = replace(read_table(lines, first, source), name=stated or fallback)
        found = table_connectives(document.text, document.meta["table"])
        yield document if found is None else with_signals(document, Enhancements(tuple(found)))


def read_table(lines: list[str], first: int, source: str) -> Document:
    pieces: list[str] = []
    offsets: list[list[int]] = []
    words: list[_Row] = []
    faults: list[DiscourseError] = []
    length, gap, lines = 0, "", list(map(_completed, lines))
    for comments, rows in _sentences(lines, first):
        if any(re.match(r"#\s*newpar\b", comment) for comment in comments):
            gap = "\n\n"
        try:
            _check_syntax(rows)
        except DiscourseError as error:
            faults.append(error)
            for row in rows:
                lines[row.line - first] = "\t".join([*row.cells[:6], *"___", row.cells[9]])
        tokens = list(_tokens(rows))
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

    if faults:
        warn(source, f"{faults[0]}; dropped the syntax of {len(faults)} sentence(s)")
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


def _completed(line: str) -> str:
    """Before 2025, some of the shared task's rows lack one of their last two columns."""
    cells = line.split("\t")
    if len(cells) != 9 or line[0] == "#":
        return line
    return "\t".join([*cells[:8], "_", cells[8]] if "=" in cells[8] else [*cells, "_"])


def _sentences(lines: list[str], first: int) -> Iterator[tuple[list[str], list[_Row]]]:
    comments: list[str] = []
    rows: list[_Row] = []
    for number, line in enumerate([*lines, ""], first):
        if not line or line[0] == "#":
            if rows:
                yield comments, rows
                comments, rows = [], []
            comments.append(line)
            continue
        cells, place = line.split("\t"), f"line {number}"
        check_width(cells, 10, place)
        if not _ID.fullmatch(cells[0]):
            raise DiscourseError(f"{place}: {shown(cells[0])} is not a token's id")
        if not cells[1].strip():
            raise DiscourseError(f"{place}: the token has no text")
        rows.append(_Row(number, cells))


def _check_syntax(rows: list[_Row]) -> None:
    words = [row for row in rows if row.cells[0].isdecimal()]
    index = {int(word.cells[0]): i for i, word in enumerate(words)}
    heads = []
    for word in words:
        place, cells = word.place, word.cells
        head = 0 if cells[6] == "_" else integer(cells[6], "the head", place)
        if head and head not in index:
            raise DiscourseError(f"{place}: its head {head} is not in its sentence")
        heads.append(index[head] if head else None)
    check_heads(heads, [word.place for word in words])


def _tokens(rows: list[_Row]) -> Iterator[tuple[str, list[_Row], bool]]:
    """What stands in the text: a form, the words it covers, and whether a space follows.

    The words of "country's" each get their part of it. Those of "zum" (zu dem) share it, unless
    an EDU starts between them.
    """
    waiting = deque(row for row in rows if "." not in row.cells[0])  # empty nodes are no text
    while waiting:
        row = waiting.popleft()
        if "-" not in row.cells[0]:
            yield row.form, [row], row.is_spaced
            continue
        first, last = map(int, row.cells[0].split("-"))
        words: list[_Row] = []
        while waiting and len(words) <= last - first and "-" not in waiting[0].cells[0]:
            words.append(waiting.popleft())
        # DISRPT masks licensed text, but not always its parts.
        forms = [word.form if row.form.strip("_") else "_" * len(word.form) for word in words]
        is_spelled = "".join(forms) == row.form
        if is_spelled or any(word.starts_edu for word in words[1:]):
            for form, word in zip(forms, words, strict=True):
                yield form, [word], row.is_spaced if word is words[-1] else not is_spelled
        elif words:
            yield row.form, words, row.is_spaced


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


def _tree(firsts: list[_Row], source: str) -> Tree | None:
    arcs = []
    for row in firsts:
        if not (match := row.discourse):
            return None
        head, level = (int(value) if value else None for value in match.group(3, 4))
        arcs.append(Arc(row.place, int(match[2]), head or None, *split_suffix(match[1]), level))
    return build_tree(arcs, source)
