"""The JSON API. Every answer is checked against the OpenAPI description."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spacy_discourse
from spacy_discourse.analysis.statements import ROLES, statement_rows

jsonschema = pytest.importorskip("jsonschema")

TEXT = "The pump failed because the pipe had frozen. The mayor said that the bridge is safe."
EMOJI = "We laughed 😀😀 because it rained. If it stops 🌈, we walk."


@pytest.fixture(scope="module")
def description(client):
    return client.get("/openapi.json").json()


def validator(description, body):
    schema = body["content"]["application/json"]["schema"]
    return jsonschema.Draft202012Validator(schema | {"components": description["components"]})


@pytest.fixture(scope="module")
def call(client, description):
    def call(name, body=None, status=200, **options):
        [(method, operation)] = description["paths"][f"/api/{name}"].items()
        if body is not None:
            options = {"content": json.dumps(body), "headers": {"Content-Type": "application/json"}}
        response = client.request(method, f"/api/{name}", **options)
        assert response.status_code == status, response.text
        validator(description, operation["responses"][str(status)]).validate(response.json())
        return response.json()

    return call


def test_health_names_the_release_and_the_model(call):
    release = spacy_discourse.__version__
    assert call("health") == {"status": "ok", "version": release, "model": "small"}


def test_parse_and_extract_answer_as_the_library_does(call, worker):
    doc = worker.nlp(TEXT)
    assert call("parse", {"text": TEXT}) == spacy_discourse.to_dict(doc)
    rows = call("extract", {"text": TEXT})
    assert rows == statement_rows(doc)
    assert [row["kind"] for row in rows] == ["cause", "attribution"]
    assert call("extract", {"text": TEXT, "kinds": ["cause"]}) == rows[:1]
    assert call("extract", {"text": TEXT, "min_confidence": 1}) == []


def test_many_texts_give_a_list_in_their_order(call):
    texts = [TEXT, "", " \n", "Ana: Hello there.\nBen: Hi.\nAna: Bye.\nBen: Bye."]
    assert [record["text"] for record in call("parse", {"texts": texts})] == texts
    assert list(map(len, call("extract", {"texts": texts}))) == [2, 0, 0, 0]
    assert call("parse", {"texts": []}) == call("extract", {"texts": []}) == []


@pytest.mark.parametrize("offsets", ["characters", "utf-16"])
def test_offsets_cut_out_their_texts(call, offsets):
    def cut(start, end):
        units = EMOJI.encode("utf-16-le")[2 * start : 2 * end]
        return units.decode("utf-16-le") if offsets == "utf-16" else EMOJI[start:end]

    edus = call("parse", {"text": EMOJI, "offsets": offsets})["edus"]
    assert len(edus) > 2 and all(cut(edu["start"], edu["end"]) == edu["text"] for edu in edus)
    [rows] = call("extract", {"texts": [EMOJI], "offsets": offsets})
    sides = [(row, role) for row in rows for role in ROLES[row["kind"]]]
    assert sides and all(cut(row[f"{r}_start"], row[f"{r}_end"]) == row[r] for row, r in sides)


def test_half_an_emoji_is_replaced(call):
    assert call("parse", {"text": "It was cut \ud83d"})["text"] == "It was cut \ufffd"


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        ({}, 422, 'either "text"'),
        ({"text": "a", "texts": ["b"]}, 422, 'either "text"'),
        ({"txt": "a"}, 422, "txt"),
        ({"text": 3}, 422, "text: Input should be a valid string"),
        ({"texts": ["a", None]}, 422, "texts.1"),
        ({"texts": ["a"] * 1001}, 422, "at most 1000"),
        ({"text": "a", "offsets": "bytes"}, 422, "utf-16"),
        ({"text": "a", "kinds": ["reason"]}, 422, "concession"),
        ({"texts": ["a " * 300_000] * 2}, 413, "limit is 1,000,000"),
        ({"texts": [TEXT, "Wir sind zu Hause geblieben, weil es den ganzen Tag geregnet hat und "
                    "niemand von uns einen Schirm hatte."]}, 422, "text 2: not parsed"),
    ],
)  # fmt: skip
def test_a_bad_request_is_told_its_cause(call, body, status, cause):
    detail = call("extract", body, status)["detail"]
    assert cause in detail and len(detail) < 200


@pytest.mark.parametrize(
    ("content", "kind", "status", "cause"),
    [
        (b'{"text": ', "application/json", 422, "JSON"),
        (b"", "application/json", 422, "required"),
        (b'{"text": "\xff"}', "application/json", 400, "body"),
        (b"[" * 100_000, "application/json", 400, "body"),
        (b'{"text": "a"}', "application/x-www-form-urlencoded", 422, "Content-Type"),
    ],
    ids=["cut short", "empty", "not UTF-8", "deep", "a form"],
)
def test_a_body_that_is_no_json_is_refused(call, content, kind, status, cause):
    answer = call("parse", None, status, content=content, headers={"Content-Type": kind})
    assert cause in answer["detail"]


VALUES = st.sampled_from(["We ran.", ["We ran."], [], ["cause"], "utf-16", 0.5, 2, True, {}])
KEYS = st.sampled_from(["offsets", "kinds", "min_confidence", "texts", "other"])


@settings(max_examples=60)
@given(
    st.sampled_from(["parse", "extract"]), st.booleans(), st.dictionaries(KEYS, VALUES, max_size=2)
)
def test_it_takes_just_the_bodies_that_are_described(call, description, name, has_text, body):
    body = body | ({"text": "We ran."} if has_text else {})
    wanted = validator(description, description["paths"][f"/api/{name}"]["post"]["requestBody"])
    call(name, body, 200 if wanted.is_valid(body) else 422)


def test_the_description_has_every_kind_and_role(description):
    known = description["components"]["schemas"]["Statement"]["properties"]
    assert known["kind"]["enum"] == list(ROLES)
    roles = [role for pair in ROLES.values() for role in pair]
    assert {role + end for role in roles for end in ("", "_start", "_end")} <= known.keys()


def test_new_words_are_forgotten(call, worker, monkeypatch):
    monkeypatch.setattr("spacy_discourse.jobs._worker._KEPT_WORDS", 0)
    call("extract", {"text": "The zorblat failed because the quibnar had frozen."})
    assert "zorblat" not in worker.nlp.vocab.strings


def test_a_body_that_is_no_json_is_refused_with_the_cause(client):
    for body, status, cause in [
        (b'{"text": "one\ntwo"}', 422, "control character"),
        ('{"text": "café"}'.encode("cp1252"), 400, "UTF-8"),
    ]:
        answer = client.post(
            "/api/parse", content=body, headers={"content-type": "application/json"}
        )
        assert answer.status_code == status and cause in answer.json()["detail"]
