from parsing import contents, run
from sketches import bridge

from spacy_discourse import write


def test_a_folder_gets_a_page_for_each_good_file(inputs, tmp_path):
    result = run("render", inputs / "trees", inputs / "refused/cycle.rs3", "-o", tmp_path)
    assert result.exit_code == 1 and "cycle.rs3" in result.stderr
    assert set(contents(tmp_path)) == {f"{file.stem}.html" for file in (inputs / "trees").iterdir()}


def test_convert_and_render_draw_the_same(inputs):
    file = inputs / "trees/unattached-title.rs3"
    for format, opening in (("svg", "<svg"), ("html", "<!DOCTYPE")):
        picture = run("render", file, "--to", format).stdout
        assert picture.startswith(opening)
        assert picture == run("convert", file, "--to", format).stdout


def test_a_comparison_into_one_named_file(tmp_path):
    write(bridge(), tmp_path / "gold/bridge.rs3")
    write(bridge(cause="causal-result"), tmp_path / "bridge.json")
    picture = tmp_path / "picture.svg"
    run("render", tmp_path / "bridge.json", "--gold", tmp_path / "gold", "-o", picture)
    assert picture.read_text("utf-8").startswith("<svg")
    assert "≠ causal-result" in picture.read_text("utf-8")


def test_plain_text_is_sent_to_parse(inputs):
    result = run("render", inputs / "text/clean.txt")
    assert result.exit_code == 1 and "spacy-discourse parse" in result.stderr


def test_a_part_of_a_tree(tmp_path):
    write(bridge(), tmp_path / "bridge.json")
    picture = run("render", tmp_path / "bridge.json", "--edus", "4-5", "--to", "svg").stdout
    assert "Buses" in picture and "council" not in picture
