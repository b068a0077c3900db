"""The editor's requests, and the files that they leave."""

import json
from base64 import b64decode

from typer.testing import CliRunner

import spacy_discourse
from spacy_discourse.cli import app
from spacy_discourse.formats import loads

KEY = "pump.txt.json"


class Tab:
    def __init__(self, client, key=KEY):
        self.client, self.key = client, key
        self.state = client.post("/app/open", params={"key": key}).json()

    def edit(self, action, status=200, **values):
        body = {"key": self.key, "revision": self.state["revision"], "action": action, **values}
        answer = self.client.post("/app/edit", json=body)
        assert answer.status_code == status, answer.text
        self.state = answer.json() if status == 200 else self.state
        return self.document

    @property
    def document(self):
        return loads(self.state["record"], "jsonl")[0]


def listing(client):
    for _ in range(100):
        answer = client.post("/app/listing").json()
        if not any(row.get("waiting") for row in answer["documents"]):
            break
    return {row["key"]: row for row in answer["documents"]}, " ".join(answer["notes"])


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_most_uncertain_come_first_and_the_done_last(serve, folder):
    (folder / "broken.json").write_text("{")
    client, before = serve(folder), contents(folder)
    rows, notes = listing(client)
    assert list(rows) == [KEY, "rain.txt.json"] and "broken.json" in notes
    assert rows[KEY]["share"] > rows["rain.txt.json"]["share"]
    tab = Tab(client)
    assert contents(folder) == before
    tab.edit("accept")
    rows, notes = listing(client)
    assert [(key, row["done"]) for key, row in rows.items()] == [
        ("rain.txt.json", False),
        (KEY, True),
    ]
    assert "broken.json" in notes


def test_edits_are_saved_beside_the_original_and_outlast_parsing(serve, folder):
    before, tab = contents(folder), Tab(serve(folder))
    first = tab.state["record"]
    tab.edit("split", offset=4)
    tab.edit("attach", edu=2, node=[0, 1], relation="mine")
    parsed = tab.edit("reparse")
    assert parsed.edus[0] == (0, 3) and parsed.tree[2][:2] == (0, "mine")
    [saved] = spacy_discourse.io.load_documents(folder / "edited")
    assert (saved.name, saved.edus, saved.tree) == ("pump", parsed.edus, parsed.tree)
    assert before.items() <= contents(folder).items()
    tab.edit("restore", record=first)
    assert tab.state["record"] == first


def test_an_edit_that_cannot_be_made_changes_nothing(serve, folder):
    tab, before = Tab(serve(folder)), contents(folder)
    tab.edit("join", 422, edu=0)
    tab.edit("relabel", 422, edu=99, relation="x")
    tab.edit("split", 422, offset=-5)
    tab.edit("restore", 422, record='{"text": 1}')
    tab.edit("restore", 422, record='{"text": "No tree."}')
    tab.edit("delete", 422)
    assert contents(folder) == before


def test_a_second_tab_or_server_overwrites_nothing(serve, folder):
    client = serve(folder)
    first, *others = Tab(client), Tab(client), Tab(serve(folder))
    first.edit("relabel", edu=1, relation="mine")
    for other in others:
        other.edit("join", 409, edu=1)
    assert Tab(others[1].client).document.tree[1].relation == "mine"


def test_a_saved_file_that_was_changed_on_disk_is_kept(serve, folder):
    tab, path = Tab(serve(folder)), folder / "edited" / KEY
    tab.edit("relabel", edu=1, relation="mine")
    path.write_text(by_hand := path.read_text().replace('"mine"', '"theirs"'))
    tab.edit("accept", 409)
    assert Tab(tab.client).edit("accept").tree[1].relation == "theirs"
    assert [copy.read_text() for copy in path.parent.glob("*.bak")] == [by_hand]
    path.write_text("{")
    tab.edit("accept", 422)
    assert path.read_text() == "{" and KEY in listing(tab.client)[0][KEY]["error"]


def test_a_changed_original_is_announced_until_it_is_taken(serve, folder):
    tab = Tab(serve(folder))
    tab.edit("relabel", edu=1, relation="mine")
    (folder / "pump.txt").write_text("The pump works again.")
    assert tab.edit("accept").tree[1].relation == "mine"
    assert "original has changed" in tab.state["notes"][0]
    assert tab.edit("restart").text == "The pump works again."
    assert Tab(tab.client).state["notes"] == []
    [copy] = (folder / "edited").glob("*.bak")
    assert '"mine"' in copy.read_text()


def test_nothing_outside_the_folder_is_read_or_written(serve, folder, tmp_path):
    (outside := tmp_path / "outside").mkdir()
    (outside / "other.txt").write_text("It is not for the editor.")
    (folder / "link.txt").symlink_to(outside / "other.txt")
    client = serve(folder)
    tab = Tab(client)
    assert list(listing(client)[0]) == [KEY, "rain.txt.json"]
    for key in ("link.txt.json", "../../outside/other.txt", str(outside / "other.txt")):
        assert client.post("/app/open", params={"key": key}).status_code == 404
    (folder / "edited").symlink_to(outside)
    tab.edit("accept", 422)
    assert [path.name for path in outside.iterdir()] == ["other.txt"]


def test_each_record_of_a_file_keeps_its_fields_and_signals(serve, folder):
    signals = [{"type": "dm", "subtype": "dm", "words": [[13, 20]], "edu": 1}]
    record = {
        "name": "../one",
        "grade": 2**70,
        "text": "We stayed in because it rained.",
        "edus": [{"text": "We stayed in", "head": None},
                 {"text": "because it rained.", "head": 0, "relation": "causal-cause"}],
        "discourse_signals": {"signals": signals, "secondary_edges": []},
    }  # fmt: skip
    (folder / "all.jsonl").write_text(f"{json.dumps(record)}\n" * 2)
    client = serve(folder)
    keys = [key for key in listing(client)[0] if key.startswith("all")]
    assert keys == ["all.jsonl/_._one.json", "all.jsonl/_._one_.json"]
    tab = Tab(client, keys[0])
    tab.edit("accept", node=[0, 2])
    tab.edit("split", offset=3)
    tab.edit("reparse")
    saved = json.loads((folder / "edited" / keys[0]).read_bytes())
    assert saved["grade"] == 2**70
    assert [signal["text"] for signal in saved["discourse_signals"]["signals"]] == ["because"]


def test_the_users_relations_are_offered_and_head_the_rs3(serve, folder):
    tab = Tab(serve(folder, relations=(("both", "multinuc"), ("why", "rst"))), "rain.txt.json")
    tab.edit("relabel", edu=1, relation="why")
    assert [label[:2] for label in tab.state["labels"]] == [["both", True], ["why", False]]
    answer = tab.client.post("/app/download", params={"to": "rs3"}, json=[tab.state["record"]])
    rs3 = b64decode(answer.json()["files"][".rs3"]).decode()
    assert 'name="both" type="multinuc"' in rs3 and loads(rs3)[0].tree == tab.document.tree


def test_agreement_takes_two_annotators_folders(serve, folder, tmp_path):
    (other := tmp_path / "other").mkdir()
    (other / "pump.txt").write_bytes((folder / "pump.txt").read_bytes())
    Tab(serve(folder)).edit("accept")
    Tab(serve(other)).edit("relabel", edu=1, relation="mine")
    scores = spacy_discourse.evaluate(folder / "edited", other / "edited")["parseval"]
    assert scores["S"] > scores["F"]
    assert spacy_discourse.agreement(folder / "edited", other / "edited")


RS3 = """<rst><header><relations><rel name="why" type="rst"/><rel name="spare" type="multinuc"/>
</relations></header><body><segment id="1">We stayed in</segment>
<segment id="2" parent="1" relname="why">because it rained.</segment>
<segment id="3">Then we left.</segment></body></rst>"""


def test_a_files_own_arcs_outlast_parsing_until_they_are_released(serve, tmp_path):
    (tmp_path / "half.rs3").write_text(RS3)
    tab = Tab(serve(tmp_path), "half.rs3.json")
    tree = tab.edit("reparse").tree
    assert tree[1][:2] == (0, "why") and len(tree.roots) == 1
    assert "own arcs stay" in tab.state["notes"][0]
    tab.edit("release")
    assert tab.edit("reparse").tree[1].relation == "causal-cause"


def test_a_downloaded_rs3_keeps_the_originals_header(serve, tmp_path):
    (tmp_path / "half.rs3").write_text(RS3)
    tab = Tab(client := serve(tmp_path), "half.rs3.json")
    tab.edit("reparse")
    [dropped] = client.post("/app/read?name=half.rs3", content=RS3).json()["documents"]
    for shown in (tab.state, dropped):
        query = {"to": "rs3", "header": shown["header"]}
        answer = client.post("/app/download", params=query, json=[shown["record"]])
        assert b'name="spare" type="multinuc"' in b64decode(answer.json()["files"][".rs3"])


def test_parsed_arcs_get_the_users_relations_or_are_marked(serve, folder):
    tab = Tab(serve(folder, relations=(("cause", "rst"), ("list", "multinuc"))))
    for document in (tab.document, tab.edit("reparse")):
        arcs = zip(document.tree, document.meta["arc_confidence"], strict=True)
        assert document.tree[1].relation == "cause"
        assert all((arc.relation in ("cause", "list")) == (p > 0) for arc, p in arcs if arc)
        assert "attribution-positive" in tab.state["notes"][0]


def test_a_command_does_not_replace_what_was_edited(serve, folder):
    Tab(serve(folder), "rain.txt.json").edit("relabel", edu=1, relation="mine")
    path = folder / "edited" / "rain.txt.json"
    arguments = ["parse", str(folder / "rain.txt"), "--syntax", "none", "-o", str(path)]
    result = CliRunner().invoke(app, arguments)
    assert "--overwrite" in f"{result.exception} {result.output}"
    assert '"mine"' in path.read_text()
