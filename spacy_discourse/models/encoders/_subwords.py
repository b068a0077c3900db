"""Cut text of any length into an encoder's subwords. No text turns into a special token."""

import re
from pathlib import Path
from typing import Any

import numpy as np

# `tokenizers` needs hundreds of bytes a character, so it gets long texts in parts. No subword
# crosses the start of a single space between two letters.
_PART = 20_000
_SAFE_CUT = re.compile(r"(?<=\w) (?=\w)")
_SURROGATE = re.compile("[\ud800-\udfff]")
# Some publishers do not mark reserved tokens, such as "[unused0]" and "<think>", as special.
_RESERVED = re.compile(r"<.+>|\[.+\]")


class Subwords:
    """Takes over a `tokenizers.Tokenizer`, which then neither cuts text short nor pads it."""

    def __init__(self, tokenizer: Any) -> None:
        from tokenizers import Regex, pre_tokenizers

        tokenizer.no_truncation()
        tokenizer.no_padding()
        #: The special tokens that the publisher puts around a text.
        self.ends: list[int] = tokenizer.encode("").ids
        added = tokenizer.get_added_tokens_decoder().values()
        special = [each.content for each in added if _RESERVED.fullmatch(each.content)]
        tokenizer.add_special_tokens(special)
        tokenizer.encode_special_tokens = True
        # That leaves those which are also ordinary pieces, as XLM-RoBERTa's "<s>" and "<mask>" are.
        # A cut after their first character comes after the normaliser, so it holds for "＜s＞" too.
        if pieces := [each for each in special if tokenizer.model.token_to_id(each) is not None]:
            first = Regex(f"(?={'|'.join(map(re.escape, pieces))}).")
            cut = pre_tokenizers.Split(first, "merged_with_previous")
            steps = [step for step in (tokenizer.pre_tokenizer, cut) if step is not None]
            tokenizer.pre_tokenizer = pre_tokenizers.Sequence(steps)
        self._tokenizer = tokenizer

    @classmethod
    def from_file(cls, path: Path) -> "Subwords":
        from tokenizers import Tokenizer

        return cls(Tokenizer.from_file(str(path)))

    def __call__(self, text: str) -> tuple[list[int], np.ndarray]:
        """Return the subwords' ids, and the offset of each one's first character."""
        ids: list[int] = []
        starts: list[int] = []
        text, first = _SURROGATE.sub("\ufffd", text), 0
        while first < len(text):
            cut = _SAFE_CUT.search(text, first + _PART)
            end = cut.start() if cut else len(text)
            found = self._tokenizer.encode(text[first:end], add_special_tokens=False)
            ids += found.ids
            starts += [first + start for start, _ in found.offsets]
            first = end
        return ids, np.array(starts, np.int64)
