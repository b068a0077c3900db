"""Citations of laws, cases and journals are found by their form."""

import pytest

from spacy_discourse.text._citations import citations

CITATIONS = [
    "N.Y. Real Prop. Acts. Law § 711",
    "N.Y. Est. Powers & Trusts Law § 3-2.1",
    "N.Y. Dom. Rel. Law § 236",
    "N.Y. Jud. Ct. Acts Law § 10",
    "Md. Code Ann., Cts. & Jud. Proc. § 5-101",
    "Cal. Welf. & Inst. Code § 5150",
    "Tex. Civ. Prac. & Rem. Code Ann. § 16.003",
    "Cal. Code Regs. tit. 14, § 15000",
    "Haw. Rev. Stat. § 521-44",
    "735 Ill. Comp. Stat. 5/2-619",
    "Ohio Rev. Code Ann. § 5321.04",
    "Unif. Prob. Code § 2-502",
    "Treas. Reg. § 1.61-1",
    "Fla. Stat. § 83.56",
    "Cal. Penal Code 502",
    "Exec. Order No. 13769",
    "Doe v. Pac. Gas & Elec. Co., 12 Wash. App. 34",
    "Doe v. Smith Refin. Corp., 12 Mont. 34",
    "J. Geophys. Res. 98, 123",
]


def found(text):
    return [text[start:end] for start, end in citations(text)]


@pytest.mark.parametrize("citation", CITATIONS)
def test_a_citation_is_whole_and_takes_in_no_other_sentence(citation):
    assert found(f"It rests on {citation} and holds.") == [citation]
    assert found(f"It rests on {citation}. Tenants know.") == [citation]
    for end in ("the tenant", "the Housing Act", "the Supreme Court", "Congress"):
        assert found(f"It is up to {end}. {citation}.") == [citation]


@pytest.mark.parametrize(
    "text, expected",
    [
        ("He cited Roe v. Wade. Justice Lee agreed.", ["Roe v. Wade"]),
        ("It holds in New York. N.Y. Gen. Bus. Law § 349.", ["N.Y. Gen. Bus. Law § 349"]),
        ("We met Dr. Lee. 20 people came.", []),
        ("We flew to Rome. Law was his subject.", []),
    ],
)
def test_a_sentence_may_end_with_a_short_name(text, expected):
    assert found(text) == expected
