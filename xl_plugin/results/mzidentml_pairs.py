"""The residue pairs and protein pairs of an mzIdentML file. Each end of a pair is a term on its proteins."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from math import inf
from typing import Any

from xl_plugin.columns import LIST_SEPARATOR
from xl_plugin.confidence.levels import protein_pairs, residue_pairs
from xl_plugin.results.mzidentml_protocol import PROTEIN_PAIR_FDR, RESIDUE_PAIR_FDR, term
from xl_plugin.results.mzidentml_sequences import Item
from xl_plugin.search_result import SearchResult

_LEVELS = (
    (RESIDUE_PAIR_FDR, ("MS:1003340", "residue-pair passes threshold")),
    (PROTEIN_PAIR_FDR, ("MS:1003341", "protein-protein interaction passes threshold")),
)


class Pairs:
    """Residue pairs are numbered as the rows of their table, from 1, and protein pairs after them."""

    def __init__(self, result: SearchResult) -> None:
        residues = residue_pairs(result)
        self._fdr, self._rows = result.settings.fdr, residues.rows.to_dict()
        self._tables = [table.to_dict("records") for table in (residues.table, protein_pairs(result).table)]
        self._items: dict[str, dict[str, dict[str, list[str]]]] = defaultdict(lambda: defaultdict(dict))
        """Item ids by protein group, accession and evidence id."""

    def __bool__(self) -> bool:
        return bool(self._rows)

    def support(self, label: Hashable, match: Any, item: Item, item_id: str) -> str:
        """Notes the item of a cross-link for its proteins, and returns the term that refers to its residue pair."""
        by_accession = self._items[getattr(match, f"proteins_{item.side}")]
        for evidence_id, evidence in item.evidences.items():
            by_accession[evidence.accession].setdefault(evidence_id, []).append(item_id)
        row = self._rows[label]
        pair, own = self._tables[0][row], match._asdict()
        straight, crossed = (_gap(own, "a", pair, ends[0]) + _gap(own, "b", pair, ends[1]) for ends in ("ab", "ba"))
        end = item.side if straight <= crossed else "ab".replace(item.side, "")
        return term("MS:1003344", "residue-pair ref", f"{row + 1}.{end}")

    def lines(self, protein_ids: Mapping[str, str]) -> Iterator[str]:
        terms, accepted = self._terms()
        yield '<ProteinDetectionList id="pairs">'
        for number, (group, by_accession) in enumerate(self._items.items()):
            passes = str(group in accepted).lower()
            yield f'<ProteinAmbiguityGroup id="group_{number}">'
            for accession, by_evidence in by_accession.items():
                yield f'<ProteinDetectionHypothesis id="group_{number}_{protein_ids[accession]}"'
                yield f' dBSequence_ref="{protein_ids[accession]}" passThreshold="{passes}">'
                for evidence_id, item_ids in by_evidence.items():
                    yield f'<PeptideHypothesis peptideEvidence_ref="{evidence_id}">'
                    yield from (
                        f'<SpectrumIdentificationItemRef spectrumIdentificationItem_ref="{one}"/>' for one in item_ids
                    )
                    yield "</PeptideHypothesis>"
                yield term("MS:1002401", "leading protein")
                yield from terms[group, accession]
                yield "</ProteinDetectionHypothesis>"
            yield term("MS:1002415", "protein group passes threshold", passes) + "</ProteinAmbiguityGroup>"
        yield term("MS:1002404", "count of identified proteins", len(accepted)) + "</ProteinDetectionList>"

    def _terms(self) -> tuple[dict[tuple[str, str], dict[str, None]], set[str]]:
        """The terms of each accession of each group, and the groups that are in a pair that passes."""
        terms: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
        accepted, first = set(), 1
        for table, (score, verdict) in zip(self._tables, _LEVELS, strict=True):
            for number, pair in enumerate(table, first):
                passes = pair["q_value"] <= self._fdr
                for end in "ab":
                    group, word = pair[f"proteins_{end}"], str(passes).lower()
                    accepted |= {group} if passes else set()
                    for accession, position in _residues(pair, end):
                        terms[group, accession][term(*score, f"{number}.{end}:{position}:{pair['q_value']}:{word}")] = (
                            None
                        )
                        terms[group, accession][term(*verdict, f"{number}:{word}")] = None
            first += len(table)
        return terms, accepted


def _residues(row: Mapping[Any, Any], side: str) -> list[tuple[str, str]]:
    accessions = row[f"proteins_{side}"].split(LIST_SEPARATOR)
    positions = (
        row[f"positions_{side}"].split(LIST_SEPARATOR) if f"positions_{side}" in row else ["null"] * len(accessions)
    )
    return list(zip(accessions, positions, strict=True))


def _gap(match: Mapping[Any, Any], side: str, pair: Mapping[Any, Any], end: str) -> float:
    """How many residues lie between a chain's site and an end of its pair. An unsure site may be a few off."""
    accession, position = _residues(pair, end)[0]
    return min(
        (abs(int(own) - int(position)) for name, own in _residues(match, side) if name == accession), default=inf
    )
