import pytest

from spacy_discourse import DiscourseError
from spacy_discourse.formats import _html
from spacy_discourse.text.blocks import stored_blocks


def blocks(html):
    document = _html.read(html, "page.html")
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
    "html", ["<p><font size=2>a", "<li><a href=x>a", "<tr><td>a<td><span>b", "<svg><path/></svg>a"]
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
        blocks(html)


def test_permalinks_are_dropped_and_buttons_kept_apart():
    page = '<h1>Tides<a href="#tides">¶</a></h1><button>Go</button><button>Stop</button>'
    assert _html.read(page, "page.html").text == "Tides\n\nGo Stop"
