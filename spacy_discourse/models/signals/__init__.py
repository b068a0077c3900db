"""The network of `discourse_signals`."""

from ._decoding import Found, interpreted, other_signals, tagged_connectives
from ._frozen import frozen
from ._labels import Labels, find_labels
from ._loss import Targets, signal_loss
from ._network import SignalScorer, signal_network
from ._structure import Structure
