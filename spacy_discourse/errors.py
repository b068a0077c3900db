"""The error and the warning that the package raises for bad input."""

from collections.abc import Collection


class DiscourseError(ValueError):
    """Bad input or a wrong set-up. The message is one line: the cause, and what to do."""


class DiscourseWarning(UserWarning):
    """Something was repaired, dropped or guessed, and the work went on."""


def check_choice(setting: str, value: object, choices: Collection[str]) -> None:
    """Refuse a value that is not one of the choices."""
    if value not in choices:
        raise DiscourseError(f"Unknown {setting} {value!r}; choose from {', '.join(choices)}.")
