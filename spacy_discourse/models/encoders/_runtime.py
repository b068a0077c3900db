"""Set up ONNX Runtime for this machine: integer or float kernels, and the number of threads."""

import os
from pathlib import Path
from typing import Any

from ...errors import DiscourseError

_KERNELS = "SPACY_DISCOURSE_KERNELS"
# With these instructions, ONNX Runtime multiplies 8-bit integers faster than floats.
_INTEGER_FEATURES = ("AVX2", "ASIMDDP")


def use_integers() -> bool:
    """Say whether matrix products should run in 8-bit integers."""
    choice = os.environ.get(_KERNELS) or "auto"
    if choice not in ("auto", "floats", "integers"):
        raise DiscourseError(f"{_KERNELS} is {choice!r}: choose from auto, floats, integers")
    if choice != "auto":
        return choice == "integers"
    from numpy._core._multiarray_umath import __cpu_features__ as features

    return any(features.get(name) for name in _INTEGER_FEATURES)


def open_session(graph: Path) -> Any:
    # Unless this is set before its import, ONNX Runtime reports its use to Microsoft.
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    options.enable_mem_pattern = False  # the shapes differ from step to step
    return onnxruntime.InferenceSession(str(graph), options, ["CPUExecutionProvider"])
