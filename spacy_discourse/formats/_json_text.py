"""Parse and print JSON text, with one-line errors and without characters that UTF-8 lacks."""

import json
import re
from collections.abc import Iterator
from typing import Any

from ..errors import DiscourseError

_SPACE = re.compile(r"[\s\x1a]*")
_SURROGATE = re.compile("[\ud800-\udfff]")
# Besides lone surrogates, escape what some line readers and terminals would act on.
_UNSAFE = re.compile("[\x7f-\x9f\u2028\u2029\ud800-\udfff]")
_DECODER = json.JSONDecoder(strict=False)


def values(text: str, first_line: int = 1) -> Iterator[Any]:
    """Each JSON value of the text. Strings may hold raw tabs and line breaks."""
    at = 0
    while (at := _SPACE.match(text, at).end()) < len(text):  # type: ignore[union-attr]
        try:
            value, at = _DECODER.raw_decode(text, at)
        except json.JSONDecodeError as error:
            place = f"line {first_line + error.lineno - 1}, column {error.colno}"
            cause = error.msg.removesuffix(" at").removesuffix(" starting")
            raise DiscourseError(f"{place}: broken JSON: {cause}") from None
        except (RecursionError, ValueError):
            line = first_line + text.count("\n", 0, at)
            cause = "the JSON is nested too deeply, or holds an enormous number"
            raise DiscourseError(f"line {line}: {cause}") from None
        yield value


def whole_characters(text: str) -> str:
    """Replace halves of characters, as in a tweet cut short, which UTF-8 cannot encode."""
    return _SURROGATE.sub("\ufffd", text)


def dump(value: Any, indent: str | None = None) -> str:
    text = json.dumps(value, ensure_ascii=False, indent=indent)
    return _UNSAFE.sub(lambda match: f"\\u{ord(match[0]):04x}", text)
