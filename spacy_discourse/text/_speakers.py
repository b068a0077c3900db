"""Tell a speaker's name from the other words that stand before a colon."""

import re
from collections import Counter
from functools import lru_cache

from ._abbreviations import word_lists

#: How sure it is that a label names a speaker, by its words alone.
NO_NAME, WORDS, FIELD, PHRASE, NAME, PERSON, ROLE, NUMBERED_ROLE = range(8)

_LISTS = word_lists("speakers")
_UNNUMBERED = ("question", "answer", "q")  # "Question 2" is no speaker
# A Chinese clause, or the punctuation of sentences and of code.
_NO_NAME = re.compile(r""".[说說道问問答是有下]$|[的了!?;="“”«»`<>{}()\[\]*\\$%，。、]""")
_WORD = re.compile(r"[^\W\d_]++(?:['’-][^\W\d_]++)*+|\d++")
_ASIDE = re.compile(r" ?\([^()]++\)\Z")
_CAPTION = re.compile(r"\w{4}\. \w++\Z")  # "A red fox. Photo"
_TELEPHONE = re.compile(r"\+?\d[\d ()*‑-]{8,}(?<!-\d\d-\d\d)")
_TWO_SENTENCES = re.compile(r"\b[^\W\d_A-Z]{5,}+\. [A-Z]")


def is_notice(label: str, senders: Counter[str]) -> bool:
    """Whether the words before a message's colon are part of a notice, and name no sender.

    A notice says that someone did something, as "Mira changed the subject to Trip" does. In any
    language, that shows when the words stand only once, and start with a sender's name.
    """
    words = label.split()
    if len(words) < 4 or rank_name(label) > WORDS:
        return False
    verb = next((i for i, word in enumerate(words) if i and word.islower()), 0)
    if words[verb] in _LISTS.notice_verbs and not words[0].islower():
        return True
    has_actor = " ".join(words[:verb]) in senders and words[verb].isalpha()
    has_actor &= words[verb] not in _LISTS.links | _LISTS.particles  # "Tom from the gym"
    return senders[label] == 1 and (has_actor or bool(_TWO_SENTENCES.search(label)))


@lru_cache(maxsize=1024)
def rank_name(label: str) -> int:
    """Rank a label. From `NO_NAME` up, examples are "He said", "the man at the back", "Note",
    "Sales lead", "Okafor", "Ann Lee", "Agent" or "Dr. Lee", and "Speaker 2"."""
    if _TELEPHONE.fullmatch(label):
        return NAME
    label = _ASIDE.sub("", label)
    words = _WORD.findall(label)
    lower = [word.lower() for word in words if not word.isdigit()]
    if len(words) > 6 or _NO_NAME.search(label):
        return NO_NAME
    if not lower or label[0].isdigit():
        return WORDS
    is_role = lower[0] in _LISTS.roles
    if is_role and lower[0] not in _UNNUMBERED and len(words) == 2 and len(words[1]) < 3:
        return NUMBERED_ROLE if words[1].isdigit() or words[1].isupper() else PHRASE
    is_clause = lower[0] in _LISTS.links or not _LISTS.clause_words.isdisjoint(lower)
    if is_clause and words[-1] not in ("I", "He", "She"):
        return PHRASE if label.istitle() and 1 < len(words) < 4 else NO_NAME  # "So Young Kim"
    has_title = len(lower) > 1 and lower[0] in _LISTS.titles and words[1][0].isupper()
    if has_title or label == "THE COURT":
        return ROLE
    if lower[-1] in _LISTS.fields and (len(words) > 3 or _CAPTION.search(label)):
        return NO_NAME
    if len(words) > 5 or not (_LISTS.links | _LISTS.possessives).isdisjoint(lower):
        return WORDS
    # "Note", "Key findings" and "Step 2", but not "Ann Price".
    is_field = [word in _LISTS.fields or word.removesuffix("s") in _LISTS.fields for word in lower]
    if all(is_field) or is_field[-1] and (words[-1].islower() or is_role):
        return FIELD if len(words) == 1 else NO_NAME
    if lower[-1] in _LISTS.roles and len(words) < 4:
        return ROLE if len(lower) == 1 or lower[0] in ("the", "unknown") else NAME
    if " " not in label or all(not w[0].islower() or w in _LISTS.particles for w in words):
        if lower[0] in _LISTS.given_names:
            return PERSON
        return NAME if len(label) <= 8 or label.lower() != label.upper() or " " in label else PHRASE
    return PHRASE if len(words) < 4 else WORDS
