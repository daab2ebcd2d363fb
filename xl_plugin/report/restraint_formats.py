"""Distance restraints as each modelling program reads them. Importing this loads nothing heavy."""

import json
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

_BOLTZ_LONGEST_ANGSTROM = 20.0
"""Boltz supports no more. It measures between the residues' closest atoms, which lie far nearer than their Cα."""


class ModelChain(NamedTuple):
    name: str
    protein: str
    """For people to read, in characters that are safe in every format."""
    sequence: str


class Site(NamedTuple):
    chain: str
    number: int
    letter: str


class Restraint(NamedTuple):
    a: Site
    b: Site
    reach_angstrom: float


class Model(NamedTuple):
    """All that a file is written from."""

    chains: Sequence[ModelChain]
    restraints: Sequence[Restraint]
    fdr: float
    notes: Sequence[str]
    """What is in the file and what is left out."""


class Format(NamedTuple):
    ending: str
    lines: Callable[[Model], Iterator[str]]
    folds_sequences: bool
    """Whether residues are counted along a sequence. Otherwise the program docks coordinates, and finds them there."""
    letters_chains: bool = False
    """Whether the program calls its chains A, B, C by their order, whatever their names."""
    takes_links_within_chains: bool = False
    takes_two_chains_only: bool = False
    fasta_prefix: str = ""


def _comments(model: Model, mark: str) -> Iterator[str]:
    return (f"{mark} {note}" for note in model.notes)


def _alphalink2(model: Model) -> Iterator[str]:
    # Its manual knows no comments, so they stand only in a file that would be empty.
    if not model.restraints:
        yield from _comments(model, "#")
    for a, b, _ in model.restraints:
        yield f"{a.number} {a.chain} {b.number} {b.chain} {model.fdr:g}"


def _boltz(model: Model) -> Iterator[str]:
    # Quoted, since YAML would read a chain called 1 or NO as something other than text.
    quoted = json.dumps
    yield from _comments(model, "#")
    yield f"# Distances are cut to {_BOLTZ_LONGEST_ANGSTROM:g} A, the most that Boltz supports between closest atoms."
    yield "version: 1"
    yield "sequences:" + ("" if model.chains else " []")
    for chain in model.chains:
        yield from ("  - protein:", f"      id: {quoted(chain.name)}", f"      sequence: {quoted(chain.sequence)}")
    yield "constraints:" + ("" if model.restraints else " []")
    for a, b, reach_angstrom in model.restraints:
        yield "  - contact:"
        yield f"      token1: {quoted([a.chain, a.number])}"
        yield f"      token2: {quoted([b.chain, b.number])}"
        yield f"      max_distance: {min(reach_angstrom, _BOLTZ_LONGEST_ANGSTROM):.1f}"


def _chai(model: Model) -> Iterator[str]:
    proteins = {chain.name: chain.protein for chain in model.chains}
    yield (
        "restraint_id,chainA,res_idxA,chainB,res_idxB,connection_type,confidence,"
        "min_distance_angstrom,max_distance_angstrom,comment"
    )
    for count, (a, b, reach_angstrom) in enumerate(model.restraints, 1):
        ends = ",".join(f"{site.chain},{site.letter}{site.number}" for site in (a, b))
        comment = f"links {proteins[a.chain]} to {proteins[b.chain]}"
        yield f"restraint{count},{ends},contact,1.0,0.0,{reach_angstrom:.1f},{comment}"


def _haddock(model: Model) -> Iterator[str]:
    yield from _comments(model, "!")
    for a, b, reach_angstrom in model.restraints:
        ends = " ".join(f"(segid {site.chain} and resid {site.number} and name CA)" for site in (a, b))
        # A distance, and how far below and above it is allowed.
        yield f"assign {ends} {reach_angstrom:.1f} {reach_angstrom:.1f} 0.0"


def _disvis(model: Model) -> Iterator[str]:
    yield from _comments(model, "#")
    for a, b, reach_angstrom in model.restraints:
        yield f"{a.chain} {a.number} CA {b.chain} {b.number} CA 0.0 {reach_angstrom:.1f}"


# No ending is .txt or .dat: the tools would then refuse those, which workflow engines use, for all other outputs.
FORMATS = {
    "alphalink2": Format("csv", _alphalink2, folds_sequences=True, letters_chains=True, takes_links_within_chains=True),
    "boltz": Format("yaml", _boltz, folds_sequences=True, takes_links_within_chains=True),
    "chai": Format("restraints", _chai, folds_sequences=True, letters_chains=True, fasta_prefix="protein|name="),
    "haddock": Format("tbl", _haddock, folds_sequences=False),
    "disvis": Format("disvis", _disvis, folds_sequences=False, takes_two_chains_only=True),
}
USUAL_FORMAT = "alphalink2"


def format_by_ending(suffix: str) -> str:
    return next((name for name, one in FORMATS.items() if suffix.casefold() == f".{one.ending}"), USUAL_FORMAT)
