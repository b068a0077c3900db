"""List the relations of the main treebanks, map each to its class, and look them up by name."""

import re
import tomllib
from collections.abc import Collection, Iterable, Mapping
from difflib import get_close_matches
from functools import cache, lru_cache
from pathlib import Path
from types import MappingProxyType

from ..errors import DiscourseError, check_choice, warn

_LISTS = tomllib.loads(Path(__file__).with_name("relations.toml").read_text("utf-8"))


def _inventory(treebank: str) -> Mapping[str, str]:
    classes = _LISTS["classes"][treebank]
    return MappingProxyType({r: name for name, members in classes.items() for r in members})


GUM_RELATIONS = _inventory("gum")
"""GUM's 32 relations, each with its class, of which there are 15."""
RST_DT_RELATIONS = _inventory("rst-dt")
"""RST-DT's relations without their suffixes, each with its class, of which there are 18."""
SCIDTB_RELATIONS = _inventory("scidtb")
"""SciDTB's 25 relations, each with its class, of which there are 16."""

_INVENTORIES = {
    "gum": GUM_RELATIONS,
    "rst-dt": RST_DT_RELATIONS,
    "scidtb": SCIDTB_RELATIONS,
    "classic": {relation: relation for relation in _LISTS["classic"]},
}
_CLASSES = {name: frozenset(relations.values()) for name, relations in _INVENTORIES.items()}

# RST-DT marks which side bears the relation (-n, -s), and that a satellite is embedded (-e).
_SUFFIXES = re.compile(r"(-[ns])?(-e)?$")


def _class_in(inventory: str, label: str) -> str | None:
    if inventory == "rst-dt":
        label = _SUFFIXES.sub("", label, count=1)
    return _INVENTORIES[inventory].get(label)


@lru_cache(maxsize=4096)
def coarse_label(relation: str, inventory: str | None = None) -> str:
    """Return a relation's class, in lower case. An unknown label is returned unchanged.

    inventory: Where to look first: `gum`, `rst-dt`, `scidtb` or `classic`; the others follow in
        that order. It matters for shared names: `purpose` is a class in GUM, and falls under
        `enablement` in RST-DT. `find_inventory` tells it from the labels of a corpus.
    """
    if inventory is not None:
        check_choice("relation inventory", inventory, _INVENTORIES)
    label = relation.lower()
    for name in (inventory or "gum", *_INVENTORIES):
        if found := label if label in _CLASSES[name] else _class_in(name, label):
            return found
    return relation


def find_inventory(relations: Iterable[str]) -> str | None:
    """Name the inventory that has most of these labels, as relations or classes; else `None`.

    On a tie, an inventory wins if the labels are all relations in it, or all classes.
    """
    labels = {relation.lower() for relation in relations}

    def fit(name: str) -> tuple[int, int]:
        fine = {label for label in labels if _class_in(name, label)}
        coarse = labels & _CLASSES[name]
        return len(fine | coarse), max(len(fine), len(coarse))

    best = max(_INVENTORIES, key=fit)
    return best if fit(best)[0] else None


def is_multinuclear(relation: str) -> bool:
    """Whether a relation always joins parts of equal weight (nuclei), as `list` does."""
    return relation.lower() in _LISTS["multinuclear"] or is_same_unit(relation)


def is_same_unit(relation: str) -> bool:
    """Whether a relation joins the parts of one interrupted unit."""
    return relation.lower() in ("same-unit", "same_unit", "sameunit", "same unit")


def names_of(relation: str, inventory: str | None) -> set[str]:
    """What a relation answers to, in lower case: itself, its class, and its subtype in GUM."""
    label, name = relation.lower(), coarse_label(relation, inventory).lower()
    return {label, name, label.removeprefix(f"{name}-") if label in GUM_RELATIONS else label}


@cache
def _known_names(inventory: str) -> set[str]:
    return {name for label in _INVENTORIES[inventory] for name in names_of(label, inventory)}


def _has(inventory: str, name: str) -> bool:
    return name.lower() in _known_names(inventory) or bool(_class_in(inventory, name.lower()))


def check_names(wanted: Iterable[str], relations: Collection[str]) -> None:
    """Object to a name that trees with these relations could never have.

    It is an error if it is nearly the name of a relation in their inventory, and no inventory has
    it. Otherwise it is a warning: the trees may just lack one of a treebank's own labels.
    """
    inventory = find_inventory(relations) or "gum"
    own = {name for relation in relations for name in names_of(relation, inventory)}
    known = own | _known_names(inventory)
    is_standard = all(_has(inventory, relation) for relation in relations)
    for name in wanted:
        if name.lower() in own or _has(inventory, name):
            continue
        exists = any(_has(other, name) for other in _INVENTORIES)
        if exists and not relations:
            continue
        nearest = get_close_matches(name.lower(), sorted(known), cutoff=0.6)
        classes = sorted({coarse_label(r, inventory) for r in relations or GUM_RELATIONS})
        advice = f"the nearest are {', '.join(nearest)}" if nearest else ""
        advice = advice or f"the classes here include {', '.join(classes[:20])}"
        message = f"No relation is called {name!r}; {advice}."
        if nearest and is_standard and not exists:
            raise DiscourseError(message)
        warn(message, stacklevel=3)
