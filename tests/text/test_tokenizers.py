import pickle
import unicodedata

import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_discourse.text.tokenizers import blank_multilingual

ANY_LANGUAGE = blank_multilingual()


@pytest.mark.parametrize(
    "marked",
    [
        "桥|关|闭|了|。|因|为|GPT-4|说|：|“|3.5|米|”|！|？",
        "雨|な|の|で|、|コ|ー|ヒ|ー|を|飲|ん|だ|。",
        "น้ำ|ท่|ว|ม",
        "هل|؟|نعم|،|لأن|.|ثم",
        "می\u200cروم ۱۲٫۵|؛",
        "비가 와서 집에 갔다|.",
        "क्योंकि बारिश|।",
        "«|Кто-то|»|, т.е|. l’été|... U.S|. open|.|We 1,000 10:30",
        "(|https://example.org/a-b?x=1&y=2|)|, ann@example.org|.",
        "👨\u200d👩\u200d👧|👍🏽|🇩🇪|🇫🇷|❤\ufe0f",
    ],
)
@pytest.mark.parametrize("form", ["NFC", "NFD"])
def test_words_in_any_script(marked, form):
    marked = unicodedata.normalize(form, marked)
    doc = ANY_LANGUAGE(marked.replace("|", ""))
    assert [token.text for token in doc] == marked.replace("|", " ").split()


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.text(st.sampled_from("aB1 \n\t.:/-中\u0301\u200d🇩") | st.characters(codec="utf-8")))
def test_the_text_is_kept(text):
    doc = ANY_LANGUAGE(text)
    assert doc.text == text
    assert all(token.is_space or len(token.text.split()) == 1 for token in doc)


def test_whitespace_is_as_in_spacy():
    text = "  one  two\n\nthree \n four "
    wanted = [token.text_with_ws for token in spacy.blank("xx")(text)]
    assert [token.text_with_ws for token in ANY_LANGUAGE(text)] == wanted


def test_the_multilingual_tokenizer_is_saved(tmp_path):
    ANY_LANGUAGE.to_disk(tmp_path)
    copies = [spacy.load(tmp_path), pickle.loads(pickle.dumps(ANY_LANGUAGE))]
    copies.append(blank_multilingual().from_bytes(ANY_LANGUAGE.to_bytes()))
    assert [len(nlp("下雨了。")) for nlp in copies] == [4, 4, 4]
