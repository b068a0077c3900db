import pickle
import unicodedata

import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_discourse.text.tokenizers import blank_multilingual, guard_tokenizer

ANY_LANGUAGE = blank_multilingual()
SPACY, GUARDED = spacy.blank("en"), spacy.blank("en")
guard_tokenizer(GUARDED)
# Quicker than `st.characters`, which first indexes all of Unicode.
ANY_CHARACTER = (st.integers(0, 0xD7FF) | st.integers(0xE000, 0x10FFFF)).map(chr)
PLAIN = [" ", "\n", "a", "don't", "?", ")", ":)", "!" * 45, "." * 70, "'s", "km"]
MARKUP = ["We", "5km", "e\u0301", "**", "`", "](", "<b>", "\x1b[1m", "\ufeff", "\u0301"]


def texts(pieces):
    return st.lists(st.sampled_from(pieces), max_size=15).map("".join)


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
@given(st.lists(st.sampled_from("aB1 \n\t.:/-中\u0301\u200d🇩") | ANY_CHARACTER).map("".join))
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


@settings(max_examples=150)
@given(texts(PLAIN))
def test_text_without_markup_has_spacys_tokens(text):
    assert (
        GUARDED(text).to_array(["ORTH", "NORM"]) == SPACY(text).to_array(["ORTH", "NORM"])
    ).all()


@settings(max_examples=150)
@given(texts(PLAIN + MARKUP))
def test_text_with_markup_is_kept(text):
    assert GUARDED(text).text == text


@pytest.mark.parametrize("saved", [{"markup": False}, {"markup": True, "notes": True}])
def test_the_settings_of_saved_configs_are_ignored(saved):
    config = {"nlp": {"tokenizer": {"@tokenizers": "spacy_discourse.Tokenizer.v1", **saved}}}
    assert spacy.blank("en", config=config)("It is rare.12 We left.")[4].text == "12"


@pytest.mark.parametrize(
    "marked",
    [
        "[|a page|]|(|ch01-02.html#a|)|, *|*|bo|*|*|ld `|f|`|'s",
        "\x1b[31m|Error|:|\x1b[0m| <|b|>|no|<|/b|>",
        "open|?|We do|n't https://example.org/?Q=1",
        "a café|. José|-|Luis",
    ],
)
@pytest.mark.parametrize("form", ["NFC", "NFD"])
def test_words_are_parted_from_markup(marked, form):
    marked = unicodedata.normalize(form, marked)
    assert [t.text for t in GUARDED(marked.replace("|", ""))] == marked.replace("|", " ").split()


def test_norms_survive_markup():
    assert [token.norm_ for token in GUARDED("**can't**")][2:4] == ["can", "not"]


def test_no_long_run_reaches_spacys_patterns(tmp_path):
    GUARDED.to_disk(tmp_path)
    for nlp in (spacy.load(tmp_path), pickle.loads(pickle.dumps(GUARDED))):
        searched, search = [], nlp.tokenizer.suffix_search
        nlp.tokenizer.suffix_search = lambda text: searched.append(len(text)) or search(text)  # noqa: B023
        assert len(nlp("!" * 12_000)) == 12_000
        assert max(searched) <= 40
