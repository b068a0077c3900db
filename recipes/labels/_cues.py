"""Explicit cues of GUM's relations, and short passages that have them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, islice, pairwise, zip_longest
from typing import NamedTuple

from ._records import text_hash


class Cues(NamedTuple):
    """Cues of one relation that can stand in each other's place."""

    #: Where they stand: a key of `PLACES`.
    place: str
    relation: str
    #: With a bar between them.
    plain: str
    #: Cues that have other senses too. They are mined, but put only where one of their own stood.
    ambiguous: str = ""
    #: That of the relation, unless the cue's side is the satellite.
    nuclearity: str | None = None

    @property
    def all(self) -> list[str]:
        return "|".join(filter(None, (self.plain, self.ambiguous))).split("|")


#: For each place, the pattern of a passage with a cue there. A line break parts two sentences.
PLACES = {
    "clause": r"[^\n]*\b{}\b[^\n]*",
    "phrase": r"[^\n]*\b{} \w+ing\b[^\n]*",
    "infinitive": r"(?:[^\n]* (?!to ))?{} [^\n]*",
    "conjunction": r"[^\n]*, {} (?:I|we|you|he|she|it|they|the|there)\b[^\n]*",
    "verbs": r"[^\n]* {} \w+ (?:it|them|the|a|an|your|us|me)\b[^\n]*",
    "sentence": r"[^\n]*\n{},? [^\n]*",
    "question": r"{}\b[^\n]*\?\n[^\n]*\.",
    "report": r"[^\n]* {} [^\n]*",
    "late report": r"[^\n]*,[\"”]? (?:[\w.]+ ){{1,3}}{}\.",
    "source": r"[^\n]*\b{} [^\n]*",
}

CUES = [
    Cues("clause", "causal-cause", "because|given that|seeing that", "since|as|now that"),
    Cues("clause", "adversative-concession", "although|even though|though|even if", "while"),
    Cues("clause", "adversative-contrast", "whereas", nuclearity="NN"),
    Cues(
        "clause",
        "contingency-condition",
        "if|unless|provided that|provided|as long as|so long as|on condition that|assuming that"
        "|only if",
        "in case",
    ),
    Cues(
        "clause",
        "context-circumstance",
        "when|after|before|as soon as|until|by the time|once|whenever|every time",
        "while",
    ),
    Cues("clause", "purpose-goal", "so that", "in order that"),
    Cues("clause", "mode-manner", "as if|as though"),
    Cues("clause", "elaboration-attribute", "", "which|who|whose|where"),
    Cues("phrase", "mode-means", "by"),
    Cues("phrase", "mode-manner", "without"),
    Cues("phrase", "adversative-concession", "despite|in spite of"),
    Cues("phrase", "adversative-antithesis", "instead of|rather than"),
    Cues("phrase", "context-circumstance", "after|before|while|when"),
    Cues("infinitive", "purpose-goal", "in order to|so as to", "to"),
    Cues("conjunction", "causal-result", "so|and so|and therefore|and as a result|which is why"),
    Cues("conjunction", "adversative-concession", "but|yet|and yet", nuclearity="SN"),
    Cues("conjunction", "joint-disjunction", "or|or else|otherwise", nuclearity="NN"),
    Cues("conjunction", "joint-sequence", "then|and then", nuclearity="NN"),
    Cues("verbs", "joint-list", "and", nuclearity="NN"),
    Cues("verbs", "joint-disjunction", "or", nuclearity="NN"),
    Cues("verbs", "joint-sequence", "and then", "then", nuclearity="NN"),
    Cues(
        "sentence",
        "causal-result",
        "as a result|therefore|consequently|as a consequence|because of this|for this reason|hence"
        "|because of that|for that reason|thus|that is why|this is why|that's why",
        "so|accordingly",
    ),
    Cues(
        "sentence",
        "adversative-concession",
        "however|nevertheless|nonetheless|even so|despite this|all the same|that said",
        "but|yet|still",
        nuclearity="SN",
    ),
    Cues(
        "sentence",
        "adversative-contrast",
        "in contrast|by contrast|on the other hand|conversely",
        nuclearity="NN",
    ),
    Cues("sentence", "adversative-antithesis", "instead", "rather", nuclearity="SN"),
    Cues("sentence", "elaboration-additional", "for example|for instance|in particular", "in fact"),
    Cues(
        "sentence",
        "restatement-partial",
        "in other words|that is|that is to say|put differently|put another way|put simply"
        "|to put it another way|to put it simply",
        "in short|simply put",
    ),
    Cues("sentence", "joint-disjunction", "alternatively|otherwise|or else", "or", nuclearity="NN"),
    Cues(
        "sentence",
        "joint-sequence",
        "then|after that|afterwards|next|later|subsequently",
        "finally",
        nuclearity="NN",
    ),
    Cues(
        "sentence",
        "joint-list",
        "moreover|furthermore|in addition|additionally|also|what is more|on top of that",
        "besides|similarly",
        nuclearity="NN",
    ),
    Cues("question", "topic-question", "", "what|why|how|who|when|where|is|are|do|does|can|did"),
    Cues(
        "report",
        "attribution-positive",
        "said|claimed|thought|believed|argued|warned|admitted|insisted|explained|reported",
    ),
    Cues(
        "report",
        "attribution-negative",
        "denied|doubted|did not say|didn't say|never said|did not think|didn't think"
        "|did not believe|never claimed|did not know|has denied|never thought|didn't believe"
        "|did not claim|never promised",
    ),
    Cues("report", "attribution-positive", "says|thinks|believes|claims|argues|suggests|warns"),
    Cues(
        "report",
        "attribution-negative",
        "denies|doubts|does not say|does not think|doesn't think|doesn't believe|does not claim"
        "|does not believe",
    ),
    Cues("report", "attribution-positive", "think|believe|say|know|suspect|argue"),
    Cues(
        "report",
        "attribution-negative",
        "deny|doubt|do not think|don't think|do not believe|don't believe|never said",
    ),
    Cues("late report", "attribution-positive", "", "said|says|added|wrote|think|reported"),
    Cues("source", "attribution-positive", "", "according to"),
]

_SENTENCE_END = re.compile(r"(?:(?<=[a-z0-9)]{2}[.?!])|(?<=[.?!][\"”])) (?=[\"“]?[A-Z])")
_SENTENCE = re.compile(r"[\"“]?[A-Z](?:[\w ,;:'’\"“”%$?!.-]|\([\w ,]+\))*[.?!][\"”]?")
_FEWEST_WORDS, _MOST_WORDS = 3, {1: 30, 2: 42}


class Passage(NamedTuple):
    """One or two sentences of a text."""

    whole: str
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.whole[self.start : self.end]


def mine(texts: Iterable[str], most: int) -> list[Passage]:
    """Find `most` passages for each row of `CUES`, evenly over its cues, the shorter ones first."""
    by_word = defaultdict(list)
    for lines, passage in dict(chain.from_iterable(map(passages_in, texts))).items():
        for word in set(re.findall(r"\w+", lines.lower())):
            by_word[word].append((lines, passage))
    found: dict[str, Passage] = {}
    for cues in CUES:
        queues = []
        for cue in cues.all:
            pattern = re.compile(PLACES[cues.place].format(cue.replace("'", "['’]")), re.IGNORECASE)
            candidates = min((by_word[word] for word in re.findall(r"\w+", cue)), key=len)
            fitting = (each for lines, each in candidates if pattern.fullmatch(lines))
            queues.append(sorted((each for each in fitting if each.text not in found), key=_rank))
        turns = filter(None, chain.from_iterable(zip_longest(*queues)))
        found |= {each.text: each for each in islice(turns, most)}
    return list(found.values())


def _rank(passage: Passage) -> float:
    """Short passages are likelier to come first, but the very shortest seldom have two clauses."""
    chance = int(text_hash(passage.text), 16) / 2**64
    return chance * max(len(passage.text.split()), 12) ** 3


def passages_in(text: str) -> Iterator[tuple[str, Passage]]:
    """Each whole sentence and each pair in a paragraph, with a line for each sentence."""
    for paragraph in re.finditer(r"[^\n]+", text):
        ends = [gap.end() for gap in _SENTENCE_END.finditer(text, *paragraph.span())]
        edges = pairwise([paragraph.start(), *ends, paragraph.end() + 1])
        sentences = [Passage(text, start, end - 1) for start, end in edges]
        whole = [each if _is_sentence(each.text) else None for each in sentences]
        for group in chain(zip(whole), pairwise(whole)):
            kept = [each for each in group if each is not None]
            lines = "\n".join(each.text for each in kept)
            if len(kept) == len(group) and len(lines.split()) <= _MOST_WORDS[len(kept)]:
                yield lines, Passage(text, kept[0].start, kept[-1].end)


def _is_sentence(text: str) -> bool:
    quotes_close = len(re.findall('["“”]', text)) % 2 == 0
    return quotes_close and len(text.split()) >= _FEWEST_WORDS and bool(_SENTENCE.fullmatch(text))
