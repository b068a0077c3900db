"""The numerical layers that the segmenter and the parser are built from."""

from .._maths import expit, log_softmax
from ._cross_entropy import binary_cross_entropy, cross_entropy, one_hot
from ._ensemble import ensemble
from ._lstm import Packing, bilstm, init_lstms
from ._parameters import init_affine, init_table, layer
from ._tape import Tape, Var, sparse_rows
from ._token_encoder import convolve, has_word_table, token_encoder
from ._word_vectors import BLOCK_WORDS, init_tok2vec, reads_syntax, word_vectors
