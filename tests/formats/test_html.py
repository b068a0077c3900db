import pytest

from spacy_discourse import DiscourseError, DiscourseWarning
from spacy_discourse.formats import loads, read_documents
from spacy_discourse.formats._html import reader
from spacy_discourse.text.blocks import stored_blocks


def blocks(html):
    document = reader.read(html, "page.html")
    found = stored_blocks(document.text, document.meta)
    return [(b.kind, b.level, document.text[b.start : b.end]) for b in found]


def test_a_page_has_its_blocks():
    assert blocks(
        """<!DOCTYPE html><title>Tab</title><h2><div>Bridge</div> closed</h2>
        <p>It was <b>un</b>safe,<br>they
           said &amp; left.<br><br>Soon.
        <ul><li>one<ol><li><p>two<p>more</ol><li>three</ul><blockquote>So.</blockquote>
        <pre>\n  a = 1\n\nb</pre>
        <table><caption>Tolls</caption><tr><th>Car<th>Bus<tr><td>1<td><p>2<p>or 3</table>"""
    ) == [
        ("heading", 2, "Bridge closed"),
        ("paragraph", 0, "It was unsafe,\nthey said & left."),
        ("paragraph", 0, "Soon."),
        ("item", 1, "one"),
        ("item", 2, "two"),
        ("paragraph", 2, "more"),
        ("item", 1, "three"),
        ("quote", 1, "So."),
        ("code", 0, "a = 1\n\nb"),
        ("paragraph", 0, "Tolls"),
        ("table", 0, "Car\tBus\n1\t2 or 3"),
    ]


@pytest.mark.parametrize(
    ("html", "texts"),
    [
        ("", []),
        ("<script>a = '<p>no'</script><style>p {}</style><!-- <p>no -->yes", ["yes"]),
        ("<p hidden>no<p style='color: red; display: none'>no<p>yes<template>no", ["yes"]),
        ("<b>one<p>two</b> three</i></div>", ["one", "two three"]),
        ("<table>before<tr><td>a<td>b</table>", ["before", "a\tb"]),
        ("1 < 2 &copy 3 &nosuch; <a href='x>y'>link", ["1 < 2 © 3 &nosuch; link"]),
        ("</html>after<body>wards", ["afterwards"]),
        ("<table><tr><td><h1>Menu</h1><td><p>One.<p>Two.</table>", ["Menu", "One.", "Two."]),
        ("<ruby>橋<rt>はし</rt></ruby>を<img src='a.png' alt='no'>渡る", ["橋を渡る"]),
        ("<!DOCTYPE a [<!ENTITY e SYSTEM 'secret.txt'>]>&e;", ["]>&e;"]),
    ],
)
def test_a_page_is_read_as_a_browser_shows_it(html, texts):
    assert [text for _, _, text in blocks(html)] == texts


@pytest.mark.parametrize(
    "html",
    [
        *("<p><font size=2>a", "<li><a href=x>a", "<svg><path/></svg>a", "<li><p>a", "<li><div>a"),
        *("<tr><td>a<td><span>b", "<tr><th>a<td><p>b", "<tr><td><div>a<tbody>", "<dt>a<dd><p>b"),
        *("<h1>a<h2>b", "<p><span>a<hr>", "<button>a", "<form>a", "<body>a", "<td>a", "<h1>a</h2>"),
        *("<tr><td><ul><li>a", "<option>a<optgroup>", "<script>'<div>'</script>a"),
    ],
)
def test_tags_that_end_by_themselves_are_not_nested(html):
    assert blocks("<table>" * html.startswith("<tr") + html * 3000)


@pytest.mark.parametrize(
    ("html", "cause"),
    [
        ("<div>" * 3000, "nested more than 2,000 deep"),
        ("<ul><li>" * 3000, "nested more than 2,000 deep"),
        ("<p " + " ".join(f"a{i}" for i in range(3000)) + ">", "more than 2,000 attributes"),
        ("<p>" + "".join(f"<b id={i}>" for i in range(900)) + "<p>a" * 2000, "unclosed formatting"),
    ],
    ids=["divs", "lists", "attributes", "formatting"],
)
def test_a_page_past_the_limits_gets_one_line(html, cause):
    with pytest.raises(DiscourseError, match=f"^page.html: line 1: .*{cause}.*$"):
        loads(html, "html", "page.html")


def test_permalinks_are_dropped_and_buttons_kept_apart():
    page = '<h1>Tides<a href="#tides">¶</a></h1><button>Go</button><button>Stop</button>'
    assert reader.read(page, "page.html").text == "Tides\n\nGo Stop"


def text_of(html):
    return reader.read(html, "page.html").text


@pytest.mark.parametrize(
    ("name", "wanted"),
    [
        ("superscript.html", "10⁴ litres, and the leak is 2⁻³ of that. It opened in 1998². CO₂ is"),
        ("superscript.html", "About 1/2 of it"),
        ("katex.html", "The area is a+b in all."),
        ("merged-cells.html", "Red\tHarbour\t4\nRed\tMarket\t9\nWhole trip\t\t13\n\tDepot\t20"),
        ("empty-title.xhtml", "We left because it rained."),
        ("iso-2022-jp.html", "市議会は橋を閉鎖した。"),
        ("late-charset.html", "kapattı"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_awkward_pages(inputs, name, wanted):
    [document] = read_documents(inputs / "markup" / name)
    assert wanted in document.text


@pytest.mark.parametrize(
    ("html", "wanted"),
    [
        ("rare.<sup><a href='#n'>13</a>, <a href='#m'>14</a></sup> So", "rare.¹³,¹⁴ So"),
        ("a<sup>1</sup><sup>2</sup> H<sub>2</sub>O<sub>2</sub>", "a¹ ² H₂O₂"),
        ("2<sup>n</sup>3 x<sub>i+1</sub> 10<sup>2.5</sup>3", "2^n 3 x_(i+1) 10^(2.5)3"),
        ("2<sup>2<sup>3</sup></sup>", "2^(2³)"),
        ("the 21<sup>st</sup> in 1998<sup>[2]</sup><sup>*</sup>", "the 21st in 1998[2]*"),
        ("1998<span style='vertical-align: super'>2 </span>on", "1998² on"),
        ("1998<sup><a role='doc-noteref'>2</a></sup>, 7<a class='footnote-ref'>3</a>", "1998², 7³"),
        ("1<sup>2<p>3</p>4</sup>5", "1 2\n\n3\n\n45"),
        ("<pre>10<sup>4</sup></pre><table><td>m<sup>2</sup><td>1</table>", "10⁴\n\nm²\t1"),
    ],
)
def test_raised_and_lowered_text_stays_apart(html, wanted):
    assert text_of(html) == wanted


HALF = "<mfrac><mn>1</mn><mn>2</mn></mfrac>"


@pytest.mark.parametrize(
    ("mathml", "wanted"),
    [
        (f"<mn>3</mn>{HALF}", "$3 1/2$"),
        ("<mfrac><mrow><mi>a</mi><mo>+</mo><mn>1</mn></mrow><mi>b</mi></mfrac>", "$(a+1)/b$"),
        ("<msubsup><mi>x</mi> <mi>i</mi> <mn>2</mn></msubsup>", "x_i²"),
        (f"<msup>{HALF}<mi>n</mi></msup>", "$(1/2)^n$"),
        ("<mn>2</mn><mo>&it;</mo><mn>3</mn><mi>sin</mi><mo>&af;</mo><mi>x</mi>", "$2 3 sin x$"),
        ("<msqrt><mn>2</mn></msqrt><mn>5</mn>", "$√2 5$"),
        ("<mroot><mn>8</mn><mn>3</mn></mroot>", "$8^(1/3)$"),
        ("<mfenced><mn>1</mn><mn>2</mn></mfenced>", "$(1,2)$"),
        (
            "<mtable><mtr><mtd>1</mtd><mtd>2</mtd></mtr><mtr><mtd>3</mtd></mtr></mtable>",
            "$1, 2; 3$",
        ),
        ("<mmultiscripts><mi>C</mi><mprescripts/><none/><mn>14</mn></mmultiscripts>", "¹⁴C"),
        ("<mrow>" * 1500 + "<mn>1</mn>", "1"),
    ],
    ids=range(11),
)
def test_mathml_is_written_on_one_line(mathml, wanted):
    assert text_of(f"So <math>{mathml}</math> holds.") == f"So {wanted} holds."


@pytest.mark.parametrize(
    "html",
    [
        f"<mjx-container><mjx-math>12</mjx-math><mjx-assistive-mml><math>{HALF}</math>"
        "</mjx-assistive-mml></mjx-container>",
        f"<span class=mwe-math-element><span style='display: none'><math>{HALF}</math></span>"
        "<img alt=half></span>",
        f"<span class=MathJax_Preview>half</span><span class=MathJax>12<math>{HALF}</math></span>"
        "<script type=math/tex>1/2</script>",
        "<span class=MathJax>12</span><script type=math/tex>1/2</script>",
        "<m:math><m:mfrac><m:mn>1</m:mn><m:mn>2</m:mn></m:mfrac></m:math>",
    ],
    ids=["MathJax 3", "MediaWiki", "MathJax 2", "script", "prefix"],
)
def test_a_formula_is_there_once(html):
    assert text_of(f"<p>Take 3{html} cups.") == "Take 3 1/2 cups."


def test_a_display_formula_is_a_block():
    assert blocks(f"<li>So <math display=block>{HALF}</math> holds.") == [
        ("item", 1, "So"),
        ("code", 1, "$$1/2$$"),
        ("paragraph", 1, "holds."),
    ]


@pytest.mark.parametrize(
    ("rows", "wanted"),
    [
        ("<td>a<td rowspan=3>b<td>c<tr><td>d<tr><td>e<td>f", ["a|b|c", "d|b", "e|b|f"]),
        ("<td rowspan=2 colspan=2>a<td>b<tr><td>c<tr><td>d<td>e", ["a||b", "a||c", "d|e"]),
        ("<td rowspan=0>a<td>b<tr><td>c<tbody><tr><td>d<td>e", ["a|b", "a|c", "d|e"]),
        ("<td rowspan=2>a<td>b<tr><tr><td>c<td>d", ["a|b", "c|d"]),
        ("<td colspan=x>a<td colspan=0>b<td colspan=' 2px'>c<td>d", ["a|b|c||d"]),
    ],
)
def test_merged_cells_keep_the_columns(rows, wanted):
    assert text_of(f"<table><tr>{rows}</table>").replace("\t", "|").splitlines() == wanted


def test_merged_cells_cannot_fill_the_memory():
    with pytest.raises(DiscourseError, match="merged cells"):
        text_of("<table><tr>" + ("<td rowspan=0>" + "a" * 900) * 100 + "<tr><td>b" * 200)


@pytest.mark.parametrize(
    ("html", "wanted"),
    [
        ("<title/><script src='a.js'/><style/><iframe/><textarea/><p>One<script>b</script>", "One"),
        ("<?xml version='1.0'?><h1/><p hidden=''/>One<br/><![CDATA[a<b]]>", "One\na<b"),
        ("<h:html xmlns:h='http://www.w3.org/1999/xhtml'><h:p>One</h:p>Two", "One\n\nTwo"),
        ("<script>a = '<title/>'</script><a href=x/>One</a>", "One"),
        ("<p><x-a><template shadowrootmode=open><p>One<template>No</template></template>", "One"),
        (
            "<x-a><template shadowrootmode='closed'><h1><slot name=t>No</slot></h1><p><slot></slot>"
            "<p><slot name=u>Three</slot><slot></slot></template>Two<b slot=t>One</b></x-a>",
            "One\n\nTwo\n\nThree",
        ),
        (
            "<x-a><template shadowrootmode=open><x-b><template shadowrootmode=open>One <slot>"
            "</slot></template><slot></slot></x-b></template>two</x-a>",
            "One two",
        ),
    ],
)
def test_xhtml_and_shadow_roots(html, wanted):
    assert text_of(html) == wanted


def test_a_page_without_text_says_so():
    with pytest.warns(DiscourseWarning, match="page.html: the page has no visible text"):
        assert text_of("<title>Left open<p>One") == ""


def test_only_visible_text_counts_towards_the_limit(monkeypatch):
    monkeypatch.setattr(reader, "MAX_CHARACTERS", 100)
    long = "word " * 30
    assert text_of(f"<script>{long}</script><p hidden>{long}<p>One{' ' * 200}") == "One"
    monkeypatch.setattr(reader, "_blocks", None)
    with pytest.raises(DiscourseError, match="over the limit of 100 characters"):
        text_of(f"<p>{long}")
