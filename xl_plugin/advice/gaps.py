"""Masses that the strongest chains leave unexplained, again and again, and what those could be."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from xl_plugin.advice.proposals import Proposal, cysteine_da, with_cysteines, with_linker
from xl_plugin.chemistry.crosslinker import Crosslinker
from xl_plugin.chemistry.masses import ISOTOPE_STEP_DA
from xl_plugin.chemistry.modifications import is_usual, look_up, unimod_near
from xl_plugin.model.tuning import TUNING
from xl_plugin.plugins import registry
from xl_plugin.settings import Settings

_ISOTOPE_STEPS = np.array([0, 1, -1, 2, -2])


class Gap(NamedTuple):
    mass_da: float
    tolerance_da: float
    is_of_pairs: bool
    residues: list[str]
    """For each spectrum, those of its chains."""


def common_gaps(sightings: np.ndarray, fewest: float) -> Iterator[Gap]:
    """Between two sure chains, and beside a single one. A gap counts only if it stands out from the rarer ones."""
    tuning, is_pair = TUNING.advice, sightings["pair_odds"] >= TUNING.odds.evident
    for is_of_pairs in (True, False):
        own = sightings[is_pair if is_of_pairs else ~is_pair & (sightings["chain_odds"] >= TUNING.odds.sure)]
        commonest = list(islice(_gaps(own, is_of_pairs), tuning.most_gaps + 1))
        background = sum(count for count, _ in commonest[tuning.most_gaps :])
        for count, gap in commonest[: tuning.most_gaps]:
            if len(gap.residues) >= fewest and count >= tuning.gap_prominence * background:
                yield gap


def _gaps(left: np.ndarray, is_of_pairs: bool) -> Iterator[tuple[int, Gap]]:
    """The commonest first, with the count of spectra that show just that mass. Those isotope steps away join it."""
    tuning, key = TUNING.advice, "pair_gap_da" if is_of_pairs else "chain_gap_da"
    left = left[abs(left[key]) <= tuning.widest_gap_da]
    while len(left):
        tolerances_da = left["precursor_da"] * tuning.gap_tolerance_ppm * 1e-6
        apart_da = left[key][:, None] - left[key]
        is_exact = abs(apart_da) <= tolerances_da
        centre = is_exact.sum(axis=1).argmax()
        exact = is_exact[centre]
        members = (abs(apart_da[centre] + _ISOTOPE_STEPS[:, None] * ISOTOPE_STEP_DA) <= tolerances_da).any(axis=0)
        residues = ["".join(pair[: 1 + is_of_pairs]) for pair in left["peptides"][members]]
        mass_da, tolerance_da = float(np.median(left[key][exact])), float(np.median(tolerances_da[exact]))
        yield int(exact.sum()), Gap(mass_da, tolerance_da, is_of_pairs, residues)
        left = left[~members]


def for_gap(gap: Gap, settings: Settings, linkers: Sequence[Crosslinker], sure_links: int) -> Iterator[Proposal]:
    """A registered linker, a modification of Unimod, or at last a linker of just that mass."""

    def fits(linker: Crosslinker, most_steps: int = 2) -> bool:
        masses_da = (linker.mass_da,) if gap.is_of_pairs else (linker.mass_da, *linker.end_a.mono_link_masses_da)
        errors_da = (
            np.array(masses_da)[:, None] - gap.mass_da + np.arange(-most_steps, most_steps + 1) * ISOTOPE_STEP_DA
        )
        return bool(abs(errors_da).min() <= gap.tolerance_da)

    if any(map(fits, linkers)):
        return
    # Of reagents that leave the same bridge, the first stands for all. Most precursors are not two isotopes off.
    named = {
        (one.mass_da, one.end_a, one.end_b): one for one in reversed(registry().crosslinkers.values()) if fits(one, 1)
    }
    for linker in sorted(named.values(), key=lambda one: abs(one.mass_da - gap.mass_da)):
        yield with_linker(settings, linker.name)
        if not settings.cross_linker_mass and not settings.cross_linker_formula:
            both = {"cross_linker:name": (*settings.cross_linker_name, linker.name)}
            yield Proposal("linker", f"a second linker of {linker.mass_da:.3f} Da", both, True)
    if named:
        return
    carried_da = [one.mass_da if gap.is_of_pairs else 0.0 for one in linkers[:1]]
    carried_da += [] if gap.is_of_pairs else linkers[0].end_a.mono_link_masses_da[:1]
    for mass_da in carried_da:
        yield from _modifications(gap, gap.mass_da - mass_da, settings)
    # It would take the place of the linker that is searched, and lose that one's links.
    if gap.is_of_pairs and len(linkers) == 1 and len(gap.residues) > sure_links:
        subject = f"a linker of {gap.mass_da:.3f} Da, which no registered one has"
        yield Proposal("linker", subject, {"cross_linker:mass": round(gap.mass_da, 4)}, True)


def _modifications(gap: Gap, shift_da: float, settings: Settings) -> Iterator[Proposal]:
    def share_with(residues: str) -> float:
        return float(np.mean([not residues or residues in own for own in gap.residues]))

    tuning = TUNING.advice
    if share_with("C") >= tuning.share_with_site:
        on_cysteine = [one for one in unimod_near(shift_da + cysteine_da(settings), gap.tolerance_da) if "(C)" in one]
        yield from (with_cysteines(settings, spelling) for spelling in on_cysteine[:1])
    near = unimod_near(shift_da, gap.tolerance_da)
    possible = [one for one in near if share_with(look_up(one).residues) >= tuning.share_with_site]
    # A wrong residue nearby explains most ions too, so the usual site must have its turn, and first.
    possible.sort(key=lambda one: not is_usual(one))
    for spelling in [one for one in possible if one not in settings.modifications_variable][: tuning.most_sites]:
        subject = f"a further {look_up(spelling).mass_da:+.3f} Da, the mass of {spelling}"
        changes = {"modifications:variable": (*settings.modifications_variable, spelling)}
        yield Proposal("modification", subject, changes, True)
