"""Say relations in plain words."""

import re
import tomllib
from pathlib import Path

_WORDS = tomllib.loads(Path(__file__).with_name("words.toml").read_text("utf-8"))


def in_words(relation: str, nuclearity: str = "NS") -> str:
    """What stands between a dependent and its head, such as "is the reason for"."""
    known = _WORDS["nucleus" if nuclearity == "NN" else "satellite"]
    label = re.sub(r"[\s_.]", "-", relation.lower())
    if parts := [part for part in known if f"-{part}-" in f"-{label}-"]:
        return known[max(parts, key=lambda part: (part.count("-"), label.rfind(part)))]
    return f"is linked by “{relation}” to"
