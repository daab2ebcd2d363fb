"""Reads the confident peptides of a linear search from idXML."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xl_plugin.chemistry.masses import PROTON_DA, WATER_DA
from xl_plugin.compiled.arrays import Bools, Floats
from xl_plugin.database.decoy_tags import DecoyTag, find_decoys
from xl_plugin.errors import InputCorruptError
from xl_plugin.files.idxml import IdentificationRun, PeptideIdentification, ProteinHit, parse_idxml
from xl_plugin.files.text import StrPath, excerpt
from xl_plugin.settings import Settings
from xl_plugin.spectra.readers.text_fields import charges_in, number

_Q_VALUE = re.compile(r".*q[-_ ]?val(ue)?(_score)?|fdr(_score)?|MS:1001491|MS:1002354", re.IGNORECASE)
_ERROR_PROBABILITY = re.compile(r"posterior error probability|(.*[ _:])?pep|MS:1001493", re.IGNORECASE)
_E_VALUE = re.compile(r"(.*[ _:])?(e[-_ ]?value|expect)|OMSSA", re.IGNORECASE)
_REMEDY = "Export or copy it again, or convert it to idXML with IDFileConverter."


@dataclass(frozen=True, eq=False)
class LinearId:
    """A peptide, and the spectrum that it was found in."""

    sequence: str
    """With modifications, in OpenMS notation."""
    charge: int
    """0 where the file has none."""
    accessions: tuple[str, ...]
    spectrum_id: str
    rt_seconds: float
    precursor_mz: float
    place: str
    """The file and record, for messages."""

    @property
    def residues(self) -> str:
        return self._parsed[0]

    @property
    def mass_da(self) -> float:
        """Calculated and neutral."""
        return float(self._parsed[1].sum()) + WATER_DA

    @property
    def fragment_mz(self) -> Floats:
        """The singly charged b and y ions, sorted."""
        b_da = np.cumsum(self._parsed[1])[:-1]
        return np.sort(np.concatenate([b_da, self.mass_da - b_da])) + PROTON_DA

    @cached_property
    def _parsed(self) -> tuple[str, Floats]:
        """The plain residues, and the mass of each with its modifications."""
        import pyopenms

        try:
            peptide = pyopenms.AASequence.fromString(self.sequence)
            masses_da = np.array([residue.getMonoWeight(pyopenms.Residue.ResidueType.Internal) for residue in peptide])
            if peptide.hasNTerminalModification():
                masses_da[0] += peptide.getNTerminalModification().getDiffMonoMass()
            if peptide.hasCTerminalModification():
                masses_da[-1] += peptide.getCTerminalModification().getDiffMonoMass()
        except (RuntimeError, ValueError, IndexError) as error:
            raise InputCorruptError(
                f"{self.place}: OpenMS cannot read the peptide {excerpt(self.sequence)}. "
                "Search again with Unimod's modifications."
            ) from error
        return peptide.toUnmodifiedString(), masses_da


class _Hit(NamedTuple):
    peptide: LinearId
    source: str
    score: float
    q_value: float
    target_decoy: str


def read_confident(path: StrPath, settings: Settings, notes: list[str]) -> dict[str, list[LinearId]]:
    """The best hits that pass `ids:max_q_value`, by the spectrum file that the idXML names for them, or ''."""
    by_score = _best_hits(path)
    accessions = {name for hits in by_score.values() for hit in hits for name in hit.peptide.accessions}
    decoys, _ = find_decoys(accessions, DecoyTag(settings.decoy_string, settings.decoy_prefix))
    confident: dict[str, list[LinearId]] = {hit.source: [] for hits in by_score.values() for hit in hits}
    for (score_type, higher_is_better), hits in by_score.items():
        is_decoy = np.array([_is_decoy(hit, decoys) for hit in hits])
        rates = _error_rates(hits, is_decoy, score_type, higher_is_better)
        if rates is None:
            notes.append(
                f"{path} has no q-values and no decoys, so all its {len(hits):,} hits scored by {score_type!r} count "
                "as confident. If it is not filtered yet, run FalseDiscoveryRate on a search with decoys."
            )
            rates = np.zeros(len(hits))
        for place in np.flatnonzero((rates <= settings.ids_max_q_value) & ~is_decoy):
            confident[hits[place].source].append(hits[place].peptide)
    if not any(confident.values()):
        notes.append(f"{path} has no linear peptide at a q-value of {settings.ids_max_q_value:g} or less.")
    return confident


def _is_decoy(hit: _Hit, decoys: dict[str, str]) -> bool:
    if hit.target_decoy:
        return hit.target_decoy == "decoy"
    return bool(hit.peptide.accessions) and all(name in decoys for name in hit.peptide.accessions)


def _error_rates(hits: list[_Hit], is_decoy: Bools, score_type: str, higher_is_better: bool) -> Floats | None:
    """The file's q-values; else ones from its error probabilities or its decoys; else its E-values."""
    q_values = np.array([hit.q_value for hit in hits])
    if not np.isnan(q_values).all():
        return q_values
    scores = np.array([hit.score for hit in hits])
    _, levels = np.unique(-scores if higher_is_better else scores, return_inverse=True)

    def as_good(values: Floats | Bools) -> Floats:
        return np.cumsum(np.bincount(levels, values))

    if not higher_is_better and _ERROR_PROBABILITY.fullmatch(score_type):
        return (as_good(scores) / as_good(np.ones(len(hits))))[levels]
    if is_decoy.any():
        rates = as_good(is_decoy) / np.maximum(as_good(~is_decoy), 1)
        return np.minimum.accumulate(rates[::-1])[::-1][levels]
    return scores if not higher_is_better and _E_VALUE.fullmatch(score_type) else None


def _best_hits(path: StrPath) -> dict[tuple[str, bool], list[_Hit]]:
    """By the name and direction of their score, since only scores of one kind can be ranked together."""
    by_score = defaultdict(list)
    proteins: dict[str, str] = {}
    run, count = IdentificationRun({}, {}), 0
    for record in parse_idxml(path, _REMEDY):
        if isinstance(record, IdentificationRun):
            run = record
        elif isinstance(record, ProteinHit):
            proteins[record.attributes.get("id", "")] = record.attributes.get("accession", "")
        else:
            count += 1
            higher_is_better = record.attributes.get("higher_score_better") in ("true", "1")
            if hit := _best_hit(record, higher_is_better, proteins, run, f"{path}, identification {count}"):
                by_score[record.attributes.get("score_type", ""), higher_is_better].append(hit)
    return by_score


def _best_hit(
    record: PeptideIdentification, higher_is_better: bool, proteins: dict[str, str], run: IdentificationRun, place: str
) -> _Hit | None:
    scored = [(number(hit.attributes.get("score", ""), "the score", place), hit) for hit in record.hits]
    scored = [(score, hit) for score, hit in scored if not math.isnan(score)]
    if not scored:
        return None
    score, hit = (max if higher_is_better else min)(scored, key=lambda pair: pair[0])
    about_spectrum, about_hit = record.user_params, hit.user_params
    if about_hit.get("xl_type", "linear") != "linear":
        return None
    values = {record.attributes.get("score_type", ""): str(score)} | about_hit
    q_value = next((value for name, value in values.items() if _Q_VALUE.fullmatch(name)), "nan")
    peptide = LinearId(
        sequence=hit.attributes.get("sequence", ""),
        charge=next(iter(charges_in(hit.attributes.get("charge", ""), place)), 0),
        accessions=tuple(proteins[key] for key in hit.attributes.get("protein_refs", "").split() if key in proteins),
        spectrum_id=record.attributes.get("spectrum_reference") or about_spectrum.get("spectrum_reference", ""),
        rt_seconds=number(about_spectrum.get("original_RT") or record.attributes.get("RT", "nan"), "RT", place),
        precursor_mz=number(record.attributes.get("MZ", "nan"), "MZ", place),
        place=place,
    )
    source = _source(run, record)
    return _Hit(peptide, source, score, number(q_value, "the q-value", place), about_hit.get("target_decoy", ""))


def _source(run: IdentificationRun, record: PeptideIdentification) -> str:
    """The spectrum file that the idXML names for an identification, or ''."""
    origin = record.user_params.get("file_origin", "")
    if "spectra_data" not in run.values:
        return origin
    sources = [name.strip() for name in run.values["spectra_data"].strip("[]").split(",")]
    if len(sources) == 1:
        return sources[0]
    by_number = {str(position): name for position, name in enumerate(sources)}
    # Without a number, the commas were more likely part of one path.
    return by_number.get(record.user_params.get("id_merge_index", ""), origin or ",".join(sources))
