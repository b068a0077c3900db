"""Small documents, written as in the literature, for the tests of scores and pictures."""

from spacy_discourse.tree import Attachment, Document, Tree


def sketch(edus, arcs=None, *, name="", gap=" ", **meta):
    """`edus` are split at "|". An arc is None at a root, or (head, relation[, order[, "NN"]])."""
    texts = edus.split("|") if isinstance(edus, str) else edus
    offsets, start = [], 0
    for text in texts:
        offsets.append((start, start + len(text)))
        start += len(text) + len(gap)
    tree = arcs and Tree(arc and _attachment(i, *arc) for i, arc in enumerate(arcs))
    return Document(gap.join(texts), tuple(offsets), tree, name, meta)


def _attachment(i, head, relation, order=1, nuclearity=None):
    return Attachment(head, relation, nuclearity or ("NS" if head < i else "SN"), order)


def bridge(name="bridge", cause="causal-cause", **meta):
    """Two sentences: ((1 -> (2 <- 3)) <- (4 + 5))."""
    return sketch(
        "The council said|the bridge will close|because it has cracks.|Buses will run|and so will a ferry.",  # noqa: E501
        [
            (1, "attribution-positive", 2),
            None,
            (1, cause, 1),
            (1, "elaboration-additional", 3),
            (3, "joint-list", 1, "NN"),
        ],
        name=name,
        **meta,
    )
