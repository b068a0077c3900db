"""Fill the package's HTML templates. Every value is escaped, unless the template marks it safe."""

from base64 import b64encode
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

from ._escape import for_markup

_PACKAGE = Path(__file__).parents[1]


def fill(template: str, **values: Any) -> str:
    """`template` is a path in the package, such as "drawing/tree.html"."""
    return _environment().get_template(template).render(values)


def asset(*names: str) -> str:
    """The package's scripts or style sheets, joined."""
    return "".join((_PACKAGE / name).read_text("utf-8") for name in names)


@cache
def _environment() -> Any:
    import jinja2  # The commands that only print to a terminal need not wait for it.
    from markupsafe import Markup

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_PACKAGE),
        autoescape=True,
        finalize=lambda v: v if isinstance(v, Markup) else Markup(for_markup(str(v))),
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals["asset"] = lambda *names: Markup(asset(*names))
    environment.filters["sha256"] = lambda text: b64encode(sha256(text.encode()).digest()).decode()
    environment.filters["number"] = format
    return environment
