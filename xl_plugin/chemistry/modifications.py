"""Peptide modifications: how users spell them, and how results record them."""

import difflib
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from xl_plugin.chemistry.masses import MASSLESS_LETTERS, RESIDUES_DA, formula_mass_da
from xl_plugin.chemistry.openms import as_text
from xl_plugin.columns import LIST_SEPARATOR
from xl_plugin.compiled.arrays import Floats
from xl_plugin.errors import SettingsError
from xl_plugin.parameters import dash_hint

_SPELLING = re.compile(
    r"(?P<name>.*\S)\s*\(\s*(?P<terminus>(?:Protein )?[NC]-term)?\s*(?P<residues>[A-Z]*)\s*\)", re.IGNORECASE
)
_MASS = re.compile(r"[+-]?\d{1,5}(\.\d*)?")
_SAME_MASS_DA = 1e-3
_DISGUISE_DA = 2e-5
"""Added to a mass that stands for a name, or OpenMS would recognise it and put the name back."""
_TERMINI = {name.casefold(): name for name in ("", "N-term", "C-term", "Protein N-term", "Protein C-term")}
_EXAMPLES = "as in 'Oxidation (M)', 'Acetyl (Protein N-term)', '+14.01565 (DE)' or '+CH2 (DE)'"
_USUAL = ("Oxidation (M)", "Carbamidomethyl (C)", "Acetyl (Protein N-term)", "Deamidated (NQ)", "Phospho (STY)")
"""Suggested before the many other sites of these names."""


@dataclass(frozen=True)
class Modification:
    name: str
    """As OpenMS writes it in a sequence, such as `Oxidation`; empty for a plain mass."""
    mass_da: float
    residues: str
    """Empty for any residue."""
    terminus: str
    """Empty, `N-term`, `C-term`, `Protein N-term` or `Protein C-term`."""


class PlacedModification(NamedTuple):
    place: int
    """0 is the N-terminus, 1 to n the residues, and n + 1 the C-terminus."""
    name: str
    mass_da: float


# Known here because loading pyOpenMS and its Unimod copy takes a third of a second.
_DEFAULTS = {
    "Carbamidomethyl (C)": Modification("Carbamidomethyl", formula_mass_da("C2H3NO"), "C", ""),
    "Oxidation (M)": Modification("Oxidation", formula_mass_da("O"), "M", ""),
}


def look_up(spelling: str) -> Modification:
    """The modification that a Unimod name, a mass or a signed formula stands for. Its sites follow in brackets."""
    if spelling in _DEFAULTS:
        return _DEFAULTS[spelling]
    parts = _SPELLING.fullmatch(spelling.strip())
    if not parts or not (parts["terminus"] or parts["residues"]):
        raise _unknown(spelling)
    name, terminus = parts["name"], _TERMINI[(parts["terminus"] or "").casefold()]
    residues = "".join(dict.fromkeys(parts["residues"].upper()))
    if set(residues) - set(RESIDUES_DA) and residues != "X":
        raise SettingsError(f"The modification {spelling!r} names a residue with no one mass. Use other letters.")
    if _MASS.fullmatch(name):
        return Modification("", float(name), residues.replace("X", ""), terminus)
    # Without its sign, a name such as DSS would pass for a formula.
    if name[0] in "+-" and name[1:]:
        try:
            return Modification(
                "", float(f"{name[0]}1") * formula_mass_da(name[1:]), residues.replace("X", ""), terminus
            )
        except ValueError as fault:
            raise SettingsError(
                f"The modification {spelling!r} cannot be read: {fault}.{dash_hint(spelling)} Write it {_EXAMPLES}."
            ) from None
    sites = [f"{terminus} {residue}".strip() for residue in residues or [""]]
    entries = [_unimod().get(f"{name} ({site})".casefold()) for site in sites]
    if None in entries or entries[0] is None:
        raise _unknown(spelling)
    named = Modification(entries[0].name, entries[0].mass_da, residues.replace("X", ""), terminus)
    return named if _reads_back(named) else replace(named, name="", mass_da=named.mass_da + _DISGUISE_DA)


def _reads_back(modification: Modification) -> bool:
    """In a sequence, OpenMS takes a few names, such as Glu, for another entry. Those have to be written as masses."""
    import pyopenms

    place = 0 if "N-term" in modification.terminus else 2 if modification.terminus else 1
    placed = [PlacedModification(place, modification.name, modification.mass_da)]
    for residue in modification.residues or "A":
        # Among namesakes it chooses by their addresses in memory, so one trial would prove nothing.
        rivals_da = _masses_by_name().get((modification.name, residue), ()) if place == 1 else ()
        if any(abs(mass_da - modification.mass_da) > _SAME_MASS_DA for mass_da in rivals_da):
            return False
        try:
            modified = pyopenms.AASequence.fromString(openms_sequence(residue, placed))
        except RuntimeError:
            return False
        added_da = modified.getMonoWeight() - pyopenms.AASequence.fromString(residue).getMonoWeight()
        if abs(added_da - modification.mass_da) > _SAME_MASS_DA:
            return False
    return True


class _Entry(NamedTuple):
    spelling: str
    name: str
    mass_da: float
    record: int
    """Its number in Unimod, or -1."""


def _openms_entries() -> Iterator[Any]:
    import pyopenms

    database = pyopenms.ModificationsDB()
    return (item for item in map(database.getModification, range(database.getNumberOfModifications())) if item.getId())


@cache
def _unimod() -> dict[str, _Entry]:
    entries: dict[str, _Entry] = {}
    for item in _openms_entries():
        entry = _Entry(item.getFullId(), item.getId(), item.getDiffMonoMass(), item.getUniModRecordId())
        entries.setdefault(entry.spelling.casefold(), entry)
    return entries


def is_usual(spelling: str) -> bool:
    """Whether a modification at one site is among the few that most searches name."""
    name, _, site = spelling.removesuffix(")").rpartition(" (")
    usual = (one.removesuffix(")").partition(" (") for one in _USUAL)
    return any(name == other and site in ([sites] if "term" in sites else list(sites)) for other, _, sites in usual)


def unimod_near(mass_da: float, tolerance_da: float) -> list[str]:
    """The spellings of Unimod's modifications of a mass, oldest first, without substitutions and labels."""
    near = (one for one in _unimod().values() if abs(one.mass_da - mass_da) <= tolerance_da and one.record > 0)
    kept = (one for one in near if not re.fullmatch(r"[A-Z][a-z]{2}->[A-Z][a-z]{2}|Label:.*", one.name))
    return [one.spelling for one in sorted(kept, key=lambda one: (one.record, "term" in one.spelling, one.spelling))]


@cache
def _masses_by_name() -> dict[tuple[str, str], list[float]]:
    """The entries of OpenMS that answer to a name on a residue."""
    masses_da = defaultdict(list)
    for item in _openms_entries():
        for name in (item.getId(), item.getFullName(), *item.getSynonyms()):
            masses_da[as_text(name), as_text(item.getOrigin())].append(item.getDiffMonoMass())
    return masses_da


def _unknown(spelling: str) -> SettingsError:
    by_name = {usual.partition(" (")[0].casefold(): usual for usual in _USUAL}
    usual = difflib.get_close_matches(spelling.partition("(")[0].strip().casefold(), by_name, n=1, cutoff=0.75)
    near = [by_name[name] for name in usual]
    near += [_unimod()[key].spelling for key in difflib.get_close_matches(spelling.casefold(), _unimod())]
    hint = f" The nearest names are {', '.join(map(repr, dict.fromkeys(near)))}." if near else ""
    return SettingsError(
        f"No modification is called {spelling!r}.{dash_hint(spelling)} Give a Unimod name, a mass or a formula with "
        f"its sign, then its sites, {_EXAMPLES}.{hint}"
    )


def format_modifications(placed: Iterable[PlacedModification]) -> str:
    """The text of the `modifications_a` and `modifications_b` columns."""
    return LIST_SEPARATOR.join(f"{place}|{name}|{mass_da:.6f}" for place, name, mass_da in placed)


def parse_modifications(text: str) -> tuple[PlacedModification, ...]:
    """The inverse of `format_modifications`."""
    items = (item.split("|") for item in text.split(LIST_SEPARATOR) if item)
    return tuple(PlacedModification(int(place), name, float(mass_da)) for place, name, mass_da in items)


def modified_residues_da(peptide: str, placed: Iterable[PlacedModification]) -> Floats:
    """The mass of each residue of a result's peptide. Labels and custom residues are among its modifications."""
    masses_da = np.array([RESIDUES_DA.get(letter, 0.0) for letter in peptide])
    for place, _, mass_da in placed:
        masses_da[min(max(place, 1), len(peptide)) - 1] += mass_da
    return masses_da


def openms_sequence(peptide: str, placed: Iterable[PlacedModification]) -> str:
    """The peptide in OpenMS notation. That allows one tag a place, so several become their summed mass."""
    tags: dict[int, tuple[str, float]] = {}
    for place, name, mass_da in placed:
        tags[place] = ("", tags[place][1] + mass_da) if place in tags else (name, mass_da)
    parts = ["", *peptide, ""]
    for place, (name, mass_da) in tags.items():
        # OpenMS takes no tag on J, B or Z, and on X only the whole mass.
        if parts[place] and parts[place] in MASSLESS_LETTERS:
            parts[place] = f"X[{mass_da:.6f}]"
        else:
            parts[place] = (parts[place].replace("J", "L") or ".") + (f"({name})" if name else f"[{mass_da:+.6f}]")
    return "".join(parts)
