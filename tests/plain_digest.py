"""Digestion, modifications and link sites in plain Python: the twin of the peptide index."""

import math
import re
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations, product

from xl_plugin.chemistry.enzymes import enzyme_patterns
from xl_plugin.chemistry.labels import heavy_labels
from xl_plugin.chemistry.masses import RESIDUES_DA, WATER_DA
from xl_plugin.chemistry.modifications import look_up
from xl_plugin.chemistry.products import Anchor
from xl_plugin.database.forms import IS_HEAVY, PENALTY_NATS
from xl_plugin.database.protein import Protein, ProteinDatabase
from xl_plugin.model.tuning import TUNING

PENALTIES = TUNING.peptides
_CUTS_AFTER = {"Trypsin": "KR", "Lys-C": "K", "glutamyl endopeptidase": "DE"}
_CUTS_BEFORE = {"Lys-N": "K", "Asp-N": "D"}
_TERMINI = {
    "N-term": "Protein N-term",
    "C-term": "Protein C-term",
    "peptide-N-term": "N-term",
    "peptide-C-term": "C-term",
}
_HEAVY_MARK = (-1, 0.0)
"""Stands first among the modifications in the key of a heavy form."""


def database_of(targets, decoys=None):
    """Proteins T0, T1, ... and their decoys, which are reversed unless given."""
    decoys = [target[::-1] for target in targets] if decoys is None else decoys
    proteins = [Protein(f"T{number}", "", sequence) for number, sequence in enumerate(targets)]
    proteins += [Protein(f"DECOY_T{number}", "", sequence, f"T{number}") for number, sequence in enumerate(decoys)]
    return ProteinDatabase(tuple(proteins), 1.0, "DECOY_", True)


@dataclass
class Peptide:
    """Places run from 0, the N-terminus, over the residues to the C-terminus."""

    letters: str
    missed: list[int]
    """Uncut cleavage sites, as the number of residues before each."""
    is_decoy: bool
    occurrences: list[tuple[int, int]]
    """(protein, residues before it)"""
    starts_protein: bool = False
    ends_protein: bool = False
    is_specific: bool = False

    @property
    def places(self):
        return range(len(self.letters) + 2)

    def position(self, place):
        return min(max(place, 1), len(self.letters)) - 1

    def names(self, place):
        """What a site or a modification can call this place."""
        if place == 0:
            return {"N-term", "Protein N-term"} if self.starts_protein else {"N-term"}
        if place > len(self.letters):
            return {"C-term", "Protein C-term"} if self.ends_protein else {"C-term"}
        return {""}

    def takes(self, modification, place):
        letter = self.letters[self.position(place)]
        return modification.terminus in self.names(place) and letter in (modification.residues or letter)


def _looked_up(names):
    """The chemical modifications, and the isotope labels."""
    return ([look_up(name) for name in names if name.startswith("Label:") == is_label] for is_label in (False, True))


class PlainDigest:
    def __init__(self, database, method):
        self.database, self.method, self.settings = database, method, method.settings
        first_two = {self.settings.peptide_enzyme, self.settings.peptide_second_enzyme}
        self.enzymes = first_two.union(self.settings.peptide_more_enzymes) - {"", "no cleavage"}
        self.cuts_after = "".join(_CUTS_AFTER.get(name, "") for name in self.enzymes)
        self.cuts_before = "".join(_CUTS_BEFORE.get(name, "") for name in self.enzymes)
        self.fixed, self.fixed_labels = _looked_up(self.settings.modifications_fixed)
        self.variable, self.variable_labels = _looked_up(self.settings.modifications_variable)
        self.custom_da = {text[0]: float(text[2:]) for text in self.settings.peptide_custom_residues}
        self.letters_da = RESIDUES_DA | self.custom_da
        self.heavy_labels = [
            item for item in heavy_labels(self.settings.peptide_label) if item.residues not in self.custom_da
        ]

    @cached_property
    def peptides(self):
        """By sequence, with L for I."""
        found, settings = {}, self.settings
        for number, protein in enumerate(self.database.proteins):
            text, is_decoy = protein.sequence, protein.decoy_of is not None
            # No enzyme of these tests recognises Gly, nor does any a custom residue.
            seen = "".join("G" if letter in self.custom_da else letter for letter in text)
            cuts = {hit.start() for name in self.enzymes for hit in re.finditer(enzyme_patterns()[name], seen)}
            n_termini = {0, 1} if text.startswith("M") else {0}
            is_semi = settings.peptide_specificity == "semi"
            for start, stop in combinations(
                range(len(text) + 1) if is_semi else sorted({*cuts, *n_termini, len(text)}), 2
            ):
                letters, ends = text[start:stop], (start in cuts | n_termini) + (stop in cuts | {len(text)})
                missed = [cut - start for cut in cuts if start < cut < stop]
                if (
                    ends < (1 if is_semi else 2)
                    or (len(missed) > settings.peptide_missed_cleavages and "unspecific cleavage" not in self.enzymes)
                    or len(letters) < settings.peptide_min_size
                    or set(letters) - set(self.letters_da)
                ):
                    continue
                peptide = found.setdefault(letters.replace("I", "L"), Peptide(letters, missed, is_decoy, []))
                if peptide.is_decoy == is_decoy:
                    peptide.occurrences.append((number, start))
                    peptide.starts_protein |= start in n_termini
                    peptide.ends_protein |= stop == len(text)
                    peptide.is_specific |= ends == 2
        return found

    def fixed_da(self, peptide, place):
        return sum(item.mass_da for item in self.fixed if peptide.takes(item, place))

    def binds(self, peptide, sites, place):
        """Whether a linker end can have been at a place. The enzyme does not cut at a linked residue."""
        letter, length = peptide.letters[peptide.position(place)], len(peptide.letters)
        if not 1 <= place <= length:
            is_site = bool({_TERMINI.get(site) for site in sites} & peptide.names(place))
            return is_site and not self.fixed_da(peptide, place)
        cut_after = place == length and letter in self.cuts_after and not peptide.ends_protein
        cut_before = place == 1 and letter in self.cuts_before and not peptide.starts_protein
        return (letter in sites or "any" in sites) and not cut_after and not cut_before

    def explains_a_missed_cut(self, peptide, place):
        letter = peptide.letters[place - 1] if 1 <= place <= len(peptide.letters) else "-"
        return (letter in self.cuts_after and place in peptide.missed) or (
            letter in self.cuts_before and place - 1 in peptide.missed
        )

    def mono_links(self, peptide):
        """(place, mass). A chain needs a second site for its own link."""
        ends = [end for linker in self.method.linkers for end in (linker.end_a, linker.end_b)]
        sites = {site for end in ends for site in end.sites + end.side_sites}
        if sum(self.binds(peptide, sites, place) for place in peptide.places) < 2:
            return set()
        return {
            (place, mass_da)
            for end in ends * self.settings.cross_linker_mono_links_on_chains
            for mass_da in end.mono_link_masses_da[: 1 if len(self.settings.cross_linker_name) > 1 else None]
            for place in peptide.places
            if self.binds(peptide, end.sites, place)
        }

    @cached_property
    def forms(self):
        """By sequence and sorted (place, mass) of variable modifications, variable labels and mono-link."""
        found, settings = {}, self.settings
        for sequence, peptide in self.peptides.items():
            options = [
                (item in self.variable_labels, at, item.mass_da)
                for at, item in product(peptide.places, self.variable + self.variable_labels)
                if peptide.takes(item, at)
            ]
            can_be_heavy = any(item.residues in peptide.letters for item in self.heavy_labels)
            mono_links = [[], *([item] for item in self.mono_links(peptide))]
            for count in range(settings.modifications_variable_max_per_peptide + 1):
                for chosen, mono_link, heavy in product(
                    combinations(options, count), mono_links, {False, can_be_heavy}
                ):
                    variable, labels = ([item[1:] for item in chosen if item[0] == kind] for kind in (False, True))
                    form = Form(self, peptide, dict(variable), dict(mono_link), dict(labels), heavy)
                    is_in_range = settings.peptide_min_mass <= form.mass_da <= settings.peptide_max_mass
                    if is_in_range and all(
                        len(dict(shifts)) == len(shifts) for shifts in (variable + mono_link, labels)
                    ):
                        found[sequence, tuple(sorted(variable + mono_link + labels + [_HEAVY_MARK] * heavy))] = form
        return found

    @cache  # noqa: B019
    def prior_total(self, anchors):
        """The summed priors of all chains of one anchor, or without one, of all linear peptides."""
        forms = [form for form in self.forms.values() if anchors or not form.mono_link]
        penalties = [penalty for form in forms for penalty in form.sites(*anchors or [Anchor()]).values()]
        return max(sum(math.exp(-PENALTY_NATS * penalty) for penalty in penalties), 1)

    def shared_share(self, *forms):
        """The share of all residues in the smallest protein that holds all these forms, counted with its decoys."""
        proteins = self.database.proteins
        names, lengths = [item.decoy_of or item.accession for item in proteins], [len(p.sequence) for p in proteins]
        shared = set.intersection(*({names[protein] for protein, _ in form.peptide.occurrences} for form in forms))
        sizes = (sum(length for name, length in zip(names, lengths, strict=True) if name == own) for own in shared)
        return min(sizes, default=math.inf) / sum(lengths)

    def in_order_of(self, index):
        """The plain form behind each form of the index."""
        return [self.forms[key] for key in form_keys(index)]


@dataclass(eq=False)
class Form:
    digest: PlainDigest
    peptide: Peptide
    variable: dict[int, float]
    mono_link: dict[int, float]
    labels: dict[int, float]
    is_heavy: bool

    @cached_property
    def residues_da(self):
        masses_da = [self.digest.letters_da[letter] for letter in self.peptide.letters]
        shifts_da, labels = (
            self.variable | self.mono_link,
            self.digest.fixed_labels + self.digest.heavy_labels * self.is_heavy,
        )
        for place in self.peptide.places:
            masses_da[self.peptide.position(place)] += shifts_da.get(place, self.digest.fixed_da(self.peptide, place))
            label_da = sum(item.mass_da for item in labels if self.peptide.takes(item, place))
            masses_da[self.peptide.position(place)] += self.labels.get(place, label_da)
        return masses_da

    @property
    def mass_da(self):
        return sum(self.residues_da) + WATER_DA

    @property
    def penalty(self):
        explained = sum(self.digest.explains_a_missed_cut(self.peptide, place) for place in self.mono_link)
        return (
            PENALTIES.missed_cleavage * (min(len(self.peptide.missed), PENALTIES.most_missed_cleavages) - explained)
            + PENALTIES.semi_specific * (not self.peptide.is_specific)
            + PENALTIES.modification * (len(self.variable) + len(self.labels))
            + PENALTIES.mono_link * len(self.mono_link)
        )

    def sites(self, anchor):
        """The penalty of a link at each position, from 0. An unlinked peptide counts as held at its first."""
        if not anchor.sites + anchor.side_sites:
            return {0: self.penalty}
        found = {}
        for place in set(self.peptide.places) - {*self.variable, *self.mono_link}:
            for sites, extra in ((anchor.sites, 0), (anchor.side_sites, PENALTIES.side_site)):
                if self.digest.binds(self.peptide, sites, place):
                    relief = PENALTIES.missed_cleavage * self.digest.explains_a_missed_cut(self.peptide, place)
                    position, penalty = self.peptide.position(place), max(self.penalty + extra - relief, 0)
                    found[position] = min(penalty, found.get(position, penalty))
        return found


def form_keys(index):
    """The forms of an index, named as in `PlainDigest.forms`."""
    text, forms = index.proteome.residues.tobytes().decode().replace("I", "L"), index.forms
    shifts_da = index.chemistry.modification_masses_da.tolist()
    columns = (column.tolist() for column in (forms.starts, forms.lengths, forms.modifications, forms.flags & IS_HEAVY))
    keys = []
    for start, length, codes, heavy in zip(*columns, strict=True):
        shifts = [(code >> 8, shifts_da[code & 255]) for code in codes if code] + [_HEAVY_MARK] * bool(heavy)
        keys.append((text[start : start + length], tuple(sorted(shifts))))
    return keys
