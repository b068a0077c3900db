"""The error and the warning that the package raises for bad input."""


class DiscourseError(ValueError):
    """Bad input or a wrong set-up. The message is one line: the cause, and what to do."""


class DiscourseWarning(UserWarning):
    """Something was repaired, dropped or guessed, and the work went on."""
