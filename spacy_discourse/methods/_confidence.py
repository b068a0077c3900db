"""What the methods' confidence is calibrated from: their own scores, and the kind of decision.

The calibration takes probabilities, so each value goes through the logistic function.
"""

from collections.abc import Sequence

import numpy as np
from spacy.tokens import Doc

from ..features.layout import edu_layout, sentence_mask
from ..models import expit
from ..tree import Tree


def boundary_evidence(doc: Doc, starts: np.ndarray, probabilities: np.ndarray) -> np.ndarray:
    """A row for each token in `starts`."""
    return np.column_stack([probabilities, expit(1.0 * sentence_mask(doc)[starts])])


def arc_evidence(
    doc: Doc, bounds: np.ndarray, tree: Tree, scores: np.ndarray, relations: Sequence[str]
) -> np.ndarray:
    """A row for each EDU, from the `scores` of a `Parse`."""
    edus = np.arange(len(tree))
    heads = np.array([arc.head if arc else edu for edu, arc in enumerate(tree)])
    sentence = edu_layout(doc, bounds).sentence
    inside = sentence[heads] == sentence
    by_rule = np.isnan(scores[:, 0])
    scores = np.nan_to_num(scores)
    names = np.array([arc.relation if arc else "" for arc in tree])
    kinds = np.column_stack([inside, by_rule, heads < edus, np.log1p(np.abs(heads - edus))])
    is_relation = names[:, None] == np.array(relations)
    values = [scores * inside[:, None], scores * ~inside[:, None], kinds, is_relation]
    edges = np.array([1.0 if p is None else p for p in (*doc._.edu_confidence, None)])
    whole = edges[:-1] * edges[1:]
    return np.column_stack([expit(np.hstack(values)), whole, whole[heads]])


def leads(scores: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """For each row, by how much the chosen column is ahead of the best other one."""
    rows = np.arange(len(scores))
    others = scores.copy()
    others[rows, chosen] = -np.inf
    return np.nan_to_num(scores[rows, chosen] - others.max(axis=1), posinf=0)
