"""The steps that train and score the signal networks."""

from pathlib import Path

from ...pipeline.signal_factory import DEFAULT_MODEL
from .. import _signals


def train_signals(
    base: str,
    gum: Path,
    corpus: Path,
    output: Path,
    epochs: int = 10,
    width: int = DEFAULT_MODEL["tok2vec"]["width"],
    word_rows: int = DEFAULT_MODEL["tok2vec"]["word_rows"],
    reach: int | None = None,
) -> None:
    """Train discourse_signals over the encoder of BASE, a bundled model or a saved pipeline.

    --reach chooses the architecture Signals.v2, which is larger, slower and more accurate.
    """
    tok2vec = DEFAULT_MODEL["tok2vec"] | {"width": width, "word_rows": word_rows}
    model = DEFAULT_MODEL | {"tok2vec": tok2vec}
    if reach is not None:
        model |= {"@architectures": "spacy_discourse.Signals.v2", "reach": reach}
    _signals.train_signals(base, gum, corpus, output, model, epochs, print)


def evaluate_signals(base: str, gum: Path, docs: Path, syntax: bool = True) -> None:
    """Score a bundled model's signals on a converted split of GUM."""
    print(_signals.summary(_signals.measure_signals(base, gum, docs, syntax)))
