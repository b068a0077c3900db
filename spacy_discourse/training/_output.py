"""Save a trained pipeline, under the rule of `results` on users' files."""

import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from spacy.language import Language

from ..errors import DiscourseError
from ..formats import writing
from ..results import Results

# The record's line about this file lists the pipeline's files.
_META = "meta.json"
_OF_EVERY_PIPELINE = (_META, "config.cfg", "tokenizer", "vocab")


class PipelineOutput:
    """The folder `path`, which is that of `results` or lies in it."""

    def __init__(self, results: Results, path: Path) -> None:
        self.results, self.path = results, path
        if file := next(filter(Path.is_file, (path, *path.parents)), None):
            raise DiscourseError(f"{file}: this is a file; name a folder for the pipeline")

    def check(self, nlp: Language, *more: str) -> None:
        """Raise now, and not after the training, if the pipeline or `more` may not be saved."""
        for part in (self.path / each for each in (*more, *_OF_EVERY_PIPELINE)):
            self.results.check(part)
        for name in ("vocab", *nlp.component_names):
            if (self.path / name).is_file():
                raise DiscourseError(f"{self.path / name}: a folder of this name is needed there")
            for file in sorted((self.path / name).rglob("*")):
                self.results.check(file)

    def is_finished(self, origin: str) -> bool:
        """Whether the whole pipeline is there, as it was made from these data and settings."""
        files = self._saved_files()
        return bool(files) and all(self.results.is_finished(file, origin) for file in files)

    def save(
        self, nlp: Language, origin: str | None = None, texts: Mapping[str, str] | None = None
    ) -> None:
        """An earlier pipeline stays whole until this one has been written.

        texts: further files, by name.
        """
        staged = self.results.work / "pipeline"
        shutil.rmtree(staged, ignore_errors=True)
        with writing(self.path):
            nlp.to_disk(staged)
            for name, text in (texts or {}).items():
                (staged / name).write_text(text, "utf-8")
        names = [f.relative_to(staged).as_posix() for f in sorted(staged.rglob("*")) if f.is_file()]
        for name in names:
            self.results.check(self.path / name)
        for stale in set(self._saved_files()) - {self.path / name for name in names}:
            if self.results.entry(stale) and not self.results.is_input(stale):
                with suppress(OSError):  # its folder holds other files
                    stale.unlink()
                    stale.parent.rmdir()
        for name in names:
            listing = {"files": names} if name == _META else {}
            self.results.publish(staged / name, self.path / name, origin, **listing)

    def _saved_files(self) -> list[Path]:
        entries = self.results.entries(self.path / _META)
        return [self.path / name for each in entries[-1:] for name in each.get("files", ())]
