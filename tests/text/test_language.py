import pytest

from spacy_discourse.text.language import is_other_language

ENGLISH = "The bridge will close because it has cracks and the council has no money for it. "
SPANISH = "El ayuntamiento cerró el puente porque no era seguro. Si las obras van bien, abrirá. "


@pytest.mark.parametrize(
    "text",
    [
        SPANISH,
        "Wir blieben zu Hause, weil es regnete.",
        "Nous sommes restés à la maison parce qu'il pleuvait.",
        "We bleven thuis omdat het regende en niemand naar buiten wilde.",
        "Мы остались дома.",
        "因为下雨，所以我们今天留在家里。",
        "বৃষ্টির কারণে আমরা বাড়িতে ছিলাম।",
        "Siehe https://example.org/all-of-the-above, weil es dort auch für uns steht.",
        pytest.param(ENGLISH * 10 + SPANISH * 500, id="after an English abstract"),
    ],
)
def test_another_language_is_found(text):
    assert is_other_language(text, "en")
    assert not any(is_other_language(text, lang) for lang in ("xx", None))


@pytest.mark.parametrize(
    "text",
    [
        "",
        "ok",
        "12 345 !!!",
        ENGLISH,
        "patient slept well\nno pain\nwound clean\nwalks daily",
        "Juan De La Torre, Los Angeles; Ana Del Rio, Las Vegas; Luis Paz, El Paso",
        "chili con carne, pico de gallo, tortilla chips, guacamole",
        "She said “no es para tanto” and left.",
        "The sign reads 禁止吸烟.",
        "x = α + β * γ - δ",
        "de.example.org/la/que/por/los el_id = en(un)",
        pytest.param(SPANISH * 10 + ENGLISH * 500, id="after a Spanish abstract"),
    ],
)
def test_english_is_never_turned_away(text):
    assert not is_other_language(text, "en")


def test_a_model_may_have_any_language():
    assert is_other_language(ENGLISH, "es") and not is_other_language(SPANISH, "es")
    assert is_other_language(ENGLISH, "ru") and not is_other_language("Мы остались дома.", "ru")
