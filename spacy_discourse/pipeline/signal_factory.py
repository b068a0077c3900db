"""Until the entry points and the recipes have moved."""

from .bundled import SIGNALS as FACTORY  # noqa: F401
from .bundled import SIGNALS_MODEL as DEFAULT_MODEL  # noqa: F401
from .bundled import make_signal_scorer, make_signals  # noqa: F401
