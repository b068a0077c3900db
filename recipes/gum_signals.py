"""Put GUM's signals, with the senses and arguments of its PDTB layer, on converted documents."""

from itertools import accumulate, pairwise
from pathlib import Path

from spacy.tokens import Doc

from spacy_discourse.annotation import store, to_document
from spacy_discourse.errors import DiscourseError
from spacy_discourse.formats import read_documents, table_connectives
from spacy_discourse.tree import Characters, Ranges, SignalRecord, runs, signals_of


def add_gum_signals(gum: Path, doc: Doc) -> Doc:
    """A connective with several senses gets the first."""
    name = doc._.discourse_name
    [source] = read_documents(gum / "rst" / "rstweb" / f"{name}.rs4")
    found, document = signals_of(source), to_document(doc)
    if found is None or source.tree != document.tree:
        raise DiscourseError(f"{name}: its rs4 file has no signals, or another tree: convert anew")
    in_source, ours = Characters(source.text), Characters(document.text)
    by_words = {s.words: s for s in reversed(_explicit_relations(gum / "dep" / f"{name}.conllu"))}

    def in_doc(ranges: Ranges) -> Ranges:
        return runs(ours.offsets(ranges), document.text)

    def completed(signal: SignalRecord) -> SignalRecord:
        if signal.is_connective and (pdtb := by_words.get(signal.words)):
            signal = signal._replace(sense=pdtb.sense, arg1=pdtb.arg1, arg2=pdtb.arg2)
        return signal._replace(attributes=()).moved(in_doc)

    signals = (completed(signal.moved(in_source.counts)) for signal in found.signals)
    store(doc, found._replace(signals=tuple(signals)))
    return doc


def _explicit_relations(path: Path) -> list[SignalRecord]:
    """Their ranges count the characters that are not whitespace."""
    lines = path.read_text("utf-8").split("\n")
    words = [line.split("\t")[1] for line in lines if line.partition("\t")[0].isdecimal()]
    offsets = list(pairwise([0, *accumulate(map(len, words))]))
    return table_connectives("".join(words), {"lines": lines, "offsets": offsets}) or []
