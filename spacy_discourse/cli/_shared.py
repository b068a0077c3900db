"""Define the commands' common options, and report their errors and warnings.

A plain option is `Annotated[type, "METAVAR", "Help."]`, and is named after its parameter unless
flags such as "-o" come first. Any other is declared as typer does it.
"""

import re
import sys
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields, is_dataclass
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_args

import typer

from ..errors import DiscourseError, DiscourseWarning

if TYPE_CHECKING:
    from ..jobs import Job, Settings

Overwrite = Annotated[bool, "Also replace files that were edited, or are not ours. Never an input."]
Json = Annotated[bool, "--json", "Print every score as JSON."]
Encoding = Annotated[str | None, "NAME", "The inputs' encoding, such as cp1251."]
Sheet = Annotated[str | None, "NAME", "The sheet of a workbook. By default, the first."]
Fields = Annotated[
    Path | None, "SHEET", "Join this spreadsheet's columns to the documents, by file name."
]
Model = Annotated[
    str | None,
    "NAME|PATH",
    "small (the default, for English), open, large, open-large, xlarge or multilingual; spade, "
    "hilda, mira, gcrf or maxent; or the folder or package of a saved pipeline.",
]
Syntax = Annotated[str, "auto|none|PIPELINE", "auto takes an installed en_core_web_*."]
Treebank = Annotated[
    str | None, "NAME", "Whose EDUs and labels the multilingual model follows. By default, gum."
]
Processes = Annotated[int, "N", "Parse in N processes; -1 for one a core."]

_WARNINGS_OF_A_KIND = 10
_failures = 0


@dataclass
class Files:
    """The options of every command that reads documents and writes results."""

    inputs: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="INPUT",
            help="Files or folders. Without any, or with -, standard input.",
            show_default=False,
            readable=False,  # an unreadable file is one failure, not a reason to stop
        ),
    ] = None
    output: Annotated[
        Path | None, "--output", "-o", "PATH", "A folder or one file, not standard output."
    ] = None
    overwrite: Overwrite = False
    format: Annotated[
        str | None, "--from", "FORMAT", "The inputs' format, if not by extension."
    ] = None
    encoding: Encoding = None
    text_column: Annotated[str | None, "NAME", "The column of a sheet that has the text."] = None
    sheet: Sheet = None
    fields: Fields = None

    def written_format(self, to: str | None, default: str) -> str:
        """The format for trees: that of `--to`, or else of the name after `-o`."""
        from ..formats import check_format, format_of

        return check_format(to or (self.output and format_of(self.output)) or default)

    def layout(self, to: str | None, choices: Sequence[str]) -> str:
        """Likewise for other results. The first choice is the default."""
        extension = self.output.suffix.lower()[1:] if self.output else ""
        return str(to or (extension if extension in choices else choices[0]))

    def job(self, command: str, to: str, multinuclear: Sequence[str] = (), **options: Any) -> "Job":
        """Return the run over the inputs, in which each bad file is reported by `fail`."""
        from ..jobs import Inputs, Job

        if not self.inputs and sys.stdin.isatty():
            raise DiscourseError("no input was given; name a file or a folder, or pipe text in")
        paths = self.inputs or [Path("-")]
        sheets = self.text_column, self.sheet, self.fields
        inputs = Inputs(paths, fail, self.format, self.encoding, multinuclear, *sheets)
        return Job(command, inputs, self.output, to, overwrite=self.overwrite, **options)


@dataclass
class Pipeline:
    """The options of every command that may have to parse."""

    model: Model = None
    treebank: Treebank = None
    syntax: Syntax = "auto"

    def settings(self, **more: Any) -> "Settings":
        from ..jobs import Settings

        return Settings(self.model, self.syntax, self.treebank, **more)


def _for_typer(option: Parameter) -> Any:
    """Spell out `Annotated[type, *flags, metavar, help]`, of which the help is enough."""
    kind, *notes, text = get_args(option.annotation)
    if not isinstance(text, str):
        return option.annotation
    flags = [note for note in notes if note[0] == "-"] or ["--" + option.name.replace("_", "-")]
    metavar = next((note for note in notes if note not in flags), None)
    return Annotated[kind, typer.Option(*flags, metavar=metavar, help=text)]


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer each field of a parameter that is a dataclass as an option of its own."""
    own = signature(command).parameters
    groups: dict[str, Any] = {n: p.annotation for n, p in own.items() if is_dataclass(p.annotation)}
    options = [
        option.replace(kind=Parameter.KEYWORD_ONLY, annotation=_for_typer(option))
        for name, parameter in own.items()
        for option in (
            signature(groups[name]).parameters.values() if name in groups else [parameter]
        )
    ]

    @wraps(command)
    def run(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field.name: values.pop(field.name) for field in fields(group)})
        command(**values)

    run.__signature__ = Signature(options)  # type: ignore[attr-defined]
    run.__annotations__ = {option.name: option.annotation for option in options}
    return run


def fail(error: object) -> None:
    """Report a failure and go on. The command will exit with status 1."""
    global _failures
    _failures += 1
    say(f"error: {error}")


def say(message: str) -> None:
    """Print one line on standard error, above any progress bar, with control characters escaped."""
    line = re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]", lambda m: ascii(m[0])[1:-1], message)
    write = sys.modules["tqdm"].tqdm.write if "tqdm" in sys.modules else print
    write(line, file=sys.stderr)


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
