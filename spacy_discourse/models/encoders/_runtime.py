"""Set up ONNX Runtime for this machine: integer or float kernels, and the number of threads."""

import functools
import importlib
import multiprocessing
import os
import weakref
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import DiscourseError, check_choice

_KERNELS = "SPACY_DISCOURSE_KERNELS"
# With these instructions, of x86 and of ARM, 8-bit integers are multiplied faster than floats.
_INTEGER_FEATURES = ("AVX2", "ASIMDDP")
# The matrices are small, so further threads would mostly wait for each other.
_MOST_THREADS = 8
_sessions: "weakref.WeakSet[Session]" = weakref.WeakSet()


def use_integers() -> bool:
    """Say whether matrix products should run in 8-bit integers."""
    choice = os.environ.get(_KERNELS) or "auto"
    check_choice(_KERNELS, choice, ("auto", "floats", "integers"))
    if choice != "auto":
        return choice == "integers"
    return any(processor_features().get(name) for name in _INTEGER_FEATURES)


def processor_features() -> dict[str, bool]:
    core = "core" if np.__version__.startswith("1.") else "_core"
    return importlib.import_module(f"numpy.{core}._multiarray_umath").__cpu_features__


def allowed_threads() -> int:
    """Count the threads that the environment, the processor and `threadpoolctl` allow now."""
    asked = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    if asked.isdecimal() and int(asked):
        threads = int(asked)
    else:  # a worker process shares the cores with the other workers
        threads = 1 if multiprocessing.parent_process() else _MOST_THREADS
    if threads == 1:
        return 1
    from joblib import cpu_count  # it knows CPU affinity, and a container's quota

    return min(threads, cpu_count(), *(pool.num_threads for pool in _blas_pools()))


@functools.cache
def _blas_pools() -> list[Any]:
    """`threadpoolctl` cannot see ONNX Runtime, so we follow the limit that it sets for numpy."""
    from threadpoolctl import ThreadpoolController

    pools = ThreadpoolController().select(user_api="blas").lib_controllers
    # A library that was built without threads always reports one.
    return [pool for pool in pools if getattr(pool, "threading_layer", "") != "disabled"]


class Session:
    """The graph in a folder, which is loaded anew when the allowed number of threads changes."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._loaded: tuple[int, Any] = (0, None)
        _sessions.add(self)
        self._load()

    def run(self, inputs: dict[str, np.ndarray]) -> list[np.ndarray]:
        """Return all of the graph's outputs."""
        return self._load().run(None, inputs)

    def _load(self) -> Any:
        (threads, session), allowed = self._loaded, allowed_threads()
        if threads != allowed:
            session, self._loaded = None, (0, None)  # first free the memory
            session = _open(self._folder, allowed)
            self._loaded = (allowed, session)
        return session


def _open(folder: Path, threads: int) -> Any:
    # Unless this is set before its import, ONNX Runtime reports its use to Microsoft.
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = threads
    options.enable_mem_pattern = False  # the shapes differ from step to step
    options.log_severity_level = 4  # errors are raised, and need not be printed too
    # Threads that spin while they wait would take the cores from spaCy and from other processes.
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    try:
        path = str(folder / "model.onnx")
        return onnxruntime.InferenceSession(path, options, ["CPUExecutionProvider"])
    except Exception as error:  # its errors share no other base class
        raise DiscourseError(
            f"{folder}: cannot load the converted encoder: delete this folder, and it will be "
            f"made again ({' '.join(str(error).split())})"
        ) from error


def _stop_all_threads() -> None:
    """A forked process has none of its parent's threads, and would wait for them for ever."""
    for session in list(_sessions):
        if session._loaded[0] > 1:
            session._loaded = (0, None)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_stop_all_threads)
