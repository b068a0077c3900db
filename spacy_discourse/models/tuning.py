"""Former path."""

from .encoders import Settings, finish_tuning, tuned_encoder  # noqa: F401
