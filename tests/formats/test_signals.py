"""Signals in JSON, rs4 and DISRPT's token tables."""

import json
import random
import re
from dataclasses import replace
from pathlib import Path

import pytest
from signalled import at, picnic
from toy_treebank import toy_document

from spacy_discourse import DiscourseError, DiscourseWarning, read, write
from spacy_discourse.annotation import to_doc
from spacy_discourse.formats import dumps, read_documents
from spacy_discourse.metrics._signals import Side
from spacy_discourse.tree import coarsen, to_scheme
from spacy_discourse.tree._signals import (
    EdgeRecord,
    Enhancements,
    SignalRecord,
    signals_of,
    with_signals,
    words_of,
)

FIXTURES = Path(__file__).parents[1] / "fixtures/formats"


def reread(text, format, tmp_path):
    (path := tmp_path / f"a.{format}").write_text(text, "utf-8")
    [document] = read_documents(path)
    return document


def random_signals(seed):
    dice, document = random.Random(seed), toy_document(seed)
    words = [found.span() for found in re.finditer(r"\w+|[,.]", document.text)]
    ends = (dice.sample(range(len(document.edus)), 2) for _ in range(2))
    edges = tuple(dict.fromkeys(EdgeRecord(*sorted(pair), "causal-result", 0.5) for pair in ends))
    signals = [SignalRecord("orphan", "orphan", (words[i],), edge=i) for i in range(len(edges))]
    for i in (i for i, link in enumerate(document.tree) if link):
        own = tuple(sorted(dice.sample(words[::2], dice.randint(0, 2))))
        signals.append(SignalRecord("lexical", "new_subtype", own, i, confidence=0.125))
    return with_signals(document, Enhancements(tuple(signals), edges))


@pytest.mark.parametrize("format", ["json", "jsonl", "rs4"])
def test_round_trip(format, tmp_path):
    for document in [picnic(), *map(random_signals, range(15))]:
        again = reread(dumps([document], format), format, tmp_path)
        assert (again.tree, again.text.split()) == (document.tree, document.text.split())
        assert (Side(again).signals, Side(again).edges) == (
            Side(document).signals,
            Side(document).edges,
        )


def test_rs4_is_as_rstweb_reads_it():
    text = dumps([picnic()], "rs4")
    assert '<secedge id="5-4" source="5" target="4" relname="causal-result"' in text
    assert '<signal source="5-4" type="orphan" subtype="orphan" tokens="15"' in text
    assert 'type="dm" subtype="dm" tokens="1,4"' in text
    assert 'tokens="8" characters="23-30"' in text  # "However" without its comma
    assert '<sig type="graphical" subtypes="colon;dash;' in text


@pytest.mark.parametrize(
    ("first", "number"),
    [("10\xa0000", 4), ("10\n000", 4), ("10  000", 6), ("10 000 &lt;P&gt;", 6), ("10\u3000000", 4)],
)
def test_tokens_are_counted_as_rstweb_counts_them(first, number, inputs, tmp_path):
    text = (inputs / "treebanks/no-break-space.rs4").read_text("utf-8")
    text = text.replace("10\xa0000", first).replace('tokens="4"', f'tokens="{number}"')
    document = reread(text, "rs4", tmp_path)
    for each in (document, reread(dumps([document], "rs4"), "rs4", tmp_path)):
        assert [words_of(s, each.text) for s in signals_of(each).signals] == ["because"]


def test_ids_have_no_gaps_when_a_spare_group_goes(inputs):
    text = dumps(list(read_documents(inputs / "treebanks/spare-group.rs4")), "rs4")
    assert re.findall(r'<(?:segment|group) id="(\d+)"', text) == list("12345")
    assert '<group id="5" type="multinuc"' in text and 'id="1-5" source="1" target="5"' in text
    assert '<signal source="1-5"' in text


def test_edited_tokens_outrank_the_characters(tmp_path):
    text = dumps([picnic()], "rs4").replace('tokens="8" characters', 'tokens="9" characters')
    document = reread(text, "rs4", tmp_path)
    assert words_of(signals_of(document).signals[1], document.text) == "Ann"


def test_version_1_of_the_json_field_opens():
    [document] = read_documents(FIXTURES / "version-1-predicted-signals.json")
    assert signals_of(document) == signals_of(picnic())


@pytest.mark.parametrize(
    "change", [{"edu": 9}, {"edge": 0}, {"words": [[3, 999]]}, {"confidence": 2}, {"type": None}]
)
def test_bad_json_names_the_signal(change, tmp_path):
    record = json.loads(dumps([picnic()], "json"))
    record["discourse_signals"]["signals"][1] |= change
    with pytest.raises(DiscourseError, match=r"a\.json.*discourse_signals\.signals\[1\]"):
        reread(json.dumps(record), "json", tmp_path)


def test_losses_are_reported():
    document = picnic()
    with pytest.warns(DiscourseWarning, match=r"7 signal\(s\) and 1 secondary edge"):
        dumps([document], "rs3")
    assert signals_of(replace(document, tree=coarsen(document.tree))) == signals_of(document)
    with pytest.warns(DiscourseWarning, match="arcs or words have changed"):
        signals_of(replace(document, tree=to_scheme(document.tree, "hirao")))


@pytest.mark.filterwarnings("ignore:.*cannot hold")
@pytest.mark.parametrize("format", ["tok", "conllu"])
def test_the_connective_column(format, tmp_path):
    [path] = write(to_doc(picnic()), tmp_path / f"a.{format}")
    rows = [line.split("\t") for line in path.read_text("utf-8").split("\n") if "\t" in line]
    marked = ["If", "then", "However", "and", "so"]
    assert [row[1] for row in rows if "Conn=B-conn" in row[9]] == marked
    assert sum("Conn=O" in row[9] for row in rows) == len(rows) - len(marked)
    [doc] = read(path)
    assert [(c.text, c.arc) for c in doc._.connectives] == [(word, None) for word in marked]
    [again] = write(doc, tmp_path / f"b.{format}")
    assert again.read_text("utf-8") == path.read_text("utf-8")


def table(*rows):
    return "".join(f"{i}\t{w}" + "\t_" * 7 + f"\t{misc}\n" for i, (w, misc) in enumerate(rows, 1))


@pytest.mark.parametrize(("b", "i"), [("Conn=B-conn", "Conn=I-conn"), ("Seg=B-Conn", "Seg=I-Conn")])
def test_connectives_without_edus(b, i, tmp_path):
    text = table(("x", i), ("even", b), ("if", i), ("so", b), ("y", "_"), ("z", i))
    document = reread(text, "tok", tmp_path)
    assert document.edus is None
    assert [words_of(s, document.text) for s in signals_of(document).signals] == ["even if", "so"]
    again = reread(dumps([document], "json"), "json", tmp_path)
    assert signals_of(again) == signals_of(document)


def test_gums_pdtb_layer_gives_senses_and_arguments(tmp_path):
    mark = "PDTB=Implicit:Expansion.Conjunction:and:_:1:2;Explicit:Temporal.Synchronous:as:2:1:3-4"
    document = reread(
        table(("Go", "_"), ("as", mark), ("we", "_"), ("do", "_")), "conllu", tmp_path
    )
    [signal] = signals_of(document).signals
    assert (signal.sense, signal.arg2) == ("Temporal.Synchronous", at(document.text, "we do"))
    assert "Conn=" not in dumps([document], "conllu")


def test_gums_signals_survive_their_plain_form(corpora, tmp_path):
    for path in sorted((corpora / "gum/rst/rstweb").glob("GUM_[cnv]*.rs4"))[::12]:
        [document] = read_documents(path)
        found = signals_of(document)
        assert len(found.signals) == path.read_text("utf-8").count("<signal ")
        again = reread(dumps([with_signals(document, found)], "rs4"), "rs4", tmp_path)
        assert signals_of(again) == found
