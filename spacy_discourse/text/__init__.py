"""Prepare users' text for the models: find its blocks, markup, sentence ends and tokens."""

from ._characters import UNSPACED, count_words, grapheme_clusters
from ._formulas import formulas
from ._inline import ESCAPE, inline_markup
from ._limits import MAX_CHARACTERS, check_length
from ._markdown import has_markdown
from ._marks import (
    CLOSING,
    GAP,
    OPENING,
    Marks,
    clean_word,
    find_compounds,
    find_marks,
    keeps_hyphen,
)
from ._pages import PAGE_NUMBER
from ._paragraphs import paragraph_starts
from ._plain import MARKER
from ._sentences import MODEL_STOPS, STOPS, ends_sentence
from ._spacing import HAN, respace
from ._timestamps import seconds
from ._turns import cue_labels, find_labels

# The other names are for the rest of the package.
__all__ = ["paragraph_starts"]
