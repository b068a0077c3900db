"""Stream the inputs' documents with their trees, for a command that makes one result of all."""

import json
import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path

from ..errors import DiscourseError
from ..formats.json import from_record
from ..io import as_document
from ..tree import Document, Tree, signals_of
from ._job import Job
from ._parse import Bar, parsed, requested, tasks_of
from ._pool import Pool
from ._signals import signal_pipeline, with_predicted_signals
from ._targets import Task
from ._worker import Settings, forgetting_words


def documents_with_trees(
    job: Job, settings: Settings, n_process: int = 1
) -> Iterator[tuple[Document, Path]]:
    """Yield each document and its file. One without a tree is parsed, and a bad one is reported.

    The model loads only if it is needed. With `settings.signals`, every document gets signals.
    """
    for_signals = cache(lambda: signal_pipeline(settings))
    hidden = not sys.stderr.isatty() or (job.is_printed and sys.stdout.isatty())
    with Pool(settings, n_process) as pool, Bar(unit="doc", disable=hidden, leave=False) as bar:
        for task in parsed(job, (_planned(task, settings) for task in tasks_of(job)), pool, bar):
            if isinstance(task.result, DiscourseError):
                job.inputs.report(task.path, task.item, task.result)
                continue
            document = as_document(task.item)
            if task.result is not None:
                document = _with_parse(document, task.result)
            elif settings.signals and document.edus and signals_of(document) is None:
                with forgetting_words(nlp := for_signals()):
                    try:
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


def _with_parse(document: Document, line: bytes) -> Document:
    """The worker's result, with the name, the fields and the sentences as the input had them."""
    result = from_record(json.loads(line))
    if result.tree is None:
        raise DiscourseError("the model has no discourse parser; choose another with --model")
    meta = {key: value for key, value in result.meta.items() if key != "record"}
    meta |= {key: document.meta[key] for key in ("record", "sentences") if key in document.meta}
    return replace(result, name=document.name, meta=meta)
