"""List the features with the largest weights in a pipeline's linear models."""

from ..drawing import for_terminal
from ..errors import DiscourseError
from ..loading import load
from ..methods import MethodComponent
from ..pipeline.bundled import MODELS


def explanation(model: str, top: int, label: str = "") -> str:
    """A table for each linear model in a pipeline, of the classes that contain `label`."""
    heaviest = {}
    for name, component in () if model in MODELS else load(model, syntax="none").pipeline:
        if isinstance(component, MethodComponent):
            component.ensure_weights()
            for part, linear in component.method.linear_models().items():
                heaviest[f"{name}: {part}"] = linear.heaviest(top, label)
    if not heaviest:
        raise DiscourseError(
            f"{model}: it has no linear model, so no weights by feature. Explain hilda "
            "(with a linear kernel), mira, gcrf or maxent."
        )
    if not any(heaviest.values()):
        raise DiscourseError(f"{model}: no class with weights has {label!r} in its name.")
    return "\n\n".join(_table(name, rows) for name, rows in heaviest.items() if rows)


def _table(title: str, rows: list[tuple[str, str, float]]) -> str:
    cells = [("weight", "class", "feature")] + [
        (f"{weight:+.3f}", for_terminal(label), for_terminal(feature))
        for feature, label, weight in rows
    ]
    width = max(len(label) for _, label, _ in cells)
    lines = (f"{weight:>8}  {label:<{width}}  {feature}" for weight, label, feature in cells)
    return "\n".join([for_terminal(title), *lines])
