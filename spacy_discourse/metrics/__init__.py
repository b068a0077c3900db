"""Score predicted EDUs and trees against gold ones. Both are given as `Document`s."""

from ._agreement import Copies, measure_agreement
from ._counts import average, difference_interval, resampled_sums
from ._extents import edu_extents, sentence_extents, text_difference
from ._pairing import count_labels, foreign_labels, pair_copies, pair_up, with_mapping
from ._report import GOLD, compare_outputs, has_only_signals, report, score
from ._signals import Side, characters_of, score_signals, second_level
from ._tables import (
    agreement_tables,
    comparison_tables,
    headline,
    score_tables,
    summary_tables,
    text_table,
)
from ._tally import Tally, check_pairs, name_of, tally, tally_all, what_is_lacking
from ._units import LEVELS, Variant
from .calibration import Uncertainty, ranked, uncertainty

__all__ = ["score"]
