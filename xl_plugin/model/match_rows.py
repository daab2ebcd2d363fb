"""From hits, which are numbers into the index, to rows of the match table, which stand on their own."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from xl_plugin.candidates.singles import NONE
from xl_plugin.chemistry.crosslinker import C_TERM, N_TERM
from xl_plugin.chemistry.masses import ISOTOPE_STEP_DA, PROTON_DA
from xl_plugin.chemistry.modifications import PlacedModification, format_modifications, openms_sequence
from xl_plugin.chemistry.products import Anchor, Product
from xl_plugin.columns import FEATURE_PREFIX, LIST_SEPARATOR
from xl_plugin.compiled.arrays import Floats
from xl_plugin.database import forms as slots
from xl_plugin.database.digestion import DECOY, PROTEIN_C_TERM, PROTEIN_N_TERM
from xl_plugin.database.peptides import Peptides
from xl_plugin.database.protein import Protein
from xl_plugin.database.rules import SearchRules
from xl_plugin.engine.plan import Plan
from xl_plugin.model.evidence import CANDIDATE
from xl_plugin.spectra.spectrum import Spectrum

Columns = dict[str, np.ndarray]
"""Part of the match table, without the columns that only the whole search can fill. Empty if it has no rows."""

_OPEN_SITE_SHARE = 0.05
_ION_COUNTS = ("linear_ions", "linked_ions")


class Hit(NamedTuple):
    spectrum: Spectrum
    rank: int
    peptides: Peptides
    """The index that the candidate's forms are in."""
    candidate: np.record
    score: float
    next_score: float
    odds: Sequence[float]
    """Against all else, against the other candidates, and against what the database lacks."""
    site_shares: Floats
    features: Mapping[str, float]


def hit_columns(plan: Plan, hits: Sequence[Hit]) -> Columns:
    rows = [_row(plan, hit) for hit in hits]
    names = dict.fromkeys(name for row in rows for name in row)
    values = {name: [row.get(name, 0.0) for row in rows] for name in names}
    return {name: np.array(items, object if isinstance(items[0], str) else None) for name, items in values.items()}


def joined(parts: Sequence[Columns]) -> Columns:
    """One after another. A feature that a part lacks is 0 there."""
    parts = [part for part in parts if part]
    return {
        name: np.concatenate([part[name] if name in part else np.zeros(len(part["index"])) for part in parts])
        for name in dict.fromkeys(name for part in parts for name in part)
    }


def _row(plan: Plan, hit: Hit) -> dict[str, Any]:
    spectrum = hit.spectrum
    found = {name: hit.candidate[name].tolist() for name in CANDIDATE.names or ()}
    product = plan.method.rules.products[found["product"]]
    recorded_da = (spectrum.precursor_mz - PROTON_DA) * found["charge"] - found["isotope"] * ISOTOPE_STEP_DA
    row = {
        "index": spectrum.index,
        "scan": spectrum.scan,
        "spectrum_id": spectrum.spectrum_id,
        "charge": found["charge"],
        "type": product.type,
        "rank": hit.rank,
        "linker": product.linker,
        "link_mass_da": product.link_mass_da,
        "site_probability": 1.0 if product.linker else np.nan,
        "rt_seconds": spectrum.rt_seconds,
        "precursor_mz": spectrum.precursor_mz,
        "calculated_mass_da": found["mass_da"],
        "isotope_error": found["isotope"],
        "precursor_error_ppm": (recorded_da / found["mass_da"] - 1) * 1e6,
        "fragment_error_ppm": found["fragment_error_ppm"],
        "scorer_score": found["scorer_score"],
        "search_score": hit.score,
        "next_search_score": hit.next_score,
    }
    sides = _pair_sides if product.is_pair else _single_sides
    for suffix, side in zip("ab", sides(plan.method.rules, product, hit, found), strict=True):
        row["site_probability"] *= side.pop("probability")
        row |= {f"{name}_{suffix}": value for name, value in side.items()}
    features = {**_features(hit, found), **{f"scorer_{name}": value for name, value in hit.features.items()}}
    return row | {FEATURE_PREFIX + name: float(value) for name, value in features.items()}


def _pair_sides(rules: SearchRules, product: Product, hit: Hit, found: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """The columns of chains a and b, without their suffixes. The longer chain comes first, then the heavier."""
    forms = hit.peptides.index.forms
    sizes = [(forms.lengths[form], forms.masses_da[form], form) for form in found["forms"]]
    for end in sorted((0, 1), key=lambda end: (sizes[end], -found["sites"][end]), reverse=True):
        place = found["places"][end] if product.linker else NONE
        links = [(place, product.anchors[end])] if product.linker else []
        chain = _chain_text(rules, hit.peptides, found["forms"][end], links)
        ion_counts = {name: found[name][end] for name in _ION_COUNTS}
        yield chain.columns() | _site_columns(chain, place, hit.site_shares[end]) | ion_counts


def _single_sides(rules: SearchRules, product: Product, hit: Hit, found: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """The same for one peptide. Side b holds only the later site of a loop-link."""
    ends = sorted(range(len(product.anchors)), key=lambda end: found["sites"][end])
    links = [(found["places"][end], product.anchors[end]) for end in ends]
    place_a, place_b, *_ = *(place for place, _ in links), NONE, NONE
    chain = _chain_text(rules, hit.peptides, found["forms"][0], links)
    ion_counts, no_ions = {name: found[name][0] for name in _ION_COUNTS}, dict.fromkeys(_ION_COUNTS, 0)
    yield chain.columns() | _site_columns(chain, place_a, hit.site_shares[0]) | ion_counts
    yield _ChainText.absent().columns() | _site_columns(chain, place_b, hit.site_shares[1]) | no_ions


def _features(hit: Hit, found: Mapping[str, Any]) -> dict[str, float]:
    chains = [chain for chain in (0, 1) if found["forms"][chain] != NONE]
    lengths = [int(hit.peptides.index.forms.lengths[found["forms"][chain]]) for chain in chains]
    given, bonds = [found["given"][chain] for chain in chains], [found["bonds"][chain] for chain in chains]
    odds, lead, odds_against_unknown = hit.odds
    return {
        "odds": odds,
        "lead": lead,
        "odds_against_unknown": odds_against_unknown,
        "evidence": found["evidence"],
        "weaker_evidence": min(given),
        "stronger_evidence": max(found["alone"][chain] for chain in chains),
        "doublet_evidence": found["doublets"],
        "fewer_bonds": min(bonds),
        "lower_coverage": min(count / max(length - 1, 1) for count, length in zip(bonds, lengths, strict=True)),
        "explained_intensity": found["explained"],
        "shorter_length": min(lengths),
        "rarity": sum(found["penalty"]),
        "precursor_error": abs(found["precursor_da"] / found["mass_da"] - 1) * 1e6,
        "fragment_error": abs(found["fragment_error_ppm"]),
        "precursor_log_prior": found["precursor_log_prior"],
        "charge": found["charge"],
    }


class _ChainText(NamedTuple):
    peptide: str
    modifications: list[PlacedModification]
    accessions: list[str]
    starts: list[int]
    is_decoy: bool

    @staticmethod
    def absent() -> "_ChainText":
        return _ChainText("", [], [], [], False)

    def columns(self) -> dict[str, Any]:
        return {
            "peptide": self.peptide,
            "sequence": openms_sequence(self.peptide, self.modifications),
            "modifications": format_modifications(self.modifications),
            "proteins": LIST_SEPARATOR.join(self.accessions),
            "starts": LIST_SEPARATOR.join(map(str, self.starts)),
            "decoy": self.is_decoy,
        }


def _site_columns(chain: _ChainText, place: int, shares: Floats) -> dict[str, Any]:
    if place == NONE:
        return {"site": np.nan, "terminus": "", "positions": "", "other_sites": "", "probability": 1.0}
    site = min(max(place, 1), len(chain.peptide))
    others = (other for other in (np.flatnonzero(shares >= _OPEN_SITE_SHARE) + 1).tolist() if other != site)
    return {
        "site": float(site),
        "terminus": "" if place == site else N_TERM if place == 0 else C_TERM,
        "positions": LIST_SEPARATOR.join(str(start + site - 1) for start in chain.starts),
        "other_sites": LIST_SEPARATOR.join(map(str, others)),
        "probability": min(float(shares[site - 1]), 1.0),
    }


def _chain_text(rules: SearchRules, peptides: Peptides, form: int, links: Sequence[tuple[int, Anchor]]) -> _ChainText:
    """`links` are the places that the linker holds."""
    forms, proteome = peptides.index.forms, peptides.index.proteome
    length = int(forms.lengths[form])
    own = peptides.occurrences(form)
    peptide = peptides.residues(form)
    needs_n_term, needs_c_term = _protein_termini_needed(rules, peptides, form, peptide, [place for place, _ in links])
    by_misfits: dict[int, list[tuple[Protein, int]]] = {}
    occurrences = zip(peptides.origins.proteins[own].tolist(), peptides.occurrence_starts[own], strict=True)
    for number, start in occurrences:
        protein, before = peptides.proteins[number], int(start - proteome.protein_starts[number])
        at_n_term, at_c_term = protein.termini_held(before, length)
        by_misfits.setdefault((needs_n_term > at_n_term) + (needs_c_term > at_c_term), []).append((protein, before))
    # A peptide can start one protein and end another, and then no protein may have both termini.
    sources = by_misfits[min(by_misfits)]
    accessions, starts = [protein.accession for protein, _ in sources], [before + 1 for _, before in sources]
    peptide = sources[0][0].sequence[starts[0] - 1 : starts[0] - 1 + length]
    displaced = {place for place, anchor in links if anchor.displaced_da}
    modifications = list(_modifications(rules, peptides, form, peptide, displaced))
    return _ChainText(peptide, modifications, accessions, starts, bool(forms.flags[form] & DECOY))


def _protein_termini_needed(
    rules: SearchRules, peptides: Peptides, form: int, peptide: str, linked: list[int]
) -> tuple[bool, bool]:
    """Whether links or modifications show that a chain starts its protein, and that it ends it."""
    chemistry, enzyme, length = peptides.index.chemistry, rules.protease, len(peptide)
    held = set(linked)
    for place, number in (divmod(code, 256) for code in peptides.index.forms.modifications[form].tolist() if code):
        slot, letter = (slots.C_TERM_SLOT, peptide[-1]) if place else (slots.N_TERM_SLOT, peptide[0])
        only_at_protein_end = not 0 < place <= length and number not in chemistry.variable[slot, ord(letter)]
        if only_at_protein_end or number >= chemistry.first_mono_link:
            held.add(place)
    return (
        0 in held or (1 in held and peptide[0] in enzyme.cuts_before),
        length + 1 in held or (length in held and peptide[-1] in enzyme.cuts_after),
    )


def _modifications(
    rules: SearchRules, peptides: Peptides, form: int, peptide: str, displaced: set[int]
) -> Iterator[PlacedModification]:
    forms, chemistry = peptides.index.forms, peptides.index.chemistry
    letters, flags = list(peptide.encode()), int(forms.flags[form])
    n_slot = slots.PROTEIN_N_TERM_SLOT if flags & PROTEIN_N_TERM else slots.N_TERM_SLOT
    c_slot = slots.PROTEIN_C_TERM_SLOT if flags & PROTEIN_C_TERM else slots.C_TERM_SLOT
    on_residues = chemistry.fixed[slots.RESIDUE_SLOT].take(letters).tolist()
    numbers = [chemistry.fixed[n_slot, letters[0]], *on_residues, chemistry.fixed[c_slot, letters[-1]]]
    for code in filter(None, forms.modifications[form].tolist()):
        numbers[code >> 8] = code & 255
    for place, number in enumerate(numbers):
        if number and place not in displaced:
            mass_da = float(chemistry.modification_masses_da[number])
            yield PlacedModification(place, rules.modification_names[number], mass_da)
