"""Scores one given pair of peptides beside a spectrum's winner, and says what decided between them."""

from itertools import product
from typing import NamedTuple

import numpy as np

from xl_plugin.advice.candidacy import forms_of, why_not_indexed, why_not_linkable
from xl_plugin.advice.sightings import Field, field_of, scored
from xl_plugin.candidates.records import ANY_MASS, FOUND, in_order
from xl_plugin.candidates.space import SearchSpace
from xl_plugin.chemistry.masses import ISOTOPE_STEP_DA
from xl_plugin.chemistry.modifications import look_up, unimod_near
from xl_plugin.compiled.arrays import Columns, Floats, Ints
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.contest import Hits, ranked_hits
from xl_plugin.model.match_rows import RowWriter
from xl_plugin.model.odds import same_peptides, shows_both_chains, write_odds
from xl_plugin.model.tuning import TUNING
from xl_plugin.null_table import NULL_PREFIX
from xl_plugin.plugins.formats import Spectrum

_NEAR_MISS_TOLERANCES = 5
_FURTHEST_ISOTOPE = 5


class Verdict(NamedTuple):
    reasons: list[str]
    winner: Columns
    """Its row of the match table, if any, with `evidence`, `priors` and `rivals`, which add up to `search_score`."""
    asked: Columns
    """The same for the pair, where the index holds it."""
    wins: bool = False


def why_not(space: SearchSpace, calibration: Calibration, spectrum: Spectrum, peptides: tuple[str, str]) -> Verdict:
    field = field_of(space, calibration, [spectrum])
    if not len(field.batch.readings.precursors):
        settings = space.method.settings
        reason = (
            f"The spectrum was not searched: it has too few peaks, or a charge outside -precursor:min_charge "
            f"{settings.precursor_min_charge} to -precursor:max_charge {settings.precursor_max_charge}."
        )
        return Verdict([reason], {}, {})
    field = field._replace(found=field.found[field.found["false_mass"] <= 0])
    hits = ranked_hits(space, field.scoring, field.found)
    winner = hits.records[:1]
    winner_row = _row(space, field, winner, hits.site_shares[:1])
    forms = forms_of(space, peptides[0]), forms_of(space, peptides[1])
    if absent := dict.fromkeys(text for text, own in zip(peptides, forms, strict=True) if not len(own)):
        return Verdict([reason for text in absent for reason in why_not_indexed(space, text)], winner_row, {})
    pairs, errors_da = _all_pairs(space, field, forms)
    if not len(pairs):
        return Verdict(why_not_linkable(space, peptides, forms), winner_row, {})
    fits = abs(errors_da) <= field.batch.readings.precursors["tolerance_da"][pairs["precursor"]]
    reasons = []
    if fits.any():
        pairs = pairs[fits]
    else:
        place = _most_telling(space, field, pairs, errors_da)
        reasons = [_misfit(field, pairs[place], float(errors_da[place]), "".join(peptides))]
        pairs = pairs[place : place + 1]
        pairs["false_mass"] = ANY_MASS
    own, shares = scored(space, field.scoring, pairs)
    best = int(own["log_joint"].argmax())
    asked = own[best : best + 1]
    if len(winner) and same_peptides(asked[0], winner[0]):
        return Verdict(
            [f"This pair is the spectrum's best match, with a score of {winner['odds'][0]:.1f}."], winner_row, {}, True
        )
    rivals, _ = scored(space, field.scoring, in_order([field.found, pairs]))
    write_odds(asked[0], (rivals, rivals[:0]), field.scoring.priors, TUNING.odds)
    asked["score"], asked["next_score"] = asked["odds"], np.nan
    reasons = reasons or [_defeat(space, asked[0], winner)]
    return Verdict(reasons, winner_row, _row(space, field, asked, shares[best : best + 1]))


def _row(space: SearchSpace, field: Field, records: np.ndarray, shares: Floats) -> Columns:
    if not len(records):
        return {}
    columns = RowWriter(space).columns(field.batch, Hits(records, shares, records[:0]), {})
    evidence = records["evidence"] + records["doublets"]
    return {name: values for name, values in columns.items() if not name.startswith(NULL_PREFIX)} | {
        "evidence": evidence,
        "priors": records["log_joint"] - evidence,
        "rivals": records["odds"] - records["log_joint"],
    }


def _all_pairs(space: SearchSpace, field: Field, forms: tuple[Ints, Ints]) -> tuple[np.ndarray, Floats]:
    """FOUND records for every way to join the forms at every precursor, and by how much the precursor is heavier."""
    precursors, entries = field.batch.readings.precursors, []
    for number in np.flatnonzero(space.products.is_pair).tolist():
        lists = [space.chain_index.lists[anchor].chains.forms for anchor in space.products.anchors[number]]
        for way_round in (forms, forms[::-1]):
            held = (own[np.isin(own, listed)].tolist() for own, listed in zip(way_round, lists, strict=True))
            # The search puts the earlier of two chains of one list first.
            pairs = {tuple(sorted(pair)) if lists[0] is lists[1] else pair for pair in product(*held)}
            entries += [(place, 0, number, pair, 0.0) for pair in sorted(pairs) for place in range(len(precursors))]
    found = in_order([np.array(entries, FOUND)])
    masses_da = space.peptides.index.forms.masses_da[found["forms"]].sum(axis=1)
    return found, precursors["sought_da"][found["precursor"]] - masses_da - space.products.added_masses_da[
        found["product"]
    ]


def _most_telling(space: SearchSpace, field: Field, pairs: np.ndarray, errors_da: Floats) -> int:
    """A pair that nearly fits, or else the least modified one at the likeliest precursor."""
    precursors = field.batch.readings.precursors[pairs["precursor"]]
    if (misses := abs(errors_da) / precursors["tolerance_da"]).min() <= _NEAR_MISS_TOLERANCES:
        return int(misses.argmin())
    penalties = space.peptides.index.forms.penalties[pairs["forms"]].sum(axis=1)
    is_unlinked = ~space.products.is_linked[pairs["product"]]
    return int(np.lexsort((abs(errors_da), -precursors["log_prior"], penalties, is_unlinked))[0])


def _misfit(field: Field, pair: np.void, error_da: float, residues: str) -> str:
    precursor = field.batch.readings.precursors[pair["precursor"]]
    tolerance_da, steps = precursor["tolerance_da"], round(error_da / ISOTOPE_STEP_DA)
    text = f"Its mass does not fit: the precursor is {abs(error_da):.4f} Da {'heavier' if error_da > 0 else 'lighter'}"
    if abs(error_da) <= _NEAR_MISS_TOLERANCES * tolerance_da:
        text += (
            f", or {abs(error_da) / precursor['mass_da'] * 1e6:.1f} ppm. It needs a wider -precursor:mass_tolerance."
        )
    elif abs(steps) <= _FURTHEST_ISOTOPE and abs(error_da - steps * ISOTOPE_STEP_DA) <= tolerance_da:
        text += f". It would fit with {precursor['isotope'] + steps} among -precursor:corrections."
    elif names := [one for one in unimod_near(error_da, tolerance_da) if look_up(one).residues in residues]:
        text += f". That is the mass of {names[0]}, which -modifications:variable can add."
    else:
        text += "."
    return f"{text} It is scored here as if the linker made up the difference."


def _defeat(space: SearchSpace, asked: np.record, winner: np.ndarray) -> str:
    """Of a pair that fits the precursor."""
    if not shows_both_chains(asked):
        weaker = space.peptides.residues(asked["forms"][asked["unshared_ions"].argmin()])
        return f"It fits the precursor, but {weaker} has no ion of its own, and a pair needs one for each peptide."
    if not len(winner) or asked["log_joint"] > winner["log_joint"][0]:
        return (
            "It would have won, but the quick score that picks the candidates left it out. Raise -algorithm:candidates "
            f"from {space.method.settings.algorithm_candidates}."
        )
    behind = winner["log_joint"][0] - asked["log_joint"]
    in_evidence = winner["evidence"][0] + winner["doublets"][0] - asked["evidence"] - asked["doublets"]
    return (
        f"It fits the precursor, but lost to the winner by {behind:.1f}: by {in_evidence:.1f} in the evidence of the "
        f"fragments, and by {behind - in_evidence:.1f} in the priors."
    )
