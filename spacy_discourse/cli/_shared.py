"""Define the commands' common options, and report their errors and warnings."""

import re
import sys
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import DiscourseError, DiscourseWarning

if TYPE_CHECKING:
    from ..jobs import Batch

Inputs = Annotated[
    list[Path] | None,
    typer.Argument(
        metavar="INPUT",
        help="Files or folders. Without any, or with -, standard input.",
        show_default=False,
        readable=False,  # an unreadable file is one failure, not a reason to stop
    ),
]
Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="DIR", help="Write a file for each input into DIR."),
]
Overwrite = Annotated[
    bool,
    typer.Option(
        "--overwrite", help="Also replace files that were edited, or are not ours. Never an input."
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print every score as JSON.")]
From = Annotated[
    str | None,
    typer.Option("--from", metavar="FORMAT", help="The inputs' format, if not their extension's."),
]
Encoding = Annotated[
    str | None,
    typer.Option("--encoding", metavar="NAME", help="The inputs' encoding, such as cp1251."),
]
TextColumn = Annotated[
    str | None,
    typer.Option(
        "--text-column", metavar="NAME", help="The column of a CSV or TSV input with the text."
    ),
]
Model = Annotated[
    str,
    typer.Option(
        metavar="NAME|PATH",
        help="small, open, large, xlarge or multilingual; spade, hilda, mira, gcrf or maxent; "
        "or the folder or package of a saved pipeline.",
    ),
]
Syntax = Annotated[
    str, typer.Option(metavar="auto|none|PIPELINE", help="auto takes an installed en_core_web_*.")
]
Treebank = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="Whose guidelines and labels the multilingual model follows. By default, gum.",
    ),
]

_WARNINGS_OF_A_KIND = 10
_failures = 0


def batch(
    inputs: Sequence[Path] | None,
    output: Path | None = None,
    format: str | None = None,
    encoding: str | None = None,
    multinuclear: Sequence[str] = (),
    text_column: str | None = None,
) -> "Batch":
    """Return the run over a command's inputs, in which each bad file is reported by `fail`."""
    from ..jobs import Batch

    if not inputs and sys.stdin.isatty():
        raise DiscourseError("no input was given; name a file or a folder, or pipe text in")
    return Batch(
        inputs or ["-"],
        output,
        format=format,
        encoding=encoding,
        multinuclear=multinuclear,
        text_column=text_column,
        on_error=fail,
    )


def fail(error: object) -> None:
    """Report a failure and go on. The command will exit with status 1."""
    global _failures
    _failures += 1
    say(f"error: {error}")


def say(message: str) -> None:
    """Print one line on standard error, above any progress bar, with control characters escaped."""
    line = re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]", lambda m: ascii(m[0])[1:-1], message)
    if "tqdm" in sys.modules:
        sys.modules["tqdm"].tqdm.write(line, file=sys.stderr)
    else:
        print(line, file=sys.stderr)


@contextmanager
def reporting() -> Iterator[None]:
    """Turn our errors and all warnings into single lines, and failures into the exit status."""
    global _failures
    _failures = 0
    kinds: Counter[str] = Counter()

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        line = " ".join(str(message).splitlines())
        # A corpus repeats one warning for every file, with another name and other numbers.
        kind = re.sub(r"\d+", "N", line.split(": ", 1)[-1])
        kinds[kind] += 1
        if kinds[kind] <= _WARNINGS_OF_A_KIND:
            say(f"warning: {line}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", DiscourseWarning)
        warnings.showwarning = show
        try:
            yield
        except DiscourseError as error:
            fail(error)
        except BrokenPipeError:
            raise  # typer ends quietly, as `| head` expects
        except OSError as error:
            fail(f"{error.filename}: {error.strerror}" if error.filename else error)
        finally:
            for kind, count in kinds.items():
                if count > _WARNINGS_OF_A_KIND:
                    say(f"warning: {count - _WARNINGS_OF_A_KIND} more times: {kind}")
    if _failures:
        raise typer.Exit(1)
