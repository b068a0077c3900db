"""Formulas, notes, citations, page breaks and titles, before any model reads them."""

import re

import pytest

from spacy_discourse.text._marks import find_marks
from spacy_discourse.text.blocks import find_blocks


def marks_of(text):
    return find_marks(text, find_blocks(text))


def shown(text):
    """The words that a model reads."""
    hidden = marks_of(text).hidden
    return " ".join("".join(c for c, h in zip(text, hidden, strict=False) if not h).split())


def free(text):
    """The words at which an EDU may start."""
    locked = marks_of(text).locked
    return [word[0] for word in re.finditer(r"\S+", text) if not locked[word.start()]]


def kinds(text):
    return [(block.kind, block.level) for block in find_blocks(text)]


@pytest.mark.parametrize(
    "unit",
    [
        r"$T(t) < 60, \text{ where } t > 0$",
        r"$n! \cdot (n - 1)$",
        r"$2 x + 1$",
        r"$ a_i + b_i $",
        r"$$ f(x) = 1. G = 2 $$",
        r"\( x, y \in S \)",
        r"\[ x = 1, \quad y = 2 \]",
        r"\begin{equation} x = 1, y = 2 \end{equation}",
        "x^(n + 1)",
        "Harlow v. Pine Ridge Hous. Auth., 412 F. Supp. 2d 118, 121 (S.D.N.Y. 2006)",
        "Acme Mfg. Co. v. Tex. Dep't of Agric., 88 F.3d 10, 12 n.4 (5th Cir. 1996)",
        "Doe v. Roe, 135 S. Ct. 2584, 192 L. Ed. 2d 609 (2015)",
        "In re Marsh Bros., Inc., 12 B.R. 40 (Bankr. D. Del. 1981)",
        "Doe v. Acme Corp., No. 19-cv-1234, 2020 WL 12345, at *3 (N.D. Cal. Jan. 5, 2020)",
        "Lane v Stevens [1932] AC 562",
        "42 U.S.C. § 1437d(l)",
        "29 C.F.R. pt. 1910",
        "Fed. R. Civ. P. 12(b)(6)",
        "Fed. R. Evid. 403",
        "Cal. Civ. Code § 1954",
        "Cal. Health & Safety Code § 11350",
        "Tex. Penal Code Ann. § 22.01 (West 2019)",
        "N.Y. Gen. Bus. Law § 349",
        "Mass. Gen. Laws ch. 93A, § 2",
        "U.S. Const. art. I, § 8, cl. 3",
        "U.S. Const. amend. XIV, § 1",
        "Pub. L. No. 111-148, 124 Stat. 119 (2010)",
        "Restatement (Second) of Torts § 402A cmt. b",
        "98 Harv. L. Rev. 4, 9 (1984)",
        "Id. at 121",
        "Art. 8 para. 2",
        "§ 823 Abs. 1 S. 2",
        "Proc. Natl. Acad. Sci. U.S.A. 98, 123–130 (2001)",
        "(Lee et al., 2001; van Dam and Ito 2003a, p. 4)",
        "(see Lee & Ito, 1999, 2004)",
        "Lee et al. (2019)",
        "Lee and Ito (2019, p. 4)",
        "[3, 7, 12]",
        "《别怕！ 向前走》",
    ],
)
def test_no_cut_falls_inside(unit):
    assert free(f"as in {unit} which holds") == ["as", "in", unit.split()[0], "which", "holds"]


@pytest.mark.parametrize(
    "text",
    [
        "It costs $5 now and will cost $10 later",
        "It costs $5-$10 if you pay US$ or A$ there",
        "Set $HOME if you can and unset $PATH",
        r"Pay \$5 if you can and 6\$ if not",
        "They met Tom. Ann. Bob. Nobody else came",
        "We left on 5 May. 20 people stayed",
        "They chose plan B. 20 people stayed",
        "(We left in 2001 because it rained)",
    ],
)
def test_prices_and_short_sentences_stay_free(text):
    assert free(text) == text.split()


def test_a_sentence_may_end_with_a_citation():
    assert free("He cited Roe v. Wade. The Court agreed.")[-3:] == ["The", "Court", "agreed."]
    assert free("It is in 42 U.S.C. § 1983. Cal. Civ. Code § 5 differs.")[-2:] == [
        "Cal.",
        "differs.",
    ]


def test_a_formula_is_read_as_one_symbol_and_has_no_emphasis():
    assert shown(r"If **so**, $\alpha_i * b_j * c$ is `$5$`.") == "If so, i is $5$."


@pytest.mark.parametrize(
    "note", ["12", "13,14", "3–5", "¹⁵", "¹³,¹⁴", "¹⁻³", "†", "<sup>12</sup>", "[^1]", "^2^"]
)
@pytest.mark.parametrize("end", ["rare.", "rare (5%).", "“rare.”", "rare?"])
def test_the_number_of_a_note_is_not_read(end, note):
    text = f"They were {end}{note} Two trials go on."
    assert shown(text) == f"They were {end} Two trials go on."
    assert marks_of(text).certain[text.index("Two")]


@pytest.mark.parametrize(
    "text",
    ["See Fig.3 Now.", "It is 3.14 Today.", "Use v1.2 Now.", "See p.12 Now.", "Open a.b.12 Now.",
     "It holds 10⁴ litres.", "It was 1,000 men."],
)  # fmt: skip
def test_other_digits_are_read(text):
    assert shown(text) == text


@pytest.mark.parametrize(
    "gap",
    ["\x0c", "\n\x0c", "\n\n\x0c", "\r\n\r\n\x0c\r\n", "\n\n12\n\n\x0c", "\n\x0cPage 2 of 9\n\n"],
)
@pytest.mark.parametrize("word", ["parish", "Parish Council"])
def test_a_sentence_runs_on_across_pages(gap, word):
    text = f"Steel had become too expensive for the{gap}{word} to buy."
    assert kinds(text) == [("paragraph", 0)]
    assert shown(text) == f"Steel had become too expensive for the {word} to buy."


def test_running_heads_are_not_read():
    pages = ["We built it be-", "cause steel was dear.", "The residents agreed to", "the plan."]
    text = "\x0c".join(
        f"Parish News, May\n\n{page}\n\n- {i} -\n" for i, page in enumerate(pages, 1)
    )
    assert shown(text) == (
        "Parish News, May We built it because steel was dear. The residents agreed to the plan."
    )
    assert [kind for kind, _ in kinds(text)[1:]] == ["paragraph", "markup"] * 2


def test_a_page_may_end_a_paragraph():
    assert kinds("We built it.\n\x0cThey agreed.") == [("paragraph", 0)] * 2


@pytest.mark.parametrize(
    "gap",
    ["\xad", "\xad\n", "\n\xad\n", "\r\n\xad\r\n", "\xad ", "\xad\n\n", "\n\xad", "\ufffe", "\x02"],
)
def test_a_soft_hyphen_leaves_a_whole_word(gap):
    text = f"The new foot{gap}bridge is open."
    assert (shown(text), kinds(text)) == ("The new footbridge is open.", [("paragraph", 0)])


@pytest.mark.parametrize("blank", ["\xad", "\u200b", "\ufeff \u2060"])
def test_a_line_that_shows_nothing_is_no_block(blank):
    assert (
        kinds(f"{blank}\n\nWe left.\n\n{blank}\n\nThey stayed.\n\n{blank}")
        == [("paragraph", 0)] * 2
    )


PROSE = "The sea rises twice a day, because the moon pulls it."


@pytest.mark.parametrize("gap", ["\n", "\n\n"])
@pytest.mark.parametrize(
    "first, later, levels",
    [
        ("Tides of the North Sea", "Why they vary", [1, 2]),
        ("Chapter 1: Rain", "Chapter 2: Sun", [2, 2]),
        ("INTRODUCTION", "2.1 Methods", [1, 3]),
        ("1. Introduction", "2. Methods", [2, 2]),
        ("潮汐", "第二章 月亮", [1, 2]),
    ],
)
def test_a_title_line_is_a_heading(first, later, levels, gap):
    text = f"{first}{gap}{PROSE}\n\n{later}{gap}{PROSE}"
    assert [level for kind, level in kinds(text) if kind == "heading"] == levels


@pytest.mark.parametrize(
    "text",
    [
        f"Dear Ann\n\n{PROSE}\n\nBest wishes\n\nBob",
        f"Friday, May 8, 2009\n\n{PROSE}",
        f"{PROSE}\n\nFigure 1: The tide\n\n{PROSE}",
        f"{PROSE}\n\nApples\n\nPears\n\nPlums",
        "We have\n\n$$\nf(x)\n$$\n\nIt holds.",
        "The sum is\n\nwhat we pay.",
        f"Ann: Ready?\n\nBob: Yes.\n\nAnn: Good.\n\nOff we go\n\n{PROSE}",
        f"1. Boil it\n\n2. Pour it\n\n{PROSE}",
        "Tides",
        f"They were rare.12\n\n{PROSE}",
    ],
)
def test_other_short_lines_are_none(text):
    assert "heading" not in dict(kinds(text))
