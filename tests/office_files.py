"""Write small PDFs and Word files, with full control of what stands where."""

import io
import zipfile
import zlib

WORD = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
MATH = "http://schemas.openxmlformats.org/officeDocument/2006/math"
PICTURE = b"q 600 0 0 800 0 0 cm BI /W 1 /H 1 /CS /G /BPC 8 ID \x80 EI Q\n"


def line(text: str, x: float = 72, y: float = 100, size: float = 10) -> bytes:
    """Draw a line in Courier, whose letters are 0.6 of its size wide. `y` counts from the top."""
    shown = text.encode("cp1252").hex()
    return f"BT /F {size} Tf {x} {800 - y} Td <{shown}> Tj ET\n".encode()


def column(text: str, x: float = 72, y: float = 100, size: float = 10) -> bytes:
    """Draw lines below each other. Spaces before a line indent it."""
    return b"".join(
        line(row.strip(), x + 0.6 * size * (len(row) - len(row.lstrip())), y + 1.2 * size * i, size)
        for i, row in enumerate(text.split("\n"))
        if row.strip()
    )


def pdf(*pages: bytes, trailer: str = "", producer: str = "", encoded: str = "") -> bytes:
    """`encoded` names the filter of pages that are encoded already."""
    kids = " ".join(f"{4 + 2 * i} 0 R" for i in range(len(pages)))
    objects = [
        b"<< /Type /Catalog /Pages 2 0 R >>",
        f"<< /Type /Pages /Kids [{kids}] /Count {len(pages)} /MediaBox [0 0 600 800] >>".encode(),
        b"<< /Type /Font /Subtype /Type1 /BaseFont /Courier /Encoding /WinAnsiEncoding >>",
    ]
    for content in pages if encoded else map(zlib.compress, pages):
        page = b"<</Type/Page/Parent 2 0 R/Resources <</Font <</F 3 0 R>> >> /Contents %d 0 R>>"
        stream = b"<< /Filter /%bDecode /Length %d >>\nstream\n%b\nendstream"
        name = (encoded or "Flate").encode()
        objects += [page % (len(objects) + 2), stream % (name, len(content), content)]
    objects.append(f"<< /Producer ({producer}) >>".encode())
    data, table = b"%PDF-1.4\n", f"xref\n0 {len(objects) + 1}\n0000000000 65535 f \n"
    for number, body in enumerate(objects, 1):
        table += f"{len(data):010} 00000 n \n"
        data += b"%d 0 obj\n%b\nendobj\n" % (number, body)
    entries = f"/Root 1 0 R /Info {len(objects)} 0 R /Size {len(objects) + 1} {trailer}"
    table += f"trailer\n<< {entries} >>\n"
    return data + f"{table}startxref\n{len(data)}\n%%EOF\n".encode()


def run(text: str, properties: str = "") -> str:
    return f'<w:r><w:rPr>{properties}</w:rPr><w:t xml:space="preserve">{text}</w:t></w:r>'


def paragraph(content: str, properties: str = "") -> str:
    return f"<w:p><w:pPr>{properties}</w:pPr>{content if '<' in content else run(content)}</w:p>"


def docx(body: str, **others: str) -> bytes:
    """A Word file with this body. `others` are further parts, such as `styles` and `footnotes`."""
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, xml in {"document": f"<w:body>{body}</w:body>", **others}.items():
            whole = f'<w:{name} xmlns:w="{WORD}" xmlns:m="{MATH}">{xml}</w:{name}>'
            archive.writestr(f"word/{name}.xml", whole)
    return data.getvalue()
