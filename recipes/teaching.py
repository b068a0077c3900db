"""Have a parser give the probabilities behind its tree, for a student to learn from."""

import numpy as np
from spacy.tokens import Doc

from spacy_discourse.annotation import TreeProbabilities, edu_bounds
from spacy_discourse.decoders import Candidates
from spacy_discourse.models.parser import TreeDecoder, head_edus, in_context
from spacy_discourse.pipeline.parser import DiscourseParser
from spacy_discourse.tree import Tree, to_splits

# A student is taught the splits of the spans that are at least this likely.
_TAUGHT_SPAN = 0.1


def teach(parser: DiscourseParser, doc: Doc) -> tuple[Tree, TreeProbabilities]:
    """Parse two or more EDUs in one window, and keep the probabilities."""
    # The segmenter read the same prose, so the encoder does not run again.
    reading = parser._reading(doc, edu_bounds(doc))
    vectors = parser.model.predict(([reading.doc], [reading.bounds]))
    members = in_context(vectors, [(0, np.arange(len(reading.bounds)))])
    decoder = TreeDecoder(members, parser._label_set(doc))
    [tree] = decoder.joint()
    return tree, probabilities(decoder, tree)


def probabilities(decoder: TreeDecoder, tree: Tree) -> TreeProbabilities:
    """What a student should learn from a batch of one sequence, decoded as `tree`."""
    chart, _, marginals = decoder.joint_chart
    splits, index = to_splits(tree), np.arange(len(tree))
    start, _, end = np.array([split[:3] for split in splits]).T
    node_labels = marginals[chart.number(start, end)]
    # Flattening a list and dividing it anew can give nodes that were not in the chart.
    unknown = (chart.number(start, end) < 0) | (node_labels.sum(axis=1) < 1e-9)
    nodes = np.array([(*s[:3], *h) for s, h in zip(splits, head_edus(splits), strict=True)])
    node_labels[unknown] = decoder.weigh(*nodes.T)[unknown]
    reach = marginals.sum(axis=1)
    likely = np.flatnonzero(reach >= _TAUGHT_SPAN)
    spans = np.stack([chart.start[likely], chart.end[likely]], axis=1)
    ways = Candidates(spans)
    logits = decoder.split_scores(0, ways.start, ways.middle, ways.end)
    heads = np.array([i if head is None else head for i, head in enumerate(tree.heads)])
    return TreeProbabilities(
        labels=[list(label) for label in decoder.labels.labels],
        node_labels=node_labels / node_labels.sum(axis=1, keepdims=True),
        arc_labels=decoder.arc_labels(heads, index),
        arcs=np.exp(decoder.arcs[0]),
        spans=spans.astype(np.int32),
        span_weights=reach[likely],
        splits=np.exp(ways.log_softmax(logits)),
    )
