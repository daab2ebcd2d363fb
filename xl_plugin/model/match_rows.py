"""From hits, which are numbers into the index, to rows of the match table, which stand on their own."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np

from xl_plugin.candidates.space import SearchSpace
from xl_plugin.chemistry.crosslinker import C_TERM, N_TERM
from xl_plugin.chemistry.modifications import parse_modifications
from xl_plugin.columns import LIST_SEPARATOR
from xl_plugin.compiled.arrays import Bools, Columns, Floats, Ints
from xl_plugin.database.digestion import DECOY
from xl_plugin.database.forms import NONE
from xl_plugin.database.spelling import ChainText, chain_text
from xl_plugin.model.contest import Hits
from xl_plugin.model.features import feature_columns
from xl_plugin.model.plugin_features import computed_columns
from xl_plugin.model.records import precursor_errors_ppm
from xl_plugin.model.tuning import TUNING
from xl_plugin.model.uncut import uncut_peptides
from xl_plugin.null_table import INTER, INTRA, NULL_PREFIX, SELF
from xl_plugin.plugins.features import Match
from xl_plugin.plugins.formats import Spectrum
from xl_plugin.plugins.hooktypes import Chain, PreparedSpectrum
from xl_plugin.spectra.prepare import PreparedBatch

_OF_SPECTRUM = ("index", "scan", "spectrum_id", "rt_seconds", "precursor_mz")
_OF_PRODUCT = ("type", "linker", "link_mass_da")
_OF_HIT = {
    "charge": ("charge", np.int64),
    "rank": ("rank", np.int64),
    "isotope_error": ("isotope", np.int64),
    "calculated_mass_da": ("mass_da", np.float64),
    "fragment_error_ppm": ("fragment_error_ppm", np.float64),
    "scorer_score": ("scorer_score", np.float64),
    "search_score": ("score", np.float64),
    "next_search_score": ("next_score", np.float64),
}
_NO_SITE = {"site": np.nan, "terminus": "", "positions": ""}
_KEPT_SPELLINGS = 1 << 14
_Links = tuple[tuple[int, int], ...]
"""The places that the linker holds on a chain, each with its anchor's number."""


class RowWriter:
    """Spells out the hits of a search. Strong peptides come again and again, so it keeps their spelling."""

    def __init__(self, space: SearchSpace) -> None:
        self._space, self._rules = space, space.method.rules
        self._side = lru_cache(_KEPT_SPELLINGS)(self._spelled)

    def columns(self, batch: PreparedBatch, hits: Hits, scorer_features: Mapping[str, Floats]) -> Columns:
        """Part of the match table, without the columns that only the whole search can fill; and of the null table."""
        records, false, method = hits.records, hits.false_hits, self._space.method
        if not len(records):
            return {}
        spectra, products = _spectra(batch, records), [self._rules.products[n] for n in records["product"].tolist()]
        columns = {
            **{name: _column([getattr(item, name) for item in spectra]) for name in _OF_SPECTRUM},
            **{name: _column([getattr(item, name) for item in products]) for name in _OF_PRODUCT},
            **{name: records[field].astype(dtype) for name, (field, dtype) in _OF_HIT.items()},
            "precursor_error_ppm": precursor_errors_ppm(records, batch.readings),
            **self._chain_columns(records, hits.site_shares),
            **self._runner_up_columns(records),
            **feature_columns(records, scorer_features, method.scorer_is_a_feature),
        }
        null = self._null_columns(batch, false) | feature_columns(false, scorer_features, method.scorer_is_a_feature)
        if method.features:
            prepared, no_shares = cache(batch.prepared), np.zeros((len(false), *hits.site_shares.shape[1:]))
            spelled = self._chain_columns(false, no_shares) if len(false) else {}
            tables = self._matches(prepared, records, columns), self._matches(prepared, false, spelled)
            columns |= computed_columns(method, *tables)
        return columns | {NULL_PREFIX + name: values for name, values in null.items()}

    def _matches(self, prepared: Callable[[int], PreparedSpectrum], hits: np.ndarray, spelled: Columns) -> list[Match]:
        """The hits as feature plugins are given them."""
        matches = []
        for row, (number, reading, charge) in enumerate(hits[["product", "reading", "charge"]].tolist()):
            product, spectrum = self._rules.products[number], prepared(reading)
            chains = tuple(_chain(spelled, row, sides) for sides in (("a", "b") if product.is_pair else ("ab",)))
            matches.append(Match(product.type, product.linker, chains, charge, spectrum.rt_seconds, spectrum))
        return matches

    def _runner_up_columns(self, records: np.ndarray) -> Columns:
        forms, is_uncut, peptides = records["next_forms"], records["next_is_uncut"], self._space.peptides
        texts = [
            ("" if joins else LIST_SEPARATOR).join(peptides.residues(form) for form in own if form != NONE)
            for own, joins in zip(forms.tolist(), is_uncut.tolist(), strict=True)
        ]
        is_decoy = (peptides.index.forms.flags[forms] & DECOY > 0) & (forms != NONE)
        return {"next_peptides": _column(texts), "next_is_decoy": is_decoy.any(axis=1)}

    def _null_columns(self, batch: PreparedBatch, records: np.ndarray) -> Columns:
        origins, is_self = self._space.peptides.origins, records["peptides"][:, 0] == records["peptides"][:, 1]
        families = origins.families[
            origins.proteins[origins.firsts[self._space.peptides.index.forms.peptides[records["forms"]]]]
        ]
        return {
            "index": np.array([spectrum.index for spectrum in _spectra(batch, records)], np.int64),
            "false_mass": records["false_mass"].astype(np.int64),
            "fdr_class": np.where(is_self, SELF, np.where(records["same_protein"], INTRA, INTER)).astype(object),
            "peptide_pair": (records["peptides"] >> 33).sum(axis=1),
            "protein_pair": np.sort(families.astype(np.int64), axis=1) @ [len(origins.family_shares), 1],
            "search_score": records["odds"].copy(),
        }

    def _chain_columns(self, records: np.ndarray, shares: Floats) -> Columns:
        ends, rows, products = self._ends_in_order(records), np.arange(len(records))[:, None], self._space.products
        anchors, is_pair = products.anchors[records["product"]], products.is_pair[records["product"]][:, None]
        is_held = products.is_linked[records["product"]][:, None] & (anchors[rows, ends] != NONE)
        places, sites = np.where(is_held, records["places"][rows, ends], NONE), records["sites"][rows, ends]
        forms = np.where(is_pair, records["forms"][rows, ends], records["forms"][:, :1])
        uncut = np.where(records["uncut_forms"][:, :1] == NONE, NONE, records["uncut_forms"])
        sides: tuple[list[dict[str, Any]], ...] = ([], [])
        for pair, own_forms, joined, own_places, own_anchors in zip(
            *(values.tolist() for values in (is_pair[:, 0], forms, uncut, places, anchors[rows, ends])), strict=True
        ):
            links = tuple(link for link in zip(own_places, own_anchors, strict=True) if link[0] != NONE)
            for side in (0, 1):
                held = links[side : side + 1] if pair else links
                sides[side].append(self._side(own_forms[side], tuple(joined), held, own_places[side], pair or not side))
        # A single peptide's shares are in the order of its sites already.
        shares = shares[rows, np.where(is_pair, ends, [0, 1])]
        sure = np.where(is_held, shares[rows, [0, 1], sites], 1.0).clip(max=1.0).prod(axis=1)
        columns = {"site_probability": np.where(is_held[:, 0], sure, np.nan)}
        shares[rows, [0, 1], sites] = 0
        for side, suffix in enumerate("ab"):
            own = {name: _column([row[name] for row in sides[side]]) for name in sides[side][0]}
            own["other_sites"] = _listed((shares[:, side] >= TUNING.odds.open_site_share) & is_held[:, side, None])
            for name in ("linear_ions", "linked_ions"):
                own[name] = records[name][rows[:, 0], np.where(is_pair[:, 0], ends[:, side], side)].astype(np.int64)
            columns |= {f"{name}_{suffix}": values for name, values in own.items()}
        return columns

    def _ends_in_order(self, records: np.ndarray) -> Ints:
        """[hit, side]. In a pair the longer chain comes first, then the heavier; in a loop-link the earlier site."""
        forms, sites = records["forms"].T, records["sites"].T
        lengths = records["lengths"].T
        # Forms ascend in mass.
        is_greater = np.where(lengths[0] != lengths[1], lengths[1] > lengths[0], forms[1] > forms[0])
        has_two_forms = (forms[1] != NONE) & (forms[0] != forms[1])
        swaps = np.where(has_two_forms, is_greater, (sites[1] != NONE) & (sites[1] < sites[0]))
        return np.column_stack([swaps, ~swaps]).astype(np.int64)

    def _spelled(self, form: int, uncut: tuple[int, int], links: _Links, place: int, is_chain: bool) -> dict[str, Any]:
        """The columns of one side, without their suffix. Side b of a single peptide holds only a loop-link's site."""
        peptides = self._space.peptides if uncut[0] == NONE else uncut_peptides(self._space.peptides, *uncut)
        if not is_chain and place == NONE:
            return ChainText.absent().columns() | _NO_SITE
        chain = chain_text(self._rules, peptides, form, [(at, self._rules.anchors[anchor]) for at, anchor in links])
        return (chain if is_chain else ChainText.absent()).columns() | _site_columns(chain, place)


def _spectra(batch: PreparedBatch, records: np.ndarray) -> list[Spectrum]:
    return [batch.spectra[number] for number in batch.readings.records["spectrum"][records["reading"]].tolist()]


def _chain(spelled: Columns, row: int, sides: str) -> Chain:
    """The peptide of the first side, with the sites of all."""
    sites = (spelled[f"site_{side}"][row] for side in sides)
    modifications = parse_modifications(spelled[f"modifications_{sides[0]}"][row])
    return Chain(spelled[f"peptide_{sides[0]}"][row], modifications, tuple(int(site) for site in sites if site > 0))


def _column(values: Sequence[Any]) -> np.ndarray:
    return np.array(values, object if isinstance(values[0], str) else None)


def _listed(is_open: Bools) -> np.ndarray:
    texts = np.full(len(is_open), "", object)
    for row, position in np.argwhere(is_open).tolist():
        texts[row] += LIST_SEPARATOR * bool(texts[row]) + str(position + 1)
    return texts


def _site_columns(chain: ChainText, place: int) -> dict[str, Any]:
    if place == NONE:
        return _NO_SITE
    site = min(max(place, 1), len(chain.peptide))
    return {
        "site": float(site),
        "terminus": "" if place == site else N_TERM if place == 0 else C_TERM,
        "positions": LIST_SEPARATOR.join(str(start + site - 1) for start in chain.starts),
    }
