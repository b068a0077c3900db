"""Track the role of each noun from unit to unit: the entity grid of Barzilay and Lapata."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from spacy.attrs import DEP, LEMMA, LOWER, POS
from spacy.parts_of_speech import IDS
from spacy.strings import get_string_id
from spacy.tokens import Doc

__all__ = ["entity_grid", "entity_transitions"]

# spaCy's English labels and those of Universal Dependencies. A passive subject is an object.
_ROLES = {
    get_string_id(dep): role
    for role, deps in [
        ("S", "nsubj csubj obl:agent"),
        ("O", "dobj obj iobj dative nsubjpass nsubj:pass"),
    ]
    for dep in deps.split()
}
_NOUNS = (IDS["NOUN"], IDS["PROPN"])
_PERSONS = {
    get_string_id(form): get_string_id(forms.split()[0])
    for forms in ("i me my", "we us our", "you your", "he him his", "she her", "they them their")
    for form in forms.split()
}


def entity_grid(doc: Doc, bounds: np.ndarray) -> list[dict[int, str]]:
    """Return a row for each EDU or sentence. `bounds` has their tokens as `(start, end)` rows.

    A row maps each entity in the unit to its highest role there: "S" for subject, "O" for object,
    "X" for any other. There is no coreference resolution: an entity is the lemma of a noun, or
    the forms of one personal pronoun, and is keyed by its ID in the string store.
    """
    tokens = doc.to_array([POS, LEMMA, LOWER, DEP]).tolist()
    grid = []
    for start, end in np.asarray(bounds).tolist():
        row: dict[int, str] = {}
        for pos, lemma, lower, dep in tokens[start:end]:
            entity = (lemma or lower) if pos in _NOUNS else _PERSONS.get(lower)
            if entity:
                row[entity] = min(row.get(entity, "X"), _ROLES.get(dep, "X"), key="SOX".index)
        grid.append(row)
    return grid


def entity_transitions(rows: Sequence[dict[int, str]]) -> Counter[str]:
    """Count the entities by their roles down consecutive rows: "SO", "X-S", with "-" for absent."""
    entities = dict.fromkeys(entity for row in rows for entity in row)
    return Counter(["".join([row.get(entity, "-") for row in rows]) for entity in entities])
