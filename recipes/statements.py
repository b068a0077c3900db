"""Fit the weights of `extract`: python -m recipes.statements CAUSES GUM

Run it after retraining `open`, or after changing the word lists or the rules. Every model shares
the weights, so they learn only from what allows commercial use: the Causal News Corpus (CC0),
GUM's open documents and the texts of statements.txt, all as `open` parses them.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import srsly
import typer
from sklearn.feature_extraction import DictVectorizer
from sklearn.linear_model import LogisticRegression
from spacy.tokens import Doc, Span

from spacy_discourse import load
from spacy_discourse.analysis.statements import (
    RELATION_ROLES,
    ROLES,
    UNFITTED,
    WEIGHTS_FILE,
    Candidate,
    Text,
    candidates,
    features,
)
from spacy_discourse.formats import read_documents
from spacy_discourse.tree import Document, is_same_unit, signals_of

from .gum import is_open, raw_document, split_names

#: The Causal News Corpus counts a goal or a condition as a cause.
CAUSAL = ("cause", "purpose", "condition")
_INVERSE_PENALTY = 0.3
_LEAST_COUNT = 3
_LEAST_WEIGHT = 0.02
_EVERYDAY_REPEATS = 3
_SEEN = "seen "
_HEADER = (
    "# Written by `python -m recipes.statements`, from the Causal News Corpus (Tan et al. 2022,\n"
    "# 2023; CC0), the open documents of GUM (Zeldes 2017; annotations CC BY 4.0) and the\n"
    "# model-labelled recipes/statements.txt.\n"
)

Range = tuple[int, int]


class Example(NamedTuple):
    features: dict[str, float]
    is_right: bool


def overlap(text: str, one: Range | None, other: Range | None) -> float:
    """The F1 of two ranges' words. A missing range agrees only with a missing one."""
    if one is None or other is None:
        return float(one is other)
    shared = max(one[0], other[0]), min(one[1], other[1])
    both, a, b = (len(re.findall(r"\w+", text[start:end])) for start, end in (shared, one, other))
    return 2 * both / (a + b) if both else 0.0


def characters(span: Span | None) -> Range | None:
    return (span.start_char, span.end_char) if span else None


def everyday_cases() -> dict[str, list[str]]:
    """The texts of statements.txt, each with its statements as the file writes them."""
    cases: dict[str, list[str]] = {}
    for line in Path(__file__).with_suffix(".txt").read_text("utf-8").splitlines():
        if line.startswith(" "):
            cases[next(reversed(cases))].append(line.strip())
        elif line and not line.startswith("#"):
            cases[line] = []
    return cases


def _readings(doc: Doc) -> Iterator[tuple[Text, Candidate]]:
    for syntax in (True, False):
        text = Text(doc, syntax)
        yield from ((text, each) for each in candidates(text) if each.pattern not in UNFITTED)


def news_examples(doc: Doc, records: list[dict[str, Any]]) -> Iterator[Example]:
    for text, found in _readings(doc):
        if found.kind in CAUSAL:
            sides = {"cause": characters(found.first), "effect": characters(found.second)}
            is_right = any(
                all(overlap(text.document.text, r[role], s) >= 0.5 for role, s in sides.items())
                for r in records
            )
            yield Example(features(text, found), is_right)


def everyday_examples(doc: Doc, statements: list[str]) -> Iterator[Example]:
    """The corpora have few sentences as short and plain as a ticket's, so these count more."""
    wanted = [[part.strip() for part in line.split("|")[:3]] for line in statements]
    for text, found in _readings(doc):
        sides = [side.text if side else "" for side in (found.first, found.second)]
        is_right = any(
            kind == found.kind
            and all(
                a == b or (a and b and (a in b or b in a))
                for a, b in zip(sides, texts, strict=True)
            )
            for kind, *texts in wanted
        )
        yield from [Example(features(text, found), is_right)] * _EVERYDAY_REPEATS


def gum_examples(doc: Doc, gold: Document, edges: list, was_seen: bool) -> Iterator[Example]:
    """A candidate is right if an arc or a secondary edge of its kind joins its sides.

    was_seen: The parser was trained on the document, so its arcs are more reliable than on others.
    """
    assert gold.tree and gold.edus
    arcs = [(arc.head, i, arc.relation) for i, arc in enumerate(gold.tree) if arc]
    arcs += [edge[:3] for edge in edges]
    units = list(range(len(gold.edus)))
    for head, dependent, relation in arcs:
        if is_same_unit(relation):
            units[dependent] = units[head]

    def units_in(span: Span) -> set[int]:
        """Those of which the span has much, or which have much of it."""
        return {
            units[i]
            for i, (start, end) in enumerate(gold.edus or ())
            if 2 * (min(end, span.end_char) - max(start, span.start_char))
            > min(end - start, span.end_char - span.start_char)
        }

    for text, found in _readings(doc):
        is_report = found.kind == "attribution"
        if found.cue and found.cue.form in ("verb", "noun"):  # GUM does not mark these
            continue
        first = units_in((found.cue.span if is_report and found.cue else found.first) or doc[:0])
        second = units_in(found.second)
        if first <= second or second <= first:
            # GUM marks nothing inside an EDU. There, a word like "in" or "for" is seldom a cue.
            if found.cue and found.cue.strength == "weak" and found.cue.form == "subordinator":
                yield Example(features(text, found), False)
            continue
        sides = dict(zip(ROLES[found.kind], [(first, second), (second, first)], strict=True))
        is_right = False
        for head, dependent, relation in arcs:
            role = RELATION_ROLES.get(relation)
            if relation.startswith("explanation") and found.cue:  # a reason for saying something
                role = "effect" if dependent > head and found.cue.role == "effect" else "cause"
            if found.cue and found.cue.strength != "weak" and not is_report:
                # The cue gives the kind, and only the sides are in doubt.
                is_right |= any(
                    units[dependent] in a and units[head] in b for a, b in sides.values()
                )
            elif role in sides:
                own, other = sides[role]
                is_right |= units[dependent] in own and units[head] in other
        values = features(text, found)
        if was_seen:
            values |= {_SEEN + name: x for name, x in values.items() if name.startswith("tree")}
        yield Example(values, is_right)


def fit(examples: Iterable[Example]) -> dict[str, float]:
    rows, labels = zip(*examples, strict=True)
    counts = Counter(name for row in rows for name in row)
    vectorizer = DictVectorizer()
    matrix = vectorizer.fit_transform(
        {name: x for name, x in row.items() if counts[name] >= _LEAST_COUNT} for row in rows
    )
    model = LogisticRegression(C=_INVERSE_PENALTY, fit_intercept=False, max_iter=1000)
    weights = model.fit(matrix, labels).coef_[0].tolist()
    return {
        name: round(weight, 2)
        for name, weight in zip(vectorizer.feature_names_, weights, strict=True)
        if abs(weight) >= _LEAST_WEIGHT and not name.startswith(_SEEN)
    }


def write_weights(weights: dict[str, float], path: Path) -> None:
    lines = (f"{weight}\t{name}\n" for name, weight in weights.items())
    path.write_text(_HEADER + "".join(lines), encoding="utf-8")


def secondary_edges(gum: Path, name: str) -> list:
    [document] = read_documents(gum / "rst" / "rstweb" / f"{name}.rs4")
    return list(found.edges) if (found := signals_of(document)) else []


def main(causes: Path, gum: Path, output: Path = Path(str(WEIGHTS_FILE))) -> None:
    """Fit the weights of `extract`, and write them into the package.

    CAUSES has the training sentences of the Causal News Corpus V2 as JSON Lines: a `text`, and
    `records` whose `cause` and `effect` are [start, end] in characters. GUM is its repository.
    """
    nlp = load("open")
    if "parser" not in nlp.pipe_names:
        raise SystemExit("error: the weights need syntax; install en_core_web_sm")
    examples: list[Example] = []
    lines: Any = srsly.read_jsonl(causes)
    for doc, records in nlp.pipe(((x["text"], x["records"]) for x in lines), as_tuples=True):
        examples += news_examples(doc, records)
    for text, statements in everyday_cases().items():
        examples += everyday_examples(nlp(text), statements)
    splits = split_names(gum)
    for name in filter(is_open, splits["train"] + splits["dev"]):
        gold, edges = raw_document(gum, name), secondary_edges(gum, name)
        examples += gum_examples(nlp(gold.text), gold, edges, name in splits["train"])
    weights = fit(examples)
    write_weights(weights, output)
    print(f"{len(weights):,} weights from {len(examples):,} candidates: {output}")


if __name__ == "__main__":
    typer.run(main)
