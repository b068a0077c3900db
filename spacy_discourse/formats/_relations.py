"""Judge a relation by its name: whether it joins nuclei, and under which label DISRPT scores it."""

import re
import tomllib
from functools import lru_cache
from importlib.resources import files

from ..tree import coarse_label, is_multinuclear

_NAMES = tomllib.loads(files(__package__).joinpath("relations.toml").read_text("utf-8"))
_MULTINUCLEAR = frozenset().union(*_NAMES["multinuclear"].values())
_SHARED = {name: label for label, names in _NAMES["disrpt"].items() for name in (label, *names)}
_NUCLEI_SUFFIX = re.compile(r"(?:[-_](?:mn|nn|m)|mult)\Z")
# RST-DT marks which side bears the relation (-n, -s), and that a satellite is embedded (-e).
_SUFFIXES = re.compile(r"(-[ns])?(-e)?$")


@lru_cache(maxsize=1024)
def relation_name(label: str) -> str:
    return " ".join(label.split()).lower()


def joins_nuclei(label: str, *, scidtb: bool = False) -> bool:
    """Whether a relation is multinuclear, judged by its name, for files that do not say.

    scidtb: Follow SciDTB, where a contrast has a satellite and a comparison has two nuclei.
    """
    label = relation_name(label)
    if label in ("contrast", "comparison"):
        return scidtb == (label == "comparison")
    name = re.sub("关系|關係", "", label)
    return is_multinuclear(name) or name in _MULTINUCLEAR or bool(_NUCLEI_SUFFIX.search(name))


def shared_label(relation: str) -> str:
    """DISRPT's label for a relation. One that the task does not know gets its class."""
    name = relation.lower()
    found = _SHARED.get(name) or _SHARED.get(_SUFFIXES.sub("", name, count=1))
    return found or coarse_label(relation)
