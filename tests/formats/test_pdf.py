import zlib
from hashlib import md5

import pytest
from office_files import PICTURE, column, line, pdf

from spacy_discourse.errors import DiscourseError, DiscourseWarning
from spacy_discourse.formats import _files, read_documents
from spacy_discourse.text import _limits

LEFT = """\
  The ferry left the harbour late
because a storm had passed over
the coast, and the crew had to
mend the sails that it had torn.
  Nobody on board complained, as
the captain had told them that"""
RIGHT = """\
the crossing would be calm, and
that they would still be home in
time for the evening meal at the
inn by the bridge.
  The cook was less sure of it,
and made more soup."""
FERRY = (
    "The ferry left the harbour late because a storm had passed over the coast, and the crew had "
    "to mend the sails that it had torn.\n\nNobody on board complained, as the captain had told "
    "them that the crossing would be calm, and that they would still be home in time for the "
    "evening meal at the inn by the bridge.\n\nThe cook was less sure of it, and made more soup."
)


def read(*pages, **options):
    [document] = read_documents("a.pdf", content=pdf(*pages, **options))
    return document


def blocks(document):
    return [(kind, document.text[a:b]) for kind, a, b, _ in document.meta["text_blocks"]]


def by_rows():
    rows = enumerate(zip(LEFT.split("\n"), RIGHT.split("\n"), strict=True))
    return b"".join(column(a, y=100 + 12 * i) + column(b, 300, 100 + 12 * i) for i, (a, b) in rows)


@pytest.mark.parametrize(
    "pages",
    [
        [column(f"{LEFT}\n{RIGHT}")],
        [column(LEFT) + column(RIGHT, 300)],
        [column(RIGHT, 300) + column(LEFT)],
        [by_rows()],
        [column(LEFT), column(RIGHT)],
        [column(LEFT), b"", column(RIGHT, 90)],
        [b"0 1 -1 0 800 0 cm " + column(LEFT) + column(RIGHT, 300)],
        [column(f"{LEFT}\n{RIGHT}") + b"0.7 0.7 -0.7 0.7 300 0 cm " + line("DRAFT", 72, 500, 60)],
        [b"/Artifact BMC " + line("Ann Lee", y=40) + b"EMC " + column(f"{LEFT}\n{RIGHT}")],
    ],
    ids=[
        "one",
        "two",
        "right-first",
        "by-rows",
        "pages",
        "blank-page",
        "turned",
        "watermark",
        "tagged-head",
    ],
)
def test_every_layout_gives_the_same_text(pages):
    assert read(*pages).text == FERRY


def test_columns_below_text_of_the_full_width():
    wide = "This account of one crossing was written down by a passenger in the\n" * 3 + "spring."
    left = LEFT.replace("the coast, and the", "Cape Wrath, so the")
    document = read(column(wide) + column(left, y=170) + column(RIGHT, 300, 170))
    assert document.text == f"{' '.join(wide.split())}\n\n" + FERRY.replace(
        "the coast, and the", "Cape Wrath, so the"
    )


@pytest.mark.parametrize(
    ("heads", "feet"),
    [
        (["Sea stories", "Sea stories"], ["1", "2"]),
        (["", "Lee 2".rjust(33)], ["", ""]),
        (["", ""], ["Page 7 of 9", "Page 8 of 9"]),
        (["", ""], ["Not for sale.", "Not for sale."]),
    ],
)
def test_running_heads_and_page_numbers_are_left_out(heads, feet):
    parts = zip(heads, (LEFT, RIGHT), feet, strict=True)
    document = read(*(column(a, y=50) + column(b) + line(c, 280, 760) for a, b, c in parts))
    assert document.text == FERRY
    assert document.meta["text_pages"] == [[0, 1], [FERRY.index("the crossing"), 2]]


@pytest.mark.parametrize("top", ["Question {}", "This is the answer to question {}."])
def test_numbered_lines_at_the_top_of_each_page_stay(top):
    document = read(*(line(top.format(n), y=60) + column(LEFT, y=99 + 9 * n) for n in (1, 2)))
    assert top.format(1) in document.text and top.format(2) in document.text


def test_a_paragraph_goes_on_past_footnotes_and_captions():
    mark = line("1", 264, 132, 6)
    note = line("1", 72, 696, 6) + column(" It had three of them, all red.", 72, 700, 8)
    caption = line("Figure 1: The route", 100, 300)
    document = read(column(LEFT) + note, caption + column(RIGHT, y=340))
    assert blocks(document)[1:] == [
        ("paragraph", FERRY.split("\n\n")[1]),
        ("paragraph", "Figure 1: The route"),
        ("paragraph", FERRY.split("\n\n")[2]),
        ("item", "¹ It had three of them, all red."),
    ]
    assert [page for _, page in document.meta["text_pages"]] == [1, 2, 1]
    assert read(line("It was torn in the storm of May.", y=136) + mark).text.endswith("May.¹")


def test_headings_and_lists():
    items = "Pack these:\n• a coat that keeps out the wind and the\n  rain\n• a map"
    document = read(line("What to take?", y=60, size=16) + column(items))
    assert [kind for kind, _ in blocks(document)] == ["heading", "paragraph", "item", "item"]
    assert blocks(document)[2][1] == "• a coat that keeps out the wind and the rain"


def test_hyphens_at_the_end_of_a_line():
    text = """\
The deep-sea boats had been re-
paired, so the crews went deep-
sea fishing, like their well-
known rivals, in all the pre-
and post-war years in Anglo-
Saxon waters."""
    assert read(column(text)).text == (
        "The deep-sea boats had been repaired, so the crews went deep-sea fishing, like their "
        "well-known rivals, in all the pre- and post-war years in Anglo-Saxon waters."
    )


def test_a_word_processor_that_does_not_hyphenate_breaks_only_compounds():
    page = column("we rowed on and on and on\n" * 30 + "for a good sixty or sixty-\nfive miles.")
    assert read(page, producer="Microsoft Word").text.endswith("sixty-five miles.")


LOCK = f"/Encrypt << /Filter /Standard /V 1 /R 2 /P -4 /O <{'1' * 64}> /U <{'2' * 64}> >>"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (pdf(PICTURE), "as in a scan; run OCR"),
        (pdf(*[PICTURE + line("Scanned by a phone", y=780)] * 2), "as in a scan; run OCR"),
        (pdf(column(LEFT), trailer=LOCK), "encrypted; open it with its password"),
        (pdf(column(LEFT))[:-300], "damaged or cut short"),
        (b"%PDF-1.4\nnothing\n%%EOF", "damaged or cut short"),
        (pdf(column(LEFT)).replace(b"stream\nx\x9c", b"stream\nx\xff"), "damaged or cut short"),
        (b"", "the file is empty"),
        (b"<html>Please log in</html>", "no Word file, PDF or workbook"),
    ],
    ids=["scan", "stamped-scan", "encrypted", "cut", "garbage", "bad-stream", "empty", "page"],
)
def test_a_file_that_cannot_be_read_names_the_cause(data, message):
    with pytest.raises(DiscourseError, match=f"^a.pdf: [^\n]*{message}[^\n]*$"):
        list(read_documents("a.pdf", content=data))


def test_lost_pages_are_reported():
    with pytest.warns(DiscourseWarning, match="1 page.s. are pictures, such as page 2"):
        read(column(LEFT), PICTURE)
    start, _, rest = pdf(column(LEFT), column(RIGHT)).rpartition(b"stream\nx\x9c")
    with pytest.warns(DiscourseWarning, match="damaged, so text may be missing"):
        list(read_documents("a.pdf", content=start + b"stream\nx\x9c\xff" + rest[1:]))


def test_limits(monkeypatch):
    monkeypatch.setattr(_files, "MAX_BYTES", 10**6)
    with pytest.raises(DiscourseError, match="unpacked, it is larger than the limit of 1 MB"):
        read(*[column(LEFT) + b" " * 600_000] * 2)
    monkeypatch.setattr(_limits, "MAX_CHARACTERS", 300)
    with pytest.raises(DiscourseError, match="the limit is 300"):
        read(column(LEFT), column(RIGHT))


def lzw(text):
    table, bits, word = {bytes([i]): i for i in range(256)}, "100000000", b""
    for byte in (bytes([i]) for i in text):
        if word + byte not in table:
            bits += f"{table[word]:0{(len(table) + 2).bit_length()}b}"
            table[word + byte], word = len(table) + 2, b""
        word += byte
    bits += "".join(f"{code:0{(len(table) + 2).bit_length()}b}" for code in (table[word], 257))
    bits += "0" * (-len(bits) % 8)
    return pdf(int(bits, 2).to_bytes(len(bits) // 8), encoded="LZW")


def rc4(key, data):
    box, j, result = list(range(256)), 0, bytearray()
    for i in range(256):
        j = (j + box[i] + key[i % len(key)]) % 256
        box[i], box[j] = box[j], box[i]
    j = 0
    for n, byte in enumerate(data, 1):
        j = (j + box[i := n % 256]) % 256
        box[i], box[j] = box[j], box[i]
        result.append(byte ^ box[(box[i] + box[j]) % 256])
    return bytes(result)


def with_empty_password(text):
    padding = bytes.fromhex("28bf4e5e4e758a4164004e56fffa01082e2e00b6d0683e802f0ca9fe6453697a")
    key = md5(padding + bytes(32) + b"\xfc\xff\xff\xff" + b"id").digest()[:5]
    lock = f"/Filter/Standard/V 1/R 2/P -4/O<{'00' * 32}>/U<{rc4(key, padding).hex()}>"
    stream = rc4(md5(key + b"\5\0\0\0\0").digest()[:10], zlib.compress(text))
    return pdf(stream, encoded="Flate", trailer=f"/Encrypt<<{lock}>>/ID[(id)(id)]")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("encode", [lzw, with_empty_password])
def test_the_limit_holds_for_other_encodings(encode, monkeypatch):
    data = encode(column(f"{LEFT}\n{RIGHT}") + b" " * 200_000)
    assert [each.text for each in read_documents("a.pdf", content=data)] == [FERRY]
    monkeypatch.setattr(_files, "MAX_BYTES", 200_000)
    with pytest.raises(DiscourseError, match="unpacked, it is larger than the limit"):
        list(read_documents("a.pdf", content=data))
