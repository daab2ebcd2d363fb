"""How long the links are in a structure, and how long random pairs of linkable residues would be."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TextIO

import numpy as np
import pandas as pd

from xl_plugin.chemistry.crosslinker import ANY_RESIDUE
from xl_plugin.columns import LIST_SEPARATOR
from xl_plugin.compiled.arrays import Floats
from xl_plugin.confidence.levels import residue_pairs
from xl_plugin.errors import IncompatibleInputError
from xl_plugin.null_table import SELF
from xl_plugin.report.alignment import LEAST_IDENTITY, Placement, place_proteins
from xl_plugin.report.structure import Atom, Structure, StructureChain
from xl_plugin.results.cells import write_table
from xl_plugin.search_result import SearchResult

_RANDOM_PAIRS, _RANDOM_SEED = 20_000, 1
NO_STRUCTURE = "no structure was given"
NO_CHAIN = "a protein is not in the structure"
UNRESOLVED = "a residue is not resolved in the structure"
ONE_COPY = "the link needs two copies of the protein, and there is one"
_PAIR_COLUMNS = ["proteins_a", "positions_a", "proteins_b", "positions_b", "fdr_class", "score", "q_value", "linker"]


class End(NamedTuple):
    atom: Atom
    coordinates_angstrom: Floats


class Link(NamedTuple):
    """A residue pair, between the copies of its chains that lie closest."""

    a: End
    b: End
    distance_angstrom: float
    reach_angstrom: float | None

    @property
    def is_too_long(self) -> bool:
        return self.reach_angstrom is not None and self.distance_angstrom > self.reach_angstrom


@dataclass(frozen=True, eq=False)
class Distances:
    structure: Structure | None
    placements: list[Placement]
    pairs: pd.DataFrame
    """The residue pairs."""
    links: dict[int, Link]
    """By row, for the target pairs that the structure resolves."""
    gaps: dict[int, str]
    """By row, why each other target pair has no distance."""


_Copies = dict[tuple[str, int], list[End]]
"""Every copy of a residue, by accession and position."""


def measure(
    result: SearchResult,
    pairs: pd.DataFrame,
    structure: Structure | None,
    chains: Collection[StructureChain] | None = None,
) -> Distances:
    """`pairs` are residue pairs of the result. With `chains`, the structure's other chains do not count."""
    targets = pairs[pairs["decoys"] == 0]
    if not structure:
        return Distances(None, [], pairs, {}, dict.fromkeys(targets.index, NO_STRUCTURE))
    placements = [one for one in place_targets(result, structure) if chains is None or one.chain in chains]
    copies, placed = _copies(placements), {placement.accession for placement in placements}
    reaches = {linker.name: linker.max_distance_angstrom for linker in result.linkers}
    links, gaps = {}, {}
    pair: Any
    for pair in targets.itertuples():
        sides = [residues_of(pair, side) for side in "ab"]
        ends_a, ends_b = ([end for residue in side for end in copies.get(residue, ())] for side in sides)
        if closest := _closest(ends_a, ends_b, needs_two_chains(pair)):
            links[pair.Index] = Link(*closest, reaches.get(pair.linker))
        elif any(placed.isdisjoint(accession for accession, _ in side) for side in sides):
            gaps[pair.Index] = NO_CHAIN
        else:
            gaps[pair.Index] = ONE_COPY if ends_a and ends_b else UNRESOLVED
    return Distances(structure, placements, pairs, links, gaps)


def place_targets(result: SearchResult, structure: Structure) -> list[Placement]:
    return place_proteins(structure, (one for one in result.proteins.values() if one.decoy_of is None))


def residues_of(pair: Any, side: str) -> list[tuple[str, int]]:
    """The accessions and positions that one end of a residue pair may be."""
    accessions, positions = (
        getattr(pair, f"{stem}_{side}").split(LIST_SEPARATOR) for stem in ("proteins", "positions")
    )
    return list(zip(accessions, map(int, positions), strict=True))


def needs_two_chains(pair: Any) -> bool:
    return pair.homo_oligomer or pair.fdr_class == SELF


def _copies(placements: Sequence[Placement]) -> _Copies:
    copies: _Copies = defaultdict(list)
    for placement in placements:
        for position, place in placement.residues.items():
            end = End(placement.chain.atoms[place], placement.chain.coordinates_angstrom[place])
            copies[placement.accession, position].append(end)
    return copies


def mismatch(result: SearchResult, structure: Structure) -> IncompatibleInputError:
    """Why no protein could be placed."""
    if result.proteins and not any(protein.sequence for protein in result.proteins.values()):
        return IncompatibleInputError(
            f"{structure.path} cannot be aligned: the results hold no protein sequences. "
            "Add -database with the FASTA file that was searched."
        )
    longest = max(structure.chains, key=lambda chain: len(chain.sequence))
    return IncompatibleInputError(
        f"{structure.path} matches no protein of these results: none of its chains is at least {LEAST_IDENTITY:.0%} "
        f"identical to one. Its longest starts with {longest.sequence[:20]}. Give a structure of the sample's proteins."
    )


def _closest(ends_a: Sequence[End], ends_b: Sequence[End], between_chains: bool) -> tuple[End, End, float] | None:
    """A residue is never linked to itself."""
    if not (ends_a and ends_b):
        return None
    at_a, at_b = (np.array([end.coordinates_angstrom for end in ends]) for ends in (ends_a, ends_b))
    lengths = np.linalg.norm(at_a[:, None] - at_b, axis=2)
    lengths[lengths == 0] = np.inf
    if between_chains:
        lengths[[[a.atom.chain == b.atom.chain for b in ends_b] for a in ends_a]] = np.inf
    a, b = np.unravel_index(lengths.argmin(), lengths.shape)
    return (ends_a[a], ends_b[b], float(lengths[a, b])) if np.isfinite(lengths[a, b]) else None


def random_distances_angstrom(result: SearchResult, placements: Sequence[Placement]) -> Floats:
    copies = _copies(placements)

    def linkable(sites: Collection[str]) -> list[tuple[str, int]]:
        letters = ((key, result.proteins[key[0]].sequence[key[1] - 1]) for key in copies)
        return [key for key, letter in letters if letter in sites or ANY_RESIDUE in sites]

    firsts = linkable({site for linker in result.linkers for site in linker.end_a.sites})
    seconds = linkable({site for linker in result.linkers for site in linker.end_b.sites})
    if not (firsts and seconds):
        return np.empty(0)
    count = len(firsts) * len(seconds)
    drawn = np.random.default_rng(_RANDOM_SEED).choice(count, min(count, _RANDOM_PAIRS), replace=False)
    pairs = ((firsts[number // len(seconds)], seconds[number % len(seconds)]) for number in drawn.tolist())
    found = (_closest(copies[a], copies[b], between_chains=False) for a, b in pairs if a != b)
    return np.array([closest[2] for closest in found if closest])


def distance_table(distances: Distances) -> pd.DataFrame:
    """The target residue pairs. Those that the structure does not resolve have empty cells, and the reason."""
    targets = distances.pairs[distances.pairs["decoys"] == 0]
    links = [distances.links.get(row) for row in targets.index]
    table = targets[_PAIR_COLUMNS].assign(
        distance_angstrom=np.array([link and link.distance_angstrom for link in links], float).round(2),
        reach_angstrom=np.array([link and link.reach_angstrom for link in links], float),
    )
    for side in "ab":
        atoms = [getattr(link, side).atom if link else None for link in links]
        table[f"chain_{side}"] = pd.array([atom.chain if atom else "" for atom in atoms], "str")
        table[f"residue_{side}"] = pd.array([atom.number if atom else None for atom in atoms], "Int64")
        table[f"insertion_{side}"] = pd.array([atom.insertion if atom else "" for atom in atoms], "str")
        table[f"b_factor_{side}"] = np.array([atom and atom.b_factor for atom in atoms], float).round(2)
    reasons = pd.array([distances.gaps.get(row, "") for row in targets.index], "str")
    return table.assign(homo_oligomer=targets["homo_oligomer"], why_no_distance=reasons)


def write_distances(result: SearchResult, file: TextIO, structure: Structure | None = None) -> None:
    write_table(distance_table(measure(result, residue_pairs(result).table, structure)), file)
