import pytest

from spreadrisk.schemas.ratings import LETTER_GRADES, SCALE, common_rating, letter_grade

# The agencies' usual correspondence, notch by notch.
MOODYS = "Aaa Aa1 Aa2 Aa3 A1 A2 A3 Baa1 Baa2 Baa3 Ba1 Ba2 Ba3 B1 B2 B3 Caa1 Caa2 Caa3 Ca C"
S_AND_P = "AAA AA+ AA AA- A+ A A- BBB+ BBB BBB- BB+ BB BB- B+ B B- CCC+ CCC CCC- CC C"


def test_moodys_notches_match_s_and_p():
    assert [common_rating(rating) for rating in MOODYS.split()] == S_AND_P.split()
    assert (*S_AND_P.split(), "D") == SCALE


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (" Baa ", "BBB"),
        ("bbb-", "BBB-"),
        ("A\u2212", "A-"),
        ("(P)Ba1", "BB+"),
        ("BBB+ *-", "BBB+"),
        ("AA+u", "AA+"),
        ("Caa-C", "CCC"),
        ("SD", "D"),
        ("RD", "D"),
        ("NR", None),
        ("WR", None),
    ],
)
def test_spellings(text, expected):
    assert common_rating(text) == expected


@pytest.mark.parametrize("text", ["AAA+", "Baa4", "A-1", "good", "E"])
def test_other_text_is_not_a_rating(text):
    with pytest.raises(ValueError, match="not a rating"):
        common_rating(text)


def test_letter_grades():
    assert [letter_grade(rating) for rating in ("AA-", "Baa1", "CC", "D")] == ["AA", "BBB", "CCC", "D"]
    assert {letter_grade(rating) for rating in SCALE} == set(LETTER_GRADES)
