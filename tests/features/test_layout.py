import numpy as np
import pytest
import spacy

from spacy_discourse.features.layout import edu_layout, paragraph_mask, sentence_mask

NLP = spacy.blank("en")


def segmented(marked):
    """The Doc and EDU bounds of a text with "|" before each EDU but the first."""
    doc = NLP(marked.replace("|", ""))
    bounds, offset = [], 0
    for piece in marked.split("|"):
        span = doc.char_span(offset, offset + len(piece.rstrip()))
        bounds.append((span.start, span.end))
        offset += len(piece)
    return doc, np.array(bounds)


def test_sentences_paragraphs_and_sections():
    layout = edu_layout(
        *segmented(
            'Tides\n\n|By Ann\n\n|The sea rose |as we slept. |"Run!" |We ran.\n\n'
            "|Later\n\n|It fell.\n\n|The end"
        )
    )
    assert layout.strength.tolist() == [3, 2, 2, 0, 1, 1, 3, 2, 2]
    assert layout.sentence.tolist() == [0, 1, 2, 2, 3, 4, 5, 6, 7]
    assert layout.paragraph.tolist() == [0, 1, 2, 2, 2, 2, 3, 4, 5]


def test_the_documents_own_sentences_win_but_not_inside_an_edu():
    doc, bounds = segmented("One. |Two three |four |five")
    for token in doc[1:]:
        token.is_sent_start = token.text in ("three", "five")
    assert edu_layout(doc, bounds).sentence.tolist() == [0, 0, 0, 1]


def test_masks_pass_over_space_tokens():
    doc = NLP("\n\n One.  Two.\n\nThree.\n")
    assert [doc[i].text for i in np.flatnonzero(paragraph_mask(doc))] == ["One", "Three"]
    assert [doc[i].text for i in np.flatnonzero(sentence_mask(doc))] == ["One", "Two", "Three"]


@pytest.mark.parametrize("text", ["", " \n\n "])
def test_blank_documents(text):
    doc = NLP(text)
    assert not paragraph_mask(doc).any() and not sentence_mask(doc).any()
    assert [len(array) for array in edu_layout(doc, np.zeros((0, 2)))] == [0, 0, 0]


def test_edus_of_punctuation_alone():
    assert edu_layout(*segmented("... |Yes |!")).sentence.tolist() == [0, 1, 1]
