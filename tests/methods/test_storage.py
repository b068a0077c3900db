import io
import json
from pathlib import Path

import numpy as np
import pytest
import spacy
from spacy.tokens import Doc

from spacy_discourse.annotation import to_document
from spacy_discourse.errors import DiscourseError
from spacy_discourse.formats.json import from_record
from spacy_discourse.methods import FACTORIES, _storage

FIXTURES = Path(__file__).parent.parent / "fixtures" / "methods"


def test_arrays_and_plain_data_come_back():
    state = {"a": [np.arange(3, dtype=np.int8), {"b": np.float32(0.5)}], "é\n": (1, None)}
    back = _storage.loads(_storage.dumps("m", 1, state), "m", 1, "file")["state"]
    assert back["a"][0].dtype == np.int8 and back["a"][0].tolist() == [0, 1, 2]
    assert back["a"][1] == {"b": 0.5} and back["é\n"] == [1, None]


@pytest.mark.parametrize("value", [object(), np.array([{}], dtype=object)])
def test_nothing_is_pickled(value):
    with pytest.raises(TypeError):
        _storage.dumps("m", 1, {"a": value})


def test_pickles_are_not_read():
    buffer = io.BytesIO()
    np.savez(buffer, header=np.array([{}], dtype=object))
    with pytest.raises(DiscourseError, match="damaged"):
        _storage.loads(buffer.getvalue(), "m", 1, "file")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (_storage.dumps("m", 3, {}), "newer"),
        (_storage.dumps("other", 2, {}), "belongs to 'other'"),
        (_storage.dumps("m", 2, {})[:-30], "damaged"),
        (b"", "damaged"),
    ],
    ids=["newer", "other", "cut", "empty"],
)
def test_refusals_name_the_file(data, message):
    with pytest.raises(DiscourseError, match=f"^file .*{message}"):
        _storage.loads(data, "m", 2, "file")


@pytest.mark.parametrize("method", ["spade", "hilda"])
def test_version_1_still_loads(syntax, method):
    """The fixtures were trained on the toy treebank."""
    nlp = spacy.blank("en", vocab=syntax.vocab)
    for factory in (f"{method}_segmenter", f"{method}_parser"):
        nlp.add_pipe(factory).from_bytes((FIXTURES / f"{factory}-1.npz").read_bytes())
    (arc,) = nlp(syntax("If it rained, we stayed in."))._.discourse_arcs
    assert (arc.dependent.text, arc.relation) == ("If it rained,", "contingency-condition")


@pytest.mark.parametrize("method", FACTORIES)
def test_version_2_gives_its_results(method):
    """The fixtures were trained on the toy treebank, pruned and calibrated."""
    stored = json.loads((FIXTURES / "version-2.json").read_text("utf-8"))
    nlp = spacy.blank("en")
    for factory in FACTORIES[method]:
        nlp.add_pipe(factory).from_bytes((FIXTURES / f"{factory}-2.npz").read_bytes())
    found = to_document(nlp(Doc(nlp.vocab).from_json(stored["parsed"])))
    wanted = from_record(stored[method])
    assert (found.edus, found.tree) == (wanted.edus, wanted.tree)
    assert found.meta["arc_confidence"] == pytest.approx(wanted.meta["arc_confidence"], abs=2e-3)
