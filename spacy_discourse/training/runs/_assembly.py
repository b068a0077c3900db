"""Make one finished pipeline of runs that were trained apart."""

from collections.abc import Sequence
from pathlib import Path

from spacy.language import Language

from ...annotation import mark_as_corpus
from ...errors import DiscourseError
from ...io import read
from ...loading import load
from ...methods import MethodComponent
from ...models.encoders import finish_tuning
from ...pipeline import Component, architecture
from ...results import Results
from .._callbacks import unshared
from .._corpus_docs import converted_treebanks
from .._output import PipelineOutput
from ..calibration import calibrate


def assemble_pipeline(
    dev: Path, output: Path, models: list[Path], prune: bool = False, overwrite: bool = False
) -> None:
    """Join trained pipelines into one, freeze its adapters, and calibrate it on dev documents.

    For a model of several treebanks, DEV is their folder.
    --prune first makes the published methods among its components smaller.
    """
    with Results(output, "assemble", [dev, *models], overwrite) as results:
        nlp, saved = join_pipelines(models), PipelineOutput(results, output)
        saved.check(nlp)
        for _, pipe in nlp.pipeline:
            if prune and isinstance(pipe, MethodComponent):
                pipe.ensure_weights()
                pipe.method.prune()
            elif isinstance(pipe, Component):
                finish_tuning(pipe.model)
        if any(len(pipe.treebanks) > 1 for _, pipe in nlp.pipeline if isinstance(pipe, Component)):
            found = converted_treebanks(dev, "dev")
            docs = [mark_as_corpus(d, name) for file, name in found for d in read(file, nlp=nlp)]
        else:
            docs = read(dev, nlp=nlp)
        calibrate(nlp, docs)
        saved.save(nlp)


def join_pipelines(paths: Sequence[str | Path]) -> Language:
    """Load pipelines, and add the others' components to the first.

    Those of the same name become one ensemble.
    """
    nlp, *others = (unshared(load(path, syntax="none")) for path in paths)
    nlp.meta.pop("performance", None)  # that of the first pipeline alone
    for other in others:
        for name, pipe in other.pipeline:
            if name not in nlp.pipe_names:
                nlp.add_pipe(name, source=other)
                continue
            ours = nlp.get_pipe(name)
            if not (isinstance(ours, Component) and isinstance(pipe, Component)) or not _alike(
                ours, pipe
            ):
                raise DiscourseError(
                    f"two pipelines have a {name}: to make an ensemble of them, train both with "
                    "the same model settings and labels"
                )
            ours.model.layers.extend(pipe.model.layers)
            nlp.get_pipe_config(name)["model"]["members"] = len(ours.model.layers)
            if "model" in ours.cfg:
                ours.cfg["model"] = ours.cfg["model"] | {"members": len(ours.model.layers)}
    return nlp


def _alike(a: Component, b: Component) -> bool:
    same_layers = architecture(a.model.layers[0]) == architecture(b.model.layers[0])
    return same_layers and all(a.cfg.get(key) == b.cfg.get(key) for key in ("labels", "treebanks"))
