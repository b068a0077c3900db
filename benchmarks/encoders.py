"""Measure the speed, loading time and memory of the models with an encoder, without syntax.

python -m benchmarks.encoders [speed] [kernels] [posts] [memory] [--models NAME|FOLDER...]
"""

import argparse
import json
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks._timing import corpora, cpu_seconds, print_header, print_row

# isort: split
import numpy as np

from benchmarks.scaling import passages
from recipes.gum import raw_document, split_names
from spacy_discourse import load
from spacy_discourse.models.encoders import _tuned_layer
from spacy_discourse.models.encoders._graph import Graph
from spacy_discourse.models.encoders._runtime import Session, use_integers

# Each run has a process of its own.
RUN = """
import json, resource, sys, time, spacy
start = time.process_time()
import spacy_discourse
nlp = spacy_discourse.load(sys.argv[1], "none")
nlp("We stayed at home because it rained.")
texts, loaded = json.load(sys.stdin), time.process_time()
list(nlp.pipe(texts))
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
print(json.dumps([loaded - start, time.process_time() - loaded, peak]))
"""


def run(model: str, texts: list[str]) -> list:
    """Return the CPU seconds of loading and of parsing, and the peak memory in MB."""
    command = [sys.executable, "-P", "-c", RUN, model]
    output = subprocess.check_output(command, input=json.dumps(texts), text=True)
    return json.loads(output)


def gum_texts() -> list[str]:
    gum = corpora() / "gum"
    return [raw_document(gum, name).text for name in split_names(gum)["test"][::5]]


def speed(models: list[str]) -> None:
    texts, first = gum_texts(), None
    words = sum(len(text.split()) for text in texts)
    print_header("Model", "Words a second", f"Multiple of `{models[0]}`'s", "Loading")
    for model in models:
        loading, seconds, _ = run(model, texts)
        first = first or seconds
        cells = f"{words / seconds:.0f}", f"{first / seconds:.2f}", f"{loading:.1f} s"
        print_row([f"`{model}`", *cells])


def kernels(models: list[str]) -> None:
    """The tuned encoders alone. Attention's own products are not counted."""
    text, peak = gum_texts()[0], matrix_peak()
    print_header("Model", "Subwords a second", "Billion operations a second", "Share of the peak")
    for model in models:
        parser = load(model, "none").get_pipe("discourse_parser")
        if layer := next((node for node in parser.model.walk() if node.name == "tuned"), None):
            pretrained, graph = _tuned_layer._pretrained(layer), _tuned_layer._onnx_encoder(layer)
            network, (starts, windows) = pretrained.network, pretrained.windows(text)
            list(graph.states(windows[:1]))
            rate = len(starts) / cpu_seconds(partial(list, graph.states(windows)))
            size = sum(np.prod(network.weights.shape(f"{n}.weight")) for n in network.matrices(1))
            operations = rate * 2 * size * max(pretrained.read)
            cells = f"{rate:.0f}", f"{operations / 1e9:.0f}", f"{operations / peak:.0%}"
            print_row([f"`{model}`", *cells])


def matrix_peak(size: int = 2048) -> float:
    """The operations a second in one large product, with the kernels that the encoders use."""
    matrix = np.ones((size, size), np.float32)
    with tempfile.TemporaryDirectory() as folder:
        graph = Graph(Path(folder), use_integers())
        graph.finish(graph.linear(graph.input("x", [size, size]), matrix), size)
        multiply = partial(Session(Path(folder)).run, {"x": matrix})
        return 2 * size**3 / min(cpu_seconds(multiply) for _ in range(5))


def posts(models: list[str], count: int) -> None:
    words = next(passages(20 * count + 20)).split()
    texts = [" ".join(words[20 * i : 20 * i + 20]) for i in range(count)]
    print_header("Model", f"{count:,} posts of 20 words", "Their words in one text", "Ratio")
    for model in models:
        apart, joined = run(model, texts)[1], run(model, ["\n\n".join(texts)])[1]
        print_row([f"`{model}`", f"{apart:.0f} s", f"{joined:.0f} s", f"{apart / joined:.2f}"])


def memory(models: list[str], words: int = 100_000) -> None:
    print_header("Model", f"Time for one text of {words:,} words", "Peak memory")
    for model in models:
        _, seconds, peak = run(model, [next(passages(words))])
        print_row([f"`{model}`", f"{seconds:.0f} s", f"{peak:,.0f} MB"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", default=["speed", "kernels", "posts", "memory"])
    parser.add_argument("--models", nargs="+", default=["multilingual", "xlarge", "large"])
    parser.add_argument("--posts", type=int, default=1000)
    options = parser.parse_args()
    parts = {"speed": speed, "kernels": kernels, "memory": memory}
    parts["posts"] = partial(posts, count=options.posts)
    for name in options.parts:
        parts[name](options.models)


if __name__ == "__main__":
    main()
