"""Transcripts, subtitles, and scientific and legal text, through the bundled small model."""

import subprocess
import sys

import pytest
import spacy
from spacy.tokens import DocBin

import spacy_discourse
from spacy_discourse import DiscourseError, get_tree
from spacy_discourse.annotation import to_doc, to_document
from spacy_discourse.formats import loads
from spacy_discourse.text.speech import edu_speech


@pytest.fixture(scope="module", params=["auto", "add_pipe"])
def nlp(request):
    if request.param == "auto":
        return spacy_discourse.load()
    nlp = spacy.blank("en")
    nlp.add_pipe("edu_segmenter")
    nlp.add_pipe("discourse_parser")
    return nlp


@pytest.fixture(scope="module")
def parse(nlp, inputs):
    return lambda name: nlp(spacy_discourse.read(inputs / "reading" / name, nlp=nlp)[0])


def edus(doc):
    return [edu.text for edu in doc._.edus]


def speech(doc):
    return [(edu._.speaker, edu._.start_time, edu._.end_time) for edu in doc._.edus]


@pytest.mark.parametrize("name", ["chat.txt", "timestamps.txt"])
def test_labels_change_neither_the_edus_nor_the_tree(parse, nlp, name):
    doc = parse(name)
    labels, said = zip(*(line.split(": ", 1) for line in doc.text.splitlines()), strict=True)
    [page] = loads("".join(f"<p>{each}" for each in said), "html")
    plain = nlp(to_doc(page, nlp))
    assert [edu.split(": ")[-1] for edu in edus(doc)] == edus(plain)
    assert [edu.split(": ")[0] for edu in edus(doc) if ": " in edu] == list(labels)
    assert get_tree(doc) == get_tree(plain)
    assert set(speech(plain)) == {(None, None, None)}


def test_each_edu_has_its_speaker_and_time(parse):
    assert list(dict.fromkeys(speech(parse("timestamps.txt")))) == [
        ("Project Lead", 3, None),
        ("Sales", 7, None),
        ("Project Lead", 8, None),
        ("Sales", 12, None),
    ]


def test_subtitles_keep_their_speakers_and_times_when_stored(parse, nlp, tmp_path):
    doc = parse("subtitles.vtt")
    assert edus(doc)[:2] == [
        "We moved the hives to the north field",
        "because the clover was in flower.",
    ]
    expected = [("Host", 1, 6), ("Host", 3.5, 6), ("Guest", 6.2, 9)]
    [stored] = DocBin().from_bytes(DocBin(docs=[doc]).to_bytes()).get_docs(nlp.vocab)
    [read] = spacy_discourse.read(spacy_discourse.write(doc, tmp_path / "talk.json"), nlp=nlp)
    assert speech(doc) == speech(stored) == speech(read) == expected
    read._.edus = None
    assert speech(nlp(read)) == expected
    assert (doc[:]._.speaker, doc[:]._.start_time, doc[:]._.end_time) == (None, 1, 9)


def test_a_speaker_or_a_time_can_be_set(nlp):
    doc = nlp("Agent: We left because it rained.\nCustomer: Why?")
    doc._.edus[1]._.speaker = "Ann"
    doc._.edus[2]._.start_time = 4
    expected = [("Agent", None, None), ("Ann", None, None), ("Customer", 4, None)]
    assert speech(doc) == edu_speech(to_document(doc)) == expected
    with pytest.raises(DiscourseError, match="number of seconds"):
        doc._.edus[0]._.end_time = "soon"


def test_no_edu_starts_at_a_last_word_that_is_one_token_with_its_note():
    nlp = spacy.blank("en")
    nlp.add_pipe("edu_segmenter", config={"threshold": 1e-30})  # it cuts wherever it may
    found = edus(nlp("Trials are running.¹⁵ Good.¹⁶ Results follow"))
    assert found == ["Trials", "are running.¹⁵", "Good.¹⁶", "Results", "follow"]


def test_a_sentence_ends_after_the_number_of_a_note(parse):
    assert [edu.split()[-1] for edu in edus(parse("note-numbers.txt"))] == [
        "patients.12",
        "rare.13,14",
        "running.¹⁵",
        "year.",
    ]


@pytest.mark.parametrize(
    "name, units",
    [
        ("page-break.txt", ["for the\n\n\x0cparish", "had\n\x0cdrawn"]),
        ("soft-hyphen.txt", ["foot\n\xad\nbridge", "be\n\xad\ncause", "opin\n\xad\nions"]),
        ("latex.md", [r"$T(t) < 60, \text{ where } t > 0$", r"$n! \cdot (n - 1)$"]),
        (
            "legal-citations.txt",
            [
                "Harlow v. Pine Ridge Hous. Auth., 412 F. Supp. 2d 118, 121 (S.D.N.Y. 2006)",
                "Fed. R. Civ. P. 12(b)(6)",
                "Cal. Civ. Code § 1954",
            ],
        ),
    ],
)
def test_no_cut_falls_inside(parse, name, units):
    found = edus(parse(name))
    assert all(any(unit in edu for edu in found) for unit in units)
    assert len(found) > 3 and all(any(map(str.isalnum, edu)) for edu in found)


def test_no_model_can_cut_a_chinese_title(inputs):
    nlp = spacy.blank("zh")
    nlp.add_pipe("edu_segmenter", config={"threshold": 0.0})
    with pytest.warns(spacy_discourse.DiscourseWarning, match="English"):
        found = edus(nlp((inputs / "reading" / "chinese-titles.txt").read_text("utf-8")))
    assert {"他", "《你好吗？朋友》", "《别怕！向前走》"} <= set(found)


def test_a_title_heads_its_text(nlp):
    doc = nlp("Tides\n\nThe sea rises because the moon pulls it. It falls again.")
    assert doc._.discourse_arcs[0].relation == "organization-heading"


def test_a_program_may_have_its_own_extension_of_that_name():
    program = (
        "import spacy, spacy_discourse\n"
        "doc = spacy.blank('en')('Agent: Yes?\\nCustomer: Hi.')\n"
        "spacy.tokens.Span.set_extension('speaker', default='mine')\n"
        "doc._.edus = [doc[:]]\n"
        "print(doc._.edus[0]._.speaker, doc._.edus[0]._.start_time)"
    )
    assert subprocess.check_output([sys.executable, "-c", program]).split() == [b"mine", b"None"]
