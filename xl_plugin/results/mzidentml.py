"""mzIdentML 1.3 with the crosslinking extension, streamed as text."""

import math
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any, TextIO

import numpy as np
import pandas as pd

from xl_plugin.chemistry.masses import PROTON_DA
from xl_plugin.columns import is_best_match
from xl_plugin.results import mzidentml_protocol as parts
from xl_plugin.results.cells import batches, records
from xl_plugin.results.chains import chains_of
from xl_plugin.results.escaping import escape_xml
from xl_plugin.results.mzidentml_pairs import Pairs
from xl_plugin.results.mzidentml_protocol import term
from xl_plugin.results.mzidentml_sequences import Item, Sequences
from xl_plugin.results.peak_lists import PeakList, peak_lists
from xl_plugin.search_result import SearchResult

_NAMESPACE = "http://psidev.info/psi/pi/mzIdentML/1.3"
_TYPE_TERMS = {
    "cross-link": ("MS:1002511", "crosslink spectrum identification item"),
    "loop-link": ("MS:1003329", "looplink spectrum identification item"),
    "non-covalent": ("MS:1003331", "noncovalently associated peptides spectrum identification item"),
}


def write_mzidentml(result: SearchResult, file: TextIO) -> None:
    file.writelines(line + "\n" for line in _document(result))


def _document(result: SearchResult) -> Iterator[str]:
    best = result.matches[is_best_match(result.matches)]
    files = peak_lists(result, "mzIdentML", ("mzML", "MGF", "ms2"), by_ending=False)
    searches, sequences, pairs = parts.searches(result), Sequences(result), Pairs(result)
    readings: dict[Hashable, list[list[Item]]] = {}
    for batch in batches(best):
        readings |= dict(zip(batch.index, map(sequences.add, records(batch), chains_of(batch)), strict=True))
    writer = _Results(result.settings.fdr, files, readings, fdr_scores(best).to_dict(), pairs)
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield f'<MzIdentML xmlns="{_NAMESPACE}" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
    yield f' xsi:schemaLocation="{_NAMESPACE} https://www.psidev.info/mzidentml/mzIdentML1.3.0.xsd"'
    yield f' id="xl-plugin" version="1.3.0" creationDate="{datetime.now():%Y-%m-%dT%H:%M:%S}">'
    yield from parts.preamble()
    yield "<SequenceCollection>"
    yield from sequences.lines() if len(best) else ['<Peptide id="none"><PeptideSequence/></Peptide>']
    yield "</SequenceCollection>"
    yield from parts.analyses(result, searches, bool(pairs))
    yield "<DataCollection>"
    yield from parts.inputs(result, files)
    yield "<AnalysisData>"
    for number, search in enumerate(searches):
        yield f'<SpectrumIdentificationList id="matches_{number}">'
        for batch in batches(best[best["run"].isin(search.runs)]):
            for label, match in zip(batch.index, records(batch), strict=True):
                yield from writer.spectrum(label, match, search.runs[match.run])
        yield from () if len(best) else _no_result()
        yield "</SpectrumIdentificationList>"
    yield from pairs.lines(sequences.protein_ids) if pairs else ()
    yield "</AnalysisData></DataCollection></MzIdentML>"


def fdr_scores(best: pd.DataFrame) -> pd.Series:
    """The FDRScore of Jones et al. (2009): q-values smoothed so that they are above 0 and keep the order of a class.

    A line through the ranks joins the origin, each rise of the q-value, and one more error after the last match.
    Of the scores that PRIDE and xiVIEW keep, this is the only one that belongs to no other engine.
    """
    scores = pd.Series(np.nan, best.index)
    for _, matches in best.dropna(subset="q_value").groupby("fdr_class"):
        ranks, q_values = matches["score"].rank(method="min", ascending=False), matches["q_value"]
        rises = ranks[q_values > 0].groupby(q_values).min()
        end = len(matches) + 1
        scores[matches.index] = np.interp(ranks, [0, *rises, end], [0, *rises.index, q_values.max() + 1 / end])
    return scores.clip(upper=1)


@dataclass(frozen=True)
class _Results:
    fdr: float
    files: Mapping[str, PeakList]
    readings: Mapping[Hashable, list[list[Item]]]
    fdr_scores: Mapping[Hashable, float]
    pairs: Pairs

    def spectrum(self, label: Hashable, match: Any, run_number: int) -> Iterator[str]:
        id_pattern = parts.FORMATS.get(self.files[match.run].format, parts.OTHER_FORMAT).id_pattern
        spectrum_id = escape_xml(id_pattern.format(index=match.index, scan=match.scan, spectrum_id=match.spectrum_id))
        yield f'<SpectrumIdentificationResult id="spectrum_{label}" spectrumID="{spectrum_id}"'
        yield f' spectraData_ref="run_{run_number}">'
        attributes = (
            f'chargeState="{match.charge}" experimentalMassToCharge="{match.precursor_mz}" '
            f'calculatedMassToCharge="{match.calculated_mass_da / match.charge + PROTON_DA:.6f}" rank="1" '
            f'passThreshold="{str(match.q_value <= self.fdr).lower()}"'
        )
        scores = term("MS:1001153", "search engine specific score", match.score)
        scores += term("MS:1002354", "PSM-level q-value", match.q_value)
        scores += term("MS:1002355", "PSM-level FDRScore", self.fdr_scores[label])
        for number, items in enumerate(self.readings[label]):
            for item in items:
                item_id = f"match_{label}_{number}{item.side}"
                yield f'<SpectrumIdentificationItem id="{item_id}" peptide_ref="{item.peptide_id}" {attributes}>'
                yield from (f'<PeptideEvidenceRef peptideEvidence_ref="{name}"/>' for name in item.evidences)
                yield scores
                if match.type in _TYPE_TERMS:
                    yield term(*_TYPE_TERMS[match.type], number + 1 if len(items) == 2 else "")
                if match.type == "cross-link":
                    yield term(*parts.MATCH_FDR, match.q_value) + self.pairs.support(label, match, item, item_id)
                    yield f'<userParam name="homo_oligomer" value="{str(match.homo_oligomer).lower()}"/>'
                yield "</SpectrumIdentificationItem>"
        yield term("MS:1000796", "spectrum title", match.spectrum_id) + term("MS:1003057", "scan number", match.scan)
        if math.isfinite(match.rt_seconds):
            yield term("MS:1000894", "retention time", match.rt_seconds, "s")
        yield "</SpectrumIdentificationResult>"


def _no_result() -> Iterator[str]:
    """The schema demands a result, so this one has no peptide sequence and does not pass."""
    yield '<SpectrumIdentificationResult id="no_spectrum" spectrumID="index=0" spectraData_ref="run_0">'
    yield '<SpectrumIdentificationItem id="no_match" peptide_ref="none" chargeState="0" experimentalMassToCharge="0"'
    yield ' rank="0" passThreshold="false"/><userParam name="no spectrum was matched"/></SpectrumIdentificationResult>'
