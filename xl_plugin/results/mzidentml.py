"""mzIdentML 1.3 with the crosslinking extension, streamed as text."""

import math
from collections.abc import Iterator
from datetime import datetime
from typing import Any, NamedTuple, TextIO

import pandas as pd

from xl_plugin.chemistry.masses import PROTON_DA, RESIDUES_DA
from xl_plugin.columns import LIST_SEPARATOR, is_best_match
from xl_plugin.results import mzidentml_protocol as parts
from xl_plugin.results.cells import batches, records
from xl_plugin.results.chains import Evidence, WrittenChain, chains_of, evidences
from xl_plugin.results.escaping import escape_xml
from xl_plugin.results.mzidentml_protocol import term
from xl_plugin.search_result import SearchResult

_NAMESPACE = "http://psidev.info/psi/pi/mzIdentML/1.3"
_TYPE_TERMS = {
    "cross-link": ("MS:1002511", "crosslink spectrum identification item"),
    "loop-link": ("MS:1003329", "looplink spectrum identification item"),
    "non-covalent": ("MS:1003331", "noncovalently associated peptides spectrum identification item"),
}


class _Analyte(NamedTuple):
    """What a match says is in the spectrum. Matches of the same analyte share their Peptide elements."""

    link_type: str
    linker: str
    link_mass_da: float
    chains: tuple[WrittenChain, ...]
    """The donor first."""
    places: tuple[tuple[str, str], ...]
    """Each chain's proteins and starts."""


def write_mzidentml(result: SearchResult, file: TextIO) -> None:
    file.writelines(line + "\n" for line in _document(result))


def _document(result: SearchResult) -> Iterator[str]:
    best = result.matches[is_best_match(result.matches)]
    analytes: dict[_Analyte, int] = {}
    for _, analyte in _with_analytes(best):
        analytes.setdefault(analyte, len(analytes))
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield f'<MzIdentML xmlns="{_NAMESPACE}" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
    yield f' xsi:schemaLocation="{_NAMESPACE} https://www.psidev.info/mzidentml/mzIdentML1.3.0.xsd"'
    yield f' id="xl-plugin" version="1.3.0" creationDate="{datetime.now():%Y-%m-%dT%H:%M:%S}">'
    yield from parts.preamble()
    yield "<SequenceCollection>"
    yield from _sequences(result, analytes) if analytes else ['<Peptide id="none"><PeptideSequence/></Peptide>']
    yield "</SequenceCollection>"
    yield from parts.protocol(result)
    yield "<DataCollection>"
    yield from parts.inputs(result)
    yield '<AnalysisData><SpectrumIdentificationList id="matches">'
    yield from _results(result, best, analytes) if analytes else _no_result()
    yield "</SpectrumIdentificationList></AnalysisData></DataCollection></MzIdentML>"


def _with_analytes(matches: pd.DataFrame) -> Iterator[tuple[Any, _Analyte]]:
    def donor_first(chain: WrittenChain) -> tuple[int, float, str]:
        masses_da = [*(RESIDUES_DA.get(one, 0) for one in chain.peptide), *(one.mass_da for one in chain.modifications)]
        return -len(chain.peptide), -round(sum(masses_da), 5), chain.peptide

    for batch in batches(matches):
        for match, chains in zip(records(batch), chains_of(batch), strict=True):
            places = ((match.proteins_a, match.starts_a), (match.proteins_b, match.starts_b))[: len(chains)]
            if len(chains) == 2 and donor_first(chains[1]) < donor_first(chains[0]):
                chains, places = chains[::-1], places[::-1]
            yield match, _Analyte(match.type, match.linker, match.link_mass_da, chains, places)


def _sequences(result: SearchResult, analytes: dict[_Analyte, int]) -> Iterator[str]:
    def placed(analyte: _Analyte) -> Iterator[tuple[int, int, Evidence]]:
        for side, (chain, places) in enumerate(zip(analyte.chains, analyte.places, strict=True)):
            for count, evidence in enumerate(evidences(chain.peptide, *places, result.proteins)):
                yield side, count, evidence

    protein_numbers = {accession: number for number, accession in enumerate(result.proteins)}
    for accession, protein in result.proteins.items():
        name = escape_xml(accession)
        length = f' length="{len(protein.sequence)}"' if protein.sequence else ""
        yield f'<DBSequence id="protein_{protein_numbers[accession]}" accession="{name}" name="{name}"{length}'
        yield ' searchDatabase_ref="database">' + (f"<Seq>{protein.sequence}</Seq>" if protein.sequence else "")
        yield term("MS:1001088", "protein description", protein.description or accession) + "</DBSequence>"
    linker_terms = {linker.name: parts.linker_term(linker) for linker in result.linkers}
    for analyte, number in analytes.items():
        yield from _peptides(analyte, number, linker_terms.get(analyte.linker, ""))
    for analyte, number in analytes.items():
        for side, count, (accession, start, end, before, after) in placed(analyte):
            is_decoy = str(result.proteins[accession].decoy_of is not None).lower()
            yield (
                f'<PeptideEvidence id="evidence_{number}_{side}_{count}" peptide_ref="peptide_{number}_{side}" '
                f'dBSequence_ref="protein_{protein_numbers[accession]}" start="{start}" end="{end}" '
                f'pre="{before}" post="{after}" isDecoy="{is_decoy}"/>'
            )


def _peptides(analyte: _Analyte, number: int, linker_term: str) -> Iterator[str]:
    if analyte.link_type == "mono-link":
        link_ends = iter([(analyte.link_mass_da, parts.modification_term(f"mono-link of {analyte.linker}"))])
    else:
        donor = analyte.link_mass_da, linker_term + term(*parts.DONOR, number)
        link_ends = iter([donor, (0.0, term(*parts.ACCEPTOR, number))])
    for side, chain in enumerate(analyte.chains):
        yield f'<Peptide id="peptide_{number}_{side}"><PeptideSequence>{chain.peptide}</PeptideSequence>'
        added = [(place, mass_da, parts.modification_term(name)) for place, name, mass_da in chain.modifications]
        for place in chain.link_places:
            # A link on a terminus goes on its residue: at place 0, pyXLMS stops and PRIDE's reader drops the link.
            on_residue = min(max(place, 1), len(chain.peptide))
            added.append((place if analyte.link_type == "mono-link" else on_residue, *next(link_ends)))
        for place, mass_da, terms in sorted(added):
            residue = f' residues="{chain.peptide[place - 1]}"' if 0 < place <= len(chain.peptide) else ""
            yield f'<Modification location="{place}"{residue} monoisotopicMassDelta="{mass_da:.6f}">'
            yield f"{terms}</Modification>"
        yield "</Peptide>"


def _results(result: SearchResult, best: pd.DataFrame, analytes: dict[_Analyte, int]) -> Iterator[str]:
    runs = {run.name: (number, parts.format_terms(run).id_pattern) for number, run in enumerate(result.runs)}
    for count, (match, analyte) in enumerate(_with_analytes(best)):
        number, (run_number, id_pattern) = analytes[analyte], runs[match.run]
        spectrum_id = escape_xml(id_pattern.format(index=match.index, scan=match.scan, spectrum_id=match.spectrum_id))
        yield f'<SpectrumIdentificationResult id="spectrum_{count}" spectrumID="{spectrum_id}"'
        yield f' spectraData_ref="run_{run_number}">'
        attributes = (
            f'chargeState="{match.charge}" experimentalMassToCharge="{match.precursor_mz}" '
            f'calculatedMassToCharge="{match.calculated_mass_da / match.charge + PROTON_DA:.6f}" rank="1" '
            f'passThreshold="{str(match.q_value <= result.settings.fdr).lower()}"'
        )
        terms = term("MS:1001153", "search engine specific score", match.score) + term(*parts.Q_VALUE, match.q_value)
        if match.type in _TYPE_TERMS:
            terms += term(*_TYPE_TERMS[match.type], count if len(analyte.chains) == 2 else "")
        for side, (accessions, _) in enumerate(analyte.places):
            yield f'<SpectrumIdentificationItem id="match_{count}_{side}" peptide_ref="peptide_{number}_{side}"'
            yield f" {attributes}>"
            for place in range(accessions.count(LIST_SEPARATOR) + 1):
                yield f'<PeptideEvidenceRef peptideEvidence_ref="evidence_{number}_{side}_{place}"/>'
            yield f"{terms}</SpectrumIdentificationItem>"
        yield term("MS:1000796", "spectrum title", match.spectrum_id) + term("MS:1003057", "scan number", match.scan)
        if math.isfinite(match.rt_seconds):
            yield term("MS:1000894", "retention time", match.rt_seconds, "s")
        yield "</SpectrumIdentificationResult>"


def _no_result() -> Iterator[str]:
    """The schema demands a result, so this one has no peptide sequence and does not pass."""
    yield '<SpectrumIdentificationResult id="no_spectrum" spectrumID="index=0" spectraData_ref="run_0">'
    yield '<SpectrumIdentificationItem id="no_match" peptide_ref="none" chargeState="0" experimentalMassToCharge="0"'
    yield ' rank="0" passThreshold="false"/><userParam name="no spectrum was matched"/></SpectrumIdentificationResult>'
