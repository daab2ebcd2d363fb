"""The proteins, peptides and evidences of an mzIdentML file, each of which the standard wants only once."""

from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

from xl_plugin.chemistry.masses import RESIDUES_DA
from xl_plugin.results.chains import Evidence, WrittenChain, evidences
from xl_plugin.results.escaping import escape_xml
from xl_plugin.results.mzidentml_protocol import ACCEPTOR, DONOR, linker_term, modification_term, term
from xl_plugin.search_result import SearchResult

_LinkEnds = Iterator[tuple[float, str]]
"""The mass and terms of each place that a linker holds."""


class Item(NamedTuple):
    """One chain of a match, in one spelling."""

    side: str
    peptide_id: str
    evidences: dict[str, Evidence]
    """By id."""


class Sequences:
    def __init__(self, result: SearchResult) -> None:
        self._proteins = result.proteins
        self.protein_ids = {accession: f"protein_{number}" for number, accession in enumerate(result.proteins)}
        self._linker_terms = {linker.name: linker_term(linker) for linker in result.linkers}
        self._link_numbers: dict[tuple[str, float, tuple[WrittenChain, ...]], int] = {}
        self._peptide_ids: dict[str, str] = {}
        self._evidence_ids: dict[tuple[str, Evidence], str] = {}

    def add(self, match: Any, chains: tuple[WrittenChain, ...]) -> list[list[Item]]:
        """The match's items, the donor first. It has several lists only where its proteins differ in I and L."""
        places = [
            evidences(
                chain.peptide, getattr(match, f"proteins_{side}"), getattr(match, f"starts_{side}"), self._proteins
            )
            for side, chain in zip("ab", chains, strict=False)
        ]
        readings = []
        for spellings in product(*map(self._spellings, chains, places, places[::-1])):
            sides = sorted(zip("ab", spellings, strict=False), key=lambda side: _donor_first(side[1][0]))
            ends = self._link_ends(match, tuple(chain for _, (chain, _) in sides))
            readings.append(
                [self._item(side, _peptide(chain, ends, match.type), found) for side, (chain, found) in sides]
            )
        return readings

    def _spellings(
        self, chain: WrittenChain, places: list[Evidence], partners: list[Evidence]
    ) -> list[tuple[WrittenChain, list[Evidence]]]:
        """As each protein has the chain. Where one of them holds the partner too, its spelling is the only one."""
        by_spelling: dict[str, list[Evidence]] = {}
        for place in places:
            spelling = self._proteins[place.accession].sequence[place.start - 1 : place.end] or chain.peptide
            by_spelling.setdefault(spelling, []).append(place)
        spellings = [(chain._replace(peptide=spelling), found) for spelling, found in by_spelling.items()]
        origins = set(map(self._origin, partners))
        return [one for one in spellings if not origins.isdisjoint(map(self._origin, one[1]))] or spellings

    def _origin(self, place: Evidence) -> str:
        return self._proteins[place.accession].decoy_of or place.accession

    def _link_ends(self, match: Any, chains: tuple[WrittenChain, ...]) -> _LinkEnds:
        if match.type == "mono-link":
            yield match.link_mass_da, modification_term(f"mono-link of {match.linker}")
        else:
            number = self._link_numbers.setdefault((match.linker, match.link_mass_da, chains), len(self._link_numbers))
            yield match.link_mass_da, self._linker_terms.get(match.linker, "") + term(*DONOR, number)
            yield 0.0, term(*ACCEPTOR, number)

    def _item(self, side: str, content: str, places: list[Evidence]) -> Item:
        peptide_id = self._peptide_ids.setdefault(content, f"peptide_{len(self._peptide_ids)}")
        ids = self._evidence_ids
        return Item(
            side, peptide_id, {ids.setdefault((peptide_id, one), f"evidence_{len(ids)}"): one for one in places}
        )

    def lines(self) -> Iterator[str]:
        for accession, protein in self._proteins.items():
            name = escape_xml(accession)
            length = f' length="{len(protein.sequence)}"' if protein.sequence else ""
            yield f'<DBSequence id="{self.protein_ids[accession]}" accession="{name}" name="{name}"{length}'
            yield ' searchDatabase_ref="database">' + (f"<Seq>{protein.sequence}</Seq>" if protein.sequence else "")
            yield term("MS:1001088", "protein description", protein.description or accession) + "</DBSequence>"
        yield from (f'<Peptide id="{name}">{content}</Peptide>' for content, name in self._peptide_ids.items())
        for (peptide_id, (accession, start, end, before, after)), name in self._evidence_ids.items():
            is_decoy = str(self._proteins[accession].decoy_of is not None).lower()
            yield (
                f'<PeptideEvidence id="{name}" peptide_ref="{peptide_id}" '
                f'dBSequence_ref="{self.protein_ids[accession]}" start="{start}" end="{end}" '
                f'pre="{before}" post="{after}" isDecoy="{is_decoy}"/>'
            )


def _donor_first(chain: WrittenChain) -> tuple[int, float, str]:
    masses_da = [*(RESIDUES_DA.get(one, 0) for one in chain.peptide), *(one.mass_da for one in chain.modifications)]
    return -len(chain.peptide), -round(sum(masses_da), 5), chain.peptide


def _peptide(chain: WrittenChain, link_ends: _LinkEnds, link_type: str) -> str:
    lines = [f"<PeptideSequence>{chain.peptide}</PeptideSequence>"]
    added = [(place, mass_da, modification_term(name)) for place, name, mass_da in chain.modifications]
    for place in chain.link_places:
        # A link on a terminus goes on its residue: at place 0, pyXLMS stops and PRIDE's reader drops the link.
        on_residue = min(max(place, 1), len(chain.peptide))
        added.append((place if link_type == "mono-link" else on_residue, *next(link_ends)))
    for place, mass_da, terms in sorted(added):
        residue = f' residues="{chain.peptide[place - 1]}"' if 0 < place <= len(chain.peptide) else ""
        lines.append(
            f'<Modification location="{place}"{residue} monoisotopicMassDelta="{mass_da:.6f}">{terms}</Modification>'
        )
    return "\n".join(lines)
