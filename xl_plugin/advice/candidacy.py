"""Finds a peptide in the index, or says which rule keeps it out."""

import re
from collections.abc import Iterator

import numpy as np

from xl_plugin.candidates.space import SearchSpace
from xl_plugin.chemistry.masses import WATER_DA
from xl_plugin.compiled.arrays import Ints
from xl_plugin.database.digestion import MAX_LENGTH


def _occurrences(space: SearchSpace, peptide: str) -> list[int]:
    """Places in the proteome, the targets' first. I and L are alike."""
    pattern = f"(?={re.sub('[IL]', '[IL]', peptide)})".encode()
    return [found.start() for found in re.finditer(pattern, space.peptides.index.proteome.residues.tobytes())]


def forms_of(space: SearchSpace, peptide: str) -> Ints:
    forms = space.peptides.index.forms
    return np.flatnonzero((forms.lengths == len(peptide)) & np.isin(forms.starts, _occurrences(space, peptide)))


def why_not_indexed(space: SearchSpace, peptide: str) -> list[str]:
    """For a peptide with no form: all that is against it, in the protein where that is least."""
    proteome = space.peptides.index.proteome
    starts = [start for start in _occurrences(space, peptide) if start < proteome.protein_starts[proteome.target_count]]
    if not starts:
        return [f"{peptide} is in no protein of the database. Check its spelling, or add its protein to -database."]
    return min((list(_objections(space, peptide, start)) for start in starts), key=len) or [_mass(space, peptide)]


def _objections(space: SearchSpace, peptide: str, start: int) -> Iterator[str]:
    proteome, settings, stop = space.peptides.index.proteome, space.method.settings, start + len(peptide)
    number = int(proteome.protein_starts.searchsorted(start, "right")) - 1
    protein, before = space.peptides.proteins[number], start - int(proteome.protein_starts[number])
    ends = zip(("starts", "ends"), (start, stop), protein.termini_held(before, len(peptide)), strict=True)
    uncut = {
        verb: proteome.residues[place - 1 : place + 1].tobytes().decode()
        for verb, place, is_terminus in ends
        if not (is_terminus or proteome.cuts[place])
    }
    if len(uncut) > (settings.peptide_specificity == "semi"):
        where = " and ".join(f"{verb} between {bond[0]} and {bond[1]}" for verb, bond in uncut.items())
        if settings.peptide_enzyme.casefold() == "trypsin" and set(uncut.values()) <= {"KP", "RP"}:
            remedy = "-peptide:enzyme Trypsin/P cuts before proline too."
        else:
            remedy = "-peptide:specificity semi allows one such end." if len(uncut) == 1 else "Check -peptide:enzyme."
        yield f"In {protein.accession}, {peptide} {where}, where {settings.peptide_enzyme} does not cut. {remedy}"
    missed = int(proteome.cuts[start + 1 : stop].sum())
    if missed > settings.peptide_missed_cleavages and not space.method.rules.protease.unspecific:
        yield (
            f"{peptide} has {missed} missed cleavage{'s' * (missed > 1)}, counting any linked residue. "
            f"It needs -peptide:missed_cleavages {missed}."
        )
    if len(peptide) < settings.peptide_min_size:
        yield f"{peptide} is too short. It needs -peptide:min_size {len(peptide)}."
    if len(peptide) > MAX_LENGTH:
        yield f"{peptide} is longer than {MAX_LENGTH} residues, which no search allows."


def _mass(space: SearchSpace, peptide: str) -> str:
    settings = space.method.settings
    mass_da = space.method.rules.chemistry.residue_masses_da[list(peptide.encode())].sum() + WATER_DA
    if np.isnan(mass_da):
        return f"{peptide} holds a letter with no one mass. Give it one with -peptide:custom_residues."
    return (
        f"{peptide} weighs {mass_da:.1f} Da, and -peptide:min_mass and -peptide:max_mass allow "
        f"{settings.peptide_min_mass:g} to {settings.peptide_max_mass:g} Da."
    )


def why_not_linkable(space: SearchSpace, peptides: tuple[str, str], forms: tuple[Ints, Ints]) -> list[str]:
    """For two peptides of the index that no product can join."""
    method = space.method
    if not any(product.type == "cross-link" for product in method.rules.products):
        return ["Cross-links were not searched. Add cross-link to -algorithm:link_types."]
    ends = dict.fromkeys(
        ", ".join(end.sites + end.side_sites) for one in method.linkers for end in (one.end_a, one.end_b)
    )
    lists = [
        item.chains.forms
        for item, anchor in zip(space.chain_index.lists, method.rules.anchors, strict=True)
        if anchor.sites + anchor.side_sites
    ]
    bare = [
        text for text, own in zip(peptides, forms, strict=True) if not any(np.isin(own, one).any() for one in lists)
    ]
    fault = (
        f"{' and '.join(dict.fromkeys(bare))}: no free site for the linker"
        if bare
        else "Both peptides fit only the same end of the linker"
    )
    slower = (
        "" if method.settings.cross_linker_side_reactions else " -cross_linker:side_reactions adds the slower sites."
    )
    return [
        f"{fault}, which binds {' with one end, and with the other '.join(ends)}. A residue at which the enzyme cut "
        f"cannot have been linked, and a terminus is the protein's unless it says peptide.{slower}"
    ]
