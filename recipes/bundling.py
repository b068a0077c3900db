"""Make a trained pipeline the package's own weights."""

import json

from spacy.language import Language

from spacy_discourse.methods import MethodComponent, bundled_file
from spacy_discourse.models.encoders import built_in, needs_of
from spacy_discourse.pipeline import FOLDER, Component, matching_config, write_weights


def bundle_pipeline(nlp: Language, name: str) -> None:
    for _, pipe in nlp.pipeline:
        if isinstance(pipe, Component):
            # All bundled models follow GUM's guidelines by default.
            cfg = pipe.cfg | {"treebanks": list(pipe.treebanks or ["gum"])}
            # Bundled weights take their model settings from the config that the manifest names.
            cfg.pop("model", None)
            write_weights(FOLDER / name, pipe.factory, pipe.model, cfg)
            _name_config(name, pipe)
        elif isinstance(pipe, MethodComponent) and pipe.method.name.startswith(name):
            bundled_file(pipe.method.name).write_bytes(pipe.to_bytes())


def _name_config(name: str, pipe: Component) -> None:
    """A model may have several configs, and loads only if its manifest names the right one."""
    path = FOLDER / name / "manifest.json"
    config = matching_config(name, pipe.factory, pipe.model)
    if config is None or not path.is_file():
        return
    manifest = json.loads(path.read_bytes())
    if manifest["config"] != config:
        manifest["config"] = config
        for encoder in filter(None, (built_in(each.encoder) for each in needs_of(pipe.model))):
            manifest["encoder"] = encoder.record
        path.write_text(json.dumps(manifest, indent=2) + "\n", encoding="utf-8")
