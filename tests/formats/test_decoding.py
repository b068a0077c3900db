import codecs

import pytest

from spacy_discourse.errors import DiscourseError, DiscourseWarning
from spacy_discourse.formats import decode

pytestmark = pytest.mark.filterwarnings("error")

TEXT = "Zoë’s café\r\nis shut.\r\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_a_byte_order_mark_decides_and_is_dropped(encoding):
    assert decode(f"\ufeff{TEXT}".encode(encoding), "f", "cp1251") == TEXT


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_unicode_without_a_mark(encoding):
    assert decode(TEXT.encode(encoding), "f") == TEXT


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TEXT, "cp1252"),
        ("Überraschend, weil die größte Brücke schließt.", "latin-1"),
        ("A população não foi à reunião, porque chovia. ¿Qué pasó?", "latin-1"),
        ("Zoë’s café isn’t open.", "mac_roman"),
        ("Było późno, więc wróciliśmy łodzią do małego portu.", "cp1250"),
        ("Паром вышел поздно, потому что начальник порта не подписал бумаги.", "cp1251"),
        ("渡船开得很晚，因为港务长还没有在文件上签字。码头上似乎没有人在意。", "gb18030"),
        ("We took the ferry 渡船很晚 home.", "gb18030"),
        ("항구에 도착했을 때 배는 이미 떠난 뒤였다.", "cp949"),
        ("フェリーは遅れて出発しました。", "euc_jp"),
        ("渡船開得很晚，因為港務長還沒有在文件上簽字。碼頭上似乎沒有人在意。", "big5"),
        ('{"text": "Паром вышел поздно"}', "cp1251"),
        ("Το πλοίο έφυγε αργά, γιατί ο λιμενάρχης δεν είχε υπογράψει τα χαρτιά.", "cp1253"),
        ("ソフトウェアを使う人は、READMEを読んでIssueを開く。" * 40, "cp932"),
        ("غادرت العبارة متأخرة لأن مدير الميناء لم يوقع الأوراق.", "cp1256"),
        ("كشتي دير رفت چون باد شديد بود.", "cp1256"),
        ("It cost £5.", "cp1252"),
        pytest.param(
            "Fine. " * 50_000 + "Çocuklar ışığı söndürdü çünkü yağmur yağıyordu.",
            "cp1254",
            id="late",
        ),
        ("Паром вышел поздно из-за ветра.", "koi8_r"),
        ("המעבורת יצאה באיחור כי הרוח הייתה חזקה.", "cp1255"),
        ("เรือออกช้าเพราะลมแรงมาก", "cp874"),
        ("La propriété a été cédée à l’été.", "cp1252"),
        ("It’s £5 — “cheap”.", "cp1252"),
        ("港長がまだ書類に署名していなかったので、フェリーは遅れて出発しました。", "cp932"),
    ],
)
def test_a_code_page_is_guessed_aloud(text, encoding):
    with pytest.warns(DiscourseWarning, match="f: not UTF-8.*--encoding"):
        assert decode(text.encode(encoding), "f") == text
    assert decode(text.encode(encoding), "f", encoding) == text


@pytest.mark.parametrize(
    ("declared", "actual", "text"),
    [("KOI8-R", "koi8-r", "паром"), ("ISO-8859-1", "cp1252", TEXT), ("ISO-8859-1", "utf-8", TEXT)],
)
def test_xml_declarations(declared, actual, text):
    xml = f"<?xml version='1.0' encoding='{declared}'?><rst>{text}</rst>"
    assert decode(xml.encode(actual), "f") == xml


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (b"text", "klingon", "unknown encoding"),
        (b"text", "base64", "unknown encoding"),
        (b"one\ncaf\xe9", "utf-8", "f: line 2: bytes that are not valid utf-8"),
        ("Zoë’s café\nisn’t".encode()[:-2], None, "f: line 2: bytes that are not valid utf-8"),
        (codecs.BOM_UTF16_LE + b"a\0b", None, "not valid utf-16"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0", None, "not a text file"),
        ("Zoë’s café\n".encode() * 3 + b"\xe9", None, "line 4: .* not valid utf-8"),
        (b"%PDF-1.7", None, "a PDF"),
    ],
)
def test_refusals(data, encoding, message):
    with pytest.raises(DiscourseError, match=message):
        decode(data, "f", encoding)


def test_one_stray_zero_in_short_text_is_not_utf16():
    with pytest.raises(DiscourseError, match="short.txt"):
        decode(b"a\0b and then c", "short.txt")


@pytest.mark.parametrize(
    ("label", "data", "text"),
    [
        ("latin1", b"\x93\x81", "“\x81"),
        ("us-ascii", b"\x80", "€"),
        ("x-user-defined", b"\x80", "€"),
        ("iso-8859-9", b"\xfd\x92", "ı’"),
        ("tis-620", b"\xa1\x85", "ก…"),
        ("iso-8859-8-i", b"\xe0", "א"),
        ("x-mac-cyrillic", b"\x80", "А"),
        ("gb2312", "镕😀".encode("gb18030"), "镕😀"),
        ("big5", "嘅".encode("big5hkscs"), "嘅"),
        ("ks_c_5601-1987", "똠".encode("cp949"), "똠"),
        ("X-SJIS", "①髙".encode("cp932"), "①髙"),
        ("euc-jp", b"\xad\xa1\xb6\xb6", "①橋"),
        ("csISO2022JP", b"\x1b$B66\x1b(I1\x1b(B", "橋ｱ"),
        ("iso-2022-kr", "다리".encode("iso2022_kr"), "다리"),
        ("cp850", b"\x82", "é"),
    ],
)
def test_labels_mean_what_the_encoding_standard_says(label, data, text):
    tag = f"<meta charset={label}>"
    assert decode(tag.encode() + data, "f") == tag + text
    assert decode(data, "f", label) == text


@pytest.mark.parametrize(
    "head",
    [
        "<!-- <meta charset=koi8-r> --><script>'<meta charset=koi8-r>'</script>",
        "<meta name=description content='On charset=koi8-r'>",
        "<meta charset=klingon>" + " " * 5000,
    ],
    ids=["comment", "description", "late"],
)
def test_only_a_real_declaration_counts(head):
    page = f"{head}<META CONTENT='text/html; Charset=ISO-8859-9' HTTP-EQUIV=Content-Type>kapattı"
    assert decode(page.encode("cp1254"), "f") == page


def test_iso_2022_jp_needs_no_declaration_and_colour_codes_are_not_it():
    assert decode("橋を閉鎖".encode("iso2022_jp"), "f") == "橋を閉鎖"
    assert decode(b"\x1b[1mBold\x1b(B\x1b[m ~{", "f") == "\x1b[1mBold\x1b(B\x1b[m ~{"
