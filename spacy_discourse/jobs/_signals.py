"""Add signals to documents that have their EDUs and trees, and change neither."""

from typing import TYPE_CHECKING

from ..errors import DiscourseError
from ..formats import respaced
from ..io import Item, as_document
from ..tree import Characters, Document, signals_of, with_signals
from ._job import Job
from ._targets import result_of
from ._worker import Settings

if TYPE_CHECKING:
    from spacy.language import Language
    from spacy.tokens import Doc


def signal_pipeline(settings: Settings, *, replace: bool = False) -> "Language":
    """A model's pipeline, in which neither the segmenter nor the parser runs."""
    from ..pipeline import EDUS, TREE, assigning

    nlp = settings.load()
    for name in {*assigning(nlp, EDUS), *assigning(nlp, TREE)}:
        nlp.disable_pipe(name)
    for _, pipe in nlp.pipeline:
        if getattr(pipe, "factory", None) == "discourse_signals":
            setattr(pipe, "overwrite", replace)  # noqa: B010
    return nlp


def add_signals(item: Item, nlp: "Language") -> "Doc":
    """Return the item as a `Doc` that `signal_pipeline` has run on."""
    from spacy.tokens import Doc

    from ..annotation import to_doc
    from ..pipeline import enclosed_names

    if not (document := as_document(item)).edus and document.text.strip():
        raise DiscourseError("it has no EDUs or tree; use `spacy-discourse parse --signals`")
    if isinstance(item, Document):
        doc = to_doc(item, nlp)
    else:
        doc = Doc(nlp.vocab).from_bytes(item.to_bytes(exclude=["tensor"]))
    skipped = enclosed_names(nlp) if doc.has_annotation("DEP") else []
    return nlp(doc, disable=skipped)


def annotate_files(job: Job, settings: Settings, *, replace: bool = False) -> None:
    """Write each of the job's documents with its signals. `replace` discards those it has."""
    nlp = signal_pipeline(settings, replace=replace)

    def dump(item: Item) -> bytes:
        if job.to == "spacy" or not isinstance(item, Document):
            return result_of(add_signals(item, nlp), job.to)
        return result_of(with_predicted_signals(item, nlp), job.to)

    job.run(dump)


def with_predicted_signals(document: Document, nlp: "Language") -> Document:
    # The models learned from text as people type it, and the result keeps the input's spacing.
    source = as_document(add_signals(respaced(document), nlp))
    if (found := signals_of(source)) is None:
        return document
    theirs, ours = Characters(source.text), Characters(document.text)
    signals = (
        signal.moved(lambda runs: ours.offsets(theirs.counts(runs))) for signal in found.signals
    )
    return with_signals(document, found._replace(signals=tuple(signals)))
