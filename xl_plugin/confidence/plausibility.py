"""Warnings for when the data contradict the settings."""

from collections.abc import Iterator

from xl_plugin.chemistry.masses import Tolerance
from xl_plugin.confidence.fdr import ODDS_COLUMN
from xl_plugin.model.tuning import TUNING
from xl_plugin.search_result import SearchResult

_LENIENT_FDR = 0.05
_FEWEST_SPECTRA = 50
"""Fewer say nothing about the settings."""
_NEXT_TO_NONE_SHARE, _NEXT_TO_NONE_COUNT = 0.002, 3
_FILLING_SPREAD, _NARROW_PPM = 0.55, 4.0
"""Errors this wide fill the tolerance. Any errors fill one that is this narrow."""
_TYPICAL_MASS_DA = {"precursor": 2500.0, "fragment": 700.0}


def contradictions(result: SearchResult) -> list[str]:
    return [*_mass_warnings(result), *_match_warnings(result)]


def _mass_warnings(result: SearchResult) -> Iterator[str]:
    values = result.settings.by_key()
    for kind, mass_da in _TYPICAL_MASS_DA.items():
        tolerance = Tolerance(values[f"{kind}:mass_tolerance"], values[f"{kind}:mass_tolerance_unit"])
        tolerance_ppm, flag = tolerance.da(mass_da) / mass_da * 1e6, f"-{kind}:mass_tolerance"
        for run in result.runs:
            if not run.calibration.get("matches", [0])[0]:
                continue
            (offset_ppm,), (spread,) = run.calibration[f"{kind}_offset_ppm"], run.calibration[f"{kind}_spread"]
            if abs(offset_ppm - run.calibration.get(f"known_{kind}_offset_ppm", [0.0])[0]) > tolerance_ppm / 2:
                yield (
                    f"{run.path}: {kind} masses are off by {offset_ppm:+.1f} ppm, near the tolerance of "
                    f"{tolerance.value:g} {tolerance.unit}, so matches may be lost. Widen {flag}, or recalibrate."
                )
            elif spread > _FILLING_SPREAD and tolerance_ppm > _NARROW_PPM:
                yield f"{run.path}: {kind} errors fill the whole tolerance, so matches may be lost. Widen {flag}."


def _match_warnings(result: SearchResult) -> Iterator[str]:
    matches, searched = result.matches, sum(run.searched for run in result.runs)
    if searched < _FEWEST_SPECTRA:
        return
    is_good = (matches["q_value"] <= _LENIENT_FDR) & (matches["decoys"] == 0)
    good = matches[is_good & (matches.get(ODDS_COLUMN, 0.0) >= TUNING.odds.sure)]
    next_to_none = max(_NEXT_TO_NONE_COUNT, _NEXT_TO_NONE_SHARE * searched)
    if len(good) <= next_to_none:
        yield (
            f"Next to nothing matched: {len(good)} sure matches of any type in {searched:,} spectra. Check that the "
            "database, enzyme, fixed modifications and linker are those of the sample, and the tolerances those of the "
            "instrument (an ion trap needs -fragment:mass_tolerance 0.3 -fragment:mass_tolerance_unit Da)."
        )
        return
    for linker in result.linkers if set(result.settings.algorithm_link_types) != {"linear"} else ():
        if (count := (good["linker"] == linker.name).sum()) <= next_to_none:
            yield (
                f"Next to no matches hold {linker.name}: {count} of the {len(good):,} sure ones. Check that "
                "-cross_linker:name is the reagent of this sample."
            )
