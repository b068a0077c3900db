import io
import zipfile

import pytest
from office_files import docx, paragraph, run

from spacy_discourse.errors import DiscourseError
from spacy_discourse.formats import _docx, _files, read_documents

OLD_OFFICE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"


def read(body, **parts):
    [document] = read_documents("a.docx", content=docx(body, **parts))
    return document


def blocks(document):
    return [(kind, level, document.text[a:b]) for kind, a, b, level in document.meta["text_blocks"]]


def style(key, name, more=""):
    return f'<w:style w:type="paragraph" w:styleId="{key}"><w:name w:val="{name}"/>{more}</w:style>'


def styled(text, key):
    return paragraph(text, f'<w:pStyle w:val="{key}"/>')


def test_headings_lists_tables_and_notes_become_blocks():
    levels = "".join(f'<w:lvl w:ilvl="{i}"><w:numFmt w:val="bullet"/></w:lvl>' for i in (0, 1))
    item = '<w:numPr><w:ilvl w:val="{}"/><w:numId w:val="1"/></w:numPr>'.format
    row = f"<w:tr><w:tc>{paragraph('{}')}</w:tc><w:tc>{paragraph('{}')}</w:tc></w:tr>".format
    document = read(
        styled("Tides", "Titel")
        + styled("Causes", "Mine")
        + paragraph(run("The moon pulls.") + '<w:r><w:footnoteReference w:id="5"/></w:r>')
        + paragraph("spring tides", item(0))
        + paragraph("at full moon", item(1))
        + paragraph(run("Heights", "<w:b/>"))
        + f"<w:tbl>{row('Port', 'Metres')}{row('Hull', '7')}</w:tbl>"
        + styled("Time and tide wait.", "Zitat"),
        styles=style("Titel", "Title")
        + style("Zitat", "Quote")
        + style("berschrift3", "heading 3", '<w:pPr><w:outlineLvl w:val="2"/></w:pPr>')
        + style("Mine", "Mine", '<w:basedOn w:val="berschrift3"/>'),
        numbering=f'<w:abstractNum w:abstractNumId="0">{levels}</w:abstractNum>'
        '<w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num>',
        footnotes=f'<w:footnote w:id="5">{paragraph("So does the sun.")}</w:footnote>',
    )
    assert blocks(document) == [
        ("heading", 1, "Tides"),
        ("heading", 3, "Causes"),
        ("paragraph", 0, "The moon pulls.¹"),
        ("item", 1, "spring tides"),
        ("item", 2, "at full moon"),
        ("heading", 2, "Heights"),
        ("table", 0, "Port\tMetres\nHull\t7"),
        ("quote", 1, "Time and tide wait."),
        ("item", 1, "¹ So does the sun."),
    ]


def test_titles_and_lists_that_were_only_typed():
    document = read("".join(map(paragraph, ["My Summer", "We swam.", "", "1. Dive.", "2. Float."])))
    assert [kind for kind, _, _ in blocks(document)] == ["heading", "paragraph", "item", "item"]


def test_changes_are_accepted_and_comments_left_out():
    changes = f"<w:del><w:r><w:delText>ran </w:delText></w:r></w:del><w:ins>{run('swam ')}</w:ins>"
    document = read(
        paragraph(run("We ") + changes, "<w:rPr><w:del/></w:rPr>")
        + paragraph(f"<w:moveFrom>{run('All day.')}</w:moveFrom>", "<w:rPr><w:moveFrom/></w:rPr>")
        + paragraph(run("far.") + '<w:r><w:commentReference w:id="1"/></w:r>')
        + paragraph(f"<w:moveTo>{run('All day.')}</w:moveTo>"),
        comments=f'<w:comment w:id="1">{paragraph("How far?")}</w:comment>',
        header1=paragraph("Lee 1"),
    )
    assert document.text == "We swam far.\n\nAll day."


@pytest.mark.parametrize(
    ("content", "shown"),
    [
        (f'<w:fldSimple w:instr="REF a">{run("Table 2")}</w:fldSimple>', "Table 2"),
        (run("it") + run(" secret", "<w:vanish/>"), "it"),
        (run("it", '<w:vanish w:val="0"/>'), "it"),
        (run("one") + '<w:r><w:br w:type="page"/></w:r>' + run("two"), "one\ntwo"),
        (run("har") + "<w:r><w:softHyphen/></w:r>" + run("bour"), "harbour"),
        (run("&lt;b&gt; &amp;amp;"), "<b> &amp;"),
        (
            "<m:oMath><m:f><m:num><m:r><m:t>1</m:t></m:r></m:num>"
            "<m:den><m:r><m:t>2</m:t></m:r></m:den></m:f></m:oMath>",
            "$1/2$",
        ),
    ],
)
def test_the_text_is_what_word_shows(content, shown):
    assert read(paragraph(run("See ") + content + run(" here."))).text == f"See {shown} here."


def with_part(data, name, content):
    with zipfile.ZipFile(stream := io.BytesIO(data), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (OLD_OFFICE + "WordDocument".encode("utf-16-le"), "old Word file.*save it as .docx"),
        (b"{\\rtf1 Hello}", "old Word file.*save it as .docx"),
        (OLD_OFFICE + "EncryptedPackage".encode("utf-16-le"), "encrypted; open it"),
        (docx(paragraph("We swam."))[:-30], "damaged or cut short"),
        (docx("<w:p>"), "damaged or cut short"),
        (docx("<w:altChunk/>"), "embedded file; open it in Word"),
        (with_part(docx("<w:p/>"), "word/media/image1.png", ""), "as in a scan; run OCR"),
    ],
    ids=["doc", "rtf", "encrypted", "cut", "bad-xml", "embedded", "scan"],
)
def test_a_file_that_cannot_be_read_names_the_cause(data, message):
    with pytest.raises(DiscourseError, match=f"^a.docx: [^\n]*{message}[^\n]*$"):
        list(read_documents("a.docx", content=data))


def test_limits_count_the_text_and_not_the_pictures(monkeypatch):
    monkeypatch.setattr(_files, "MAX_BYTES", 10**6)
    data = with_part(docx(paragraph("We swam.")), "word/media/image1.bmp", bytes(2 * 10**6))
    assert [each.text for each in read_documents("a.docx", content=data)] == ["We swam."]
    with pytest.raises(DiscourseError, match="unpacked, it is larger than the limit of 1 MB"):
        read(paragraph("a" * 10**6))
    monkeypatch.setattr(_docx, "MAX_TAGS", 100)
    with pytest.raises(DiscourseError, match="more XML tags than the limit of 100"):
        read("<w:p/>" * 100)


def test_rare_breaks_keep_words_apart():
    data = docx(paragraph("<w:r><w:t>We</w:t><w:cr/><w:t>left</w:t><w:ptab/><w:t>it.</w:t></w:r>"))
    assert next(read_documents("a.docx", content=data)).text == "We\nleft it."
