"""From hits, which are numbers into the index, to rows of the match table, which stand on their own."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from xl_plugin.chemistry.crosslinker import C_TERM, N_TERM
from xl_plugin.chemistry.products import Product
from xl_plugin.columns import FEATURE_PREFIX, LIST_SEPARATOR
from xl_plugin.compiled.arrays import Columns, Floats
from xl_plugin.database.forms import NONE
from xl_plugin.database.rules import SearchRules
from xl_plugin.database.spelling import ChainText, chain_text
from xl_plugin.model.features import features
from xl_plugin.model.records import CANDIDATE, Hit
from xl_plugin.model.tuning import TUNING

_ION_COUNTS = ("linear_ions", "linked_ions")


def match_columns(rules: SearchRules, hits: Sequence[Hit]) -> Columns:
    """Part of the match table, without the columns that only the whole search can fill."""
    rows = [_row(rules, hit) for hit in hits]
    names = dict.fromkeys(name for row in rows for name in row)
    values = {name: [row.get(name, 0.0) for row in rows] for name in names}
    return {name: np.array(items, object if isinstance(items[0], str) else None) for name, items in values.items()}


def _row(rules: SearchRules, hit: Hit) -> dict[str, Any]:
    spectrum = hit.spectrum
    found = {name: hit.candidate[name].tolist() for name in CANDIDATE.names or ()}
    product = rules.products[found["product"]]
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
        "precursor_error_ppm": hit.precursor_error_ppm,
        "fragment_error_ppm": found["fragment_error_ppm"],
        "scorer_score": found["scorer_score"],
        "search_score": hit.score,
        "next_search_score": hit.next_score,
    }
    sides = _pair_sides if product.is_pair else _single_sides
    for suffix, side in zip("ab", sides(rules, product, hit, found), strict=True):
        row["site_probability"] *= side.pop("probability")
        row |= {f"{name}_{suffix}": value for name, value in side.items()}
    return row | {FEATURE_PREFIX + name: float(value) for name, value in features(hit, found).items()}


def _pair_sides(rules: SearchRules, product: Product, hit: Hit, found: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """The columns of chains a and b, without their suffixes. The longer chain comes first, then the heavier."""
    forms = hit.peptides.index.forms
    sizes = [(forms.lengths[form], forms.masses_da[form], form) for form in found["forms"]]
    for end in sorted((0, 1), key=lambda end: (sizes[end], -found["sites"][end]), reverse=True):
        place = found["places"][end] if product.linker else NONE
        links = [(place, product.anchors[end])] if product.linker else []
        chain = chain_text(rules, hit.peptides, found["forms"][end], links)
        ion_counts = {name: found[name][end] for name in _ION_COUNTS}
        yield chain.columns() | _site_columns(chain, place, hit.site_shares[end]) | ion_counts


def _single_sides(rules: SearchRules, product: Product, hit: Hit, found: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """The same for one peptide. Side b holds only the later site of a loop-link."""
    ends = sorted(range(len(product.anchors)), key=lambda end: found["sites"][end])
    links = [(found["places"][end], product.anchors[end]) for end in ends]
    place_a, place_b, *_ = *(place for place, _ in links), NONE, NONE
    chain = chain_text(rules, hit.peptides, found["forms"][0], links)
    ion_counts, no_ions = {name: found[name][0] for name in _ION_COUNTS}, dict.fromkeys(_ION_COUNTS, 0)
    yield chain.columns() | _site_columns(chain, place_a, hit.site_shares[0]) | ion_counts
    yield ChainText.absent().columns() | _site_columns(chain, place_b, hit.site_shares[1]) | no_ions


def _site_columns(chain: ChainText, place: int, shares: Floats) -> dict[str, Any]:
    if place == NONE:
        return {"site": np.nan, "terminus": "", "positions": "", "other_sites": "", "probability": 1.0}
    site = min(max(place, 1), len(chain.peptide))
    open_sites = np.flatnonzero(shares >= TUNING.odds.open_site_share) + 1
    others = (other for other in open_sites.tolist() if other != site)
    return {
        "site": float(site),
        "terminus": "" if place == site else N_TERM if place == 0 else C_TERM,
        "positions": LIST_SEPARATOR.join(str(start + site - 1) for start in chain.starts),
        "other_sites": LIST_SEPARATOR.join(map(str, others)),
        "probability": min(float(shares[site - 1]), 1.0),
    }
