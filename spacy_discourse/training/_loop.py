"""The training loop, which keeps a checkpoint so that a stopped run can go on where it was."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import srsly
from thinc.api import Model, Optimizer

from ..errors import DiscourseError
from ..formats import write_atomic

_Batch = TypeVar("_Batch")
_CHECKPOINT_SECONDS = 180
_OPTIMIZER_TABLES = ("mom1", "mom2", "averages", "nr_update")


@dataclass
class Loop:
    """If the file `checkpoint` exists, the models, the optimiser and `state` are set from it."""

    checkpoint: Path
    models: Sequence[Model]
    optimizer: Optimizer
    seed: int
    #: Whatever else the caller must have back after an interruption.
    state: dict[str, Any] = field(default_factory=dict)
    #: The number of finished steps.
    done: int = 0

    def __post_init__(self) -> None:
        if self.checkpoint.is_file():
            try:
                self._restore(srsly.read_msgpack(self.checkpoint))
            except (ValueError, LookupError, TypeError):
                message = f"{self.checkpoint}: the checkpoint is damaged; delete it and run again"
                raise DiscourseError(message) from None

    def run(
        self, batches: Iterable[_Batch], learn: Callable[[_Batch], None], every: int
    ) -> Iterator[int]:
        """Learn from each batch that is not yet done. The batches must be the same in each run.

        Save a checkpoint after `every` steps, or sooner if they are slow, and yield its step.
        """
        saved, callers_state = time.monotonic(), np.random.get_state()
        for step, batch in enumerate(batches, 1):
            if step > self.done:
                # Each step has its own seed, so that a resumed run goes as an unbroken one would.
                np.random.seed([self.seed, self.done])
                learn(batch)
                self.done = step
                if step % every == 0 or time.monotonic() - saved > _CHECKPOINT_SECONDS:
                    write_atomic(self.checkpoint, srsly.msgpack_dumps(self._saved()))
                    yield step
                    saved = time.monotonic()
            self.optimizer.step_schedules()
        np.random.set_state(callers_state)

    def _saved(self) -> dict[str, Any]:
        places = {number: i for i, number in enumerate(self._layer_ids())}
        models = [model.to_bytes() for model in self.models]
        saved: dict[str, Any] = {"done": self.done, "state": self.state, "models": models}
        for table in _OPTIMIZER_TABLES:
            rows = (getattr(self.optimizer, table) or {}).items()
            saved[table] = [(places[number], name, value) for (number, name), value in rows]
        return saved

    def _restore(self, saved: Any) -> None:
        self.done, self.state = saved["done"], saved["state"]
        for model, data in zip(self.models, saved["models"], strict=True):
            model.from_bytes(data)
        numbers = self._layer_ids()
        for table in _OPTIMIZER_TABLES:
            for place, name, value in saved[table]:
                writable = value.copy() if isinstance(value, np.ndarray) else value
                getattr(self.optimizer, table)[numbers[place], name] = writable

    def _layer_ids(self) -> list[int]:
        """An optimiser knows a layer by an id, which differs from one process to the next."""
        return [node.id for model in self.models for node in model.walk()]
