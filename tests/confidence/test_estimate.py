from tests.results.made_up import every_kind, finished, match
from xl_plugin.columns import MATCH_COLUMNS
from xl_plugin.confidence.estimate import add_confidence


def test_classes_and_decoy_counts():
    matches = finished(every_kind()).matches
    assert list(zip(matches["fdr_class"], matches["decoys"], strict=True)) == [
        ("intra", 0), ("inter", 0), ("inter", 0), ("self", 0), ("intra", 0), ("inter", 0), ("loop-link", 0),
        ("mono-link", 0), ("linear", 0), ("non-covalent", 0), ("intra", 1), ("inter", 2), ("mono-link", 1),
    ]  # fmt: skip


def test_columns_are_as_declared_with_or_without_matches():
    for rows in (every_kind(), []):
        types = finished(rows).matches.dtypes
        assert [(name, str(dtype)) for name, dtype in types.items()][: len(MATCH_COLUMNS)] == [
            (column.name, column.dtype) for column in MATCH_COLUMNS
        ]


def test_too_few_decoys_are_named_once():
    link = match("GGKLMVDER", 3, "DEKTAYR", 3, search_score=20.0)
    (warning,) = add_confidence(finished([link] * 20)).warnings
    assert "FDR of 1%" in warning
    assert "(spectra: 20 intra; peptide pairs: 1 intra; residue pairs: 1 intra; protein pairs: 1 intra)" in warning
    assert "(peptide pairs: 1 intra;" in finished([link] * 20, fdr=0.05).warnings[0]
    assert not finished([link] * 20, fdr=1).warnings
