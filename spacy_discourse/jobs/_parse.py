"""Parse a stream of tasks in a pool of workers, and do the work of the `parse` command."""

import select
import sys
import warnings
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, nullcontext

from tqdm import tqdm

from ..errors import DiscourseError, DiscourseWarning
from ..formats import STDIN, DiskFull, label
from ..io import name_of
from ..metrics import ranked
from ._job import Job
from ._pool import Pool
from ._resuming import begin, unfinished
from ._targets import Target, Task
from ._worker import Request, Settings, make_request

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
            warnings.warn(message, DiscourseWarning, stacklevel=2)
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
    requests: list[Request] = []
    size = 0
    for task in tasks:
        chunk.append(task)
        if task.request is not None:
            requests.append(task.request)
        size += len(task.request.document if task.request else task.item.text)
        is_awaited = is_printed and task.path == STDIN and _stdin_is_idle()
        if is_awaited or size >= _CHUNK_CHARACTERS or len(chunk) >= _CHUNK_TASKS:
            yield chunk, requests, is_awaited
            chunk, requests, size = [], [], 0
    yield chunk, requests, True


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
            tasks = tasks_of(job) if settings.is_rated else job.plan()
        with closing(parsed(job, (requested(task, settings) for task in tasks), pool, bar)) as done:
            try:
                job.write(map(rated, done))
            except DiskFull as error:
                raise DiskFull(f"{error}; make room, then run again with --resume") from None
    return ranked(ratings) if ratings else []


def tasks_of(job: Job) -> Iterator[Task]:
    """A task for each document, whose result the command itself will use."""
    target = Target()
    return (Task(path, item, target) for path, item in job.inputs)
