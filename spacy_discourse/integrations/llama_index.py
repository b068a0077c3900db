"""A LlamaIndex node parser that cuts at discourse boundaries. Needs the `llama-index` extra."""

import json
from collections.abc import Callable, Sequence, Sized
from difflib import get_close_matches
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc

from ..applications.passages import Passage, passages
from ..errors import DiscourseError
from . import _pipelines
from ._pipelines import check_format, free_key, parse_text, shared_pipeline, speech_metadata

try:
    import cloudpickle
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
    format: "markdown", "html", "vtt" or "srt". By default, Markdown is recognised. The nodes of
        the others, and their offsets, are those of the visible or spoken text.
    add_context: Put `chunk_context` into `metadata["context"]`, which is embedded but not shown
        to the language model. A quarter of the size is set aside for it.
    full_parse: Also parse the blocks that fit, which is slower. Overlap and context imply it.

    Nodes of a transcript also get `speakers`, `start_time` and `end_time`, which no model reads.
    If your metadata has one of these keys, or `context`, it stays, and ours gets the prefix
    `discourse_`.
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
    full_parse: bool = False

    def __init__(self, **settings: Any) -> None:
        for name in ("class_name", "fingerprint"):  # `to_dict` adds them
            settings.pop(name, None)
        known = list(type(self).model_fields)
        for name in settings:
            if name not in known:
                choices = ", ".join(get_close_matches(name, known) or known)
                raise DiscourseError(f"{self.class_name()} has no setting {name!r}; try {choices}.")
        paths = {k: str(v) for k, v in settings.items() if k in ("model", "syntax") and v}
        super().__init__(**settings | paths)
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

    def to_dict(self, **kwargs: Any) -> dict[str, Any]:
        """The settings, with a hash of the model and the tokenizer. LlamaIndex's cache uses it."""
        fingerprint = _pipelines.fingerprint(
            _pipelines.of_names(self.model, self.syntax),
            self.nlp and _pipelines.of_pipeline(self.nlp),
            _pipelines.of_tokenizer(self.tokenizer or get_tokenizer()),
        )
        return super().to_dict(**kwargs) | {"fingerprint": fingerprint}

    def to_json(self, **kwargs: Any) -> str:
        """The settings alone, without the hash."""
        return json.dumps(super().to_dict(**kwargs))

    def __getstate__(self) -> dict[str, Any]:
        # LlamaIndex would delete what pickle cannot take, such as a lambda, even from this object.
        settings = dict(self.__dict__)
        try:
            return {"settings": cloudpickle.dumps(settings)}
        except Exception:  # a callback's handler may hold a connection, and decides no result
            del settings["callback_manager"]
            return {"settings": cloudpickle.dumps(settings)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        DiscourseNodeParser.__init__(self, **cloudpickle.loads(state["settings"]))

    def split_text(self, text: str) -> list[str]:
        """Return the text of each chunk."""
        return self.split_text_metadata_aware(text, "")

    def split_text_metadata_aware(self, text: str, metadata_str: str) -> list[str]:
        """Return the text of each chunk, leaving room for the metadata."""
        before = f"{metadata_str}\n\n" if metadata_str else ""
        _, found = self._fitted(text, lambda passage: self._size(before + passage.text))
        return [passage.text for passage in found]

    def _size(self, text: str) -> int:
        return len((self.tokenizer or get_tokenizer())(text))

    def _parsed(self, text: str, budget: int) -> Doc:
        nlp = self.nlp or shared_pipeline(self.model, self.syntax, self.treebank)
        is_full = self.full_parse or self.chunk_overlap or self.add_context
        # The margin is for a budget that shrinks afterwards.
        return parse_text(text, self.format, nlp, 0 if is_full else budget * 9 // 10, self._size)

    def _fitted(
        self, text: str, size: Callable[[Passage], int], max_context: int = 0
    ) -> tuple[Doc, list[Passage]]:
        """Cut so that each passage fits by `size`, which measures it with its metadata.

        Tokens do not add up where texts meet, so the budget shrinks until every passage does fit.
        """
        taken = size(Passage(0, 1, "x")) - self._size("x") + max_context
        doc = self._parsed(text, self.chunk_size - taken)
        while taken < self.chunk_size:
            found = passages(
                doc,
                self.chunk_size - taken,
                self._size,
                overlap=len(doc),  # as many EDUs as fit
                max_overlap=self.chunk_overlap,
                max_context=max_context,
            )
            # A single character cannot be cut any further.
            sizes = [size(passage) for passage in found if len(passage.text) > 1]
            if (excess := max(sizes, default=0) - self.chunk_size) <= 0:
                return doc, found
            taken += excess
        raise DiscourseError(
            f"The metadata takes {taken} tokens, which leaves none for the text; raise "
            f"chunk_size from {self.chunk_size}, or exclude some metadata."
        )

    def _parse_nodes(
        self, nodes: Sequence[BaseNode], show_progress: bool = False, **kwargs: Any
    ) -> list[BaseNode]:
        parents = get_tqdm_iterable(nodes, show_progress, "Parsing nodes")
        return [node for parent in parents for node in self._children(parent)]

    def _children(self, parent: BaseNode) -> list[BaseNode]:
        text = parent.get_content(metadata_mode=MetadataMode.NONE)
        [trial] = build_nodes_from_splits([""], parent)

        def size(passage: Passage) -> int:
            self._fill(trial, parent, passage, {})
            texts = {trial.get_content(mode) for mode in (MetadataMode.EMBED, MetadataMode.LLM)}
            return max(map(self._size, texts))

        doc, found = self._fitted(text, size, self.chunk_size // 4 if self.add_context else 0)
        children = build_nodes_from_splits([p.text for p in found], parent, id_func=self.id_func)
        for node, passage in zip(children, found, strict=True):
            self._fill(node, parent, passage, speech_metadata(doc, passage, parent.metadata))
        return list(children)

    def _fill(self, node: Any, parent: BaseNode, passage: Passage, speech: dict[str, Any]) -> None:
        """Give a node a passage's text, offsets and metadata."""
        node.set_content(passage.text)
        node.start_char_idx, node.end_char_idx = passage.start, passage.end
        ours = dict(speech)
        node.excluded_embed_metadata_keys = [*parent.excluded_embed_metadata_keys, *ours]
        if self.add_context:
            ours[free_key("context", parent.metadata)] = passage.context
        node.excluded_llm_metadata_keys = [*parent.excluded_llm_metadata_keys, *ours]
        node.metadata = (parent.metadata if self.include_metadata else {}) | ours

    def _postprocess_parsed_nodes(self, nodes: list[Any], parent_doc_map: Any) -> list[Any]:
        # LlamaIndex finds offsets by searching, which goes wrong where a text repeats itself.
        offsets = [(node.start_char_idx, node.end_char_idx) for node in nodes]
        nodes = super()._postprocess_parsed_nodes(nodes, parent_doc_map)
        for node, (start, end) in zip(nodes, offsets, strict=True):
            node.start_char_idx, node.end_char_idx = start, end
        return nodes
