"""Warnings that need no trial search."""

from collections.abc import Iterator, Mapping

from xl_plugin.advice.check import WHAT_TO_CHECK
from xl_plugin.advice.proposals import ION_TRAP_TOLERANCE, TYPICAL_FRAGMENT_MZ, TYPICAL_PRECURSOR_DA, as_flags
from xl_plugin.chemistry.masses import Tolerance
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.tuning import TUNING
from xl_plugin.search_result import SearchResult
from xl_plugin.settings import PARAMETERS, Settings
from xl_plugin.spectra.tolerances import fragment_tolerances, precursor_tolerance


def _tolerances(settings: Settings) -> Iterator[tuple[str, Tolerance, float]]:
    """Each with its kind, and its width in ppm at a typical mass."""
    for kind, tolerance, mass_da in (
        ("precursor", precursor_tolerance(settings), TYPICAL_PRECURSOR_DA),
        ("fragment", fragment_tolerances(settings)[0], TYPICAL_FRAGMENT_MZ),
    ):
        yield kind, tolerance, tolerance.da(mass_da) / mass_da * 1e6


def odd_values(settings: Settings) -> Iterator[str]:
    """Values that are allowed, but are more likely a slip."""
    tuning = TUNING.advice
    widest_da = {"precursor": tuning.widest_precursor_da, "fragment": tuning.widest_fragment_da}
    for kind, tolerance, ppm in _tolerances(settings):
        flag, usual = f"-{kind}:mass_tolerance", PARAMETERS[f"{kind}_mass_tolerance"].default
        stated = f"{flag} is {tolerance.value:g} {tolerance.unit}"
        if ppm < tuning.narrowest_ppm:
            meant = f"If Da was meant, add {flag}_unit Da; " if tolerance.unit == "ppm" else ""
            yield f"{stated}, and no instrument is that exact. {meant}{usual:g} ppm suits an Orbitrap."
        elif tolerance.unit == "Da" and tolerance.value > widest_da[kind]:
            yield f"{stated}, and no instrument is that coarse. If ppm was meant, give {flag}_unit ppm."
    if settings.fdr >= tuning.highest_fdr:
        yield (
            f"-fdr {settings.fdr:g} accepts {settings.fdr:.0%} false matches, since it is a share and no percentage. "
            f"For {settings.fdr:g}%, give -fdr {settings.fdr / 100:g}."
        )


def ion_trap_scans(settings: Settings, counts_by_path: Mapping[str, tuple[int, int]]) -> Iterator[str]:
    """The counts are of a file's ion-trap scans, and of all that are searched."""
    tolerance = fragment_tolerances(settings)[0]
    if tolerance.da(TYPICAL_FRAGMENT_MZ) >= TUNING.advice.ion_trap_needs_da:
        return
    if affected := {path: counts for path, counts in counts_by_path.items() if counts[0]}:
        trapped, total = map(sum, zip(*affected.values(), strict=True))
        where = next(iter(affected)) + (f" and {len(affected) - 1} more" if len(affected) > 1 else "")
        yield (
            f"{where}: {trapped:,} of {total:,} spectra were measured in an ion trap, and will hardly match within "
            f"{tolerance.value:g} {tolerance.unit}. To find them, search with {as_flags(ION_TRAP_TOLERANCE)}."
        )


def mass_errors(settings: Settings, path: str, calibration: Calibration) -> Iterator[str]:
    """One file may be off where the others, and so the sample, are not."""
    tuning = TUNING.advice
    for kind, tolerance, ppm in _tolerances(settings) if calibration.matches else ():
        offset_ppm, spread, known_ppm = (
            getattr(calibration, name) for name in (f"{kind}_offset_ppm", f"{kind}_spread", f"known_{kind}_offset_ppm")
        )
        wider = f"-{kind}:mass_tolerance {2 * tolerance.value:g}"
        if abs(offset_ppm - known_ppm) > ppm / 2 and ppm > tuning.always_filled_ppm:
            yield (
                f"{path}: {kind} masses are off by {offset_ppm:+.1f} ppm, near the tolerance of "
                f"{tolerance.value:g} {tolerance.unit}, so matches may be lost. Try {wider}, or recalibrate."
            )
        elif spread > tuning.filling_spread and ppm > tuning.always_filled_ppm:
            yield f"{path}: {kind} errors fill the whole tolerance, so matches may be lost. Try {wider}."


def nothing_accepted(result: SearchResult) -> Iterator[str]:
    settings, targets = result.settings, result.matches[result.matches["decoys"] == 0]
    wanted = "cross-link" if "cross-link" in settings.algorithm_link_types else "match"
    targets = targets[targets["type"] == wanted] if wanted == "cross-link" else targets
    if (targets["q_value"] <= settings.fdr).any():
        return
    opening = f"No {wanted} is accepted at {settings.fdr * 100:g}% FDR."
    sure = targets[(targets["rank"] == 1) & (targets["feature_odds"] >= TUNING.odds.sure)] if len(targets) else targets
    if len(sure):
        yield (
            f"{opening} The best {len(sure):,} look sure, but are too few to show so low a rate: their q-values start "
            f"at {sure['q_value'].min():.2g}. Search more files together, or raise -fdr. If you expected more: "
            f"{WHAT_TO_CHECK[0].lower()}{WHAT_TO_CHECK[1:]}"
        )
    else:
        yield f"{opening} {WHAT_TO_CHECK}"
