"""The peptide index: each peptide once with all its proteins, and its forms in order of mass."""

from dataclasses import dataclass

import numpy as np

from xl_plugin.compiled.arrays import Ints, Tuning
from xl_plugin.database.digestion import MAX_LENGTH, DigestRules, Occurrences, Proteome, digest, group_occurrences
from xl_plugin.database.forms import Forms, PeptideIndex
from xl_plugin.database.listing import list_forms
from xl_plugin.database.memory import MAX_ENTRIES, require_room
from xl_plugin.database.origins import Origins
from xl_plugin.database.protein import Protein, ProteinDatabase
from xl_plugin.database.rules import SearchRules
from xl_plugin.settings import Settings

_MASS_STEPS_PER_DA = 1e6
_BYTES_PER_OCCURRENCE, _BYTES_PER_FORM = 50, 60
"""At the peak of building."""
_TRIAL_PEPTIDES = 2000


@dataclass(frozen=True, eq=False)
class Peptides:
    proteins: tuple[Protein, ...]
    index: PeptideIndex
    origins: Origins
    occurrence_starts: Ints
    """Where in the proteome each entry of `origins.proteins` lies."""

    def occurrences(self, form: int) -> slice:
        """A form's entries in `origins.proteins` and `occurrence_starts`."""
        peptide = self.index.forms.peptides[form]
        return slice(*self.origins.firsts[peptide : peptide + 2].tolist())

    def residues(self, form: int) -> str:
        start = self.index.forms.starts[form]
        return self.index.proteome.residues[start : start + self.index.forms.lengths[form]].tobytes().decode()


def index_peptides(database: ProteinDatabase, rules: SearchRules, settings: Settings, penalties: Tuning) -> Peptides:
    proteome = _proteome(database, rules)
    found = _occurrences(proteome, rules, settings)
    # Hash order is blind to target and decoy, and it is what breaks ties between forms of one mass.
    kept, firsts, flags = group_occurrences(proteome.residues, found, np.argsort(found.hashes))
    lengths, starts, proteins = found.lengths[kept[firsts[:-1]]], found.starts[kept], found.proteins[kept]
    del found, kept
    index = PeptideIndex(proteome, rules.chemistry, _room_for_forms(0, 0), rules.site_kinds, penalties)
    index = index._replace(forms=_sorted_forms(index, settings, starts[firsts[:-1]], lengths, flags))
    return Peptides(database.proteins, index, _origins(database, firsts, proteins), starts)


def _room_for_forms(count: int, modifications: int) -> Forms:
    by_form = _empty_arrays(count, "float64", "int32", "int32", "uint8", "uint8", "uint8")
    return Forms._make([*by_form, np.zeros((count, modifications), np.uint16)])


def _empty_arrays(count: int, *dtypes: str) -> list[np.ndarray]:
    return [np.empty(count, dtype) for dtype in dtypes]


def _proteome(database: ProteinDatabase, rules: SearchRules) -> Proteome:
    text = "".join(f"{protein.sequence}\n" for protein in database.proteins)
    require_room(len(text), 4 * len(text), "residues")
    cuts = np.zeros(len(text) + 1, np.bool_)
    cuts[rules.protease.cuts(text)] = True
    starts = np.cumsum([0] + [len(protein.sequence) + 1 for protein in database.proteins])
    targets = sum(protein.decoy_of is None for protein in database.proteins)
    return Proteome(np.frombuffer(bytearray(text, "ascii"), np.uint8), cuts, starts, targets)


def _occurrences(proteome: Proteome, rules: SearchRules, settings: Settings) -> Occurrences:
    shifts_da, variable = rules.chemistry.modification_masses_da, rules.chemistry.variable
    # A variable modification takes the place of the fixed one, so even a gain can make a peptide lighter.
    changes_da = (shifts_da[variable] - shifts_da[rules.chemistry.fixed][..., None])[variable > 0]
    most_lost_da = -changes_da.min(initial=shifts_da.min()) * (settings.modifications_variable_max_per_peptide + 3)
    digest_rules = DigestRules(
        rules.chemistry.residue_masses_da,
        MAX_LENGTH if rules.protease.unspecific else settings.peptide_missed_cleavages,
        min(settings.peptide_min_size, MAX_LENGTH + 1),
        settings.peptide_max_mass + most_lost_da,
        settings.peptide_specificity == "semi",
    )

    def room_for(count: int) -> Occurrences:
        return Occurrences(*_empty_arrays(count, "int32", "uint8", "uint8", "int32", "uint64"))

    count = digest(proteome, digest_rules, room_for(0))
    require_room(count, count * _BYTES_PER_OCCURRENCE, "peptides")
    found = room_for(count)
    digest(proteome, digest_rules, found)
    return found


def _sorted_forms(index: PeptideIndex, settings: Settings, starts: Ints, lengths: Ints, flags: Ints) -> Forms:
    chemistry, most_variable = index.chemistry, settings.modifications_variable_max_per_peptide
    columns = most_variable + (chemistry.first_mono_link < len(chemistry.modification_masses_da))

    def listed(peptides: int, room: int, most: int = most_variable) -> tuple[int, Forms]:
        forms, mass_range_da = _room_for_forms(room, columns), (settings.peptide_min_mass, settings.peptide_max_mass)
        return list_forms(index._replace(forms=forms), starts[:peptides], lengths, flags, most, mass_range_da), forms

    # Hash order makes the first peptides a fair sample, so a hopeless index is refused before it is counted.
    trial = min(len(starts), _TRIAL_PEPTIDES)
    for most in range(most_variable + 1):
        expected = listed(trial, 0, most)[0] * len(starts) // max(trial, 1)
        require_room(expected, expected * _BYTES_PER_FORM, "modified peptides")
    count, forms = listed(len(starts), expected + expected // 4)
    if count > len(forms.masses_da):
        require_room(count, count * _BYTES_PER_FORM, "modified peptides")
        count, forms = listed(len(starts), count)

    # Sorting one number that holds both mass and place is quick, stable, and gives equal formulas one mass.
    keys = np.rint(forms.masses_da[:count] * _MASS_STEPS_PER_DA).astype(np.uint64)
    keys *= MAX_ENTRIES
    keys += np.arange(count, dtype=np.uint32)
    keys.sort()
    order = (keys % MAX_ENTRIES).view(np.int64)
    keys //= MAX_ENTRIES
    peptides = forms.peptides[order]
    return Forms(
        np.divide(keys, _MASS_STEPS_PER_DA, out=forms.masses_da[:count]),
        peptides,
        starts[peptides],
        lengths[peptides],
        forms.flags[order],
        forms.penalties[order],
        forms.modifications.take(order, axis=0),
    )


def _origins(database: ProteinDatabase, firsts: Ints, proteins: Ints) -> Origins:
    numbers: dict[str, int] = {}
    names = (protein.decoy_of or protein.accession for protein in database.proteins)
    families = np.array([numbers.setdefault(name, len(numbers)) for name in names], np.int32)
    lengths = np.bincount(families, [len(protein.sequence) for protein in database.proteins])
    return Origins(firsts, proteins, families, lengths / max(lengths.sum(), 1))
