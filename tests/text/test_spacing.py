import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_discourse.text._spacing import respace


@pytest.mark.parametrize(
    ("tokenised", "typed"),
    [
        ("We left ( at 5 ) , did n't we ?", "We left (at 5), didn't we?"),
        ('He said " go home " , and Tom \'s dog went .', 'He said "go home", and Tom\'s dog went.'),
        ("It costs $ 5 , or 10 % more ...", "It costs $5, or 10% more..."),
        ("¿ Qué pasó ? « Nada » .", "¿Qué pasó? «Nada»."),
        ("L' eau qu' il boit", "L'eau qu'il boit"),
        ("渡船 很 晚 ， 因为 5 级 风 。", "渡船很晚，因为5级风。"),
        ("دیر رفت ، چرا ؟", "دیر رفت، چرا؟"),
        ("Title\n\n. A line\n, another", "Title\n\n. A line\n, another"),
        ("Open a .txt file of .5 MB :-)", "Open a .txt file of .5 MB :-)"),
    ],
)
def test_tokenised_text_gets_the_spacing_that_people_type(tokenised, typed):
    assert respace(tokenised) == respace(typed) == typed


@given(st.text("ab ,.\"(')\n渡"))
def test_only_spaces_are_removed(text):
    assert respace(text).replace(" ", "") == text.replace(" ", "")
