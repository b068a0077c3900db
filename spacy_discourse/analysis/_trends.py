"""Correlate the measures of documents with a number, such as their grade."""

import re
import unicodedata
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import scipy
from boltons.iterutils import unique

from ._resampling import correlation_intervals, correlation_p

_PARTS = ("", "_low", "_high", "_p")
TREND_COLUMNS = [f"correlation{kind}{part}" for kind in ("", "_given_length") for part in _PARTS]
FEWEST_DOCUMENTS = 5
_MOST_GROUPS = 10
_NUMBER = re.compile(r"[$€£]?([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d\d?)?) ?[%$€£]?")
_GAP = re.compile(r"(?<=\d)(?: (?=\d{3}\b)|\.(?=[\d.]{3,},))")  # as in 1 200 and 1.200,5
_OUT_OF = re.compile(r" ?/ ?(\d{1,3})\Z")  # as in 17/20
_THOUSANDS = re.compile(r"\D*[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?\D*|[^,]*")


def numeric_values(sizes: Mapping[Hashable, int]) -> dict[Hashable, float]:
    """The groups that are numbers, if these have four in five documents; else none."""
    texts = {g: unicodedata.normalize("NFKC", str(g)).replace("\u2212", "-") for g in sizes}
    if len({full for text in texts.values() for full in _OUT_OF.findall(text)}) == 1:
        texts = {group: _OUT_OF.sub("", text) for group, text in texts.items()}
    comma = "" if all(map(_THOUSANDS.fullmatch, texts.values())) else "."
    found = {g: _NUMBER.fullmatch(_GAP.sub("", t).replace(",", comma)) for g, t in texts.items()}
    values = {group: float(match[1]) for group, match in found.items() if match}
    return values if 5 * sum(sizes[group] for group in values) >= 4 * sum(sizes.values()) else {}


def ranges(values: np.ndarray) -> np.ndarray:
    """Number the values by three or five ranges of similar size. Equal values stay together."""
    middles = (scipy.stats.rankdata(values) - 0.5) / len(values)
    return (middles * (5 if len(values) >= 50 else 3)).astype(int)


def binned(values: Mapping[Hashable, float], sizes: Mapping[Hashable, int]) -> dict[Any, list]:
    """The groups of each value, in order; or of each range, if there are many values."""
    groups = [g for g in sorted(values, key=values.__getitem__) for _ in range(sizes[g])]
    numbers = np.array([values[group] for group in groups])
    places = ranges(numbers) if len(set(numbers)) > _MOST_GROUPS else numbers
    bins = (unique(groups[i] for i in np.flatnonzero(places == p)) for p in np.unique(places))
    return {b[0] if values[b[0]] == values[b[-1]] else f"{b[0]} to {b[-1]}": b for b in bins}


def correlations(
    measures: np.ndarray, values: np.ndarray, lengths: np.ndarray, rounds: int = 0
) -> np.ndarray:
    """(documents, measures) to (measures, TREND_COLUMNS). NaN stands where nothing varies.

    To hold length constant, the ranks are regressed on its rank, and the residuals correlated.
    """
    n, found = len(values), np.full((2, 4, measures.shape[1]), np.nan)
    order = np.argsort(lengths, kind="stable")
    ranks = scipy.stats.rankdata(np.column_stack([values, measures.round(10)])[order], axis=0)
    controls = np.column_stack([np.ones(n), scipy.stats.rankdata(lengths[order])])
    for held in (0, 1) if n >= FEWEST_DOCUMENTS else ():
        basis = scipy.linalg.orth(controls[:, : held + 1])
        residuals = ranks - basis @ (basis.T @ ranks)
        norms = np.linalg.norm(residuals, axis=0)
        if (varies := norms > 1e-4)[0] and varies[1:].any():
            units = residuals[:, varies] / norms[varies]
            y, x = units[:, 0], units[:, 1:]
            intervals = correlation_intervals(y @ x, n - held)
            found[held][:, varies[1:]] = y @ x, *intervals, correlation_p(x, y, basis, rounds)
    return found.reshape(len(TREND_COLUMNS), -1).T
