"""Word the errors and warnings of readers and writers."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .. import errors
from ..errors import DiscourseError
from ..tree import Document

#: Takes the error of one row or line, so that the others can still be read.
OnError = Callable[[DiscourseError], None]


@contextmanager
def naming(source: str) -> Iterator[None]:
    """Put the name of the file in front of an error, so that a reader need only give the place."""
    try:
        yield
    except DiscourseError as error:
        raise DiscourseError(f"{source}: {error}") from None


def warn(source: str, message: str) -> None:
    errors.warn(f"{source}: {message}", stacklevel=3)


def title(document: Document) -> str:
    """Return the document's name, for use in a message."""
    return document.name or "document"


def shown(value: object) -> str:
    """Quote a piece of a file, shortened to fit in a one-line message."""
    text = repr(value)
    return text if len(text) <= 40 else f"{text[:37]}..."
