"""Train a config as `spacy train` does, in a run that survives an interruption."""

import itertools
from collections.abc import Callable, Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.schemas import ConfigSchemaTraining
from spacy.training import Example
from spacy.training.initialize import init_nlp
from spacy.training.loop import create_evaluation_callback, create_train_batches
from spacy.util import dict_to_dot, fix_random_seed, registry, resolve_dot_names
from thinc.api import Config, Model

from ...errors import DiscourseError
from ...results import RECORD, Results, digest, file_digest
from .._loop import Loop
from .._output import PipelineOutput

_Log = Callable[[str], None]
# Given the pipeline and its examples, returns a function that adds to the gradients of each step.
_Loss = Callable[[Language, Iterable[Example]], Callable[[], object]] | None


def train_config(
    config: Config, output: Path, log: _Log, overwrite: bool = False, further_loss: _Loss = None
) -> None:
    """Write `output/model-last`, each time that it is scored.

    Called again with the same settings and data, it goes on from its checkpoint, or does nothing
    if it had finished.
    """
    if (steps := config["training"].get("max_steps", 1)) < 1:
        raise DiscourseError(f"training.max_steps is {steps}: give 1 or more")
    files = _files_named(config)
    origin = digest(version("spacy-discourse"), config.to_str(), list(map(file_digest, files)))
    with Results(output, "train", files, overwrite) as results:
        saved = PipelineOutput(results, output / "model-last")
        if saved.is_finished(origin):
            log(f"{output}: finished already")
            return
        nlp = init_nlp(config)
        saved.check(nlp)
        results.begin({}, resume=any(output.glob(f".*/{origin}")))
        _train(nlp, saved, origin, log, further_loss)


def _files_named(config: Config) -> list[Path]:
    settings = dict_to_dot(config.interpolate())
    values = (x for key, x in settings.items() if key.startswith("paths.") or key.endswith(".path"))
    paths = sorted({Path(each) for each in values if each and isinstance(each, str)})
    found = (file for path in paths for file in (path, *sorted(path.rglob("*"))))
    return [file for file in found if file.is_file() and file.name != RECORD]


def _train(
    nlp: Language, saved: PipelineOutput, origin: str, log: _Log, further_loss: _Loss
) -> None:
    filled = nlp.config.interpolate()
    settings = registry.resolve(filled["training"], schema=ConfigSchemaTraining)
    steps, every = settings["max_steps"], settings["eval_frequency"]
    optimizer, frozen = settings["optimizer"], settings["frozen_components"]
    train, dev = resolve_dot_names(filled, [settings["train_corpus"], settings["dev_corpus"]])
    evaluate = create_evaluation_callback(nlp, dev, settings["score_weights"])
    found = (getattr(pipe, "model", None) for name, pipe in nlp.pipeline if name not in frozen)
    models = [model for model in found if isinstance(model, Model)]
    backprop = further_loss(nlp, train(nlp)) if further_loss else lambda: None
    losses: list[dict[str, float]] = []

    def learn(batch: list[Example]) -> None:
        # Every component adds its gradients before any changes, as they may share an encoder.
        options: Any = {"sgd": False, "annotates": settings["annotating_components"]}
        losses.append(nlp.update(batch, drop=settings["dropout"], exclude=frozen, **options))
        backprop()
        for model in models:
            model.finish_update(optimizer)

    def report(step: int) -> None:
        if losses:
            means = {f"{x} loss": sum(e.get(x, 0) for e in losses) / len(losses) for x in losses[0]}
            log(f"step {step} of {steps}: {_listed(means)}")
            losses.clear()

    def score_and_save(origin: str | None) -> None:
        with nlp.use_params(optimizer.averages):
            _, scores = evaluate()
            saved.save(nlp, origin)
        shown = (name for name in settings["score_weights"] if isinstance(scores.get(name), float))
        log(f"dev: {_listed({name: 100 * scores[name] for name in shown})}")

    loop = Loop(saved.results.work / origin, models, optimizer, settings["seed"] or 0)
    fix_random_seed(loop.seed)
    batches = create_train_batches(nlp, train, settings["batcher"], settings["max_epochs"])
    for step in loop.run((batch for _, batch in itertools.islice(batches, steps)), learn, every):
        report(step)
        if step % every == 0 and step < steps:
            score_and_save(None)
    report(loop.done)
    score_and_save(origin)


def _listed(values: dict[str, float]) -> str:
    return ", ".join(f"{name} {value:.1f}" for name, value in values.items())
