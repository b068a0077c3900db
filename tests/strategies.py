"""Hypothesis strategies for trees and documents, shared by all tests."""

from hypothesis import strategies as st

from spacy_discourse.errors import DiscourseError
from spacy_discourse.tree import Attachment, Document, Tree, editing, nodes_of

SATELLITE_RELATIONS = ["elaboration-additional", "causal-cause", "attribution-positive"]
NUCLEUS_RELATIONS = ["joint-list", "adversative-contrast", "same-unit"]
WORDS = ["rain", "fell", "We", "left", "café", "a&b", "<i>", "(so)", "it's", "雨", ",", "."]


@st.composite
def trees(draw, min_edus=1, max_edus=12, forests=False, binary=False):
    """RST trees: projective, headed by first nuclei, with n-ary nodes unless `binary`."""
    n = draw(st.integers(min_edus, max_edus))
    n_roots = draw(st.integers(1, min(n, 3))) if forests and n else 1
    attachments, taken, heads = [None] * n, [0] * n, list(range(n))
    while len(heads) > n_roots:
        size = 2 if binary else draw(st.integers(2, min(4, len(heads) - n_roots + 1)))
        at = draw(st.integers(0, len(heads) - size))
        members = heads[at : at + size]
        shared = draw(st.none() | st.sampled_from(NUCLEUS_RELATIONS))
        head = members[0] if shared else draw(st.sampled_from(members))
        taken[head] += 1
        for i in members:
            if i != head:
                relation = shared or draw(st.sampled_from(SATELLITE_RELATIONS))
                nuclearity = "NN" if shared else "NS" if head < i else "SN"
                attachments[i] = Attachment(head, relation, nuclearity, taken[head])
        heads[at : at + size] = [head]
    return Tree(attachments)


@st.composite
def any_trees(draw, min_edus=1, max_edus=10, forests=True):
    """All that the model holds: crossing arcs, nuclei before their head, any order."""
    n = draw(st.integers(min_edus, max_edus))
    edus = draw(st.permutations(range(n)))
    attachments = [None] * n
    for k, i in enumerate(edus[1:], 1):
        if forests and draw(st.integers(0, 7)) == 7:
            continue
        head = edus[draw(st.integers(0, k - 1))]
        order = draw(st.integers(1, 4))
        if order % 2:
            relation = draw(st.sampled_from(SATELLITE_RELATIONS))
            attachments[i] = Attachment(head, relation, "NS" if head < i else "SN", order)
        else:
            attachments[i] = Attachment(head, draw(st.sampled_from(NUCLEUS_RELATIONS)), "NN", order)
    return Tree(attachments)


@st.composite
def documents(draw, trees=trees(), words=st.sampled_from(WORDS), gaps=(" ", " ", "\n\n")):  # noqa: B008
    """Documents over `trees`, whose EDUs are a few `words` with one of `gaps` between EDUs."""
    tree = draw(trees)
    text, edus = "", []
    for i in range(len(tree)):
        text += draw(st.sampled_from(gaps)) if i else ""
        edu = " ".join(draw(st.lists(words, min_size=1, max_size=4)))
        edus.append((len(text), len(text) + len(edu)))
        text += edu
    return Document(text, tuple(edus), tree)


@st.composite
def edits(draw, document):
    """The document after any one edit, or as it was if that is refused."""
    n, nodes = len(document.edus), [(c.start, c.end) for c in nodes_of(document.tree)]
    edu, node = draw(st.integers(0, n - 1)), draw(st.sampled_from(nodes))
    relation, flags = draw(st.sampled_from(["causal-cause", "mine"])), st.booleans()
    options = {"nucleus": draw(flags), "together": draw(flags)}
    choices = [
        lambda: editing.split(document, draw(st.integers(0, len(document.text)))),
        lambda: editing.join(document, edu),
        lambda: editing.attach(document, edu, node, relation, **options),
        lambda: editing.attach(document, edu, node, **options),
        lambda: editing.attach(document, edu, None),
        lambda: editing.relabel(document, edu, relation),
        lambda: editing.swap(document, edu),
        lambda: editing.make_list(document, (edu, draw(st.integers(edu, n))), "joint-list"),
        lambda: editing.undo_list(document, node),
        lambda: editing.accept(document, node),
        lambda: editing.release(document, node),
    ]
    try:
        return draw(st.sampled_from(choices))()
    except DiscourseError as error:
        assert "counting from 0" not in str(error)  # the edit is refused, not its result
        return document


def deep_tree(n, relation="elaboration-additional", nuclearity="NS"):
    """A right-branching tree of `n` EDUs, and so `n` levels."""
    return Tree([None, *(Attachment(i, relation, nuclearity, 1) for i in range(n - 1))])


def document_of(tree, name=""):
    """A document with one short EDU for each of the tree's."""
    edus = tuple((5 * i, 5 * i + 4) for i in range(len(tree)))
    return Document(" ".join(["word"] * len(tree)), edus, tree, name)
