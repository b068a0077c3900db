"""Find English cue phrases, such as "because", which signal a discourse relation."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from spacy.attrs import IS_PUNCT, IS_SPACE, LOWER
from spacy.strings import get_string_id
from spacy.tokens import Doc

__all__ = ["Cue", "edu_cues"]

# Fitted models know phrases and senses by name: add to the list, and rename nothing.
_PHRASES = {
    "addition": """and, also, as well, besides, in addition, additionally, furthermore, moreover,
        plus, too, again, nor, not only, on top of that, what is more, further, another""",
    "alternative": """or, either, alternatively, otherwise, else, instead, instead of, rather,
        rather than""",
    "cause": """because, because of, since, due to, owing to, thanks to, given that, now that,
        after all, in that, on account of, seeing that, for fear""",
    "comparison": """like, as if, as though, just as, similarly, likewise, equally, than,
        in the same way, compared to, compared with""",
    "concession": """although, though, even though, even if, even so, despite, in spite of, albeit,
        nevertheless, nonetheless, still, yet, regardless, no matter, admittedly, of course,
        that said, all the same, granted""",
    "condition": """if, unless, only if, as long as, so long as, provided, providing, in case,
        assuming, suppose, supposing, depending on, whether, if so, if not, in that case""",
    "contrast": """but, however, whereas, while, whilst, on the other hand, on the one hand,
        on the contrary, in contrast, by contrast, conversely, unlike, except, apart from""",
    "evaluation": """unfortunately, fortunately, luckily, sadly, surprisingly, interestingly,
        importantly, clearly, obviously, certainly""",
    "example": """for example, for instance, such as, e.g., including, in particular, particularly,
        especially, specifically, notably, in fact, indeed, actually""",
    "means": "by, using, through, by means of, without, thereby, this way, that way",
    "purpose": "in order to, in order that, so that, so as to, to this end, lest",
    "restatement": """that is, i.e., namely, in other words, i mean, in short, in sum, in summary,
        to sum up, in conclusion, overall, in general, basically, all in all""",
    "result": """so, therefore, thus, hence, consequently, as a result, accordingly, as such,
        for this reason, that is why, this is why, which means, this means, in turn""",
    "sequence": """then, and then, first, firstly, second, secondly, third, thirdly, next, finally,
        lastly, later, afterward, afterwards, eventually, subsequently, soon, suddenly, at first,
        at last, in the end, initially, thereafter""",
    "source": "according to",
    "time": """when, whenever, as, as soon as, after, before, until, till, once, meanwhile,
        at the same time, by the time, ever since, in the meantime, previously, earlier, upon""",
    "topic": """now, well, anyway, by the way, incidentally, as for, regarding, speaking of,
        with respect to, okay, you know""",
}


class Cue(NamedTuple):
    """A cue phrase in an EDU. Its `place` there is "start", "middle" or "end"."""

    phrase: str
    sense: str
    place: str


def _by_first_word() -> dict[int, list[tuple[list[int], str, str]]]:
    table = defaultdict(list)
    for sense, phrases in _PHRASES.items():
        for words in map(str.split, phrases.split(",")):
            ids = [get_string_id(word) for word in words]
            table[ids[0]].append((ids, " ".join(words), sense))
    return {first: sorted(rest, key=lambda e: -len(e[0])) for first, rest in table.items()}


_BY_FIRST_WORD = _by_first_word()


def edu_cues(doc: Doc, bounds: np.ndarray) -> list[list[Cue]]:
    """Return the cue phrases of each EDU. `bounds` has a token `(start, end)` row for each.

    Case, punctuation and spaces are ignored, and the longest phrase wins. Whether a phrase is
    really used as a connective ("so tired", "and" between nouns) is left to the model.
    """
    lower, is_space, is_punct = doc.to_array([LOWER, IS_SPACE, IS_PUNCT]).T
    content = np.flatnonzero((is_space | is_punct) == 0)
    words = lower[content].tolist()
    return [_cues(words[start:end]) for start, end in np.searchsorted(content, bounds).tolist()]


def _cues(words: list[int]) -> list[Cue]:
    cues, free = [], 0
    for i, word in enumerate(words):
        for ids, phrase, sense in _BY_FIRST_WORD.get(word, ()):
            if i >= free and words[i : i + len(ids)] == ids:
                free = i + len(ids)
                place = "start" if i == 0 else "end" if free == len(words) else "middle"
                cues.append(Cue(phrase, sense, place))
    return cues
