"""Checks the settings against a sample of the spectra, by searching it with others.

    1. Search the sample as it is set. The strongest chains point to proteins, and their gaps to masses.
    2. Screen each proposal on the few spectra that show chains but have no match, against just their proteins.
    3. Confirm what passes on the whole sample, counting the spectra that are lost too.
    4. Advise the best, take it as done, and start again. So one mistake draws one warning, and two draw two.

Nothing here reaches the search itself.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from xl_plugin.advice import proposals
from xl_plugin.advice.gaps import common_gaps, for_gap
from xl_plugin.advice.proposals import Proposal, as_flags
from xl_plugin.chemistry.linker_choice import chosen_linkers
from xl_plugin.compiled.arrays import Bools, Ints
from xl_plugin.database.forms import NONE
from xl_plugin.database.protein import ProteinDatabase
from xl_plugin.model.tuning import TUNING
from xl_plugin.plugins import registry
from xl_plugin.settings import Settings

WHAT_TO_CHECK = (
    "Check that -database holds the proteins of this sample and species, then -cross_linker:name, -peptide:enzyme, "
    "-modifications:fixed, the tolerances and -fragment:activation."
)


class Trial(NamedTuple):
    settings: Settings
    families: tuple[int, ...] | None
    """The proteins to index, by their targets' places. None stands for the index of the search."""


Try = Callable[[Sequence[Trial], Ints], list[np.ndarray | None]]
"""Gives each trial's SIGHTING records for some places of the sample; None if its settings cannot be searched."""


class _Finding(NamedTuple):
    proposal: Proposal
    before: np.ndarray
    after: np.ndarray

    @property
    def gain(self) -> int:
        return _count(self.after) - _count(self.before)


def check_settings(settings: Settings, database: ProteinDatabase, sample_size: int, run: Try) -> Iterator[str]:
    """Warnings, each as soon as it is known."""
    everything, tuning = np.arange(sample_size), TUNING.advice
    if sample_size < tuning.fewest_spectra:
        return
    (seen,) = run([Trial(settings, None)], everything)
    has_advised, has_own_index = False, True
    for _ in range(tuning.most_warnings):
        if seen is None:
            return
        finding, is_blind = None, _shows_no_chains(seen)
        if has_own_index and is_blind:
            # With no chain seen, nothing points to proteins.
            listed = list(proposals.for_fragments(settings, True))
            finding = _best(_confirmed(listed, settings, None, everything[: tuning.rescue_spectra], run))
        if not finding:
            listed = _screened(_proposals(settings, seen), settings, database, seen, run)
            families = _pointed_at(database, seen, tuning.confirming_residues)
            finding = _best(_confirmed(listed, settings, families, everything, run))
        if not finding:
            break
        yield _advice(finding)
        settings, has_advised = finding.proposal.applied(settings), True
        has_own_index &= all(key.startswith(("fragment:", "precursor:")) for key in finding.proposal.changes)
        (seen,) = run([Trial(settings, None)], everything) if has_own_index and is_blind else (finding.after,)
    if seen is not None and not has_advised:
        yield from _absences(settings, seen)


def _is_sure(seen: np.ndarray) -> Bools:
    return (seen["odds"] >= TUNING.odds.sure) & ~seen["is_decoy"]


def _count(seen: np.ndarray) -> int:
    """The sure targets, less the sure decoys."""
    return int(2 * _is_sure(seen).sum() - (seen["odds"] >= TUNING.odds.sure).sum())


def _is_poor(seen: np.ndarray) -> bool:
    return bool(_count(seen) < TUNING.advice.poor_share * len(seen))


def _shows_no_chains(seen: np.ndarray) -> bool:
    strong_chains = (seen["chain_odds"] >= TUNING.odds.sure).sum()
    return bool(_count(seen) + strong_chains < TUNING.advice.poor_share * len(seen))


def _gained(before: np.ndarray, after: np.ndarray) -> Bools:
    """A match that merely crosses the limit is no gain."""
    was_far_off = before["is_decoy"] | (before["odds"] + TUNING.odds.sure <= after["odds"])
    return _is_sure(after) & ~_is_sure(before) & was_far_off


def _needed(seen: np.ndarray, widens: bool) -> float:
    tuning = TUNING.advice
    return float(max(tuning.fewest_gained + widens, widens * tuning.worthwhile_share * _count(seen)))


def _proposals(settings: Settings, seen: np.ndarray) -> list[Proposal]:
    is_poor, registered, tuning = _is_poor(seen), registry().crosslinkers, TUNING.advice
    listed = [
        *proposals.for_fragments(settings, False),
        *proposals.for_precursors(settings, is_poor),
        *proposals.for_digestion(settings, _shows_no_chains(seen)),
    ]
    if _count(seen[seen["has_cysteine"]]) < max(tuning.fewest_gained, tuning.cysteine_share * _count(seen)):
        listed += proposals.for_cysteines(settings)
    if "cross-link" in settings.algorithm_link_types:
        linkers = chosen_linkers(settings, registered)
        has_side_sites = any(registered.get(one.name, one).end_a.side_sites for one in linkers)
        sure_links = _count(seen[seen["is_cross_link"]])
        # Where few spectra have any answer, a few links that are most of those answers show the linker.
        sees_no_link = sure_links <= min(
            tuning.next_to_none_share * len(seen), max(tuning.fewest_gained, _count(seen) - sure_links)
        )
        for gap in common_gaps(seen, max(tuning.fewest_gained, _needed(seen, True) / 3)):
            listed += for_gap(gap, settings, linkers, sure_links)
        listed += proposals.for_linkers(settings, has_side_sites, sees_no_link)
    return list({as_flags(one.changes): one for one in listed if one.applied(settings) != settings}.values())


def _pointed_at(database: ProteinDatabase, seen: np.ndarray, most_residues: int) -> tuple[int, ...]:
    """The families of the surest chains, and then others, up to a size."""
    is_sure = seen["odds"] >= TUNING.odds.sure
    odds = np.column_stack([np.where(is_sure, seen["odds"], seen[key]) for key in ("chain_odds", "pair_odds")])
    pointed = seen["families"].ravel()[np.argsort(-odds.ravel(), kind="stable")].tolist()
    targets = (place for place, protein in enumerate(database.proteins) if protein.decoy_of is None)
    chosen, residues = {NONE}, 0
    for families in (pointed, targets):
        for family in families:
            if residues >= most_residues:
                break
            residues += 0 if family in chosen else len(database.proteins[family].sequence)
            chosen.add(family)
    return tuple(sorted(chosen - {NONE}))


def _findings(
    listed: Sequence[Proposal], settings: Settings, families: tuple[int, ...] | None, places: Ints, run: Try
) -> list[_Finding]:
    if not (listed and len(places)):
        return []
    before, *tried = run(
        [Trial(one, families) for one in (settings, *(one.applied(settings) for one in listed))], places
    )
    pairs = zip(listed, tried, strict=True)
    return [_Finding(one, before, after) for one, after in pairs if before is not None and after is not None]


def _suspects(settings: Settings, seen: np.ndarray) -> Ints:
    """Spectra with no match: in turn those with the surest two chains, the surest one, and two that nearly fit."""
    tuning, unsure = TUNING.advice, np.flatnonzero(seen["odds"] < TUNING.odds.sure)
    seen, linkers_da = seen[unsure], [one.mass_da for one in chosen_linkers(settings, registry().crosslinkers)]
    nearly_fit = abs(seen["pair_gap_da"][:, None] - linkers_da).min(axis=1) <= tuning.near_miss_da
    keys = (seen["pair_odds"], seen["chain_odds"], np.where(nearly_fit, seen["pair_odds"], -np.inf))
    ranks = [np.where(key > -np.inf, np.argsort(np.argsort(-key, kind="stable")), len(key)) for key in keys]
    return np.sort(unsure[np.argsort(np.min(ranks, axis=0), kind="stable")[: tuning.screened_spectra]])


def _screened(
    listed: Sequence[Proposal], settings: Settings, database: ProteinDatabase, seen: np.ndarray, run: Try
) -> list[Proposal]:
    tuning, suspects = TUNING.advice, _suspects(settings, seen)
    families = _pointed_at(database, seen[suspects], tuning.screening_residues)
    # A wrong mass on cysteine hides the very chains that would make a spectrum a suspect.
    passed = [one for one in listed if one.topic == "cysteines" and not _is_poor(seen)]
    findings = _findings([one for one in listed if one not in passed], settings, families, suspects, run)
    for widens in (False, True):
        gains = [(int(_gained(*one[1:]).sum()), one.proposal) for one in findings if one.proposal.widens == widens]
        least = max([tuning.screening_share * _needed(seen, widens), *(gain / 2 for gain, _ in gains)])
        doubling = max(least, tuning.screening_share * _count(seen))
        passed += [one for gain, one in gains if gain >= (doubling if one.is_far_fetched else least)]
    return passed


def _confirmed(
    listed: Sequence[Proposal], settings: Settings, families: tuple[int, ...] | None, places: Ints, run: Try
) -> list[_Finding]:
    def holds(proposal: Proposal, before: np.ndarray, after: np.ndarray) -> bool:
        gained, lost = _gained(before, after).sum(), _gained(after, before).sum()
        links = [_count(seen[seen["is_cross_link"]]) for seen in (before, after)]
        # Other changes may show in linear peptides alone, but a wider search that finds no more links only costs.
        keeps_links = (
            links[1]
            >= links[0] + (proposal.widens and not _is_poor(before)) * TUNING.advice.worthwhile_share * links[0]
        )
        is_enough = min(gained - lost, _count(after) - _count(before)) >= _needed(before, proposal.widens)
        is_enough &= not proposal.is_far_fetched or _count(after) >= 2 * _count(before)
        return bool(is_enough and keeps_links and gained >= TUNING.advice.gained_per_lost * lost)

    return [finding for finding in _findings(listed, settings, families, places, run) if holds(*finding)]


def _best(findings: Sequence[_Finding]) -> _Finding | None:
    """The first that gains nearly the most. A setting that is wrong comes before one that is merely too narrow."""
    findings = [one for one in findings if not one.proposal.widens] or findings
    enough = TUNING.advice.nearly_best_share * max((one.gain for one in findings), default=0)
    return next((one for one in findings if one.gain >= enough), None)


def _advice(finding: _Finding) -> str:
    proposal, before, after = finding
    text = (
        f"{_is_sure(after).sum():,} of {len(after):,} sampled spectra fit {proposal.subject}, and "
        f"{_is_sure(before).sum():,} fit the settings as they are."
    )
    if proposal.topic in ("cysteines", "modification", "missed cleavages", "sites", "isotopes"):
        text = (
            f"{_gained(before, after).sum():,} of {len(after):,} sampled spectra fit only with {proposal.subject}, "
            f"beside the {_is_sure(before).sum():,} that fit the settings as they are."
        )
    if proposal.topic == "precursors":
        low, middle, high = np.percentile(after["precursor_error_ppm"][_is_sure(after)], (5, 50, 95))
        text += f" Their errors centre on {middle:+.1f} ppm, and nine in ten lie from {low:+.1f} to {high:+.1f}."
    emptied = " with nothing after it" * (next(reversed(list(proposal.changes.values()))) == ())
    return f"{text} Try {as_flags(proposal.changes)}{emptied}."


def _absences(settings: Settings, seen: np.ndarray) -> Iterator[str]:
    """What is missing, where no other setting finds it."""
    tuning, sure = TUNING.advice, seen[_is_sure(seen)]
    if _count(seen) <= max(tuning.fewest_gained, tuning.next_to_none_share * len(seen)):
        yield (
            f"The database explains next to nothing: {len(sure)} of {len(seen):,} sampled spectra have a sure match of "
            f"any type, and no other setting that was tried finds more. {WHAT_TO_CHECK}"
        )
    elif set(settings.algorithm_link_types) - {"linear", "non-covalent"}:
        for linker in chosen_linkers(settings, registry().crosslinkers):
            if (count := (sure["linker"] == linker.name).sum()) <= tuning.unseen_linker_share * len(sure):
                others = "" if sure["linker"].astype(bool).sum() > count else "No linker is seen. "
                yield (
                    f"{others}Of {len(sure):,} sure matches in {len(seen):,} sampled spectra, {count} hold "
                    f"{linker.name}. Check that the sample was cross-linked, with the reagent in -cross_linker:name."
                )
