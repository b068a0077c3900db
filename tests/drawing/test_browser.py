"""The page in headless Chromium, opened from a local file."""

import random
import shutil

import pytest
from signalled import picnic
from sketches import bridge, sketch

from spacy_discourse import DiscourseWarning, agreement, render
from spacy_discourse.analysis import Profile, profile_page
from spacy_discourse.annotation import fix_arc, fix_boundary, to_doc
from spacy_discourse.drawing import panel, script, styles
from spacy_discourse.tree import GUM_RELATIONS, Document, Split, debinarize, from_splits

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
    assert page.locator(".confidence:visible").all_text_contents()[:2] == [
        " · 90% sure",
        " · 30% sure",
    ]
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
        assert "".join(page.locator(".signal.lit").all_inner_texts()).replace(" ", "") == "".join(
            words
        )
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


PHONE = {"width": 375, "height": 700}
GUIDE = [
    "# Kettles\n\n",
    *(
        edu
        for name in ("Buying", "Filling", "Boiling")
        for edu in (f"## {name}\n\n", *[f"Clause {i} of many.\n\n" for i in range(7)])
    ),
    "Use **cold** [water](http://x.org/w) &amp; `a|b`.\n\n",
    "- one\n",
    "- two\n\n",
    "| Size | Litres |\n| --- | --- |\n",
    "| small | 1 |\n\n",
    "```py\nif hot:\n    pour(**cups)\n```",
]
IN_SIGHT = """e => {
    const box = e.getBoundingClientRect(), pane = e.closest(".stage").getBoundingClientRect();
    return pane.left <= box.left && box.right <= pane.right
        && pane.top <= box.top && box.bottom <= pane.bottom;
}"""
SMALLEST_TYPE = """() => Math.min(...[...document.querySelectorAll("body *")]
    .filter(e => e.checkVisibility() && [...e.childNodes].some(n => n.data?.trim()))
    .map(e => parseFloat(getComputedStyle(e).fontSize) * (e.getScreenCTM?.().a ?? 1)))"""


def written(pieces, arcs):
    """As `sketch`, for pieces that end in their own white space."""
    spaced = sketch(pieces, gap="")
    edus = [(a, a + len(spaced.text[a:b].rstrip())) for a, b in spaced.edus]
    return Document(spaced.text, tuple(edus), sketch(pieces, arcs).tree)


def guide():
    """Each heading is the satellite of its section's first clause."""
    arcs = [(2, "organization-heading", 9)]
    for first, size in ((2, 7), (10, 7), (18, 13)):
        arcs += [(first, "organization-heading", 7 if first == 2 else size)]
        arcs += [None if first == 2 else (2, "joint-list", 8, "NN")]
        arcs += [(first, "elaboration-additional", k) for k in range(1, size)]
    return written(GUIDE, arcs)


@pytest.fixture
def phone(tab):
    laptop = tab.viewport_size
    tab.set_viewport_size(PHONE)
    yield
    tab.set_viewport_size(laptop)


def press(page, *names):
    for name in names:
        page.get_by_role("button", name=name, exact=True).click()


def chosen(page):
    return sorted(set(numbers(page, ".words.chosen")))


def test_an_overview_names_sections_by_their_headings(show):
    page = show(render(guide()))
    for view in ("RST diagram", "Dependencies"):
        press(page, view)
        shown = page.locator(".edu text:visible").all_text_contents()
        assert {"Kettles", "Buying", "Filling", "Boiling"} <= set(shown)
    press(page, "RST diagram")
    assert page.locator(".edu text:visible").all_text_contents() == [
        "Kettles",
        "Buying",
        "Filling",
        "Boiling",
    ]


def test_markdown_is_set_as_blocks_and_its_markup_shown_on_request(show):
    page = show(render(guide()))
    assert page.locator("h4").all_inner_texts() == ["Buying", "Filling", "Boiling"]
    assert page.locator("p.paragraph").last.inner_text() == "Use cold water & a|b."
    assert page.locator(".item").all_inner_texts() == ["one", "two"]
    cells = [text.strip() for text in page.locator("th, td").all_inner_texts()]
    assert cells == ["Size", "Litres", "small", "1"]
    assert page.locator("pre").inner_text().strip() == "if hot:\n    pour(**cups)"
    page.get_by_label("Markup").check()
    assert "**cold** [water](http://x.org/w)" in page.locator(".text").inner_text()


def test_the_chosen_clause_stays_in_sight(show):
    page = show(render(long_document(60)))
    page.locator(".words").nth(41).click(position={"x": 3, "y": 8})
    for name in ("Unfold all", "Zoom in", "Zoom in", "Dependencies", "Zoom out", "RST diagram"):
        press(page, name)
        caption = page.locator(".node.chosen:visible .caption")
        assert caption.text_content().split()[0] == "42" and caption.evaluate(IN_SIGHT), name
    assert chosen(page) == [42]


def test_without_a_choice_unfolding_leaves_words_in_sight(show):
    page = show(render(long_document(60)))
    press(page, "Unfold all")
    assert page.locator(".edu text:visible").evaluate_all(f"all => all.some({IN_SIGHT})")


def test_after_back_the_controls_tell_what_is_in_effect(show):
    page = show(render(bridge(arc_confidence=[0.9, None, 0.3, 0.8, 0.7])))
    page.locator("#confidence").uncheck()
    page.locator("#detail").fill("0")
    page.goto("about:blank")
    page.go_back()
    assert (
        page.locator("#confidence").is_checked() == page.locator(".confidence").first.is_visible()
    )
    assert (page.locator("#detail").input_value(), drawn(page)) in [("0", 1), ("1", 5)]


def test_the_keyboard_walks_the_tree(show):
    page = show(render(bridge()))
    page.locator("#help").focus()
    for key, edus in [
        ("Tab", []),
        ("Enter", [1]),
        ("ArrowRight", [2]),
        ("ArrowUp", [2, 3]),
        ("ArrowUp", [1, 2, 3]),
        ("ArrowDown", [2, 3]),
        ("End", [5]),
        ("ArrowLeft", [4]),
        ("Escape", []),
    ]:
        page.keyboard.press(key)
        assert chosen(page) == edus, key


def test_the_dark_theme_has_light_words_on_a_dark_page(show, tab, tmp_path):
    def lightness(selector, style):
        code = f"e => getComputedStyle(e).{style}.match(/[\\d.]+/g).slice(0, 3).map(Number)"
        channels = tab.locator(selector).first.evaluate(code)
        return sum(channels) / 3 / (255 if max(channels) > 1 else 1)

    agreement(bridge(), bridge(cause="x"), output=tmp_path / "a.html")
    tab.emulate_media(color_scheme="dark")
    try:
        show(render(bridge()))
        assert lightness("html", "backgroundColor") < 0.2
        assert min(lightness(each, "fill") for each in (".edu text", ".label", ".caption")) > 0.55
        show((tmp_path / "a.html").read_text("utf-8"))
        assert lightness("body", "backgroundColor") < 0.2 < 0.8 < lightness("td", "color")
    finally:
        tab.emulate_media(color_scheme="light")


def test_a_phone_has_legible_type_and_one_row_of_controls(show, phone):
    page = show(render(long_document(40)))
    assert page.evaluate(SMALLEST_TYPE) >= 12
    assert page.locator("header").bounding_box()["height"] < PHONE["height"] / 10
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    press(page, "Options", "Unfold all")
    assert drawn(page) == 40


def test_a_chats_turns_stand_apart_and_keep_their_speakers(show):
    pieces = ["Ana: If it is dry, ", "we walk.\n", "Ben: Good.\n", "Ana: At ten?\n", "Ben: Yes."]
    listed = (1, "joint-list", 2, "NN")
    page = show(render(written(pieces, [(1, "condition"), None, listed, (4, "question"), listed])))
    assert page.locator(".turn").count() == 4
    page.locator("#detail").fill("0")
    turns = ["".join(text.split()) for text in page.locator(".turn:visible").all_inner_texts()]
    assert turns == ["Anawewalk.", "Ben:Good.", "Ben:Yes."]


def test_every_figure_has_a_label_and_the_terms_are_explained(show):
    rated = {"arc_confidence": [0.9, None, 0.3, 0.8, 0.7], "boundary_confidence": [1, 1, 0.4, 1, 1]}
    page = show(render(bridge(**rated)))
    page.locator(".words").nth(2).click()
    card = page.locator(".card").inner_text()
    assert (
        "“because it has cracks.” is perhaps the reason for EDU 2 “the bridge will close”" in card
    )
    assert "This link: 30% sure" in card and "That an EDU starts here: 40% sure" in card
    press(page, "How to read this", "Text")
    assert page.locator(".relation.unsure").all_inner_texts() == ["is perhaps the reason for 2"]
    assert numbers(page, ".words.unsure") == [3]
    for term in ("elementary discourse unit", "NS: the nucleus", "Dotted arrows"):
        assert term in page.locator(".key").inner_text()


def test_what_a_person_fixed_looks_sure(show):
    doc = to_doc(bridge(arc_confidence=[0.1, None, 0.1, 0.1, 0.1]))
    fix_arc(doc, 2, 1, "causal-cause")
    fix_boundary(doc, doc._.edus[2].start)
    page = show(render(doc))
    assert page.locator(".link[data-arc=a2]:visible").get_attribute("stroke-dasharray") is None
    assert page.locator(".link[data-arc=a0]:visible").get_attribute("stroke-dasharray")
    page.locator(".words").nth(2).click()
    assert page.locator(".card").inner_text().count("fixed by a person") == 2


@pytest.mark.parametrize(("view", "part"), [("rst", "4–5"), ("dependency", "elaboration")])
def test_a_subtree_is_saved_as_a_picture(show, view, part):
    page = show(render(bridge(), view=view))
    node(page, part).click()
    with page.expect_download() as saving:
        press(page, "Save this part as a picture")
    assert (saving.value.suggested_filename, drawn(page)) == ("bridge-4-5.svg", 4)
    picture = show(saving.value.path().read_text("utf-8")).locator("svg")
    assert picture.locator(".label").all_text_contents() == ["joint-list"]
    assert drawn(page) == 2 and picture.evaluate(COLLISIONS) == []


def test_an_app_redraws_after_an_edit_and_keeps_the_settings(show):
    page = show(
        f"<meta charset=utf-8><style>{styles()}</style><div></div><script>{script()}</script>"
    )
    page.evaluate(
        """markup => {
            window.drawing = new Drawing(document.querySelector("div"));
            drawing.element.addEventListener("choose", event => window.heard = event.detail);
            drawing.show(markup);
            drawing.choose(2);
        }""",
        panel(bridge(), marks=[(0, 11, "source", "Who says so")]),
    )
    assert page.evaluate("heard") == {"start": 2, "end": 3, "head": 2}
    assert page.get_by_title("Who says so").inner_text() == "The council"
    press(page, "Zoom out")
    for _ in range(2):
        node(page, "4–5").click()
    page.locator(".words").nth(2).click()
    texts = ["The council said the bridge will close", "because it has cracks."]
    arcs = [None, (0, "cause"), (0, "elaboration", 2), (2, "list", 1, "NN")]
    joined = sketch([*texts, "Buses will run", "and so will a ferry."], arcs)
    page.evaluate("markup => drawing.show(markup)", panel(joined))
    assert (chosen(page), drawn(page), page.evaluate("drawing.zoom")) == ([2], 3, 0.8)
    page.keyboard.press("ArrowLeft")
    assert chosen(page) == [1]
    page.evaluate("drawing.element.addEventListener('choosing', e => e.preventDefault())")
    page.locator(".words").nth(1).click()
    assert chosen(page) == [1]


@pytest.mark.parametrize("document", [Document("", ()), sketch("a|b"), SAMPLES["forest"]])
def test_the_controls_work_without_a_whole_tree(show, document):
    page = show(render(document))
    for name in ("Dependencies", "Overview", "Fit", "Text"):
        page.get_by_role("button", name=name, exact=True).dispatch_event("click")
        page.locator(".text").press("End")
    assert chosen(page) == [len(document.edus)] * bool(document.edus)


def test_the_agreement_page_spells_out_spans_and_heads_and_fits_a_phone(show, phone, tmp_path):
    texts = "We left|as it rained|by bus"
    sides = [sketch(texts, [None, (0, "cause", 1), (0, "means", order)]) for order in (2, 1)]
    agreement(*sides, output=tmp_path / "a.html")
    page = show((tmp_path / "a.html").read_text("utf-8"))
    assert page.locator(".differs .span").all_inner_texts() == [
        "Groups 1–2 as one part: We left as it rained",
        "Does not group 1–2 as one part: We left as it rained",
    ]
    assert page.locator("small").last.inner_text() == "means (NS) to EDU 1: We left"
    lines = "all => all.map(e => e.getClientRects().length)"
    assert set(page.locator(".figures td + td bdi").evaluate_all(lines)) == {1}
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
