import pytest

from duckqid._kinds.words import has_words, words_of


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("patientIDNo", "patient id no"),
        ("URLs", "urls"),
        ("RAC1P", "rac 1 p"),
        ("Hôtel", "hôtel"),
        ("Ho\u0302tel", "ho\u0302tel"),
        ("caféÉtoile", "café étoile"),
        ("ILOŚĆ_SZTUK", "ilość sztuk"),
        ("MÜŞTERİ_İD", "müşteri id"),
        ("ग्राहक संख्या", "ग्राहक संख्या"),
        ("顧客\u3000番号", "顧客 番号"),
        ("price\u00a0(€)", "price"),
    ],
)
def test_a_name_splits_into_its_words(name, words):
    assert words_of(name) == words.split()


def test_a_pattern_matches_only_whole_words():
    assert [name for name in ("Hôtel", "Ho\u0302tel", "telé", "tel2", "x-Tel") if has_words("tel", name)] == [
        "tel2",
        "x-Tel",
    ]
    assert [name for name in ("Name", "drug name") if has_words("^name$", name)] == ["Name"]
