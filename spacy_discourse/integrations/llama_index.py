"""A LlamaIndex node parser that cuts at discourse boundaries. Needs the `llama-index` extra."""

from collections.abc import Callable, Sequence, Sized
from typing import Any

from spacy.language import Language

from ..applications.passages import Passage, passages
from ..errors import DiscourseError
from ._pipelines import check_format, parse_text, shared_pipeline

try:
    from llama_index.core.bridge.pydantic import Field
    from llama_index.core.node_parser.interface import MetadataAwareTextSplitter
    from llama_index.core.node_parser.node_utils import build_nodes_from_splits
    from llama_index.core.schema import BaseNode, MetadataMode
    from llama_index.core.utils import get_tokenizer, get_tqdm_iterable
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "DiscourseNodeParser needs LlamaIndex: pip install 'spacy-discourse[llama-index]'",
        name=error.name,
    ) from error

__all__ = ["DiscourseNodeParser"]


class DiscourseNodeParser(MetadataAwareTextSplitter):
    """Makes nodes with `spacy_discourse.chunk`, and splits any token that is over the size.

    chunk_size, chunk_overlap, tokenizer: As in LlamaIndex's `SentenceSplitter`, so the size
        includes a node's metadata. The overlap is made of whole EDUs, and may be shorter.
    model, syntax, treebank: As in `spacy_discourse.load`. The model loads on first use.
    nlp: A pipeline of your own, in place of those three.
    format: "markdown" or "html". By default, Markdown is recognised. The nodes of HTML, and
        their offsets, are those of its visible text.
    add_context: Put `chunk_context` into `metadata["context"]`, which is embedded but not shown
        to the language model. A quarter of the size is set aside for it.
    """

    chunk_size: int = Field(default=1024, gt=0)
    chunk_overlap: int = Field(default=0, ge=0)
    tokenizer: Callable[[str], Sized] | None = Field(default=None, exclude=True)
    model: str = "small"
    syntax: str | None = "auto"
    treebank: str | None = None
    nlp: Language | None = Field(default=None, exclude=True)
    format: str | None = None
    add_context: bool = False

    def __init__(self, **settings: Any) -> None:
        for name in ("model", "syntax"):
            if settings.get(name) is not None:
                settings[name] = str(settings[name])  # it may be a path
        super().__init__(**settings)
        check_format(self.format)
        if self.chunk_overlap > self.chunk_size:
            raise DiscourseError(
                f"chunk_overlap is {self.chunk_overlap}; give at most {self.chunk_size}."
            )

    @classmethod
    def class_name(cls) -> str:
        """The name under which LlamaIndex saves the settings."""
        return "DiscourseNodeParser"

    @classmethod
    def from_defaults(cls, **settings: Any) -> "DiscourseNodeParser":
        """The same as the constructor, as on LlamaIndex's own parsers."""
        return cls(**settings)

    def split_text(self, text: str) -> list[str]:
        """Return the text of each chunk."""
        return self.split_text_metadata_aware(text, "")

    def split_text_metadata_aware(self, text: str, metadata_str: str) -> list[str]:
        """Return the text of each chunk, leaving room for the metadata."""
        return [passage.text for passage in self._passages(text, metadata_str, max_context=0)]

    def _passages(self, text: str, metadata: str, max_context: int) -> list[Passage]:
        tokenizer = self.tokenizer or get_tokenizer()
        taken = (len(tokenizer(metadata)) if metadata else 0) + max_context
        if taken >= self.chunk_size:
            raise DiscourseError(
                f"The metadata takes {taken} tokens, which leaves none for the text; raise "
                f"chunk_size from {self.chunk_size}, or exclude some metadata."
            )
        nlp = self.nlp or shared_pipeline(self.model, self.syntax, self.treebank)
        return passages(
            parse_text(text, self.format, nlp),
            self.chunk_size - taken,
            lambda part: len(tokenizer(part)),
            overlap=len(text),  # as many EDUs as fit
            max_overlap=self.chunk_overlap,
            max_context=max_context,
        )

    def _parse_nodes(
        self, nodes: Sequence[BaseNode], show_progress: bool = False, **kwargs: Any
    ) -> list[BaseNode]:
        result = []
        for parent in get_tqdm_iterable(nodes, show_progress, "Parsing nodes"):
            metadata = [self._get_metadata_str(parent)] if self.include_metadata else []
            if self.add_context:
                metadata.append("context: ")
            found = self._passages(
                parent.get_content(metadata_mode=MetadataMode.NONE),
                "\n".join(metadata),
                self.chunk_size // 4 if self.add_context else 0,
            )
            children = build_nodes_from_splits(
                [p.text for p in found], parent, id_func=self.id_func
            )
            for node, passage in zip(children, found, strict=True):
                node.start_char_idx, node.end_char_idx = passage.start, passage.end
                if self.add_context:
                    node.metadata["context"] = passage.context
                    node.excluded_llm_metadata_keys = [*node.excluded_llm_metadata_keys, "context"]
            result += children
        return result

    def _postprocess_parsed_nodes(self, nodes: list[Any], parent_doc_map: Any) -> list[Any]:
        # LlamaIndex finds offsets by searching, which goes wrong where a text repeats itself.
        offsets = [(node.start_char_idx, node.end_char_idx) for node in nodes]
        nodes = super()._postprocess_parsed_nodes(nodes, parent_doc_map)
        for node, (start, end) in zip(nodes, offsets, strict=True):
            node.start_char_idx, node.end_char_idx = start, end
        return nodes
