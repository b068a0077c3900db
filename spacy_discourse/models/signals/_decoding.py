"""Turn the signal network's scores into signals. Words and EDUs are the batch's indices."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from spacy.strings import get_string_id

from ...tree import DM, ORPHAN, EdgeRecord, Ranges, SignalRecord, coarse_label
from ..layers import expit, log_softmax
from ._features import OPTIONS, connectives_of, phrase_hash
from ._labels import Labels
from ._network import BEGINS, INSIDE, OUTSIDE, POINTERS, ConnectiveScorer, SignalScorer
from ._structure import Structure

# The probabilities above which something is kept. F1 is highest somewhat below one half.
_CONNECTIVE, _SUBTYPE, _WORD, _ORPHAN = 0.45, 0.35, 0.45, 0.4
_IMPOSSIBLE = -1e9


class Found(NamedTuple):
    """A connective, and its secondary edge if it is an orphan."""

    signal: SignalRecord
    edge: EdgeRecord | None = None


def _probabilities(logits: np.ndarray, allowed: np.ndarray | bool = True) -> np.ndarray:
    return np.exp(log_softmax(np.where(allowed, logits, _IMPOSSIBLE)))


def _runs(words: list[int]) -> Ranges:
    """Ranges for sorted indices."""
    inside = set(words)
    starts = [word for word in words if word - 1 not in inside]
    return tuple(zip(starts, (word + 1 for word in words if word + 1 not in inside), strict=True))


def other_signals(scorer: SignalScorer, labels: Labels) -> list[SignalRecord]:
    """The signals that are not connectives: for each arc its subtypes, then their words."""
    s = scorer.structure
    if not len(s.pairs.arc) or not labels.subtypes:
        return []
    present = expit(scorer.subtypes().value)
    arcs, columns = np.nonzero(present > _SUBTYPE)
    if not len(arcs):
        return []
    # Every word of each chosen arc, once for each of its subtypes.
    starts = s.pairs.arc.searchsorted(arcs)
    sizes = s.pairs.arc.searchsorted(arcs, "right") - starts
    owner, firsts = np.repeat(np.arange(len(arcs)), sizes), np.cumsum(sizes) - sizes
    pairs = np.arange(len(owner)) + (starts - firsts)[owner]
    distinct, index = np.unique(pairs, return_inverse=True)
    scores = expit(scorer.signal_words(distinct).value[index, columns[owner]])
    needs_word = np.array(labels.sizes)[columns] > 0
    cut = np.where(needs_word, np.maximum.reduceat(scores, firsts).clip(max=_WORD), _WORD)
    kept = np.flatnonzero(scores >= cut[owner])
    words = s.pairs.word[pairs[kept]].tolist()
    edges = kept.searchsorted(np.append(firsts, len(owner))).tolist()

    names = [name.partition(":")[::2] for name in labels.subtypes]
    edus, chances = s.arcs.dependent[arcs].tolist(), present[arcs, columns].tolist()
    rows = zip(columns.tolist(), edus, chances, strict=True)
    return [
        SignalRecord(*names[column], _runs(sorted(words[edges[k] : edges[k + 1]])), edu, None, p)
        for k, (column, edu, p) in enumerate(rows)
    ]


def tagged_connectives(scorer: SignalScorer, labels: Labels) -> list[SignalRecord]:
    """The connectives' words, with the probability of the least certain tag in or after them."""
    s, tags = scorer.structure, _probabilities(scorer.tags().value)
    parts: list[list[int]] = []
    for word in np.flatnonzero(1 - tags[:, OUTSIDE] > _CONNECTIVE).tolist():
        follows = parts and parts[-1][1] == word and s.edu_of[word] == s.edu_of[word - 1]
        if follows and tags[word, INSIDE] > tags[word, BEGINS]:
            parts[-1][1] += 1
        else:
            parts.append([word, word + 1])
    ends = np.append(1 - tags[:, INSIDE], 1).tolist()
    begins, inside = tags[:, BEGINS].tolist(), tags[:, INSIDE].tolist()
    signals = [
        SignalRecord(DM, DM, ((a, b),), confidence=min(begins[a], *inside[a + 1 : b], ends[b]))
        for a, b in parts
    ]
    return _joined(s, signals, labels)


def _joined(s: Structure, parts: list[SignalRecord], labels: Labels) -> list[SignalRecord]:
    """Join the two parts of a discontinuous connective, where one sentence has them in turn."""
    pairs = [[phrase_hash([*map(get_string_id, p.split())]) for p in pair] for pair in labels.pairs]
    lower, sentence = s.lower.tolist(), s.sentence[s.edu_of].tolist()
    result: list[SignalRecord] = []
    waiting: dict[tuple[int, int], int] = {}
    for part in parts:
        [(start, end)] = part.words
        phrase = phrase_hash(lower[start:end])
        keys = [(sentence[start], opener) for opener, closer in pairs if closer == phrase]
        openers = [key for key in keys if key in waiting]
        if not openers:
            waiting[sentence[start], phrase] = len(result)
            result.append(part)
            continue
        first = result[i := waiting.pop(max(openers, key=waiting.__getitem__))]
        confidence = min(first.confidence or 0, part.confidence or 0)
        result[i] = first._replace(words=first.words + part.words, confidence=confidence)
    return result


def interpreted(
    scorer: SignalScorer, signals: Sequence[SignalRecord], labels: Labels, trust: np.ndarray
) -> list[Found]:
    """Give connectives their arc or secondary edge, their sense and their arguments.

    signals: each starts at a word of its own. One that has an `edu` or an `edge` keeps it.
    trust: for each EDU, from 0 to 1, how far its arc's relation is believed.
    """
    if not signals:
        return []
    s = scorer.structure
    words = [[word for run in signal.words for word in range(*run)] for signal in signals]
    network = ConnectiveScorer(scorer, connectives_of(s, words))
    arcs, orphans = _attached(network, signals)
    pointers = network.pointers(arcs).value.reshape(len(signals), len(POINTERS), -1)
    pointers = log_softmax(np.where(network.windows[:, None] >= 0, pointers, _IMPOSSIBLE))
    dependents = np.append(s.arcs.dependent, -1)[arcs]
    senses = _senses(network, arcs, trust[dependents] * (arcs >= 0), labels)
    edges = _edges(network, pointers[:, 4:], orphans, labels)
    arguments = _arguments(network, pointers[:, :4], signals)
    found = []
    for k, (signal, edu, edge) in enumerate(zip(signals, dependents.tolist(), edges, strict=True)):
        kind, own = ORPHAN if edge else DM, None if edu < 0 else edu
        fields = signal.words, own, None, signal.confidence, *senses[k], *arguments[k]
        found.append(Found(SignalRecord(kind, kind, *fields), edge))
    return found


def _attached(
    network: ConnectiveScorer, signals: Sequence[SignalRecord]
) -> tuple[np.ndarray, np.ndarray]:
    """Each connective's arc or -1, and for an orphan its probability of being one."""
    s = network.scorer.structure
    allowed = np.column_stack([network.options >= 0, np.ones(len(signals), bool)])
    choices = _probabilities(network.attachments().value, allowed)
    arcs = network.option_arcs[np.arange(len(signals)), choices[:, :OPTIONS].argmax(axis=1)]
    # A secondary edge would bring a foreign relation into a treebank with other labels.
    is_orphan = (choices[:, OPTIONS] > _ORPHAN) & s.has_known_labels[s.doc_of[network.edus]]
    arcs[is_orphan] = -1
    for k, signal in enumerate(signals):
        if signal.edu is not None or signal.edge is not None:
            arcs[k], is_orphan[k] = -1 if signal.edu is None else s.arc_of[signal.edu], False
    return arcs, choices[:, OPTIONS] * is_orphan


def _senses(
    network: ConnectiveScorer, arcs: np.ndarray, trust: np.ndarray, labels: Labels
) -> list[tuple[str | None, float | None]]:
    """The likeliest second-level sense with its probability, then its likeliest third level.

    An arc's relation has a say as far as it is trusted.
    """
    if not labels.senses:
        return [(None, None)] * len(arcs)
    scores = _probabilities(network.senses(arcs).value) * trust[:, None]
    scores += _probabilities(network.senses().value) * (1 - trust[:, None])
    groups = np.array([".".join(sense.split(".")[:2]) for sense in labels.senses])
    pooled = scores @ (groups[:, None] == groups)
    best = np.where(groups[pooled.argmax(axis=1), None] == groups, scores, -1).argmax(axis=1)
    return list(zip([labels.senses[i] for i in best], pooled.max(axis=1).tolist(), strict=True))


def _edges(
    network: ConnectiveScorer, pointers: np.ndarray, orphans: np.ndarray, labels: Labels
) -> list[EdgeRecord | None]:
    edges: list[EdgeRecord | None] = [None] * len(orphans)
    relations = network.relations().value
    s = network.scorer.structure
    for k in np.flatnonzero(orphans).tolist():
        ends = np.exp(pointers[k, 0][:, None] + pointers[k, 1])
        np.fill_diagonal(ends, 0)
        unordered = ends + ends.T
        i, j = np.unravel_index(unordered.argmax(), ends.shape)
        slots = [i, j] if ends[i, j] >= ends[j, i] else [j, i]
        dependent, head = network.windows[k, slots].tolist()
        # The tree has room for the relation that it has between these two already.
        arc = s.arc_of[dependent]
        taken = s.relation_names[arc] if arc >= 0 and s.arcs.partner[arc] == head else None
        best = (labels.relations[n] for n in np.argsort(-relations[k]))
        relation = next((name for name in best if name != taken), taken or "")
        relation = coarse_label(relation) if s.is_coarse[s.doc_of[head]] else relation
        edges[k] = EdgeRecord(head, dependent, relation, float(orphans[k] * unordered[i, j]))
    return edges


def _arguments(
    network: ConnectiveScorer, pointers: np.ndarray, signals: Sequence[SignalRecord]
) -> list[tuple[Ranges, Ranges]]:
    """The best two runs of EDUs that do not overlap, in either order, without the connective."""
    s, windows = network.scorer.structure, network.windows
    (ahead, score), (behind, other) = _in_order(pointers), _in_order(pointers[:, [2, 3, 0, 1]])
    slots = np.where((score >= other)[:, None], ahead, behind[:, [2, 3, 0, 1]])
    edus = np.take_along_axis(windows, slots, axis=1)
    starts, ends = s.starts[edus[:, ::2]].tolist(), s.ends[edus[:, 1::2]].tolist()
    has_room = ((windows >= 0).sum(axis=1) > 1).tolist()
    return [
        (_trimmed(a[0], b[0], signal), _trimmed(a[1], b[1], signal)) if room else ((), ())
        for signal, a, b, room in zip(signals, starts, ends, has_room, strict=True)
    ]


def _in_order(scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Viterbi: for (n, 4, slots) scores, the best slots a <= b < c <= d, and their total."""
    slots = np.arange(scores.shape[2])
    best, back = scores[:, 0], []
    for step, gap in enumerate((0, 1, 0), 1):
        allowed = slots[:, None] + gap <= slots
        options = np.where(allowed, best[:, :, None], 10 * _IMPOSSIBLE)
        back.append(options.argmax(axis=1))
        best = options.max(axis=1) + scores[:, step]
    path = [best.argmax(axis=1)]
    for pointers in reversed(back):
        path.append(pointers[np.arange(len(best)), path[-1]])
    return np.stack(path[::-1], axis=1), best.max(axis=1)


def _trimmed(start: int, end: int, connective: SignalRecord) -> Ranges:
    for first, last in connective.words:
        if first == start and last < end:
            start = last
        elif last == end and first > start:
            end = first
    return ((start, end),)
