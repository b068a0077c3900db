"""Convert between a `Doc`'s tokens and the token table of a `.tok` or `.conllu` file."""

import re
from collections.abc import Iterator
from typing import Any, cast

import numpy as np
from spacy.parts_of_speech import IDS as PARTS_OF_SPEECH
from spacy.tokens import Doc, Token
from spacy.vocab import Vocab

from ..formats import check_heads, is_word, make_table, naming, sentence_edus, title
from ..formats import table as token_table
from ..text import paragraph_starts
from ..tree import Document

_SYNTAX: list[int | str] = ["ORTH", "LEMMA", "POS", "TAG", "MORPH", "HEAD", "DEP"]
_FEATURES = re.compile(r"[^=|]+=[^=|]+(?:\|[^=|]+=[^=|]+)*")


def table_of(doc: Doc, document: Document, syntax: bool) -> dict[str, Any]:
    """Return the table of a `Doc`'s tokens. `document` is that `Doc` as plain data.

    syntax: Whether the table's syntax must be the `Doc`'s too.
    """
    if table := token_table(document):
        # The file's own table has comments and further columns, so it stays unless out of date.
        stated = doc_from_table(document, table, doc.vocab)
        columns = _SYNTAX if syntax else _SYNTAX[:1]
        if np.array_equal(stated.to_array(columns), doc.to_array(columns)):
            return table
    return make_table(document.text, [_rows(words) for words in _sentences(doc, document)])


def doc_from_table(document: Document, table: dict[str, Any], vocab: Vocab) -> Doc:
    """Return a `Doc` with the table's tokens and syntax.

    Where words share a token ("zum" for zu dem), it gets the columns of the highest in the parse.
    """
    words, spaces, of_word = _tokens(document.text, table["offsets"])
    rows = list(_words(table["lines"]))
    columns: list[list[str] | None] = [None] * len(words)
    heads, starts = list(range(len(words))), [False] * len(words)
    parents = [head for _, head, _ in rows]
    with naming(title(document)):
        check_heads(parents, [f"the token {cells[1]!r}" for cells, *_ in rows])
    for word in _deepest_first(parents):
        (cells, head, opens), i = rows[word], of_word[word]
        starts[i] |= opens
        columns[i], heads[i] = cells, i if head is None else of_word[head]

    def column(k: int, space: str = "") -> list[str] | None:
        values = [
            space if cells is None else "" if cells[k] == "_" else cells[k] for cells in columns
        ]
        return values if any(cells and cells[k] != "_" for cells in columns) else None

    lemmas, pos, morphs, deps = column(2), column(3, "SPACE"), column(5), column(7, "dep")
    parsed = bool(rows) and all(cells[6] != "_" for cells, _, _ in rows)
    if parsed:
        heads = [max(i - 1, 0) if columns[i] is None else head for i, head in enumerate(heads)]
        deps = ["ROOT" if h == i else deps and deps[i] or "dep" for i, h in enumerate(heads)]
    return Doc(
        vocab,
        words=words,
        spaces=spaces,
        lemmas=lemmas and [lemma or word for lemma, word in zip(lemmas, words, strict=True)],
        pos=pos and [tag if tag in PARTS_OF_SPEECH else "" for tag in pos],
        tags=column(4, "_SP"),
        morphs=morphs and [morph if _FEATURES.fullmatch(morph) else "" for morph in morphs],
        heads=heads if parsed else None,
        deps=deps if parsed else None,
        sent_starts=cast(Any, starts) if not parsed and sum(starts) > 1 else None,
    )


def _deepest_first(heads: list[int | None]) -> list[int]:
    """Order the words of a parse so that each comes before its head, and else from the last."""
    dependents: dict[int | None, list[int]] = {}
    for word, head in enumerate(heads):
        dependents.setdefault(head, []).append(word)
    order = dependents.get(None, [])
    for word in order:
        order += dependents.get(word, [])
    return order[::-1]


def _tokens(text: str, offsets: list[list[int]]) -> tuple[list[str], list[bool], list[int]]:
    """spaCy's words and spaces, with space tokens between the table's; and each word's token."""
    words: list[str] = []
    spaces: list[bool] = []
    of_word, done = [], 0
    for start, end in [*offsets, [len(text), len(text) + 1]]:
        if end > done:
            gap = text[done:start]
            if gap.startswith(" ") and words:
                spaces[-1], gap = True, gap[1:]
            words += [word for word in (gap, text[start:end]) if word]
            spaces += [False] * (len(words) - len(spaces))
            done = end
        of_word.append(len(words) - 1)
    return words, spaces, of_word[:-1]


def _words(lines: list[str]) -> Iterator[tuple[list[str], int | None, bool]]:
    """Each word's columns, the number of its head among all words, and if it opens a sentence."""
    sentence: list[list[str]] = []
    done = 0
    for line in [*lines, ""]:
        if is_word(line):
            sentence.append(line.split("\t"))
        elif not line or line[0] == "#":
            index = {int(cells[0]): done + i for i, cells in enumerate(sentence)}
            for i, cells in enumerate(sentence):
                head = 0 if cells[6] == "_" else int(cells[6])
                yield cells, index[head] if head else None, i == 0
            done, sentence = done + len(sentence), []


def _sentences(doc: Doc, document: Document) -> list[list[Token]]:
    if doc.has_annotation("SENT_START") or doc.has_annotation("DEP"):
        starts = {next((t.idx for t in sent if not t.is_space), -1) for sent in doc.sents}
    elif document.edus:
        ends = sentence_edus(document)
        starts = {start for i, (start, _) in enumerate(document.edus) if i - 1 in ends}
    else:
        starts = set(paragraph_starts(document.text))
    sentences: list[list[Token]] = []
    for token in doc:
        if not token.is_space:
            sentences += [[]] * (not sentences or token.idx in starts)
            sentences[-1].append(token)
    return sentences


def _rows(words: list[Token]) -> list[tuple[int, int, list[str]]]:
    numbers = {token.i: number for number, token in enumerate(words, 1)}
    rows = []
    for token in words:
        head = relation = ""
        if token.has_dep():
            # The table has no space tokens, so what hangs from one moves up.
            number = next((numbers[a.i] for a in token.ancestors if a.i in numbers), 0)
            head, relation = str(number), token.dep_ if number else "root"
        columns = [token.lemma_, token.pos_, token.tag_, str(token.morph), head, relation, ""]
        rows.append((token.idx, token.idx + len(token), columns))
    return rows
