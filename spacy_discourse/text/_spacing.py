"""Undo tokenisation: remove the spaces that a treebank put around punctuation and between words."""

import re

HAN = "\u2e80-\u2fdf\u3001-\u30ff\u3400-\u9fff\uf900-\ufaff\uff01-\uff9f\U00020000-\U0003ffff"
_CLOSING = r",.;:!?…)\]}»”’%،؛؟"
_OPENING = r"(\[{«“‘„¿¡$"
_NEEDLESS_SPACE = re.compile(
    "|".join(
        [
            rf"(?<=\S) (?=[{_CLOSING}]+(?!\S))",
            rf"(?<=(?<!\S)[{_OPENING}]) (?=\S)",
            rf"(?<=[{HAN}]) (?=\S)|(?<=\S) (?=[{HAN}])",
            # English clitics, and French elisions.
            r"(?<=\w) (?=(?:n['’]t|['’](?:s|re|ve|ll|d|m))(?!\S))",
            r"(?:(?<=(?<!\S)[cdjlmnst]['’])|(?<=qu['’])) (?=\w)",
        ]
    ),
    re.IGNORECASE,
)
_QUOTATION = re.compile(r'(?<!\S)" ([^"\n]+?) "(?=[\s' + _CLOSING + r"]|$)")


def respace(text: str) -> str:
    """Return tokenised text as people type it, in any language. Only spaces are removed."""
    return _QUOTATION.sub(r'"\1"', _NEEDLESS_SPACE.sub("", text))
