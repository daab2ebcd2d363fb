"""The peptide index: each peptide once with all its proteins, and its forms in order of mass."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate, pairwise, repeat

import numpy as np

from xl_plugin.compiled.arrays import Ints, Tuning
from xl_plugin.database.digestion import (
    MAX_LENGTH,
    DigestRules,
    Occurrences,
    Proteome,
    digest,
    finish_hash_order,
    group_occurrences,
)
from xl_plugin.database.forms import Forms, PeptideIndex
from xl_plugin.database.listing import list_forms
from xl_plugin.database.memory import ENTRY_BITS, MAX_ENTRIES, require_room
from xl_plugin.database.origins import Origins
from xl_plugin.database.parallel import in_parts, on_threads, parts_of, sort_in_place
from xl_plugin.database.protein import Protein, ProteinDatabase
from xl_plugin.database.rules import SearchRules
from xl_plugin.settings import Settings

_MASS_STEPS_PER_DA = 1e6
_BYTES_PER_OCCURRENCE, _BYTES_PER_FORM = 50, 60
"""At the peak of building."""
_TRIAL_PEPTIDES = 2000
_LISTED_FIELDS = ("peptides", "flags", "penalties", "modifications")
"""What `list_forms` writes beside the masses."""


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


def index_peptides(
    database: ProteinDatabase, rules: SearchRules, settings: Settings, penalties: Tuning, threads: int = 1
) -> Peptides:
    """The index is the same for any number of `threads`."""
    proteome = _proteome(database, rules)
    found = _occurrences(proteome, rules, settings, threads)
    # Hash order is blind to target and decoy, and it is what breaks ties between forms of one mass.
    kept, firsts, flags = group_occurrences(proteome.residues, found, hash_order(found.hashes, threads))
    lengths, starts, proteins = found.lengths[kept[firsts[:-1]]], found.starts[kept], found.proteins[kept]
    del found, kept
    index = PeptideIndex(proteome, rules.chemistry, _room_for_forms(0, 0), rules.site_kinds, penalties)
    peptide_starts = starts[firsts[:-1]]
    listed = _listed_forms(index, settings, peptide_starts, lengths, flags, threads)
    index = index._replace(forms=_sorted_forms(listed, peptide_starts, lengths, threads))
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


def _occurrences(proteome: Proteome, rules: SearchRules, settings: Settings, threads: int) -> Occurrences:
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

    def digest_part(part: slice, room: Occurrences) -> int:
        """The proteins that start among these residues."""
        first_protein, stop_protein = np.searchsorted(proteome.protein_starts, (part.start, part.stop)).tolist()
        return digest(proteome, digest_rules, first_protein, stop_protein, room)

    parts = parts_of(len(proteome.residues))
    *firsts, count = accumulate(on_threads(threads, digest_part, parts, repeat(room_for(0))), initial=0)
    require_room(count, count * _BYTES_PER_OCCURRENCE, "peptides")
    found = room_for(count)
    on_threads(threads, digest_part, parts, [Occurrences(*(array[first:] for array in found)) for first in firsts])
    return found


def hash_order(hashes: Ints, threads: int) -> Ints:
    """A stable argsort of uint64 hashes."""
    keys = np.empty_like(hashes)
    _sort_with_places(keys, lambda part: hashes[part] >> ENTRY_BITS, threads)
    finish_hash_order(hashes, keys, ENTRY_BITS)
    return keys.view(np.int64)


def _sort_with_places(keys: Ints, values: Callable[[slice], Ints], threads: int) -> None:
    """Fill `keys` with value * MAX_ENTRIES + place, ascending. Sorting such numbers is stable, and beats an argsort."""

    def fill(start: int, stop: int) -> None:
        keys[start:stop] = values(slice(start, stop)) << ENTRY_BITS | np.arange(start, stop, dtype=np.uint64)

    in_parts(threads, len(keys), fill)
    sort_in_place(threads, keys)


def _listed_forms(
    index: PeptideIndex, settings: Settings, starts: Ints, lengths: Ints, flags: Ints, threads: int
) -> Forms:
    """In the order of their peptides, and as yet without starts and lengths."""
    chemistry, most_variable = index.chemistry, settings.modifications_variable_max_per_peptide
    columns = most_variable + (chemistry.first_mono_link < len(chemistry.modification_masses_da))
    mass_range_da = (settings.peptide_min_mass, settings.peptide_max_mass)

    def list_part(part: slice, into: Forms, most: int = most_variable) -> int:
        count = list_forms(index._replace(forms=into), starts[part], lengths[part], flags[part], most, mass_range_da)
        into.peptides[:count] += part.start
        return count

    def list_all(rooms: list[int]) -> tuple[Forms, list[int]]:
        """Each part writes to a stretch of its own, which has room for so many forms."""
        forms = _room_for_forms(sum(rooms), columns)
        stretches = [_stretch(forms, *ends) for ends in pairwise(accumulate(rooms, initial=0))]
        return forms, on_threads(threads, list_part, parts, stretches)

    # Hash order makes the first peptides a fair sample, so a hopeless index is refused before it is counted.
    trial, parts = min(len(starts), _TRIAL_PEPTIDES), parts_of(len(starts))
    for most in range(most_variable + 1):
        forms_a_peptide = list_part(slice(0, trial), _room_for_forms(0, columns), most) / max(trial, 1)
        expected = int(forms_a_peptide * len(starts))
        require_room(expected, expected * _BYTES_PER_FORM, "modified peptides")
    rooms = [int(forms_a_peptide * (1.25 * (part.stop - part.start) + trial)) for part in parts]
    forms, counts = list_all(rooms)
    if any(count > room for count, room in zip(counts, rooms, strict=True)):
        require_room(sum(counts), sum(counts) * _BYTES_PER_FORM, "modified peptides")
        del forms
        return list_all(counts)[0]
    for count, source, target in zip(counts, accumulate(rooms, initial=0), accumulate(counts, initial=0), strict=False):
        for array in (getattr(forms, name) for name in ("masses_da", *_LISTED_FIELDS)):
            array[target : target + count] = array[source : source + count]
    return _stretch(forms, 0, sum(counts))


def _stretch(forms: Forms, start: int, stop: int) -> Forms:
    return Forms._make(array[start:stop] for array in forms)


def _sorted_forms(listed: Forms, starts: Ints, lengths: Ints, threads: int) -> Forms:
    """To save memory, the array of masses holds the keys meanwhile. Rounding gives equal formulas one mass."""
    masses_da, keys = listed.masses_da, listed.masses_da.view(np.uint64)
    _sort_with_places(keys, lambda part: np.rint(masses_da[part] * _MASS_STEPS_PER_DA).astype(np.uint64), threads)
    forms = _room_for_forms(*listed.modifications.shape)._replace(masses_da=masses_da)

    def gather(start: int, stop: int) -> None:
        part = slice(start, stop)
        order = (keys[part] & (MAX_ENTRIES - 1)).view(np.int64)
        masses_da[part] = (keys[part] >> ENTRY_BITS) / _MASS_STEPS_PER_DA
        for name in _LISTED_FIELDS:
            # In its default mode, take() would write to a buffer first.
            getattr(listed, name).take(order, axis=0, out=getattr(forms, name)[part], mode="clip")
        forms.starts[part], forms.lengths[part] = starts.take(forms.peptides[part]), lengths.take(forms.peptides[part])

    in_parts(threads, len(keys), gather)
    return forms


def _origins(database: ProteinDatabase, firsts: Ints, proteins: Ints) -> Origins:
    numbers: dict[str, int] = {}
    names = (protein.decoy_of or protein.accession for protein in database.proteins)
    families = np.array([numbers.setdefault(name, len(numbers)) for name in names], np.int32)
    lengths = np.bincount(families, [len(protein.sequence) for protein in database.proteins])
    return Origins(firsts, proteins, families, lengths / max(lengths.sum(), 1))
