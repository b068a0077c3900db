"""Score GUM's texts as LibreOffice saves them: as Word, as PDF, and as PDF in two columns.

python -m benchmarks.office FOLDER [SPLIT]

The files are kept in FOLDER. It needs `soffice`, and LibreOffice's English hyphenation.
"""

import subprocess
import sys
from dataclasses import replace
from difflib import SequenceMatcher
from html import escape
from pathlib import Path

import numpy as np

from benchmarks._timing import corpora, print_header, print_row
from recipes.gum import raw_document, split_names
from spacy_discourse import load, metrics
from spacy_discourse.annotation import to_doc, to_document
from spacy_discourse.io import load_documents
from spacy_discourse.tree import Document

SPACED = 'fo:margin-bottom="0.25cm"'
INDENTED = 'fo:text-indent="0.5cm" fo:text-align="justify"'
# The extension, the number of columns, and how paragraphs are set.
LAYOUTS = {
    "Word": ("docx", 1, SPACED),
    "PDF": ("pdf", 1, SPACED),
    "PDF, double-spaced": ("pdf", 1, 'fo:text-indent="1.25cm" fo:line-height="200%"'),
    "PDF, two columns": ("pdf", 2, INDENTED),
    "PDF, two columns, paragraphs unmarked": ("pdf", 2, ""),
}
_URN = "urn:oasis:names:tc:opendocument:xmlns"
_TEMPLATE = """<?xml version="1.0" encoding="UTF-8"?>
<office:document xmlns:office="{urn}:office:1.0" xmlns:style="{urn}:style:1.0"
 xmlns:text="{urn}:text:1.0" xmlns:fo="{urn}:xsl-fo-compatible:1.0" office:version="1.3"
 office:mimetype="application/vnd.oasis.opendocument.text">
<office:styles><style:style style:name="Body" style:family="paragraph">
 <style:paragraph-properties {paragraphs}/>
 <style:text-properties fo:language="en" fo:country="US" fo:hyphenate="{hyphenate}"/>
</style:style></office:styles>
<office:automatic-styles><style:page-layout style:name="Page">
 <style:page-layout-properties fo:page-width="21cm" fo:page-height="29.7cm" fo:margin="2cm">
  <style:columns fo:column-count="{columns}" fo:column-gap="0.6cm"/>
 </style:page-layout-properties>
 <style:header-style><style:header-footer-properties fo:margin-bottom="0.5cm"/></style:header-style>
 <style:footer-style><style:header-footer-properties fo:margin-top="0.5cm"/></style:footer-style>
</style:page-layout></office:automatic-styles>
<office:master-styles><style:master-page style:name="Standard" style:page-layout-name="Page">
 <style:header><text:p>Collected texts, second edition</text:p></style:header>
 <style:footer><text:p>Page <text:page-number/></text:p></style:footer>
</style:master-page></office:master-styles>
<office:body><office:text>{body}</office:text></office:body></office:document>
"""


def saved(gold: list[Document], folder: Path, kind: str, columns: int, style: str) -> list[Path]:
    """Have LibreOffice save the texts, with a running head and page numbers."""
    files = [folder / f"{document.name}.{kind}" for document in gold]
    if all(file.exists() for file in files):
        return files
    folder.mkdir(parents=True, exist_ok=True)
    settings = {"columns": columns, "paragraphs": style, "hyphenate": str(columns > 1).lower()}
    sources = [file.with_suffix(".fodt") for file in files]
    for source, document in zip(sources, gold, strict=True):
        paragraphs = escape(document.text).split("\n\n")
        body = "".join(f'<text:p text:style-name="Body">{text}</text:p>' for text in paragraphs)
        source.write_text(_TEMPLATE.format(urn=_URN, body=body, **settings), "utf-8")
    profile = f"-env:UserInstallation={(folder.parent / 'profile').resolve().as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", str(folder)]
    subprocess.run([*command, *map(str, sources)], check=True, capture_output=True)
    return files


def on_read_text(gold: Document, text: str) -> Document:
    """Move the gold EDUs to the text that was read, in which some words may differ."""
    old, new = gold.text.split(), text.split()
    before, after = (np.cumsum([0, *map(len, words)]) for words in (old, new))
    matches = SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
    known = [(before[i], after[j]) for _, i, _, j, _ in matches] + [(before[-1], after[-1])]
    ends = np.cumsum([len("".join(gold.text[a:b].split())) for a, b in gold.edus or ()])
    ends = np.interp(ends, *zip(*known, strict=True)).round().astype(int)
    places = np.array([i for i, character in enumerate(text) if not character.isspace()])
    starts = places[np.append(0, ends[:-1])].tolist()
    edus = tuple(zip(starts, (places[ends - 1] + 1).tolist(), strict=True))
    return replace(gold, text=text, edus=edus)


def main(folder: str, split: str = "dev") -> None:
    gum = corpora() / "gum"
    gold = [raw_document(gum, name) for name in split_names(gum)[split]]
    versions = {"plain text": [Document(document.text) for document in gold]}
    for number, (name, layout) in enumerate(LAYOUTS.items()):
        versions[name] = list(load_documents(saved(gold, Path(folder, str(number)), *layout)))
    nlp = load()
    print_header("Saved as", "Segmentation F1", "Full F1")
    for name, documents in versions.items():
        parsed = [to_document(doc) for doc in nlp.pipe(to_doc(each, nlp) for each in documents)]
        moved = [on_read_text(a, b.text) for a, b in zip(gold, documents, strict=True)]
        scores = metrics.score(moved, parsed)
        print_row([name, f"{scores['segmentation']['f']:.1f}", f"{scores['parseval']['F']:.1f}"])


if __name__ == "__main__":
    main(*sys.argv[1:])
