"""Make a trained pipeline the package's own weights, and turn those back into a run."""

from typing import Any

from spacy.language import Language

from spacy_discourse.loading import load
from spacy_discourse.methods import MethodComponent, bundled_file
from spacy_discourse.pipeline import FOLDER, Component, build_model, bundle_weights

# The adapters' share of the learning rate, for users who train a bundled network anew.
_USUAL_RATE = 0.5


def bundle_pipeline(nlp: Language, model: str) -> None:
    for name, pipe in nlp.pipeline:
        if isinstance(pipe, Component):
            encoder = nlp.get_pipe_config(name)["model"]["tok2vec"].get("pretrained") or {}
            if "rate" in encoder:
                encoder["rate"] = _USUAL_RATE
            bundle_weights(FOLDER / model, nlp, name)
        elif isinstance(pipe, MethodComponent) and pipe.method.name.startswith(model):
            bundled_file(pipe.method.name).write_bytes(pipe.to_bytes())


def unbundled(model: str) -> Language:
    """A bundled model as it was before `assemble`: its adapters may learn, and components with
    equal token encoders share one."""
    nlp = load(model, "none")
    pipes = [pipe for _, pipe in nlp.pipeline if isinstance(pipe, Component)]
    for pipe in pipes:
        pipe.ensure_weights()
        pipe.cfg["calibration"] = None
        for node in pipe.model.walk():
            if "finished" in node.attrs:
                node.attrs["finished"] = False
    encoders = {member.layers[0].to_bytes() for pipe in pipes for member in pipe.model.layers}
    if len(encoders) > 1:
        return nlp
    settings = nlp.get_pipe_config(pipes[0].name)["model"]["tok2vec"]
    listener = {"@architectures": "spacy.Tok2VecListener.v1", "upstream": "tok2vec"}
    listener["width"] = settings["width"]
    for pipe in pipes:
        nlp.get_pipe_config(pipe.name)["model"]["tok2vec"] = listener
        pipe.cfg.pop("model", None)
        for member in pipe.model.layers:
            pipe.model.replace_node(member.layers[0], build_model(listener))
    shared: Any = nlp.add_pipe("tok2vec", first=True, config={"model": settings})
    shared.model.from_bytes(encoders.pop())
    return nlp
