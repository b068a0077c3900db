"""What the editor asks for: list the folder, open a document, and edit it.

The saved file is the only state. An edit names the revision that its page showed, and is refused
if the file holds another. Undo sends back an earlier record, so it outlasts a restart.
"""

import time
from contextlib import suppress
from dataclasses import replace
from typing import Any

from boltons.cacheutils import LRU
from fastapi import HTTPException
from pydantic import BaseModel

from ..annotation import to_doc, to_document
from ..drawing import in_words, panel
from ..errors import DiscourseError, check_choice, warn
from ..formats import Inventory, dump, dumps, loads
from ..metrics import uncertainty
from ..pipeline import Reparser
from ..results import digest
from ..tree import GUM_RELATIONS, Document, Tree, editing, is_multinuclear, nodes_of
from ._folder import Folder, stamp
from ._relations import in_own_relations
from ._worker import Worker

_OPEN_DOCUMENTS = 4
_RATING_SECONDS = 0.5


class Edit(BaseModel):
    key: str
    revision: str
    action: str
    edu: int = -1
    node: tuple[int, int] | None = None
    relation: str | None = None
    nucleus: bool = False
    together: bool = False
    offset: int = -1
    record: str = ""


class Editor:
    def __init__(self, worker: Worker, folder: Folder, relations: Inventory | None) -> None:
        self._worker, self._folder, self._relations = worker, folder, relations
        self._opened: LRU = LRU(_OPEN_DOCUMENTS)
        self._ratings: dict[str, tuple[object, dict[str, Any]]] = {}

    def listing(self) -> dict[str, Any]:
        """A row for each document. Rating needs a parse, so one call may leave some waiting."""
        self._folder.scan()
        rows, deadline = list[dict[str, Any]](), time.monotonic() + _RATING_SECONDS
        for key, original in self._folder.originals.items():
            now = original, stamp(self._folder.edited / key)
            was, row = self._ratings.get(key, (None, {}))
            if was != now and time.monotonic() > deadline:
                row = {"waiting": True}
            elif was != now:
                self._ratings[key] = now, (row := self._rating(key))
            rows.append({"key": key, "start": original.text[:200]} | row)
        rows.sort(key=lambda row: (row.get("done", False), -(row.get("share") or 0)))
        return {"folder": self._folder.root.name, "documents": rows}

    def _rating(self, key: str) -> dict[str, Any]:
        try:
            document = (saved := self._folder.saved(key)) or self._folder.originals[key]
            if document.tree is None:
                with self._worker.parsed([document]) as [doc]:
                    document = to_document(doc)
        except (DiscourseError, HTTPException) as error:
            return {"error": getattr(error, "detail", str(error))}
        state = {"begun": bool(saved), "done": all(editing.fixed_arcs(document))}
        return state | uncertainty(document)._asdict()

    def open(self, key: str) -> dict[str, Any]:
        self._folder.refresh(key)
        document = self._current(key)
        with suppress(DiscourseError):  # encode it now, so that parsing again is quick
            self._session(key)[1](document)
        return self._shown(key, document)

    def edit(self, e: Edit) -> dict[str, Any]:
        self._folder.refresh(e.key)
        actions = {
            "split": lambda d: editing.split(d, e.offset),
            "join": lambda d: editing.join(d, e.edu),
            "attach": lambda d: editing.attach(
                d, e.edu, e.node, e.relation, nucleus=e.nucleus, together=e.together
            ),
            "relabel": lambda d: editing.relabel(d, e.edu, e.relation or ""),
            "swap": lambda d: editing.swap(d, e.edu, e.relation),
            "make_list": lambda d: editing.make_list(d, e.node or (0, 0), e.relation or ""),
            "undo_list": lambda d: editing.undo_list(d, e.node or (0, 0), e.relation),
            "accept": lambda d: editing.accept(d, e.node),
            "release": lambda d: editing.release(d, e.node),
            "reparse": lambda d: self._parsed(self._session(e.key)[1], d),
            "restore": lambda _: loads(e.record, "jsonl")[0],
            "restart": lambda _: self._session(e.key)[2],
        }
        check_choice("action", e.action, actions)
        with self._folder.results() as results:
            results.start(self._folder.path(e.key))  # locks out any other server
            if digest(dumps(document := self._current(e.key), "jsonl")) != e.revision:
                raise HTTPException(409, "it was changed in another tab, or on disk")
            if (document := actions[e.action](document)).tree is None:
                raise DiscourseError("the result has no tree, so it is not saved")
            self._folder.save(results, e.key, document, anew=e.action == "restart")
        return self._shown(e.key, self._current(e.key))

    def _current(self, key: str) -> Document:
        if (saved := self._folder.saved(key)) is None:
            return self._session(key)[2]
        return replace(saved, name=self._folder.originals[key].name)

    def _session(self, key: str) -> tuple[Document, Reparser, Document]:
        """The original, the parser that keeps its encoding, and the original with a tree."""
        original = self._folder.originals[key]
        if key not in self._opened or self._opened[key][0] != original:
            self._worker.check(original, original.name)
            reparse = Reparser(self._worker.nlp)
            first = original if original.tree else self._parsed(reparse, original)
            self._opened[key] = original, reparse, first
        return self._opened[key]

    def _parsed(self, reparse: Reparser, document: Document) -> Document:
        """Parse all but the fixed arcs, and those that a file brought without a confidence."""
        if document.tree:
            kept = editing.accept_unrated(document)
            if editing.fixed_arcs(kept) != editing.fixed_arcs(document):
                warn("The file's own arcs stay, and are now fixed. Release a part to parse it.")
                document = kept
        document = reparse(document)
        return in_own_relations(document, self._relations) if self._relations else document

    def _shown(self, key: str, document: Document) -> dict[str, Any]:
        original, tree = self._folder.originals[key], document.tree or Tree([])
        if self._folder.is_outdated(key):
            warn("The original has changed since these edits began. “Start anew” takes it.")
        of_gum = [(r, "multinuc" * is_multinuclear(r)) for r in GUM_RELATIONS]
        header = original.meta.get("relations", ())
        offered = self._relations or [*(self._worker.relations or of_gum), *header]
        labels = {(name, kind == "multinuc") for name, kind in offered}
        labels |= {(arc.relation, arc.nuclearity == "NN") for arc in tree if arc}
        nodes = [node for node in nodes_of(tree) if node.children]
        tokens = to_doc(Document(document.text), self._worker.nlp)
        return {
            "record": (record := dumps(document, "jsonl")),
            "revision": digest(record),
            "header": dump(header),
            "panel": panel(document),
            "fixed": editing.fixed_arcs(document),
            "nodes": [[n.start, n.end, n.head, [c.head for c in n.children]] for n in nodes],
            "tokens": [token.idx for token in tokens if not token.is_space],
            "labels": [[r, nn, in_words(r, "NN" if nn else "NS")] for r, nn in sorted(labels)],
        }
