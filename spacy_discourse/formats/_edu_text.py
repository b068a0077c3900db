"""Join the texts of EDUs into a document, and split a document into them again."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from ..errors import DiscourseError
from ..text import HAN, ends_sentence, paragraph_starts
from ..tree import Characters, Document, Ranges

_HAS_HAN = re.compile(f"[{HAN}]")
_SPACED_HAN = re.compile(f"[{HAN}] [{HAN}]")
_NEEDLESS_SPACE = re.compile(f"(?<=[{HAN}]) +(?=\\S)|(?<=\\S) +(?=[{HAN}])")
_MARKS = ("<P>", "<S>", "<s>")
_OPENING_MARKS = re.compile(r"(?:<P>\s*+)?(?:<S>\s*+)?(?=.)", re.DOTALL)


def fold(text: str) -> str:
    return " ".join(text.split())


def split_lines(text: str) -> list[str]:
    """Split at the line ends of any system, but not at the rarer breaks that text may hold."""
    return re.split(r"\r{0,2}\n|\r", text)


def check_width(cells: Sequence[str], width: int, place: str) -> None:
    if len(cells) != width:
        raise DiscourseError(f"{place}: {len(cells)} tab-separated column(s), not {width}")


def is_unspaced(text: str) -> bool:
    """Whether the text starts out as Chinese or Japanese with no spaces between its words."""
    sample = text[:5000]
    han = len(_HAS_HAN.findall(sample))
    return 3 * han > len(sample) and 10 * len(_SPACED_HAN.findall(sample)) < han


def _assemble(texts: Sequence[str], paragraphs: Collection[int] = ()) -> Document:
    """Join EDUs into a document, with a blank line before those listed in `paragraphs`.

    Chinese and Japanese get no space between EDUs, unless they have spaces between words.
    """
    texts = [fold(text) for text in texts]
    tight = is_unspaced("\n".join(texts[:200]))
    parts, edus, end = [], [], 0
    for i, text in enumerate(texts):
        gap = "" if i == 0 else "\n\n" if i in paragraphs else " "
        if tight and gap == " " and _HAS_HAN.search(texts[i - 1][-1] + text[0]):
            gap = ""
        parts += [gap, text]
        edus.append((end + len(gap), end + len(gap) + len(text)))
        end = edus[-1][1]
    return Document("".join(parts), tuple(edus))


def unmark(text: str) -> tuple[str, str, str]:
    """Split an EDU into the marks before it, its text, and the marks after it."""
    text, after = text.strip(), ""
    for marks in (("<P>",), ("<S>", "<s>")):
        if text.endswith(marks):
            text, after = text[:-3].rstrip(), text[-3:].upper() + after
    before = _OPENING_MARKS.match(text)
    at = before.end() if before else 0
    return text[:at], text[at:].lstrip(), after


def from_marked(texts: Sequence[str], paragraphs: Collection[int] = ()) -> Document:
    """Join EDUs whose text may have <P> for a paragraph break and <S> for a sentence break.

    The marks leave the text. An EDU that has nothing but marks is left out.
    """
    kept: list[str] = []
    breaks: dict[str, set[int]] = {"<P>": set(), "<S>": set()}
    for i, marked in enumerate(texts):
        before, text, after = unmark(marked)
        if text.startswith(_MARKS):  # the writer's <S> only protects a mark that is text
            before = before.replace("<S>", "")
        if text.endswith(_MARKS):
            after = after.replace("<S>", "")
        before += "<P>" * (i in paragraphs)
        for mark, starts in breaks.items():
            if mark in before:
                starts.add(len(kept))
            if mark in after:
                starts.add(len(kept) + bool(text))
        kept += [text] * bool(text)
    document = _assemble(kept, breaks["<P>"])
    if not breaks["<S>"]:
        return document
    last = sorted(i - 1 for i in breaks["<S>"] | breaks["<P>"] if i)
    return replace(document, meta={"sentences": {"edus": len(kept), "last": last}})


def protect(text: str) -> str:
    """Keep a <P> or <S> at the edge of a text from being read as a mark, by adding a mark."""
    return "<S>" * text.startswith(_MARKS) + text + "<S>" * text.endswith(_MARKS)


def marked_texts(document: Document, space: str = "") -> list[str]:
    """Return each EDU's text, followed by `space` and <P> if it ends a paragraph."""
    paragraphs = paragraph_edus(document)
    texts = enumerate(edu_texts(document), 1)
    return [protect(text) + f"{space}<P>" * (i in paragraphs) for i, text in texts]


def edu_texts(document: Document) -> list[str]:
    """Each EDU's text, on one line."""
    return [fold(document.text[start:end]) for start, end in document.edus or ()]


def paragraph_edus(document: Document) -> set[int]:
    """The EDUs, other than the first, that start a paragraph."""
    starts = set(paragraph_starts(document.text))
    return {i for i, (start, _) in enumerate(document.edus or ()) if i and start in starts}


def sentence_edus(document: Document) -> set[int]:
    """The EDUs that end a sentence: as the source file said, or else by punctuation."""
    texts = edu_texts(document)
    stated = document.meta.get("sentences")
    if stated and stated["edus"] == len(texts):
        return set(stated["last"])
    ends = {i for i, text in enumerate(texts) if ends_sentence(text.replace(" ", ""))}
    return ends | {i - 1 for i in paragraph_edus(document)} | {len(texts) - 1}


def unspace(document: Document) -> Document:
    """Remove the spaces that tokenisation put next to Chinese and Japanese characters."""
    text = _NEEDLESS_SPACE.sub("", document.text)
    if text == document.text:
        return document
    return replace(document, text=text, edus=document.edus and moved(document.edus, document, text))


def moved(spans: Ranges, document: Document, text: str) -> Ranges:
    """Carry ranges of a document over to a text that differs from its own only in whitespace."""
    return Characters(text).offsets(Characters(document.text).counts(spans))
