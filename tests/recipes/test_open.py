"""The open model learns only from text whose stated licence allows commercial use."""

import re
from dataclasses import replace

import pytest
import spacy
from project_file import PROJECT, SCRIPTS
from spacy.tokens import DocBin

from recipes.__main__ import select_open
from recipes.gum import OPEN_GENRES, SPLITS, split_names
from recipes.labels.__main__ import select_open as select_text
from recipes.labels._commercial import allows_commercial_use
from recipes.labels._sources import SOURCES
from recipes.labels._texts import write_texts
from spacy_discourse import DiscourseError
from spacy_discourse.annotation import to_doc
from spacy_discourse.io import load_documents
from spacy_discourse.pipeline import read_manifest
from spacy_discourse.pipeline._weights import FOLDER, read_meta
from spacy_discourse.tree import Document

ALLOWED = ["GUM_news_a", "GUM_court_b", "fiction/c.txt", "policies/d/e.md"]
REFUSED = [
    "GUM_fiction_a",
    "GUM_conversation_b",
    "GUM_court_carpet",
    "GUM_news_a/copy",
    "textbook/c.cnxml",
    "web/d.conllu",
    "mine/e.txt",
    "fiction",
    "",
]
# Pretrained models that the manifest names, with their licences.
PRETRAINED = {"roberta-base", "smollm2-135m-instruct"}


def corpus_of(folder, names):
    nlp = spacy.blank("en")
    documents = [Document(f"This is number {i}.", name=name) for i, name in enumerate(names)]
    write_texts(documents, folder / "text.jsonl")
    for file in (f"{split}{syntax}.spacy" for split in SPLITS for syntax in ("", ".ud")):
        DocBin(
            docs=[to_doc(replace(each, edus=((0, len(each.text)),)), nlp) for each in documents]
        ).to_disk(folder / file)
    return folder


def test_only_allowed_documents_are_selected(tmp_path):
    select_open(corpus_of(tmp_path, [*REFUSED, *ALLOWED]), tmp_path / "open")
    files = sorted((tmp_path / "open").iterdir())
    assert len(files) == 6
    for file in files:
        assert [each.name for each in load_documents(file)] == ALLOWED[:2]
    select_text(tmp_path / "text.jsonl", tmp_path / "open.jsonl")
    assert [each.name for each in load_documents(tmp_path / "open.jsonl")] == ALLOWED


def test_text_of_unknown_origin_is_an_error(tmp_path):
    with pytest.raises(DiscourseError, match=r"text\.jsonl: none of its text"):
        select_text(corpus_of(tmp_path, REFUSED) / "text.jsonl", tmp_path / "open.jsonl")


def test_gum_has_83_such_training_documents_under_the_licences_that_it_states(corpora):
    assert sum(map(allows_commercial_use, split_names(corpora / "gum")["train"])) == 83
    stated = (corpora / "gum/LICENSE.txt").read_text("utf-8").lower().splitlines()
    for genre, licence in OPEN_GENRES.items():
        line = next(line for line in stated if genre in line.partition(":")[0])
        assert "/licenses/{1}/{2}/".format(*licence.lower().split()) in line


def foreign_inputs(line):
    """What a step reads besides the selected documents and what was made from them."""
    step, *arguments = line.split()[3:]
    if step == "select-open":
        return [] if arguments[1].startswith("corpus/open") else arguments
    if step == "evaluate":  # which changes no weights
        return []
    options = dict(zip(arguments, arguments[1:], strict=False))
    read = [value for key, value in options.items() if re.match(r"--paths\.|--also", key)]
    plain = re.sub(r"--\S+ \S+", "", " ".join(arguments)).split()
    if step == "train":  # the first is a config
        read += plain[1:]
    elif step == "train-signals":  # GUM's files give the signals of the corpus's documents only
        read += [plain[0], *plain[2:]]
    else:
        read += plain
    ours = r"open|(corpus|training|spacy_discourse/weights)/open(/[\w-][\w.-]*)*"
    return [each for each in read if each not in PRETRAINED and not re.fullmatch(ours, each)]


def test_the_workflow_feeds_it_nothing_else():
    commands = [*PROJECT["workflows"]["open"], "bundle-open"]
    assert commands[:2] == ["convert", "prepare-text"]
    assert [
        name for name in SCRIPTS if re.search(r"\S+/open\b", " ".join(SCRIPTS[name]))
    ] == commands[2:]
    assert [
        each for name in commands[2:] for line in SCRIPTS[name] for each in foreign_inputs(line)
    ] == []


@pytest.mark.parametrize(
    ("step", "foreign"),
    [
        ("label xlarge corpus/open/text.jsonl corpus/open/silver", "xlarge"),
        ("label training/open/a corpus/text.jsonl corpus/open/silver", "corpus/text.jsonl"),
        ("label training/open/a corpus/open/a corpus/open/b --also large", "large"),
        ("train small training/open/a --paths.silver corpus/silver", "corpus/silver"),
        ("train small training/open/a --paths.dev corpus/open/../dev", "corpus/open/../dev"),
        ("assemble corpus/dev.spacy training/open/a training/open/b", "corpus/dev.spacy"),
        ("train-signals open assets/gum corpus spacy_discourse/weights/open", "corpus"),
    ],
)
def test_another_input_would_be_noticed(step, foreign):
    assert foreign_inputs(f"python -m spacy_discourse.training {step}") == [foreign]


def test_the_manifest_lists_each_source_and_no_other():
    manifest = read_manifest("open")
    listed = " ".join(value for source in manifest.sources for value in source.values())
    assert [kind for kind, source in SOURCES.items() if source.origin in listed] == [
        kind for kind, source in SOURCES.items() if source.commercial
    ]
    assert all(licence in listed for licence in OPEN_GENRES.values())
    assert not re.search(r"\bNC\b|non-commercial", f"{listed} {manifest.licence}")
    assert (
        read_meta(FOLDER / "open", "discourse_signals")["training"]["licence"] == manifest.licence
    )
