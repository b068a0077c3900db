"""List the relations of the main treebanks, map each to its class, and look them up by name."""

import re
import warnings
from collections.abc import Collection, Iterable, Mapping
from difflib import get_close_matches
from functools import cache, lru_cache
from types import MappingProxyType

from ..errors import DiscourseError, DiscourseWarning


def _inventory(classes: dict[str, str]) -> Mapping[str, str]:
    return MappingProxyType({r: name for name, members in classes.items() for r in members.split()})


_GUM_SUBTYPES = {
    "adversative": "antithesis concession contrast",
    "attribution": "negative positive",
    "causal": "cause result",
    "context": "background circumstance",
    "contingency": "condition",
    "elaboration": "additional attribute",
    "evaluation": "comment",
    "explanation": "evidence justify motivation",
    "joint": "disjunction list other sequence",
    "mode": "manner means",
    "organization": "heading phatic preparation",
    "purpose": "attribute goal",
    "restatement": "partial repetition",
    "topic": "question solutionhood",
}

GUM_RELATIONS: Mapping[str, str] = MappingProxyType(
    {f"{name}-{sub}": name for name, subtypes in _GUM_SUBTYPES.items() for sub in subtypes.split()}
    | {"same-unit": "same-unit"}
)
"""GUM's 32 relations, each with its class, of which there are 15."""

RST_DT_RELATIONS = _inventory(
    {
        "attribution": "attribution attribution-negative",
        "background": "background circumstance",
        "cause": "cause result consequence cause-result",
        "comparison": "comparison preference analogy proportion",
        "condition": "condition hypothetical contingency otherwise",
        "contrast": "contrast concession antithesis",
        "elaboration": "elaboration-additional elaboration-general-specific "
        "elaboration-part-whole elaboration-process-step elaboration-object-attribute "
        "elaboration-set-member example definition",
        "enablement": "enablement purpose",
        "evaluation": "evaluation interpretation conclusion comment",
        "explanation": "evidence explanation-argumentative reason",
        "joint": "list disjunction",
        "manner-means": "manner means",
        "summary": "summary restatement",
        "temporal": "temporal-before temporal-after temporal-same-time sequence inverted-sequence",
        "topic-change": "topic-shift topic-drift",
        "topic-comment": "topic-comment problem-solution question-answer statement-response "
        "comment-topic rhetorical-question",
        "same-unit": "same-unit",
        "textual-organization": "textualorganization",
    }
)
"""RST-DT's relations without their suffixes, each with its class, of which there are 18."""

SCIDTB_RELATIONS = _inventory(
    {
        "attribution": "attribution",
        "background": "bg-compare bg-general bg-goal",
        "cause": "cause result",
        "comparison": "comparison",
        "condition": "condition",
        "contrast": "contrast",
        "elaboration": "elab-addition elab-aspect elab-definition elab-enum_member elab-example "
        "elab-process_step",
        "enablement": "enablement",
        "evaluation": "evaluation",
        "explanation": "exp-evidence exp-reason",
        "joint": "joint",
        "manner-means": "manner-means",
        "progression": "progression",
        "same-unit": "same-unit",
        "summary": "summary",
        "temporal": "temporal",
    }
)
"""SciDTB's 25 relations, each with its class, of which there are 16."""

# Mann and Thompson's relations as RSTTool and the Potsdam corpus extend them. They have no classes,
# and are listed so that they are not taken for RST-DT's, with which they share many names.
_CLASSIC = (
    "antithesis attribution background cause circumstance concession condition conjunction "
    "contrast disjunction e-elaboration elaboration enablement evaluation evaluation-n "
    "evaluation-s evidence interpretation joint justify list means motivation nonvolitional-cause "
    "nonvolitional-result otherwise preparation purpose reason reason-n restatement restatement-mn "
    "result sequence solutionhood summary unconditional unless volitional-cause volitional-result"
)

_INVENTORIES = {
    "gum": GUM_RELATIONS,
    "rst-dt": RST_DT_RELATIONS,
    "scidtb": SCIDTB_RELATIONS,
    "classic": {relation: relation for relation in _CLASSIC.split()},
}
_CLASSES = {name: frozenset(relations.values()) for name, relations in _INVENTORIES.items()}

# RST-DT marks which side bears the relation (-n, -s), and that a satellite is embedded (-e).
_SUFFIXES = re.compile(r"(-[ns])?(-e)?$")

_MULTINUCLEAR = frozenset(
    {r for r, name in GUM_RELATIONS.items() if name == "joint"}
    | {"adversative-contrast", "restatement-repetition", "same-unit"}
    | {"joint", "list", "conjunction", "disjunction", "sequence", "inverted-sequence"}
    | {"textual-organization", "textualorganization", "cause-result", "proportion"}
)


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
    if inventory is not None and inventory not in _INVENTORIES:
        raise DiscourseError(
            f"Unknown relation inventory {inventory!r}; choose from {', '.join(_INVENTORIES)}."
        )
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
    return relation.lower() in _MULTINUCLEAR or is_same_unit(relation)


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
        warnings.warn(message, DiscourseWarning, stacklevel=3)
