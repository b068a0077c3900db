"""Give a span its speaker and times: `span._.speaker`, `start_time` and `end_time`.

They follow from the text and its `meta`. `Doc.from_docs` drops the `meta`, and runs the texts
together, so a copy is kept in spans, which it moves: the label is the speaker, and the kb_id
"speech1:<start time>:<end time>". It also drops the group's attrs, which shows when to use them.
"""

from functools import partial
from typing import Any

from spacy.tokens import Doc, Span

from ..text.speech import META_KEY, Speech, Utterance, find_utterances, is_speech, speech_of
from ._cache import DocCache
from ._metadata import SPEECH, get_meta, meta_text, refusal, set_meta
from ._pages import get_page
from ._span_group import put_rows, rows_of, text_of

_known: DocCache[list[Utterance]] = DocCache()


def register() -> None:
    """Add the extensions, unless the program has its own of these names.

    The names are common, spaCy refuses a name twice, and it imports this package for every
    `Language`. So this is not called on import, but when EDUs are made or read.
    """
    for name in Speech._fields:
        if not Span.has_extension(name):
            Span.set_extension(name, getter=partial(_get, name), setter=partial(_set, name))
    if not Span.has_extension("page"):
        Span.set_extension("page", getter=get_page)


def store_speech(doc: Doc) -> None:
    """Copy the utterances to spans, unless only the spans have them."""
    register()
    if _is_merged(doc):
        return
    doc.spans.pop(SPEECH, None)
    if found := get_utterances(doc):
        code = "speech1:{0.start_time}:{0.end_time}".format
        put_rows(doc, SPEECH, [(u.start, u.end, u.speaker or "", code(u)) for u in found])
        doc.spans[SPEECH].attrs["is_copy"] = True


def _is_merged(doc: Doc) -> bool:
    return SPEECH in doc.spans and not doc.spans[SPEECH].attrs and META_KEY not in get_meta(doc)


def get_utterances(doc: Doc) -> list[Utterance]:
    """The turns or cues of a `Doc`. They are worked out once, as each EDU asks for them."""
    return _known.fetch(doc, meta_text(doc), lambda: _find(doc))


def _find(doc: Doc) -> list[Utterance]:
    if not _is_merged(doc):
        return find_utterances(text_of(doc), get_meta(doc))
    found, done = [], 0
    for start, end, speaker, code in rows_of(doc.spans[SPEECH]):
        times = [None if time == "None" else float(time) for time in code.split(":")[1:]]
        found.append(Utterance(max(start, done), done := end, speaker or None, *times))
    return found


def meta_with_speech(doc: Doc) -> dict[str, Any]:
    """The `meta`, with the utterances of a merged `Doc` if its text would give others."""
    meta = get_meta(doc)
    if _is_merged(doc) and (found := get_utterances(doc)) != find_utterances(text_of(doc), meta):
        meta[META_KEY] = list(map(list, found))
    return meta


def _get(name: str, span: Span) -> Any:
    return getattr(speech_of(get_utterances(span.doc), span.start_char, span.end_char), name)


def _set(name: str, span: Span, value: Any) -> None:
    """Divide the utterances at the span's edges, and change those inside it."""
    doc, first, last = span.doc, span.start_char, span.end_char
    if name != "speaker" and hasattr(value, "__float__"):
        value = float(value)
    if not is_speech(*Speech()._replace(**{name: value})):
        wanted = "a string" if name == "speaker" else "a number of seconds"
        raise refusal(doc, f"A span's {name} is {wanted} or None, not {value!r:.40}.")
    old = get_utterances(doc)
    inside = [
        each._replace(start=max(each.start, first), end=min(each.end, last))
        for each in old
        if each.start < last and each.end > first
    ] or [Utterance(first, last)]
    inside[0] = inside[0]._replace(start=first)
    inside[-1] = inside[-1]._replace(end=last)
    utterances = [
        *(each._replace(end=min(each.end, first)) for each in old if each.start < first),
        *(each._replace(**{name: value}) for each in inside if first < last),
        *(each._replace(start=max(each.start, last)) for each in old if each.end > last),
    ]
    set_meta(doc, get_meta(doc) | {META_KEY: utterances})
    _known.put(doc, meta_text(doc), utterances)
    store_speech(doc)
