"""The architectures that a config can name.

Each imports its layers on use, as spaCy loads this module whenever anyone creates a `Language`.
"""

from spacy.util import registry
from thinc.api import Model

from ..errors import DiscourseError


@registry.architectures("spacy_discourse.TokenEncoder.v1")
def build_token_encoder(
    width: int,
    dilations: list[int],
    word_rows: int,
    other_rows: int,
    pretrained: Model | None = None,
) -> Model:
    """A `tok2vec` over hashed words, layout and syntax, which passes over whitespace tokens.

    It has one residual convolution for each of `dilations`. `pretrained` is a frozen `tok2vec`,
    such as `spacy_discourse.Transformer.v2`, whose vectors are projected and added to the input.
    """
    from .layers import token_encoder

    if min(width, word_rows, other_rows, *dilations) < 1:
        raise DiscourseError("a token encoder's width, rows and dilations must be 1 or more")
    return token_encoder(width, dilations, word_rows, other_rows, pretrained)


@registry.architectures("spacy_discourse.TokenEncoder.v2")
def build_token_encoder_v2(
    width: int,
    dilations: list[int],
    word_rows: int,
    word_width: int,
    other_rows: int,
    pretrained: Model | None = None,
) -> Model:
    """As `TokenEncoder.v1`, but words have vectors of `word_width`, and `token.pos` is read only
    without tags. Two components whose encoders have the same weights run it only once."""
    from .layers import token_encoder

    if min(width, word_rows, word_width, other_rows, *dilations) < 1:
        raise DiscourseError("a token encoder's widths, rows and dilations must be 1 or more")
    return token_encoder(width, dilations, word_rows, other_rows, pretrained, word_width)


@registry.architectures("spacy_discourse.Transformer.v2")
def build_transformer_v2(
    name: str, depths: list[float], window: int = 1024, context: int = 128, centre: bool = False
) -> Model:
    """A frozen language model, for a token encoder's `pretrained`.

    `name` is a built-in encoder (docs/models.md), a hub name, a folder or a GGUF file. `depths`
    picks the layers to read, as shares of the model's depth. Text goes through in windows of at
    most `window` subwords, and each subword has at least `context` others to go by.
    `centre` subtracts each document's mean state, which makes languages look alike.
    """
    from .encoders import transformer

    check_transformer(depths, window, context)
    return transformer(name, depths, window=window, context=context, version=2, centre=centre)


@registry.architectures("spacy_discourse.TunedTransformer.v1")
def build_tuned_transformer(
    name: str,
    depths: list[float],
    frozen: float = 0.4,
    rank: int = 16,
    rate: float = 0.5,
    window: int = 2048,
    context: int = 128,
) -> Model:
    """A BERT, RoBERTa or ModernBERT with low-rank adapters, for a token encoder's `pretrained`.

    `name` is a built-in one, as "xlmr-large", or a folder. `depths`, `window` and `context` are
    as for `Transformer.v2`. The share `frozen` of the layers, from the bottom, has no adapters.
    The adapters learn at `rate` times the optimiser's learning rate; at 0 they stay as they are.
    All layers of a pipeline that have the same settings share one set of adapters.
    """
    from .encoders import Settings, tuned_encoder

    check_transformer(depths, window, context)
    if not 0 <= frozen < max(depths) or rank < 1 or rate < 0:
        raise DiscourseError(
            "give a share of frozen layers below the greatest depth, a rank of 1 or more, "
            "and a rate of 0 or more"
        )
    # Older versions of spaCy read 0.47 as 0.47000000000000003, and settings are compared exactly.
    shares = tuple(round(depth, 12) for depth in depths)
    return tuned_encoder(Settings(name, shares, round(frozen, 12), rank, window, context), rate)


def check_transformer(depths: list[float], window: int, context: int) -> None:
    if not depths or not all(0 < depth <= 1 for depth in depths) or window < 1 or context < 0:
        raise DiscourseError("give depths above 0 and up to 1, and a positive window")


@registry.architectures("spacy_discourse.Segmenter.v1")
def build_segmenter(tok2vec: Model, hidden_width: int, members: int = 1) -> Model:
    """Scores each word as an EDU's first. Several `members` make an ensemble."""
    from .layers import ensemble
    from .segmenter import boundary_network

    return ensemble(lambda tokens: boundary_network(tokens, hidden_width), tok2vec, members)


@registry.architectures("spacy_discourse.Segmenter.v2")
def build_segmenter_v2(tok2vec: Model, depth: int, hidden_width: int, members: int = 1) -> Model:
    """As `Segmenter.v1`, with a BiLSTM of `depth` layers over the words. It makes up for a language
    model that reads only from left to right."""
    from .layers import ensemble
    from .segmenter import boundary_network

    if depth < 1:
        raise DiscourseError(f"the segmenter's depth is {depth}: give 1 or more")
    return ensemble(lambda tokens: boundary_network(tokens, hidden_width, depth), tok2vec, members)


@registry.architectures("spacy_discourse.Parser.v1")
def build_parser(
    tok2vec: Model, width: int, depth: int, hidden_width: int, members: int = 1
) -> Model:
    """A BiLSTM of `depth` layers over EDUs, under scorers for splits, arcs and labels."""
    from .layers import ensemble
    from .parser import tree_network

    if width % 2:
        raise DiscourseError(f"the parser's width is {width}: give an even number")
    return ensemble(lambda own: tree_network(own, width, depth, hidden_width), tok2vec, members)


@registry.architectures("spacy_discourse.Signals.v1")
def build_signals(tok2vec: Model, dilations: list[int]) -> Model:
    """Scorers for connectives and signals, over a residual convolution for each of `dilations`."""
    return _signals(tok2vec, dilations, None)


@registry.architectures("spacy_discourse.Signals.v2")
def build_signals_v2(tok2vec: Model, dilations: list[int], reach: int) -> Model:
    """As `Signals.v1`, with a lexicon for each relation, and a comparison of an arc's two sides by
    a frozen encoder's states. `reach` EDUs around each side's head may signal the arc too."""
    if reach < 0:
        raise DiscourseError(f"the signal network's reach is {reach}: give 0 or more")
    return _signals(tok2vec, dilations, reach)


def _signals(tok2vec: Model, dilations: list[int], reach: int | None) -> Model:
    from .layers import ensemble
    from .signals import signal_network

    if min(dilations, default=1) < 1:
        raise DiscourseError("the signal network's dilations must be 1 or more")
    return ensemble(lambda tokens: signal_network(tokens, dilations, reach), tok2vec, 1)


@registry.architectures("spacy_discourse.Frozen.v1")
def build_frozen(encoder: Model) -> Model:
    """A `tok2vec` that training leaves as it is, for a token encoder's `pretrained`."""
    from .signals import frozen

    return frozen(encoder)
