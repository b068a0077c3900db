"""Parse a stream of tasks in a pool of workers, for `parse` and for commands like `table`."""

import json
import select
import sys
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, nullcontext
from dataclasses import replace
from functools import cache
from pathlib import Path

from tqdm import tqdm

from ..errors import DiscourseError, warn
from ..formats import STDIN, DiskFull, label
from ..formats.json import from_record
from ..io import as_document, name_of
from ..metrics import ranked
from ..tree import Document, Tree, signals_of
from ._job import Job
from ._pool import Pool
from ._resuming import begin, unfinished
from ._signals import add_signals, signal_pipeline, with_predicted_signals
from ._targets import Task
from ._worker import Request, Settings, forgetting_words, make_request

# Large enough to batch well, and small enough to share a short job evenly among workers.
_CHUNK_CHARACTERS = 20_000
_CHUNK_TASKS = 256


class Bar(tqdm):
    monitor_interval = 0  # no thread, so that forking stays safe


def parsed(job: Job, tasks: Iterable[Task], pool: Pool, bar: Bar) -> Generator[Task, None, None]:
    """The same tasks in order. Each one that has a request comes with a worker's result."""
    said: set[str] = set()
    shares_the_screen = not bar.disable and job.is_printed and sys.stdout.isatty()
    for chunk, reply in pool.map(_chunks(tasks, job.is_printed)):
        for message in [m for m in reply.once if m not in said] + reply.each_time:
            warn(message)
        said.update(reply.once)
        sent = [task for task in chunk if task.request is not None]
        for task, (result, uncertainty) in zip(sent, reply.results, strict=True):
            task.finish(result)
            task.uncertainty = uncertainty
        with tqdm.external_write_mode() if shares_the_screen else nullcontext():
            yield from chunk
        bar.update(len(chunk))


def requested(task: Task, settings: Settings) -> Task:
    """The task with its request for a worker, or with the reason why it is not parsed."""
    try:
        task.request = make_request(task.item, settings) if task.result is None else None
    except DiscourseError as error:
        task.finish(error)
    return task


def _chunks(
    tasks: Iterable[Task], is_printed: bool
) -> Iterator[tuple[list[Task], list[Request], bool]]:
    """Group tasks by the size of their input, so that any number of workers gets the same batches.

    A program that has piped a line in may wait for its result, before it sends the next.
    """
    chunk: list[Task] = []
    size = 0
    for task in tasks:
        chunk.append(task)
        size += len(task.request.document if task.request else task.item.text)
        is_awaited = is_printed and task.path == STDIN and _stdin_is_idle()
        if is_awaited or size >= _CHUNK_CHARACTERS or len(chunk) >= _CHUNK_TASKS:
            yield chunk, [each.request for each in chunk if each.request], is_awaited
            chunk, size = [], 0
    yield chunk, [each.request for each in chunk if each.request], True


def _stdin_is_idle() -> bool:
    try:
        return not select.select([sys.stdin], [], [], 0)[0]
    except ValueError:  # it is in memory
        return False
    except OSError:  # Windows cannot tell
        return not sys.stdin.seekable()


def parse_files(
    job: Job,
    settings: Settings,
    *,
    n_process: int = 1,
    dask: str | None = None,
    resume: bool = False,
    progress: bool | None = None,
) -> list[list[str]]:
    """Parse and write every document. A bad one is reported; what would spoil all others raises.

    progress: Whether to draw a bar. None draws one on a terminal.

    With `settings.is_rated`, return a table of the documents, the most uncertain first. It then
    takes the place of the trees on standard output.
    """
    if resume and settings.is_rated:
        raise DiscourseError("--uncertainty must parse every document; leave out --resume")
    if resume and job.is_printed:
        raise DiscourseError("--resume needs the results of the earlier run; name them with -o")
    if not job.inputs.files:
        return []
    progress = sys.stderr.isatty() if progress is None else progress
    total = job.inputs.count() if progress else None
    ratings = []

    def rated(task: Task) -> Task:
        if task.uncertainty is not None:
            name = name_of(task.item)
            name = job.inputs.distinct_name(name, task.path) if job.folder else name
            ratings.append((label(task.path), name, task.uncertainty))
            task.result = None if job.is_printed else task.result
        return task

    with (
        Pool(settings, n_process, dask) as pool,
        job.results,
        Bar(total=total, unit="doc", disable=not progress, leave=not job.is_printed) as bar,
    ):
        if not job.is_printed:
            tasks = unfinished(job, begin(job, settings.described(), resume), resume, bar.update)
        else:
            tasks = job.tasks() if settings.is_rated else job.plan()
        with closing(parsed(job, (requested(task, settings) for task in tasks), pool, bar)) as done:
            try:
                job.write(map(rated, done))
            except DiskFull as error:
                raise DiskFull(f"{error}; make room, then run again with --resume") from None
    return ranked(ratings) if ratings else []


def documents_with_trees(
    job: Job, settings: Settings, n_process: int = 1
) -> Iterator[tuple[Document, Path]]:
    """Yield each document and its file. One without a tree is parsed, and a bad one is reported.

    The model loads only if it is needed. With `settings.signals`, every document gets signals.
    With `settings.derive`, a document with words has that function's result as `meta["derived"]`.
    """
    for_signals = cache(lambda: signal_pipeline(settings))
    hidden = not sys.stderr.isatty() or (job.is_printed and sys.stdout.isatty())
    with Pool(settings, n_process) as pool, Bar(unit="doc", disable=hidden, leave=False) as bar:
        for task in parsed(job, (_planned(task, settings) for task in job.tasks()), pool, bar):
            if isinstance(task.result, DiscourseError):
                job.inputs.report(task.path, task.item, task.result)
                continue
            document = as_document(task.item)
            lacks_signals = settings.signals and signals_of(document) is None
            if task.result is not None and settings.derive:
                document = _with_derived(document, json.loads(task.result))
            elif task.result is not None:
                document = _with_parse(document, task.result)
            elif document.edus and (lacks_signals or settings.derive):
                with forgetting_words(nlp := for_signals()):
                    try:
                        if settings.derive:  # it keeps its tree, and gets syntax
                            derived = settings.derive(add_signals(document, nlp))
                            document = _with_derived(document, derived)
                        else:
                            document = with_predicted_signals(document, nlp)
                    except DiscourseError as error:
                        job.inputs.report(task.path, document, error)
                        continue
            yield document, task.path


def _planned(task: Task, settings: Settings) -> Task:
    """The task with a plain document, and with a request if that has no tree."""
    try:
        document = as_document(task.item)
    except DiscourseError as error:
        task.finish(error)
        return task
    if document.tree is None and not document.text.strip():
        document = replace(document, edus=(), tree=Tree([]))
    return replace(requested(task, settings) if document.tree is None else task, item=document)


def _with_derived(document: Document, derived: object) -> Document:
    return replace(document, meta=document.meta | {"derived": derived})


def _with_parse(document: Document, line: bytes) -> Document:
    """The worker's result, with the name, the fields and the sentences as the input had them."""
    result = from_record(json.loads(line))
    if result.tree is None:
        raise DiscourseError("the model has no discourse parser; choose another with --model")
    meta = {key: value for key, value in result.meta.items() if key != "record"}
    meta |= {key: document.meta[key] for key in ("record", "sentences") if key in document.meta}
    return replace(result, name=document.name, meta=meta)
