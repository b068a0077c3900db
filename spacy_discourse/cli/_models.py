"""The commands that describe models: `models` and `explain`."""

import json
from typing import Annotated, Any

import typer

from ._download import bundled_needs, megabytes

_FROM_MANIFEST = ("description", "lang", "languages", "scores", "licence")
_HEADER = ["Model", "Languages", "Seg", "F", "Licence", "Download", "Encoder's licence", "Ready"]


def models(as_json: Annotated[bool, "--json", "Print a JSON list."] = False) -> None:
    """List the models with their languages, scores, downloads and licences."""
    from ..pipeline.bundled import METHODS, MODELS

    summaries = [_summary(name) for name in MODELS]
    if as_json:
        print(json.dumps(summaries, indent=2))
        return
    rows = [_HEADER, *map(_row, summaries)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
    print("\nSeg and F are F1 scores for EDUs and trees on GUM's test split, from raw text.")
    print("The English models were scored with the syntax of en_core_web_sm, if they use any.")
    print(f"The published methods need no download: {', '.join(METHODS)}.")
    for each in summaries:
        if not each["ready"]:
            print(f"To get {each['name']} ready: spacy-discourse download {each['name']}")


def _summary(name: str) -> dict[str, Any]:
    """A bundled model's manifest in brief, with what stands in the way of running it."""
    from ..models.encoders import built_in
    from ..pipeline import read_manifest

    manifest = read_manifest(name)
    stated, problem = manifest.encoder or {}, _problem(name)
    encoder = built_in(stated.get("name", ""))
    return {
        "name": name,
        **{key: getattr(manifest, key) for key in _FROM_MANIFEST},
        "encoder": stated.get("repository"),
        "revision": stated.get("revision"),
        "sha256": stated.get("sha256"),
        "encoder_licence": stated.get("licence"),
        "download_bytes": encoder.size if encoder else 0,
        "ready": problem is None,
        "problem": problem,
    }


def _problem(model: str) -> str | None:
    from ..models.encoders import built_in, damaged_conversions, missing

    for name, libraries, _ in bundled_needs(model)[:1]:  # its layers all read one encoder
        if names := missing(*libraries):
            return f"needs {', '.join(names)}"
        encoder = built_in(name)
        if encoder is None or (folder := encoder.find()) is None:
            return "not downloaded"
        if encoder.damaged(folder) or damaged_conversions(name):
            return "damaged"
    return None


def _row(model: dict[str, Any]) -> list[str]:
    languages = model["languages"]
    return [
        model["name"],
        f"any ({len(languages)} learned)" if model["lang"] == "xx" else ", ".join(languages),
        *(f"{model['scores'][score]:.1f}" for score in ("Seg", "F")),
        model["licence"],
        megabytes(model["download_bytes"]) if model["encoder"] else "none",
        model["encoder_licence"] or "-",
        "yes" if model["ready"] else f"no: {model['problem']}",
    ]


def explain(
    model: Annotated[
        str, typer.Argument(metavar="MODEL", help="hilda, mira, gcrf, maxent, or a saved pipeline.")
    ],
    top: Annotated[int, typer.Option(metavar="N", min=1, help="Weights for each model.")] = 25,
    label: Annotated[str, "TEXT", "Only the classes that contain TEXT."] = "",
) -> None:
    """List the heaviest features of a pipeline's linear models."""
    from ..applications.explain import explanation
    from ..jobs import write_stdout

    write_stdout(explanation(model, top, label) + "\n")
