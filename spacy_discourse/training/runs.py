"""Make a pipeline from a config: fill in its defaults, train it, and join the runs.

This is the work of `config` and of `python -m spacy_discourse.training`, and is not public.
"""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language
from spacy.schemas import ConfigSchemaTraining
from spacy.training import Example
from spacy.training.initialize import init_nlp
from spacy.training.loop import create_evaluation_callback, create_train_batches
from spacy.util import dict_to_dot, fix_random_seed, registry, resolve_dot_names
from thinc.api import Config, Model

from ..annotation import mark_as_corpus
from ..errors import DiscourseError, check_choice
from ..io import read
from ..loading import installed_english, load
from ..methods import MethodComponent
from ..models.encoders import finish_tuning
from ..pipeline import Component, architecture
from ..pipeline.bundled import CONFIGS
from ..results import RECORD, Results, digest, file_digest
from ._callbacks import unshared
from ._corpus_docs import converted_treebanks
from ._loop import Loop
from ._output import PipelineOutput
from .calibration import calibrate

_SYNTAX = "en_core_web_sm"

_Log = Callable[[str], None]
# Given the pipeline and its examples, returns a function that adds to the gradients of each step.
_Loss = Callable[[Language, Iterable[Example]], Callable[[], object]] | None


def complete_config(name: str, only: str | None = None) -> str:
    """Return the text of the config `name`. With `only`, it trains that one component."""
    name = "small" if name == "student" else name  # its other name
    check_choice("config", name, sorted(path.stem for path in CONFIGS.glob("*.cfg")))
    text = (CONFIGS / f"{name}.cfg").read_text("utf-8")
    config = spacy.util.load_config_from_str(text)
    sourced = spacy.util.get_sourced_components(config)
    if only is not None:
        trained = [each for each in config["nlp"]["pipeline"] if each not in (*sourced, "tok2vec")]
        _keep_only(config, only, trained)
    if config["paths"].get("syntax") == _SYNTAX:
        # These three sizes have the same components.
        config["paths"]["syntax"] = installed_english(("sm", "md", "lg")) or _SYNTAX

    # Fill it without the components of other pipelines, which need not be installed yet.
    pipeline = config["nlp"]["pipeline"]
    config["nlp"]["pipeline"] = [each for each in pipeline if each not in sourced]
    filled = spacy.util.load_model_from_config(config, auto_fill=True, validate=False).config
    filled["nlp"]["pipeline"] = pipeline
    filled["components"].update(sourced)
    return _readable(filled.to_str(interpolate=False), text)


def _keep_only(config: Config, only: str, trained: list[str]) -> None:
    check_choice("component", only, trained)
    for other in set(trained) - {only}:
        config["nlp"]["pipeline"].remove(other)
        del config["components"][other]
        config["initialize"].get("components", {}).pop(other, None)
    if only != trained[0]:  # a parser without its segmenter is scored on gold EDUs
        config["corpora"]["dev"]["gold_edus"] = True


def _readable(text: str, source: str) -> str:
    """Put each section before its subsections, and put back the comments of `source`."""

    def place(section: str) -> tuple[int, list[str]]:
        top, *below = section[1 : section.index("]")].split(".")
        return [*spacy.util.CONFIG_SECTION_ORDER, top].index(top), [top, *below]

    header = re.match(r"(#.*\n)+\n", source)
    text = "\n\n".join(sorted(re.split(r"\n+(?=\[)", text.strip()), key=place))
    comments = {key: above for key, above, _ in _lines(source)}
    lines = [comments.get(key, "") + line for key, _, line in _lines(text)]
    return (header[0] if header else "") + "".join(lines) + "\n"


def _lines(text: str) -> Iterator[tuple[tuple[str, str], str, str]]:
    """Give each line of a config with its section and setting, and the comments just above it."""
    section = above = ""
    for line in text.splitlines(keepends=True):
        if line.startswith("#"):
            above += line
            continue
        section = line.strip() if line.startswith("[") else section
        yield (section, line.partition("=")[0].strip()), above if line.strip() else "", line
        above = ""


def train_config(
    config: Config, output: Path, log: _Log, overwrite: bool = False, further_loss: _Loss = None
) -> None:
    """Train as `spacy train` does, and write `output/model-last` each time that it is scored.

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
