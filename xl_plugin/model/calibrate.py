"""Learns a file's Calibration from its own sure matches. Targets and decoys count alike, so neither is favoured."""

from dataclasses import replace

import numpy as np

from xl_plugin.candidates.space import ProductTable, SearchSpace
from xl_plugin.chemistry.fragments import FIRST_STUB, LINKED
from xl_plugin.compiled.arrays import Columns, Floats, Ints
from xl_plugin.compiled.jit import leaf
from xl_plugin.database.forms import NONE, PeptideIndex
from xl_plugin.model import ion_model as im
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.ion_model import Observation
from xl_plugin.model.ions import ION, PLAIN, IonList, ions_at, list_ions, new_ion_list
from xl_plugin.model.records import precursor_errors_ppm
from xl_plugin.model.sites import Room, chain_count, chosen_sites, lay_out_chain, new_room
from xl_plugin.model.tuning import TUNING
from xl_plugin.settings import Settings
from xl_plugin.spectra.precursors import ISOTOPE_ERRORS
from xl_plugin.spectra.prepare import PreparedBatch
from xl_plugin.spectra.tolerances import deisotopes, precursor_tolerance


def sample_size(spectrum_count: int) -> int:
    """How many of a file's spectra to learn from."""
    tuning = TUNING.calibration
    return int(tuning.sample_sizes[tuning.file_sizes.searchsorted(spectrum_count, "right")])


def measure_sure_hits(space: SearchSpace, batch: PreparedBatch, hits: np.ndarray) -> Columns:
    """What there is to learn from a batch: values by match, by kind of ion that was tried, and by ion that was seen."""
    is_as_read = (hits["uncut_forms"][:, 0] == NONE) & (
        hits["charge"] == batch.readings.records["charge"][hits["reading"]]
    )
    sure = hits[is_as_read & (hits["odds"] >= TUNING.odds.sure)]
    if not len(sure):
        return {}
    room, listed, parts, peak_mz, outcomes = new_room(0), new_ion_list(True), [], [], []
    for hit in sure:
        observation = batch.prepared(hit["reading"]).calibration
        for number in range(chain_count(hit)):
            _list_chain(observation, space.peptides.index, space.products, hit, number, room, listed)
            ions = ions_at(listed, *chosen_sites(hit, number))
            plain = ions.compress(ions["variant"] == PLAIN)
            peaks = plain["peak"][plain["peak"] >= 0]
            parts.append(plain.view(np.uint8))
            peak_mz.append(observation.peaks.mz[peaks])
            outcomes.append(observation.peaks.outcomes[peaks])
    ions, model = np.concatenate(parts).view(ION), observation.model
    seen, charge_levels = ions[ions["peak"] >= 0], np.minimum(ions["charge"], im.CHARGE_LEVELS) - 1
    fields = (ions["series"], ions["cargo"], ions["bond_kind"], charge_levels, ions["level"])
    kinds, members, tried = np.unique(
        np.ravel_multi_index(fields, model.seen.shape), return_inverse=True, return_counts=True
    )
    groups = (seen["series"] // 3, np.minimum(seen["cargo"], FIRST_STUB), (seen["charge"] > 1).astype(int))
    tolerances = model.tolerances[(seen["cargo"] == LINKED).astype(int)]
    tolerances_mz = tolerances[:, 0] + tolerances[:, 1] * np.maximum(seen["mz"], model.tuning.steady_below_mz)
    return {
        "mass_da": sure["mass_da"].copy(),
        "precursor_error_ppm": precursor_errors_ppm(sure, batch.readings),
        "isotope_error": sure["isotope"].astype(np.int64),
        "is_cleaved": sure["is_cleaved"][space.products.can_cleave[sure["product"]]],
        "kind": kinds,
        "kind_tried": tried,
        "kind_seen": np.bincount(members, ions["peak"] >= 0),
        "ion_error_ppm": (np.concatenate(peak_mz) / seen["mz"] - 1) * 1e6,
        "ion_tolerance_ppm": tolerances_mz / seen["mz"] * 1e6,
        "ion_outcome": np.ravel_multi_index((*groups, np.concatenate(outcomes)), model.outcomes.shape),
    }


@leaf
def _list_chain(
    observation: Observation,
    index: PeptideIndex,
    products: ProductTable,
    candidate: np.record,
    number: int,
    room: Room,
    listed: IonList,
) -> None:
    list_ions(observation, lay_out_chain(index, products, candidate, number, room), listed)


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
        linker_cleaves=_shares(
            np.bincount(measured["is_cleaved"], minlength=2), np.array([1 - start.linker_cleaves, start.linker_cleaves])
        )[1],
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
