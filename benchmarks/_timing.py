"""What the speed benchmarks share. Import it first: it limits BLAS to one thread."""

import json
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

for _variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_variable] = "1"

PARSE = [sys.executable, "-c", "from spacy_discourse.cli import main; main()", "parse"]


def corpora() -> Path:
    if not (folder := os.environ.get("SPACY_DISCOURSE_CORPORA")):
        raise SystemExit("Skipped: SPACY_DISCOURSE_CORPORA is not set.")
    return Path(folder)


def unlabelled_texts() -> Iterator[str]:
    """The texts of `unlabelled/*.jsonl`, fiction first."""
    files = sorted(
        (corpora() / "unlabelled").glob("*.jsonl"), key=lambda f: (f.stem != "fiction", f)
    )
    if not files:
        raise SystemExit("Skipped: the corpora folder has no unlabelled/*.jsonl.")
    for file in files:
        with file.open(encoding="utf-8") as lines:
            yield from (json.loads(line)["text"] for line in lines)


def cpu_seconds(call: Callable[[], object]) -> float:
    start = time.process_time()
    call()
    return time.process_time() - start


def wall_seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def print_header(*names: str) -> None:
    print_row(names)
    print_row(["---"] * len(names))


def print_row(cells: Sequence[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)
