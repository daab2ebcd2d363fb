"""Learns a file's Calibration from its own sure matches. Targets and decoys count alike, so neither is favoured."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from xl_plugin.chemistry.crosslinker import C_TERM, N_TERM
from xl_plugin.chemistry.fragments import FIRST_STUB, LINKED
from xl_plugin.chemistry.masses import RESIDUES_DA, WATER_DA
from xl_plugin.compiled.arrays import Columns, Floats, Ints
from xl_plugin.database.rules import SearchRules
from xl_plugin.database.spelling import chain_text
from xl_plugin.model import ion_model as im
from xl_plugin.model.annotation import stub_anchors
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.ions import ION, PLAIN, ChainLayout, count_bases, ions_at, list_ions, new_ion_list
from xl_plugin.model.records import Hit
from xl_plugin.model.sites import chain_count, chosen_sites
from xl_plugin.model.tuning import TUNING
from xl_plugin.settings import Settings
from xl_plugin.spectra.prepare import ISOTOPE_ERRORS
from xl_plugin.spectra.tolerances import deisotopes, precursor_tolerance


def sample_size(spectrum_count: int) -> int:
    """How many of a file's spectra to learn from."""
    tuning = TUNING.calibration
    return int(tuning.sample_sizes[tuning.file_sizes.searchsorted(spectrum_count, "right")])


def measure_sure_hits(rules: SearchRules, hits: Iterable[Hit]) -> Columns:
    """What there is to learn from a batch: values by match, by kind of ion that was tried, and by ion that was seen."""
    sure = [hit for hit in hits if hit.odds[0] >= TUNING.odds.sure]
    if not sure:
        return {}
    listed, parts, peak_mz, outcomes = new_ion_list(True), [], [], []
    for hit in sure:
        for chain in _chains_as_reported(rules, hit):
            list_ions(hit.observation, chain, listed)
            ions = ions_at(listed, chain.first_site, chain.last_site)
            plain = ions.compress(ions["variant"] == PLAIN)
            peaks = plain["peak"][plain["peak"] >= 0]
            parts.append(plain.view(np.uint8))
            peak_mz.append(hit.observation.peaks.mz[peaks])
            outcomes.append(hit.observation.peaks.outcomes[peaks])
    ions, model = np.concatenate(parts).view(ION), sure[0].observation.model
    seen, charge_levels = ions[ions["peak"] >= 0], np.minimum(ions["charge"], im.CHARGE_LEVELS) - 1
    fields = (ions["series"], ions["cargo"], ions["bond_kind"], charge_levels, ions["level"])
    kinds, members, tried = np.unique(
        np.ravel_multi_index(fields, model.seen.shape), return_inverse=True, return_counts=True
    )
    groups = (seen["series"] // 3, np.minimum(seen["cargo"], FIRST_STUB), (seen["charge"] > 1).astype(int))
    tolerances = model.tolerances[(seen["cargo"] == LINKED).astype(int)]
    tolerances_mz = tolerances[:, 0] + tolerances[:, 1] * np.maximum(seen["mz"], model.tuning.steady_below_mz)
    return {
        "mass_da": np.array([hit.candidate["mass_da"] for hit in sure]),
        "precursor_error_ppm": np.array([hit.precursor_error_ppm for hit in sure]),
        "isotope_error": np.array([hit.candidate["isotope"] for hit in sure]),
        "kind": kinds,
        "kind_tried": tried,
        "kind_seen": np.bincount(members, ions["peak"] >= 0),
        "ion_error_ppm": (np.concatenate(peak_mz) / seen["mz"] - 1) * 1e6,
        "ion_tolerance_ppm": tolerances_mz / seen["mz"] * 1e6,
        "ion_outcome": np.ravel_multi_index((*groups, np.concatenate(outcomes)), model.outcomes.shape),
    }


def _chains_as_reported(rules: SearchRules, hit: Hit) -> Iterator[ChainLayout]:
    """With the precision of the match table, and the first end of the linker on the longer chain where it can be."""
    found, forms = hit.candidate, hit.peptides.index.forms
    product, numbers = rules.products[found["product"]], range(chain_count(found))
    sizes = [(forms.lengths[form], forms.masses_da[form], form) for form in found["forms"]]
    ends = sorted(numbers, key=lambda end: (sizes[end], -found["sites"][end]), reverse=True)
    texts, sites = [], []
    for end in ends:
        held = [end] if product.is_pair else range(len(product.anchors))
        links = [(found["places"][one], product.anchors[one]) for one in held if product.linker]
        texts.append(text := chain_text(rules, hit.peptides, found["forms"][end], links))
        sites += [[N_TERM, *text.peptide, C_TERM][place] for place, _ in links]
    anchors = stub_anchors(rules.products, product.type, product.linker, sites)
    letters = [np.frombuffer(bytearray(text.peptide, "ascii"), np.uint8) for text in texts]
    for end, text, residues, anchor in zip(ends, texts, letters, anchors, strict=False):
        masses_da = np.array([RESIDUES_DA[letter] for letter in text.peptide])
        for place, _, mass_da in text.modifications:
            masses_da[min(max(place, 1), len(masses_da)) - 1] += round(mass_da, 6)
        total_da = float(found["mass_da"] if product.linker else masses_da.sum() + WATER_DA)
        stubs_da = np.array(anchor.stub_masses_da, np.float64) + anchor.displaced_da
        bases, has_partner = sum(map(count_bases, letters)), product.type == "cross-link"
        yield ChainLayout(
            residues, masses_da.cumsum(), *chosen_sites(found, end), stubs_da, total_da, bases, has_partner
        )


def learn_calibration(start: Calibration, settings: Settings, measured: Columns) -> Calibration:
    """`measured` is what `measure_sure_hits` gave for a sample that was searched with `start`."""
    masses_da, tuning = measured.get("mass_da", np.empty(0)), TUNING.calibration
    if len(masses_da) < tuning.fewest_matches:
        return start
    narrowest_precursor_ppm, narrowest_fragment_ppm = tuning.narrowest_spreads_ppm
    tolerances_ppm = precursor_tolerance(settings).da(masses_da) / masses_da * 1e6
    precursor_offset_ppm, precursor_spread = _offset_and_spread(
        measured["precursor_error_ppm"], tolerances_ppm, start.precursor_spread, narrowest_precursor_ppm
    )
    fragment_offset_ppm, fragment_spread = _offset_and_spread(
        measured["ion_error_ppm"], measured["ion_tolerance_ppm"], start.fragment_spread, narrowest_fragment_ppm
    )
    isotopes = np.bincount(measured["isotope_error"] - ISOTOPE_ERRORS[0], minlength=len(ISOTOPE_ERRORS))
    learned = replace(
        _with_logits(start, measured),
        precursor_offset_ppm=precursor_offset_ppm,
        precursor_spread=precursor_spread,
        fragment_offset_ppm=start.fragment_offset_ppm + fragment_offset_ppm,
        fragment_spread=fragment_spread,
        matches=len(masses_da),
        isotope_shares=_shares(isotopes, start.isotope_shares),
        outcomes=_outcome_shares(start.outcomes, measured["ion_outcome"], deisotopes(settings, TUNING.peaks)),
    )
    # Rounded, so that result files can hold it exactly in little space.
    return Calibration.from_lists({name: np.round(values, 5).tolist() for name, values in learned.as_lists().items()})


def _offset_and_spread(
    errors_ppm: Floats, tolerances_ppm: Floats, starting_spread: float, narrowest_ppm: float
) -> tuple[float, float]:
    offset_ppm, tuning = float(np.median(errors_ppm)), TUNING.calibration
    spread = tuning.spread_per_deviation * float(np.median(np.abs(errors_ppm - offset_ppm) / tolerances_ppm))
    starting_share = tuning.starting_spread_weight / (tuning.starting_spread_weight + len(errors_ppm))
    spread += starting_share * (starting_spread - spread)
    return offset_ppm, max(spread, narrowest_ppm / float(np.median(tolerances_ppm)))


def _shares(counts: np.ndarray, starting_shares: Floats) -> Floats:
    counts = counts + TUNING.calibration.starting_shares_weight * starting_shares
    return np.maximum(counts / counts.sum(axis=-1, keepdims=True), TUNING.calibration.least_share)


def _outcome_shares(start: Floats, outcomes: Ints, knows_charges: bool) -> Floats:
    if not knows_charges:
        unknown, known = np.split(start, 2, axis=-1)
        start = np.concatenate([unknown + known, 0 * known], axis=-1)
    return _shares(np.bincount(outcomes, minlength=start.size).reshape(start.shape), start)


def _with_logits(start: Calibration, measured: Columns) -> Calibration:
    """Logistic regression of whether an ion is seen, drawn towards the starting values, one table at a time."""
    kinds, members = np.unique(measured["kind"], return_inverse=True)
    tried, seen = (np.bincount(members, measured[name]) for name in ("kind_tried", "kind_seen"))
    series, cargo, bond_kind, charge_level, level = np.unravel_index(kinds, start.seen_logits().shape)
    starts = (start.kind_logits, start.bond_logits, start.charge_logits)
    keys = ((series, cargo), (series, cargo, bond_kind), (np.minimum(cargo, FIRST_STUB), charge_level, level))
    places = [np.ravel_multi_index(key, table.shape) for key, table in zip(keys, starts, strict=True)]
    tables, ridge = [table.flatten() for table in starts], TUNING.calibration.logit_ridge
    for _ in range(TUNING.calibration.logit_rounds):
        for table, place, starting in zip(tables, places, starts, strict=True):
            chance = 1 / (1 + np.exp(-sum(other[at] for other, at in zip(tables, places, strict=True))))
            slope = np.bincount(place, seen - tried * chance, len(table)) - ridge * (table - starting.ravel())
            curvature = np.bincount(place, tried * chance * (1 - chance), len(table)) + ridge
            table += np.clip(slope / curvature, -1, 1)
    kind, bond, charge = (table.reshape(starting.shape) for table, starting in zip(tables, starts, strict=True))
    return replace(start, kind_logits=kind, bond_logits=bond, charge_logits=charge)
