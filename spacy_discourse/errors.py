"""The error and the warning that the package raises for bad input."""

import warnings
from collections.abc import Collection


class DiscourseError(ValueError):
    """Bad input or a wrong set-up. The message is one line: the cause, and what to do."""


class DiscourseWarning(UserWarning):
    """Something was repaired, dropped or guessed, and the work went on."""


def check_choice(setting: str, value: object, choices: Collection[str]) -> None:
    """Refuse a value that is not one of the choices."""
    if value not in choices:
        raise DiscourseError(f"Unknown {setting} {value!r}; choose from {', '.join(choices)}.")


def warn(message: str, stacklevel: int = 2) -> None:
    """Give a `DiscourseWarning`. `stacklevel` counts as if the caller called `warnings.warn`."""
    warnings.warn(message, DiscourseWarning, stacklevel=stacklevel + 1)
