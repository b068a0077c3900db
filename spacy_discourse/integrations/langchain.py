"""A LangChain text splitter that cuts at discourse boundaries. Needs the `langchain` extra."""

import copy
from collections.abc import Callable
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc

from ..applications.passages import Passage, passages
from ..errors import DiscourseError
from ._pipelines import check_format, free_key, parse_text, shared_pipeline, speech_metadata

try:
    import cloudpickle
    from langchain_core.documents import Document
    from langchain_text_splitters import TextSplitter
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "DiscourseTextSplitter needs LangChain: pip install 'spacy-discourse[langchain]'",
        name=error.name,
    ) from error

__all__ = ["DiscourseTextSplitter"]


class DiscourseTextSplitter(TextSplitter):
    """Splits text with `spacy_discourse.chunk`, and splits any token that is over the size.

    chunk_size, chunk_overlap, length_function: As in any LangChain splitter. The overlap is made
        of whole EDUs, so it may be shorter than `chunk_overlap`.
    model, syntax, treebank: As in `spacy_discourse.load`. The model loads on first use.
    nlp: A pipeline of your own, in place of those three.
    format: "markdown", "html", "vtt" or "srt". By default, Markdown is recognised. The chunks of
        the others, and their offsets, are those of the visible or spoken text.
    add_context: Put `chunk_context`, of up to half the size, into `metadata["context"]`.
    full_parse: Also parse the blocks that fit, which is slower. Overlap and context imply it.

    Chunks of a transcript also get `speakers`, `start_time` and `end_time`. If your metadata has
    one of these keys, or `context`, it stays, and ours gets the prefix `discourse_`.

    Other arguments, such as `add_start_index`, are those of `TextSplitter`.
    """

    def __init__(
        self,
        chunk_size: int = 4000,
        chunk_overlap: int = 0,
        length_function: Callable[[str], int] = len,
        *,
        model: str | Path = "small",
        syntax: str | Path | None = "auto",
        treebank: str | None = None,
        nlp: Language | None = None,
        format: str | None = None,
        add_context: bool = False,
        full_parse: bool = False,
        **kwargs: Any,
    ) -> None:
        super().__init__(chunk_size, chunk_overlap, length_function, **kwargs)
        check_format(format)
        self._settings, self._nlp = (model, syntax, treebank), nlp
        self._format, self._add_context = format, add_context
        self._full_parse = full_parse

    def __getstate__(self) -> bytes:
        return cloudpickle.dumps(self.__dict__)  # the length function is often a lambda

    def __setstate__(self, state: bytes) -> None:
        self.__dict__.update(cloudpickle.loads(state))

    def split_text(self, text: str) -> list[str]:
        """Return the text of each chunk."""
        return [passage.text for passage in self._passages(self._parsed(text), False)]

    def create_documents(
        self, texts: list[str], metadatas: list[dict[Any, Any]] | None = None
    ) -> list[Document]:
        """Return a `Document` for each chunk, with a copy of its text's metadata.

        `start_index` is exact, even where a text repeats itself.
        """
        if metadatas and len(metadatas) != len(texts):
            raise DiscourseError(f"Got {len(texts)} texts and {len(metadatas)} metadatas.")
        documents = []
        for i, text in enumerate(texts):
            doc = self._parsed(text)
            for passage in self._passages(doc, self._add_context):
                metadata = copy.deepcopy(metadatas[i]) if metadatas else {}
                metadata |= speech_metadata(doc, passage, metadata)
                if self._add_start_index:
                    metadata["start_index"] = passage.start
                if self._add_context:
                    metadata[free_key("context", metadata)] = passage.context
                documents.append(Document(page_content=passage.text, metadata=metadata))
        return documents

    def _parsed(self, text: str) -> Doc:
        is_full = self._full_parse or self._chunk_overlap or self._add_context
        nlp = self._nlp or shared_pipeline(*self._settings)
        budget = 0 if is_full else self._chunk_size
        return parse_text(text, self._format, nlp, budget, self._length_function)

    def _passages(self, doc: Doc, with_context: bool) -> list[Passage]:
        return passages(
            doc,
            self._chunk_size,
            self._length_function,
            overlap=len(doc),  # as many EDUs as fit
            max_overlap=self._chunk_overlap,
            max_context=self._chunk_size // 2 if with_context else 0,
        )
