"""Parse many files: send their documents to a pool of workers, show progress, and resume."""

import os
import sys
import warnings
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, nullcontext
from functools import partial
from importlib.metadata import version
from pathlib import Path

from tqdm import tqdm

from ..errors import DiscourseError, DiscourseWarning
from ..formats._files import STDIN, sources
from ..formats._registry import format_of
from ..io._streams import holds_many
from ._batch import Batch, Job, Step, Task
from ._marker import Marker
from ._outputs import DiskFull, GrowingFile, digest
from ._pools import DaskPool, Pool, ProcessPool
from ._worker import Request, Settings, make_request

# Large enough to batch well, and small enough to share a short job evenly among workers.
_CHUNK_CHARACTERS = 20_000
_CHUNK_STEPS = 256
# These mean bundled models, even beside a folder of the same name.
_MODEL_NAMES = ("small", "large", "multilingual")


class _Bar(tqdm):
    monitor_interval = 0  # no thread, so that forking stays safe


def parse_files(
    batch: Batch,
    inputs: Sequence[Path],
    to: str,
    *,
    model: str = "small",
    syntax: str = "auto",
    decoder: str | None = None,
    treebank: str | None = None,
    resegment: bool = False,
    n_process: int = 1,
    dask: str | None = None,
    resume: bool = False,
    progress: bool | None = None,
) -> None:
    """Parse every document of `batch`, which was made from `inputs`, and write it as `to`.

    A bad document goes to the batch's `on_error`. What would spoil all the others raises.
    `progress` says whether to draw a bar; None draws one on a terminal.
    """
    if resume and batch.output is None:
        raise DiscourseError("--resume needs the results of the earlier run; name them with -o")
    if n_process < 1 and n_process != -1:
        raise DiscourseError(f"--n-process must be 1 or more, or -1 for all cores, not {n_process}")
    if dask is not None and n_process != 1:
        raise DiscourseError("--dask uses the cluster's workers; leave out --n-process")
    if not batch.files:
        return
    model, syntax = _located(model, _MODEL_NAMES), _located(syntax, ("auto", "none"))
    settings = Settings(model, syntax, decoder, to, version("spacy-discourse"), treebank, resegment)
    job, marker = Job(batch, to), None
    with ExitStack() as stack:
        if batch.output is not None:
            name = [to, "" if job.folder else batch.output.name, *map(os.path.abspath, inputs)]
            marker = Marker(job.folder or batch.output.parent, name, settings, resume)
            stack.callback(marker.close)
        pool = stack.enter_context(closing(_pool(settings, n_process, dask)))
        progress = sys.stderr.isatty() if progress is None else progress
        total = _count(batch) if progress else None
        bar = _Bar(total=total, unit="doc", disable=not progress, leave=marker is not None)
        stack.enter_context(bar)
        if marker is not None:
            job.make_resumable(partial(_is_finished, job, marker, bar), resume)
        try:
            job.write(stack.enter_context(closing(_parsed(job, pool, bar))))
        except DiskFull as error:
            raise DiskFull(f"{error}; make room, then run again with --resume") from None
        finally:
            if marker is not None:
                marker.is_needed |= job.has_begun
        if marker is not None:
            marker.is_needed = False


def _located(name: str, keywords: Sequence[str]) -> str:
    """Make a folder's path absolute: workers on a cluster have another working directory."""
    is_folder = name not in keywords and os.path.isfile(os.path.join(name, "config.cfg"))
    return os.path.abspath(name) if is_folder else name


def _pool(settings: Settings, n_process: int, dask: str | None) -> Pool:
    if dask is not None:
        return DaskPool(settings, dask)
    if n_process == -1:
        affinity = getattr(os, "sched_getaffinity", None)
        n_process = len(affinity(0)) if affinity else os.cpu_count() or 1
    return Pool(settings) if n_process == 1 else ProcessPool(settings, n_process)


def _is_finished(job: Job, marker: Marker, bar: tqdm, target: Path, inputs: Sequence[Path]) -> bool:
    """Whether an earlier run finished `target`. If so, count its documents as done."""
    if not marker.is_current(
        target, [s for path in inputs if path != STDIN for s in sources(path)]
    ):
        return False
    GrowingFile(target, job.to, False).discard()  # that run may have been killed before tidying up
    if job.folder is None:
        _warn(f"{target}: it is finished; leave out --resume to write it anew")
    elif bar.total:
        is_lines = (job.batch.format or format_of(inputs[0])) == "jsonl"
        bar.update(_lines(inputs[0]) if is_lines and holds_many(job.to) else 1)
    return True


def _parsed(job: Job, pool: Pool, bar: tqdm) -> Generator[Step, None, None]:
    """The job's steps, with the pool's results filled in."""
    said: set[str] = set()
    shares_the_screen = not bar.disable and job.batch.output is None and sys.stdout.isatty()
    for steps, reply in pool.map(_chunks(_requests(job, pool.settings, bar))):
        for message in [m for m in reply.once if m not in said] + reply.each_time:
            _warn(message)
        said.update(reply.once)
        tasks = [step for step in steps if isinstance(step, Task)]
        for task, result in zip(tasks, reply.results, strict=True):
            task.result = result
        with tqdm.external_write_mode() if shares_the_screen else nullcontext():
            yield from steps
        bar.update(len(tasks))


def _requests(job: Job, settings: Settings, bar: tqdm) -> Iterator[tuple[Step, Request | None]]:
    """The job's steps, each task with its request. Those that an earlier run did are left out."""
    for step in job.plan():
        if not isinstance(step, Task):
            yield step, None
            continue
        try:
            request = make_request(step.item, settings.resegment)
        except DiscourseError as error:
            job.report(step, error)
        else:
            step.key = digest(f"{settings.identity()}{request.document}".encode())
            if (earlier := step.output.recall(step.key)) is None:
                yield step, request
                continue
            if earlier.failed:
                job.report(step, DiscourseError("it failed in the earlier run"))
        bar.update()


def _chunks(
    steps: Iterable[tuple[Step, Request | None]],
) -> Iterator[tuple[list[Step], list[Request]]]:
    """Group steps by the size of their input, so that every kind of pool gets the same batches."""
    chunk: list[Step] = []
    requests: list[Request] = []
    size = 0
    for step, request in steps:
        chunk.append(step)
        if request is not None:
            requests.append(request)
            size += len(request.document)
        if size >= _CHUNK_CHARACTERS or len(chunk) >= _CHUNK_STEPS:
            yield chunk, requests
            chunk, requests, size = [], [], 0
    if chunk:
        yield chunk, requests


def _warn(message: str) -> None:
    warnings.warn(message, DiscourseWarning, stacklevel=3)


def _count(batch: Batch) -> int | None:
    """The number of documents, if it can be told without parsing the files."""
    total = 0
    for path in batch.files:
        format = batch.format or format_of(path) or "text"
        if not os.path.isfile(path) or (holds_many(format) and format != "jsonl"):
            return None
        total += _lines(path) if format == "jsonl" else 1
    return total


def _lines(path: Path) -> int:
    try:
        with open(path, "rb") as stream:
            return sum(not line.isspace() for line in stream)
    except OSError:
        return 0
