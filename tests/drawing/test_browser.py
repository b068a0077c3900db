"""The page in headless Chromium, opened from a local file."""

import random
import shutil

import pytest
from signalled import picnic
from sketches import bridge, sketch

from spacy_discourse import DiscourseWarning, render
from spacy_discourse.analysis import Profile, profile_page
from spacy_discourse.tree import GUM_RELATIONS, Split, debinarize, from_splits

pytestmark = pytest.mark.filterwarnings("ignore:.*crossing arcs")

OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
GEOMETRY = """svg => [svg, ...svg.querySelectorAll("[d], [transform]")]
    .map(e => ["viewBox", "d", "transform"].map(name => e.getAttribute(name)).join())"""
# Any text that leaves the picture, touches another text, or has a line through it.
COLLISIONS = """svg => {
    const frame = svg.getBoundingClientRect(), found = [];
    const shown = selector => [...svg.querySelectorAll(selector)]
        .filter(e => !e.closest(".off")).map(e => [e, e.getBoundingClientRect()]);
    const meet = (a, b, slack) => a.left < b.right && b.left < a.right
        && a.top + slack < b.bottom && b.top + slack < a.bottom;
    const texts = shown("text"), lines = shown("path:not(.handle)");
    texts.forEach(([text, box], i) => {
        if (box.left < frame.left || box.right > frame.right || box.top < frame.top
            || box.bottom > frame.bottom) found.push(`cut off: ${text.textContent}`);
        for (const [other, its] of texts.slice(i + 1)) {
            if (other.parentNode !== text.parentNode && meet(box, its, 0))
                found.push(`${text.textContent} on ${other.textContent}`);
        }
        for (const [line] of lines.filter(([, its]) => meet(box, its, 2))) {
            const back = line.getScreenCTM().inverse();
            for (let x = box.left; x < box.right; x++) {
                const point = new DOMPoint(x, (box.top + box.bottom) / 2).matrixTransform(back);
                if (line.isPointInStroke(point)) found.push(`line through ${text.textContent}`);
            }
        }
    });
    return found;
}"""


def long_document(n):
    dice, splits, spans = random.Random(0), [], [(0, n)]
    while spans:
        start, end = spans.pop()
        if end - start > 1:
            middle, roles = dice.randrange(start + 1, end), dice.choice(["NS", "SN", "NN"])
            relation = "joint-list" if roles == "NN" else dice.choice(list(GUM_RELATIONS))
            splits.append(Split(start, middle, end, roles, relation))
            spans += [(start, middle), (middle, end)]
    words = ["the", "Wide", "MUSEUM", "illustrates", "a", "town,", "1984", "well-known"]
    texts = [" ".join(dice.choices(words, k=dice.randint(1, 12))) for _ in range(n)]
    return sketch(
        texts,
        [
            a and (a.head, a.relation, a.order, a.nuclearity)
            for a in debinarize(from_splits(n, splits))
        ],
        arc_confidence=[dice.random() for _ in texts],
    )


ARCS = [(1, "attribution-positive"), None, (1, "organization-preparation", 2)]
SAMPLES = {
    "long": long_document(40),
    "chinese": sketch(
        "市政府表示，|旧桥将于周一关闭（直到明年三月），|因为工程师在桥墩上发现了裂缝。",
        ARCS,
        gap="",
    ),
    "arabic": sketch(
        "قال المجلس البلدي|إن الجسر القديم سيغلق (حتى 2027)،|כי נמצאו בו סדקים.", ARCS
    ),
    "unbroken": sketch(["W" * 70, "Жизнь" * 20, "x"], [None, (0, "long-" * 30), (0, "b", 2)]),
    "forest": sketch("Title|a|b|c|d|e", [None, (3, "x"), (3, "y"), None, (3, "z"), (3, "w")]),
    "crossing": sketch("a|b|c|d", [(2, "background"), None, (1, "elaboration"), (1, "x", 2)]),
}


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.skip("chromium is not on PATH")
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=OFFLINE)
        yield browser
        browser.close()


@pytest.fixture(scope="module")
def tab(browser):
    return browser.new_page(viewport={"width": 1280, "height": 800}, offline=True)


@pytest.fixture
def show(tab, tmp_path):
    """Open markup. The test fails on a script error, a dialog, or a request for another file."""
    file, trouble = tmp_path / "page.html", []
    listeners = {
        "pageerror": lambda error: trouble.append(error),
        "console": lambda message: trouble.append(message.text),
        "dialog": lambda dialog: trouble.append(dialog.dismiss()),
        "request": lambda request: request.url == file.as_uri() or trouble.append(request.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)

    def show(markup):
        file.write_text(markup, "utf-8")
        tab.mouse.move(0, 0)
        tab.goto(file.as_uri())
        return tab

    yield show
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert trouble == []


def node(page, caption):
    return page.locator(".node:visible").filter(has_text=caption).locator(".handle")


def drawn(page):
    return page.locator(".edu:visible").count()


def numbers(page, selector):
    return page.locator(selector).evaluate_all("all => all.map(e => +e.dataset.number)")


def test_fold_and_unfold_by_mouse_and_keyboard(show):
    page = show(render(bridge()))
    node(page, "1–3").click()
    assert drawn(page) == 3
    assert "the bridge will close" in page.locator(".edu:visible").first.text_content()
    page.keyboard.press("Enter")
    assert drawn(page) == 5
    page.get_by_text("Dependencies").click()
    node(page, "elaboration").click()
    assert drawn(page) == 4


def test_pointing_at_a_node_lights_its_text_and_at_the_legend_its_class(show):
    page = show(render(bridge()))
    node(page, "1–3").hover()
    assert (numbers(page, ".words.lit"), numbers(page, ".words.head")) == ([1, 2, 3], [2])
    page.locator(".legend li", has_text="causal").hover()
    assert numbers(page, ".words.lit") == []
    assert page.locator(".link:visible:not(.faint) .label").all_text_contents() == ["causal-cause"]


def test_the_slider_leaves_the_nuclei(show):
    page = show(render(bridge()))
    page.locator("#detail").press("Home")
    assert (numbers(page, ".words:visible"), drawn(page)) == ([2], 1)
    page.locator("#detail").press("End")
    assert (numbers(page, ".words:visible"), drawn(page)) == ([1, 2, 3, 4, 5], 5)


def test_confidence_can_be_switched_off(show):
    page = show(render(bridge(arc_confidence=[0.9, None, 0.3, 0.8, 0.7])))
    assert page.locator(".confidence:visible").all_text_contents()[:2] == [" · 90% sure", " · 30% sure"]
    page.locator("#confidence").uncheck()
    assert page.locator(".confidence:visible").count() == 0


def test_a_long_document_opens_folded_and_a_click_on_its_text_finds_an_edu(show):
    page = show(render(long_document(300)))
    assert 4 <= drawn(page) <= 12
    assert page.locator(".stage").evaluate("e => e.scrollWidth <= e.clientWidth")
    page.locator(".words").nth(211).click(position={"x": 3, "y": 8})
    edu, stage = page.locator(".edu").nth(211).bounding_box(), page.locator(".stage").bounding_box()
    for start, size in (("x", "width"), ("y", "height")):
        assert stage[start] <= edu[start] < stage[start] + stage[size]
    page.get_by_text("Unfold all").click()
    assert page.locator(".count").inner_text() == "300 of 300 EDUs drawn"


@pytest.mark.parametrize("name", SAMPLES)
def test_nothing_overlaps_or_is_cut_off(show, name):
    page = show(render(SAMPLES[name]))
    for view in ("RST diagram", "Dependencies"):
        page.get_by_role("button", name=view).dispatch_event("click")
        for state in ("#overview", "#unfold"):
            page.locator(state).dispatch_event("click")
            assert page.locator(".diagram:visible").evaluate(COLLISIONS) == []


@pytest.mark.parametrize("view", ["rst", "dependency"])
@pytest.mark.parametrize("document", [bridge(), SAMPLES["arabic"]])
def test_the_script_draws_what_python_drew(show, document, view):
    markup = render(document, view=view)
    moved = show(markup).locator(".diagram:visible").evaluate(GEOMETRY)
    still = show(markup.split("<script>")[0]).locator(".diagram:visible").evaluate(GEOMETRY)
    assert moved == still


def test_right_to_left_starts_at_the_right(show):
    page = show(render(SAMPLES["arabic"]))
    for selector in (".edu:visible", ".words"):
        lefts = [element.bounding_box()["x"] for element in page.locator(selector).all()]
        assert lefts == sorted(lefts, reverse=True)


def test_markup_in_the_text_is_shown_and_not_run(show, inputs):
    text = (inputs / "text/markup.txt").read_text().strip()
    page = show(render(sketch([text, "b"], [None, (0, text)], name=text)))
    assert page.locator(".words").first.inner_text() == " ".join(text.split())


def test_a_folded_node_says_that_it_hides_a_difference(show):
    page = show(render(bridge(cause="causal-result"), gold=bridge()))
    for caption in ("1–3", "4–5"):
        node(page, caption).first.click()
    assert page.locator(".folded .caption").all_text_contents() == ["1–3 [+] ≠", "4–5 [+]"]


def test_pictures_in_one_notebook_work_apart_and_fit_their_frames(show):
    page = show("<meta charset=utf-8>" + render(bridge())._repr_html_() * 2)
    first, second = page.frames[1:]
    node(first, "1–3").click()
    assert (drawn(first), drawn(second)) == (3, 5)
    second.wait_for_function("() => Math.abs(innerHeight - document.body.offsetHeight) < 5")


@pytest.mark.parametrize("view", ["rst", "dependency"])
def test_signals_light_up_with_their_arc(show, view):
    markup = render(picnic(), view=view)
    still = show(markup.split("<script>")[0]).locator(".diagram:visible").evaluate(GEOMETRY)
    page = show(markup)
    diagram = page.locator(".diagram:visible")
    assert diagram.evaluate(GEOMETRY) == still
    assert diagram.evaluate(COLLISIONS) == []
    for place, words in (
        (page.locator(".edu:visible text").first, ["If", "then"]),
        (page.locator(".link[data-arc=a2]:visible .label"), ["Ann", "said"]),
        (page.locator(".secondary:visible .label"), ["so"]),
    ):
        place.hover()
        assert "".join(page.locator(".signal.lit").all_inner_texts()).replace(" ", "") == "".join(words)
    page.locator("#detail").fill("0")
    assert page.locator(".secondary:visible").count() == 1
    page.locator(".node[role=button]:visible .handle").first.click()
    assert page.locator(".secondary:visible").count() == 0


def test_a_profiles_bars_open_to_show_examples(show):
    markup = "<script>document.title = 1</script>"
    made = Profile("side", "coarse", examples=True)
    for side, cause in [("a", "causal-cause"), ("b", "purpose-goal")] * 2:
        made.add(bridge(cause=cause, record={"side": side}))
    made.add(sketch([markup, "it rained"], [None, (0, "topic-question")], record={"side": markup}))
    with pytest.warns(DiscourseWarning, match="counted as they are"):
        page = show(profile_page(made))
    assert page.locator("script").count() == 0
    bar = page.locator("section", has=page.locator("h3", has_text="causal")).locator("details")
    assert markup in bar.nth(0).inner_text()
    widths = [each.bounding_box()["width"] for each in bar.locator(".plot i").all()]
    assert widths[0] == widths[2] == 0 < widths[1]
    example = bar.nth(1).locator("mark").first
    assert not example.is_visible()
    bar.nth(1).locator("summary").click()
    assert example.inner_text() == "because it has cracks."
