"""Let the networks of several models vote as one teacher."""

import numpy as np
from spacy.language import Language
from thinc.api import Model

from spacy_discourse.errors import DiscourseError
from spacy_discourse.models.parser import with_labels
from spacy_discourse.models.segmenter import keep_treebank
from spacy_discourse.pipeline import Component
from spacy_discourse.pipeline.parser import DiscourseParser


def add_voters(nlp: Language, others: list[Language]) -> None:
    """Add the members of other pipelines, of any model settings. The result cannot be saved.

    Models that learned from other treebanks vote with the outputs for their default one, and
    only on the labels of `nlp`.
    """
    for other in others:
        for name, theirs in other.pipeline:
            ours = nlp.get_pipe(name) if name in nlp.pipe_names else None
            if isinstance(ours, Component) and isinstance(theirs, Component):
                ours.ensure_weights()
                theirs.ensure_weights()
                if isinstance(ours, DiscourseParser) and isinstance(theirs, DiscourseParser):
                    _add_parsers(ours, theirs)
                else:
                    _add_segmenters(ours, theirs)


def _add_segmenters(ours: Component, theirs: Component) -> None:
    for member in theirs.model.layers:
        if theirs.treebanks != ours.treebanks:
            keep_treebank(member, theirs._treebank_number(), max(1, len(ours.treebanks)))
        ours.model.layers.append(member)


def _add_parsers(ours: DiscourseParser, theirs: DiscourseParser) -> None:
    wanted, known = ours._label_set(), theirs._label_set()
    if lacking := sorted(set(wanted.labels) - set(known.labels)):
        relation, nuclearity = lacking[0]
        raise DiscourseError(
            f"the teachers have different labels in {ours.name}: only the first has "
            f"{relation} ({nuclearity})"
        )
    moves = np.zeros((len(theirs.label_data), len(ours.label_data)))
    moves[[known.column(*label) for label in wanted.labels], wanted.columns] = 1
    members: list[Model] = ours.model.layers
    members += [with_labels(each, moves, np.zeros(moves.shape[1])) for each in theirs.model.layers]
    # The members share their dominance features, so all read them or none does.
    if not all(member.attrs["knows_syntax"] for member in members):
        for node in ours.model.walk():
            if "knows_syntax" in node.attrs:
                node.attrs["knows_syntax"] = False
