"""Read a Word file: simplify its XML, let mammoth make HTML of it, and read that."""

import io
import re
import zipfile
from itertools import count
from typing import Any

from lxml import etree

from ..errors import DiscourseError
from ..text import check_length, ends_sentence
from ..text.blocks import META_KEY, Block, with_typed_kinds
from ..tree import Document
from ._binary import NO_TEXT, as_damage, xml_parts
from ._html.reader import read as read_html

MAX_TAGS = 3_000_000  # about a thousand pages; mammoth needs a kilobyte for each element
_LONGEST_BOLD_HEADING = 100  # characters
_QUOTES = ("Quote", "Intense Quote", "Quotations", "Block Text", "Block Quotation")
_STYLE_MAP = "\n".join(f"p[style-name='{name}'] => blockquote > p:fresh" for name in _QUOTES)
_SIMPLER = {"moveFrom": "del", "br": "br", "cr": "br", "ptab": "tab"}
_OPERATORS = {"den": "/", "sup": "^", "sub": "_"}
_NOTE_LINK = re.compile(r'(<a href="#(?:foot|end)note-[^>]*>)(?:\[(\d+)\]|↑)</a>')
_NOTE = re.compile(r'<li id="(?:foot|end)note-[^>]*>(?:<p>)?')


def read(data: bytes, source: str) -> Document:
    """Return the text as if all changes were accepted, with the notes at its end."""
    import mammoth

    with as_damage():
        parts = xml_parts(data)
        html = mammoth.convert_to_html(
            _simplified(parts), style_map=_STYLE_MAP, convert_image=lambda image: []
        ).value
    numbers = count(1)
    html = _NOTE.sub(lambda note: f"{note[0]}<sup>{next(numbers)}</sup> ", html)
    html = _NOTE_LINK.sub(r"\2", html).replace("\xad", "").replace("\u2011", "-")
    has_text = re.search(r">\s*+[^<]", html)
    if not has_text and b"/media/" in data:
        raise DiscourseError(NO_TEXT)
    document = read_html(html if has_text else "", source)
    blocks = [Block(*row) for row in document.meta[META_KEY]]
    return Document(document.text, meta={META_KEY: with_typed_kinds(document.text, blocks)})


def _simplified(parts: dict[str, bytes]) -> io.BytesIO:
    """The file, with what mammoth would lose or misread put in terms that it knows."""
    if sum(xml.count(b"<") for xml in parts.values()) > MAX_TAGS:
        raise DiscourseError(f"it has more XML tags than the limit of {MAX_TAGS:,}; split it")
    parser = etree.XMLParser(resolve_entities=False, huge_tree=True)
    styles = etree.fromstring(parts.get("word/styles.xml", b"<styles/>"), parser)
    by_id = {_value(style, ".", "styleId"): style for style in styles.iterfind("{*}style")}
    with zipfile.ZipFile(result := io.BytesIO(), "w") as archive:
        for name, xml in parts.items():
            if re.match(r"word/(?:document|footnotes|endnotes)", name):
                _simplify(root := etree.fromstring(xml, parser), by_id)
                xml = etree.tostring(root)
            archive.writestr(name, xml)
    return result


def _simplify(root: Any, styles: dict[str | None, Any]) -> None:
    w = f"{{{etree.QName(root).namespace}}}"
    check_length(sum(len(text.text or "") for text in root.iter(f"{w}t")))
    if root.find(f".//{w}altChunk") is not None:
        raise DiscourseError("its text is in an embedded file; open it in Word and save it again")
    etree.strip_elements(root, f"{w}rt")
    etree.strip_tags(root, *(w + tag for tag in ("fldSimple", "ruby", "rubyBase", "dir", "bdo")))
    for element in list(root.iter(*(w + tag for tag in _SIMPLER))):
        element.tag = w + _SIMPLER[element.tag.removeprefix(w)]
        element.attrib.clear()  # so a page break parts two words as well
    for element in list(root.iter(f"{w}r", "{*}oMath", "{*}oMathPara")):
        if element.tag != f"{w}r":
            formula = "".join(map(_typed, element.iter(etree.Element)))
            element.clear()
            element.tag = f"{w}r"
            etree.SubElement(element, f"{w}t").text = f"${formula}$"
        elif _is_on(element, "vanish"):
            element.clear()
    for paragraph in root.iterfind(f"{w}body/{w}p"):
        if level := _heading_level(paragraph, styles):
            paragraph.insert(0, properties := etree.Element(f"{w}pPr"))
            etree.SubElement(properties, f"{w}pStyle", {f"{w}val": f"Heading{level}"})
            properties.extend(paragraph.findall(f"{w}pPr/{w}rPr"))


def _typed(element: Any) -> str:
    """What an element adds to a formula that is written on one line."""
    name = etree.QName(element).localname
    return element.text or "" if name == "t" else _OPERATORS.get(name, "") * bool(len(element))


def _heading_level(paragraph: Any, styles: dict[str | None, Any]) -> int:
    """The outline level, which styles inherit. A bold line is a heading too. 0 for other text."""
    element, parent = paragraph, _value(paragraph, "{*}pPr/{*}pStyle")
    for _ in range(10):  # styles can be based on each other in a circle
        if (level := _value(element, "{*}pPr/{*}outlineLvl") or "9") != "9":
            return min(int(level) + 1, 6)
        if (element := styles.get(parent)) is None:
            break
        if _value(element, "{*}name") == "Title":
            return 1
        parent = _value(element, "{*}basedOn")
    runs = [run for run in paragraph.iter("{*}r") if run.findtext("{*}t", "").strip()]
    text = "".join(run.findtext("{*}t") for run in runs).strip()
    is_line = 0 < len(text) <= _LONGEST_BOLD_HEADING and not ends_sentence(text.rstrip("?"))
    is_item = paragraph.find("{*}pPr/{*}numPr") is not None
    return 2 if is_line and not is_item and all(_is_on(run, "b") for run in runs) else 0


def _value(element: Any, path: str, attribute: str = "val") -> str | None:
    """An attribute of the element at `path`: "" without the attribute, None without the element."""
    if (found := element.find(path)) is None:
        return None
    return str(found.get(f"{{{etree.QName(found).namespace}}}{attribute}", ""))


def _is_on(run: Any, setting: str) -> bool:
    return _value(run, f"{{*}}rPr/{{*}}{setting}") in ("", "1", "true", "on")
