"""The whole loop in headless Chromium, at a laptop's size and a phone's."""

import json
import shutil

import pytest

from spacy_discourse.io import load_documents

api = pytest.importorskip("playwright.sync_api")
expect = api.expect
expect.set_options(timeout=30_000)

OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
]
LAPTOP = {"viewport": {"width": 1280, "height": 760}}
PHONE = {"viewport": {"width": 390, "height": 760}, "is_mobile": True, "has_touch": True}
FITS = "() => document.documentElement.scrollWidth <= innerWidth"
DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.skip("chromium is not on PATH")
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=OFFLINE)
        yield browser
        browser.close()


@pytest.fixture
def visit(browser):
    """Open a page. The test fails on a script error, or a request to another address."""
    trouble = []

    def visit(client, path="/", size=LAPTOP):
        page, url = browser.new_page(**size), str(client.base_url)
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("console", lambda line: "Failed to load" in line.text or trouble.append(line.text))
        page.on("request", lambda request: url in request.url or trouble.append(request.url))
        page.goto(url + path)
        return page

    yield visit
    for context in browser.contexts:
        context.close()
    assert not trouble


def saved(folder):
    [document] = load_documents(folder / "edited")
    return document


@pytest.mark.parametrize("size", [LAPTOP, PHONE], ids=["laptop", "phone"])
def test_a_newcomer_sees_the_text_then_the_diagram_and_downloads_it(visit, client, size):
    page = visit(client, size=size)
    page.get_by_text("Try an example").click()
    expect(page.locator(".statement").first).to_contain_text("is the reason for")
    expect(page.locator("mark.first-cause").first).to_contain_text("the river")
    expect(page.locator(".diagram").first).to_be_hidden()
    page.locator(".statement").first.click()
    expect(page.locator(".words.chosen").first).to_contain_text("the river")
    page.get_by_role("button", name="RST diagram").click()
    expect(page.locator(".diagram").first).to_be_visible()
    assert page.evaluate(FITS)
    with page.expect_download() as download:
        page.select_option("#download", "rs3")
    assert download.value.suggested_filename == "text.rs3"
    assert "<rst>" in download.value.path().read_text()
    page.go_back()
    expect(page.locator("#text")).to_be_visible()


def test_a_dropped_file_is_shown_as_text_and_a_bad_one_is_named(visit, client):
    page = visit(client)
    page.evaluate(DROP, ["cut.docx", "PK"])
    expect(page.locator("#messages")).to_contain_text("cut.docx")
    rows = [{"name": "<b>", "text": "It shut because <img src=x> broke."}, {"text": "We ran."}]
    page.evaluate(DROP, ["two.jsonl", "\n".join(map(json.dumps, rows))])
    expect(page.locator(".statement")).to_contain_text("It shut")
    expect(page.locator("#documents option").first).to_have_text("<b>")
    assert page.locator("img").count() == 0
    page.select_option("#documents", index=1)
    expect(page.locator("#drawing .text")).to_contain_text("We ran.")


def press(page, *keys, choose=None):
    """Press keys, answer the picker, and wait until the edit has been saved and shown."""
    page.evaluate("document.getElementById('saved').textContent = ''")
    for key in keys:
        page.keyboard.press(key)
    if choose is not None:
        expect(page.locator("#filter")).to_be_focused()
        page.keyboard.type(choose)
        page.keyboard.press("Enter")
    expect(page.locator("#saved")).to_have_text("Saved")


def test_a_tree_is_corrected_by_keyboard_alone(visit, serve, folder):
    page = visit(serve(folder))
    expect(page.locator("#documents a").first).to_contain_text("pump.txt")
    for key in ("Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#next")).to_be_enabled()

    press(page, "n", "k")
    assert saved(folder).meta["arc_confidence"].count(1) == 1
    press(page, "Home", "s", choose="failed")
    assert saved(folder).edus[0] == (0, 8)
    press(page, "Home", "ArrowRight", "j")
    assert saved(folder).edus[0] == (0, 15)
    press(page, "Home", "ArrowRight", "r", choose="context-background")
    assert saved(folder).tree[1][:3] == (0, "context-background", "NS")
    press(page, "w", choose="causal-result")
    assert saved(folder).tree[0][:3] == (1, "causal-result", "SN")
    press(page, "l", choose="joint-list")
    assert saved(folder).tree[1][:3] == (0, "joint-list", "NN")
    press(
        page, "Home", "ArrowRight", "ArrowRight", "a", "Home", "ArrowUp", "Enter", choose="one more"
    )
    assert saved(folder).tree[2] == saved(folder).tree[1]
    as_list = saved(folder).tree
    press(page, "l", choose="elaboration-additional")
    assert saved(folder).tree[1].nuclearity == "NS"
    undone = saved(folder).tree
    press(page, "Control+z")
    assert saved(folder).tree == as_list
    press(page, "y")
    assert saved(folder).tree == undone
    press(page, "p")
    assert saved(folder).tree[1] == undone[1]
    press(page, "End", "t")
    assert saved(folder).tree.heads[-1] is None
    page.keyboard.press("d")
    expect(page.locator("#documents a").last).to_contain_text("Done")


def test_on_a_phone_the_models_alternatives_come_first(visit, serve, folder):
    page = visit(serve(folder), "/edit?key=pump.txt.json", PHONE)
    page.locator(".words[data-number='2']").first.tap()
    page.tap("#relabel")
    options = page.locator("#answers > div")
    expect(options.first).to_contain_text("is the reason for")
    expect(options.nth(1)).to_contain_text("%")
    second = options.nth(1).locator(".muted").inner_text()
    options.nth(1).tap()
    expect(page.locator("#saved")).to_have_text("Saved")
    assert saved(folder).tree[1].relation == second and page.evaluate(FITS)


def test_a_stopped_server_and_a_second_tab_are_announced(visit, running, folder):
    with running(folder) as client:
        first, second = (visit(client, "/edit?key=pump.txt.json") for _ in range(2))
        expect(first.locator("#next")).to_be_enabled()
        expect(second.locator("#next")).to_be_enabled()
    first.keyboard.press("End")
    first.keyboard.press("j")
    expect(first.locator("#messages")).to_contain_text("The server does not answer")
    with running(folder, port=client.base_url.port):
        first.get_by_text("Try again").click()
        expect(first.locator("#saved")).to_have_text("Saved")
        joined = saved(folder)
        second.keyboard.press("d")
        expect(second.locator("#messages")).to_contain_text("changed in another tab")
        assert saved(folder) == joined
        assert (
            second.locator("#drawing .text").inner_text()
            == first.locator("#drawing .text").inner_text()
        )
