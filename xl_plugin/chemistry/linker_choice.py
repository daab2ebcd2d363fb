"""From the `cross_linker:*` settings to the linkers of a search."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from xl_plugin.chemistry.crosslinker import ANY_RESIDUE, TERMINAL_SITES, Crosslinker, LinkerEnd
from xl_plugin.chemistry.masses import MASSLESS_LETTERS, RESIDUES_DA, formula_mass_da
from xl_plugin.chemistry.residues import custom_residues_da
from xl_plugin.errors import SettingsError
from xl_plugin.parameters import dash_hint
from xl_plugin.settings import Settings

SITES = (*sorted([*RESIDUES_DA, *MASSLESS_LETTERS]), ANY_RESIDUE, *TERMINAL_SITES)

_SAME_REAGENT_DA = 0.005
"""A mass this close to the linker's own is a rounding of it."""


def chosen_linkers(settings: Settings, registered: Mapping[str, Crosslinker]) -> tuple[Crosslinker, ...]:
    """The named linkers with the overrides applied. If one name is new, the overrides define that one alone."""
    known = {name.casefold(): linker for name, linker in registered.items()}
    names = {name.strip().casefold(): name.strip() for name in settings.cross_linker_name}
    new_names = [name for folded, name in names.items() if folded not in known]
    if len(names) > 1 and not new_names:
        _refuse_masses(settings)
    settings = _with_formulas_as_masses(settings)
    definition = (settings.cross_linker_mass, settings.cross_linker_residue1, settings.cross_linker_residue2)
    if len(new_names) > 1 or (new_names and (None in definition or not new_names[0])):
        raise SettingsError(
            f"No linker is called {' or '.join(map(repr, new_names))}.{dash_hint(''.join(new_names))} Choose from "
            f"{', '.join(registered)}; or define one new linker with -cross_linker:mass (or -cross_linker:formula), "
            "-cross_linker:residue1 and -cross_linker:residue2."
        )
    linkers = []
    for folded, name in names.items():
        if folded not in known:
            linker = _overridden(Crosslinker(name, 0.0, LinkerEnd(()), LinkerEnd(())), settings)
        else:
            linker = known[folded] if new_names else _overridden(known[folded], settings)
        ends = [_searched_end(end, settings.cross_linker_side_reactions) for end in (linker.end_a, linker.end_b)]
        linkers.append(replace(linker, end_a=ends[0], end_b=ends[1]))
        _refuse_massless_sites(linkers[-1], settings)
    return tuple(linkers)


def _refuse_masses(settings: Settings) -> None:
    values = settings.by_key()
    for name in ("mass", "formula", "mass_mono_link", "formula_mono_link", "stubs1", "stubs2"):
        if values[key := f"cross_linker:{name}"] not in (None, (), ""):
            raise SettingsError(
                f"-{key} cannot hold for all of {', '.join(settings.cross_linker_name)}. Leave it out, or give the "
                "linker that it describes a new name, with its mass, residue1 and residue2."
            )


def _with_formulas_as_masses(settings: Settings) -> Settings:
    if settings.cross_linker_formula.strip():
        mass_da, stated_da = _formula_da(settings.cross_linker_formula, "formula"), settings.cross_linker_mass
        if stated_da is not None and abs(stated_da - mass_da) > _SAME_REAGENT_DA:
            raise SettingsError(
                f"-cross_linker:formula weighs {mass_da:.5f} Da, but -cross_linker:mass is {stated_da}. "
                "Leave out the formula, or set the mass to auto."
            )
        settings = replace(settings, cross_linker_mass=mass_da)
    if formulas := settings.cross_linker_formula_mono_link:
        masses_da = [_formula_da(formula, "formula_mono_link") for formula in formulas]
        stated = settings.cross_linker_mass_mono_link or ()
        masses_da += [one for one in stated if all(abs(one - other) > _SAME_REAGENT_DA for other in masses_da)]
        settings = replace(settings, cross_linker_mass_mono_link=tuple(masses_da))
    return settings


def _formula_da(formula: str, key: str) -> float:
    try:
        return formula_mass_da(formula)
    except ValueError as fault:
        raise SettingsError(
            f"-cross_linker:{key}: {fault}.{dash_hint(formula)} Write it like C8H10O2, H-2O-1 or [13C6]H6O2."
        ) from None


def _refuse_massless_sites(linker: Crosslinker, settings: Settings) -> None:
    sites = {site for end in (linker.end_a, linker.end_b) for site in (*end.sites, *end.side_sites)}
    if letters := sorted(sites & set(MASSLESS_LETTERS) - custom_residues_da(settings).keys()):
        raise SettingsError(
            f"The linker {linker.name} binds {letters[0]}, which has no one mass. Give it one, as in "
            f"-peptide:custom_residues {letters[0]}=251.09463. For every residue, the site is {ANY_RESIDUE}."
        )


def _overridden(linker: Crosslinker, settings: Settings) -> Crosslinker:
    if settings.cross_linker_mass is not None:
        linker = _with_mass(linker, settings.cross_linker_mass)
    stubs_a = settings.cross_linker_stubs1
    stubs_b = stubs_a if settings.cross_linker_stubs2 is None else settings.cross_linker_stubs2
    ends = []
    for end, key, sites, stubs in (
        (linker.end_a, "residue1", settings.cross_linker_residue1, stubs_a),
        (linker.end_b, "residue2", settings.cross_linker_residue2, stubs_b),
    ):
        if sites is not None:
            end = replace(end, sites=_sites(sites, key))
        if settings.cross_linker_mass_mono_link is not None:
            end = replace(end, mono_link_masses_da=tuple(dict.fromkeys(settings.cross_linker_mass_mono_link)))
        if stubs is not None:
            end = replace(end, stub_masses_da=tuple(dict.fromkeys(stubs)))
        ends.append(end)
    return replace(linker, end_a=ends[0], end_b=ends[1])


def _with_mass(linker: Crosslinker, mass_da: float) -> Crosslinker:
    """Another mass is another reagent: its mono-links move along, and the rest of what was known no longer holds."""
    shift_da = mass_da - linker.mass_da
    if abs(shift_da) <= _SAME_REAGENT_DA:
        return replace(linker, mass_da=mass_da)
    end_a, end_b = (
        LinkerEnd(end.sites, end.side_sites, tuple(mass + shift_da for mass in end.mono_link_masses_da))
        for end in (linker.end_a, linker.end_b)
    )
    return Crosslinker(linker.name, mass_da, end_a, end_b)


def _sites(spellings: Iterable[str], key: str) -> tuple[str, ...]:
    by_folded = {site.casefold(): site for site in SITES}
    remedy = f"Give residue letters with spaces between them, {', '.join(TERMINAL_SITES)} or {ANY_RESIDUE}."
    sites = []
    for spelling in spellings:
        folded = re.sub(r"[\s_]+", "-", spelling.strip().casefold()).removeprefix("protein-")
        if folded not in by_folded:
            raise SettingsError(f"-cross_linker:{key} cannot be {spelling!r}.{dash_hint(spelling)} {remedy}")
        sites.append(by_folded[folded])
    if not sites:
        raise SettingsError(f"-cross_linker:{key} is empty. {remedy}")
    return tuple(sites)


def _searched_end(end: LinkerEnd, side_reactions: bool) -> LinkerEnd:
    """Sites come in one order, so that like ends compare equal."""
    slower = set(end.side_sites) - set(end.sites) if side_reactions and ANY_RESIDUE not in end.sites else set()
    return LinkerEnd(
        tuple(site for site in SITES if site in end.sites),
        tuple(site for site in SITES if site in slower),
        tuple(end.mono_link_masses_da),
        tuple(end.stub_masses_da),
    )
