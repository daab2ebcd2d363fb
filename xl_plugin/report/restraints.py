"""Which accepted residue pairs become distance restraints, and on which chains and residues."""

import logging
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from string import ascii_uppercase
from typing import Any, NamedTuple, TextIO

import pandas as pd

from xl_plugin.confidence.levels import residue_pairs
from xl_plugin.database.protein import Protein
from xl_plugin.report.alignment import Placement
from xl_plugin.report.distances import ONE_COPY, measure, needs_two_chains, place_targets, residues_of
from xl_plugin.report.restraint_formats import FORMATS, USUAL_FORMAT, Format, Model, ModelChain, Restraint, Site
from xl_plugin.report.structure import Atom, Structure, StructureChain
from xl_plugin.report.wording import accepted, uniprot_names
from xl_plugin.search_result import SearchResult

logger = logging.getLogger("xl_plugin")

_NOT_CHOSEN = "a protein is not among the chains, which -restraints:proteins chooses"
_AMBIGUOUS = "a peptide occurs in several places"
_NO_SEQUENCE = "a protein's sequence is unknown without -database"
_ODD_NAME = "the format cannot name the chain or the residue"
_WITHIN_CHAIN = "the program takes only links between chains"
_OTHER_CHAINS = "the program takes two chains, which -restraints:proteins chooses"
_NO_REACH = "the linker has no known reach, which -restraints:reach gives"
_REPEATED = "another pair is on the same residues"


@dataclass(frozen=True)
class RestraintOptions:
    format: str = USUAL_FORMAT
    """A key of `FORMATS`."""
    proteins: Sequence[str] = ()
    """Accessions, entry names or genes. None named means all that are linked."""
    reach_angstrom: float | None = None
    """In place of the linker's."""


USUAL_OPTIONS = RestraintOptions()


class _Placed(NamedTuple):
    chains: list[ModelChain]
    ends: list[tuple[Site, Site] | str]
    """For each pair, its residues, or why it is left out."""


def write_restraints(
    result: SearchResult, file: TextIO, structure: Structure | None = None, options: RestraintOptions = USUAL_OPTIONS
) -> None:
    for fault in (_find(result, name) for name in options.proteins):
        if isinstance(fault, str):
            logger.warning("%s", fault)
    model = _model(result, structure, options)
    logger.log(logging.INFO if model.restraints else logging.WARNING, "%s", "\n  ".join(model.notes))
    file.writelines(f"{line}\n" for line in FORMATS[options.format].lines(model))


def write_restraint_sequences(
    result: SearchResult, file: TextIO, structure: Structure | None = None, options: RestraintOptions = USUAL_OPTIONS
) -> None:
    chains = [chain for chain in _model(result, structure, options).chains if chain.sequence]
    if not chains:
        logger.warning("The restraints have no chains, so there are no sequences to put in -out_restraints_fasta.")
        file.write(";The restraints have no chains.\n")
    prefix = FORMATS[options.format].fasta_prefix
    file.writelines(f">{prefix}{chain.name}_{chain.protein.replace(' ', '_')}\n{chain.sequence}\n" for chain in chains)


def _model(result: SearchResult, structure: Structure | None, options: RestraintOptions) -> Model:
    program, fdr = FORMATS[options.format], result.settings.fdr
    pairs, found = accepted(residue_pairs(result).table, fdr), [_find(result, name) for name in options.proteins]
    chosen = [one for one in found if isinstance(one, Protein)] if found else None
    chains, ends = (
        _in_structure(result, pairs, chosen, structure, program)
        if structure
        else _in_sequences(pairs, _most_linked(result, pairs) if chosen is None else chosen, program)
    )
    order = {chain.name: place for place, chain in enumerate(chains)}
    reaches = {linker.name: linker.max_distance_angstrom for linker in result.linkers}
    kept: dict[tuple[Site, Site], Restraint] = {}
    left_out: Counter[str] = Counter()
    for sites, linker in zip(ends, pairs["linker"], strict=True):
        if isinstance(sites, str):
            left_out[sites] += 1
            continue
        a, b = sorted(sites, key=lambda site: (order[site.chain], site.number))
        if a.chain == b.chain and not program.takes_links_within_chains:
            left_out[_WITHIN_CHAIN] += 1
        elif not (reach_angstrom := options.reach_angstrom or reaches.get(linker)):
            left_out[_NO_REACH] += 1
        elif (a, b) in kept:
            left_out[_REPEATED] += 1
        else:
            kept[a, b] = Restraint(a, b, reach_angstrom)
    restraints = sorted(kept.values(), key=lambda one: (order[one.a.chain], order[one.b.chain], one))
    if program.takes_two_chains_only and restraints:
        ((two, count),) = Counter((one.a.chain, one.b.chain) for one in restraints).most_common(1)
        left_out[_OTHER_CHAINS] = len(restraints) - count
        restraints = [one for one in restraints if (one.a.chain, one.b.chain) == two]
        chains = [chain for chain in chains if chain.name in two]
    notes = [
        f"Restraints for {options.format}: {len(restraints):,} of {len(pairs):,} residue pairs at {fdr * 100:g}% FDR.",
        *(f"{count:,} left out: {why}" for why, count in left_out.most_common() if count),
        *(f"chain {chain.name}: {chain.protein}" for chain in chains),
    ]
    return Model(chains, restraints, fdr, notes)


def _find(result: SearchResult, name: str) -> Protein | str:
    """The protein, or why there is none. That is no error, since a search cannot know it before its end."""
    targets = [protein for protein in result.proteins.values() if protein.decoy_of is None]
    found = [one for one in targets if name == one.accession] or [
        one for one in targets if name.casefold() in map(str.casefold, (*uniprot_names(one.accession), one.gene))
    ]
    if len(found) == 1:
        return found[0]
    fault = f"fits {', '.join(one.accession for one in found[:5])}" if found else "is in no match of these results"
    return f"-restraints:proteins {name!r} {fault}, so it gets no chain. Give one accession, as the tables do."


def _label(protein: Protein) -> str:
    words = (uniprot_names(protein.accession)[0], protein.gene)
    return " ".join(re.sub(r"[^A-Za-z0-9.-]", "_", word) for word in words if word)


def _most_linked(result: SearchResult, pairs: pd.DataFrame) -> list[Protein]:
    """As many as there are letters, in the order of the FASTA file. Links between proteins count first."""
    between, within = Counter[str](), Counter[str]()
    for pair in pairs.itertuples():
        (between if pair.fdr_class == "inter" else within).update(residues_of(pair, side)[0][0] for side in "ab")
    ranked = sorted(between + within, key=lambda name: (-between[name], -within[name]))[: len(ascii_uppercase)]
    return [protein for protein in result.proteins.values() if protein.accession in ranked]


def _in_sequences(pairs: pd.DataFrame, proteins: Sequence[Protein], program: Format) -> _Placed:
    """Of several copies the first takes the links, and the second the other end of those that need two."""
    chains = [ModelChain(name, _label(one), one.sequence) for name, one in zip(ascii_uppercase, proteins, strict=False)]
    copies: dict[str, list[ModelChain]] = {}
    for protein, chain in zip(proteins, chains, strict=False):
        copies.setdefault(protein.accession, []).append(chain)

    def ends(pair: Any) -> tuple[Site, Site] | str:
        sides = [[residue for residue in residues_of(pair, side) if residue[0] in copies] for side in "ab"]
        if any(len(side) != 1 for side in sides):
            return _AMBIGUOUS if all(sides) else _NOT_CHOSEN
        ((protein_a, position_a),), ((protein_b, position_b),) = sides
        is_second = protein_a == protein_b and (needs_two_chains(pair) or position_a == position_b)
        if is_second and len(copies[protein_b]) == 1:
            return f"{ONE_COPY} (name it twice in -restraints:proteins)"
        a, b = copies[protein_a][0], copies[protein_b][int(is_second)]
        if program.folds_sequences and not (a.sequence and b.sequence):
            return _NO_SEQUENCE
        return (
            Site(a.name, position_a, pair.peptide_a[pair.site_a - 1]),
            Site(b.name, position_b, pair.peptide_b[pair.site_b - 1]),
        )

    return _Placed(chains, [ends(pair) for pair in pairs.itertuples()])


def _in_structure(
    result: SearchResult, pairs: pd.DataFrame, chosen: Sequence[Protein] | None, structure: Structure, program: Format
) -> _Placed:
    """Each link joins the copies that lie closest among the chosen chains."""
    placements = place_targets(result, structure)
    wanted = {one.chain for one in placements if result.proteins[one.accession] in (chosen or ())}
    kept = [chain for chain in structure.chains if chain in wanted or chosen is None]
    names = [chain.name for chain in kept]
    if program.letters_chains or (program.folds_sequences and not all(map(_is_plain, names))):
        kept = kept[: len(ascii_uppercase)]
        names = list(ascii_uppercase[: len(kept)])
    chains: list[ModelChain] = []
    sites: dict[Atom, Site] = {}
    for name, chain in zip(names, kept, strict=True):
        own = [one for one in placements if one.chain is chain]
        sequence, numbers = _along_sequence(result, chain, own)
        label = " ".join(_label(result.proteins[one.accession]) for one in own) or "not identified"
        if _is_plain(name):
            chains.append(ModelChain(name, label, sequence))
            sites |= dict(_sites(name, chain, sequence, numbers, program))
    whole = measure(result, pairs, structure)
    part = whole if len(kept) == len(structure.chains) else measure(result, pairs, structure, kept)

    def ends(row: int) -> tuple[Site, Site] | str:
        if not (link := part.links.get(row)):
            return whole.gaps.get(row, _NOT_CHOSEN)
        a, b = sites.get(link.a.atom), sites.get(link.b.atom)
        return (a, b) if a and b else _ODD_NAME

    return _Placed(chains, [ends(row) for row in pairs.index])


def _is_plain(chain_name: str) -> bool:
    return bool(re.fullmatch(r"[A-Za-z0-9]{1,4}", chain_name))


def _along_sequence(
    result: SearchResult, chain: StructureChain, own: Sequence[Placement]
) -> tuple[str, dict[int, int]]:
    """The sequence to fold, and for each place in the chain its number there.

    That is the protein from the residue that the structure calls 1, so that both have the same numbers. If no start
    does that, it is the whole protein. A chain that is not one protein has only its resolved residues to offer.
    """
    if len(own) != 1:
        return chain.sequence, {place: place + 1 for place in range(len(chain.atoms))}
    residues = own[0].residues
    shifts = {position - chain.atoms[place].number for position, place in residues.items()}
    start = min(shifts) if len(shifts) == 1 and 0 <= min(shifts) < min(residues) else 0
    sequence = result.proteins[own[0].accession].sequence
    return sequence[start:], {place: position - start for position, place in residues.items()}


def _sites(
    name: str, chain: StructureChain, sequence: str, numbers: dict[int, int], program: Format
) -> Iterator[tuple[Atom, Site]]:
    for place, number in numbers.items():
        atom = chain.atoms[place]
        if program.folds_sequences:
            yield atom, Site(name, number, sequence[number - 1])
        elif atom.has_plain_name and not atom.insertion:
            yield atom, Site(name, atom.number, chain.sequence[place])
