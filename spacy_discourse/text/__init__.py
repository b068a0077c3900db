"""Prepare users' text for the models: find its blocks, markup, sentence ends and tokens."""

from typing import TYPE_CHECKING

from .._interface import on_use

# For the rest of the package, and not public.
if TYPE_CHECKING:
    from ._characters import UNSPACED, grapheme_clusters
    from ._cleaning import clean_word, find_marks
    from ._inline import ESCAPE
    from ._limits import MAX_CHARACTERS, check_length
    from ._marks import CLOSING, GAP, OPENING, Marks
    from ._paragraphs import paragraph_starts
    from ._plain import MARKER
    from ._sentences import MODEL_STOPS, STOPS, ends_sentence
    from ._spacing import HAN, respace
    from ._timestamps import seconds
    from ._turns import cue_labels, find_labels
    from ._word_count import count_words
else:
    __getattr__ = on_use(__name__)
