"""The neural parser's network, decoding and loss."""

from ._decoding import ArcEvidence, TreeDecoder, head_edus
from ._fixed import FixedDecoder
from ._labels import Label, LabelSet
from ._loss import teacher_loss, tree_loss, tree_targets
from ._network import EduVectors, Piece, edu_means, in_context, tree_network, with_labels
from ._relation_probabilities import Fit, fit_relations, relation_pairs
