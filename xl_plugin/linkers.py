"""The linkers that come with the package, registered through the same hook as a plugin's."""

from collections.abc import Iterator
from dataclasses import replace

from xl_plugin.chemistry.crosslinker import ANY_RESIDUE, C_TERM, N_TERM, Crosslinker, LinkerEnd
from xl_plugin.chemistry.masses import AMMONIA_DA, ISOTOPE_STEP_DA, WATER_DA, formula_mass_da
from xl_plugin.plugins.hookspecs import hookimpl

_HYDROXYLS = ("S", "T", "Y")
_DEUTERIUM_SHIFT_DA = formula_mass_da("DH-1")

# In these patterns a mono-link is what the idle end takes up. `_linker` adds the bridge to it.
_AMINE = LinkerEnd(("K", N_TERM))
_ACID = LinkerEnd(("D", "E", C_TERM))
_THIOL = LinkerEnd(("C",))
_NUCLEOPHILE = LinkerEnd(("K", *_HYDROXYLS, N_TERM))
_IMIDATE = replace(_AMINE, mono_link_masses_da=(WATER_DA, AMMONIA_DA))
_NHS = replace(_IMIDATE, side_sites=_HYDROXYLS)
_HYDRAZIDE = replace(_ACID, mono_link_masses_da=(WATER_DA,))
_MALEIMIDE = replace(_THIOL, mono_link_masses_da=(WATER_DA, 0.0))
_NHS_WITH_MALEIMIDE = replace(_NHS, mono_link_masses_da=(WATER_DA,))
_MALEIMIDE_WITH_NHS = replace(_THIOL, mono_link_masses_da=(WATER_DA, AMMONIA_DA))
_NHS_WITH_DIAZIRINE = replace(_NHS, mono_link_masses_da=(WATER_DA, 0.0))
_DIAZIRINE = LinkerEnd((ANY_RESIDUE,), stub_masses_da=(0.0,))


def _linker(
    name: str, bridge: str, end_a: LinkerEnd, end_b: LinkerEnd, limit_angstrom: float, xlmod: int | None
) -> Crosslinker:
    mass_da = formula_mass_da(bridge)
    end_a, end_b = (
        replace(end, mono_link_masses_da=tuple(mass_da + gain_da for gain_da in end.mono_link_masses_da))
        for end in (end_a, end_b)
    )
    accession = f"XLMOD:{xlmod:05d}" if xlmod else ""
    return Crosslinker(name, mass_da, end_a, end_b, max_distance_angstrom=float(limit_angstrom), accession=accession)


def _like_ends(name: str, bridge: str, end: LinkerEnd, limit_angstrom: float, xlmod: int | None) -> Crosslinker:
    return _linker(name, bridge, end, end, limit_angstrom, xlmod)


def _leaving(end: LinkerEnd, *stubs: str) -> LinkerEnd:
    return replace(end, stub_masses_da=tuple(formula_mass_da(stub) for stub in stubs))


def _labelled(light: Crosslinker, label: str, shift_da: float, xlmod: int) -> Crosslinker:
    end = replace(light.end_a, mono_link_masses_da=tuple(mass + shift_da for mass in light.end_a.mono_link_masses_da))
    return replace(
        light,
        name=f"{light.name}-{label}",
        mass_da=light.mass_da + shift_da,
        end_a=end,
        end_b=end,
        label_shift_da=shift_da,
        accession=f"XLMOD:{xlmod:05d}",
    )


@hookimpl
def xl_crosslinkers() -> Iterator[Crosslinker]:
    yield (dss := _like_ends("DSS", "C8H10O2", _NHS, 30, 2001))
    yield _labelled(dss, "d4", 4 * _DEUTERIUM_SHIFT_DA, 2002)
    yield _labelled(dss, "d12", 12 * _DEUTERIUM_SHIFT_DA, 2003)
    yield (bs3 := _like_ends("BS3", "C8H10O2", _NHS, 30, 2000))
    yield _labelled(bs3, "d4", 4 * _DEUTERIUM_SHIFT_DA, 2004)
    yield _like_ends("DSG", "C5H4O2", _NHS, 26, 2006)
    yield (bs2g := _like_ends("BS2G", "C5H4O2", _NHS, 26, 2005))
    yield _labelled(bs2g, "d4", 4 * _DEUTERIUM_SHIFT_DA, 2008)
    yield (dsa := _like_ends("DSA", "C6H6O2", _NHS, 27, 2043))
    yield _labelled(dsa, "13C6", 6 * ISOTOPE_STEP_DA, 2053)
    yield _like_ends("BSPEG5", "C14H22O7", _NHS, 40, 2198)
    yield _like_ends("DEST", "C8H12N2", _IMIDATE, 30, 2127)
    yield _like_ends("PhoX", "C8H3O5P", _NHS, 25, 2258)
    yield _like_ends("tBu-PhoX", "C8H3O5P", _NHS, 25, None)

    yield _like_ends("DSSO", "C6H6O3S", _leaving(_NHS, "C3H2O", "C3H2OS", "C3H4O2S"), 30, 2126)
    yield _like_ends("DSBSO", "C11H16O6S2", _leaving(_NHS, "C3H2O", "C8H12O4S2", "C8H14O5S2"), 35, 2222)
    yield _like_ends("DSBU", "C9H12N2O3", _leaving(_NHS, "C4H7NO", "C5H5NO2"), 30, 2120)
    yield _like_ends("DHSO", "C6H10N4OS", _leaving(_HYDRAZIDE, "C3H4N2", "C3H4N2S", "C3H6N2OS"), 30, 2226)
    yield _like_ends("BMSO", "C18H22N4O7S", _leaving(_MALEIMIDE, "C9H10N2O3", "C9H10N2O3S", "C9H12N2O4S"), 45, None)
    yield _linker("CDI", "CH-2O", _leaving(_AMINE, "", "CH-2O"), _leaving(_NUCLEOPHILE, "", "CH-2O"), 16, 2036)

    yield _like_ends("Disulfide", "H-2", _THIOL, 8, 2009)
    yield _linker("EDC", "H-2O-1", _AMINE, _ACID, 20, 2010)
    yield _linker("DMTMM", "H-2O-1", _AMINE, _ACID, 20, 2208)
    yield (adh := _like_ends("ADH", "C6H10N4", _HYDRAZIDE, 25, 2059))
    yield _labelled(adh, "d8", 8 * _DEUTERIUM_SHIFT_DA, 2060)
    yield (pdh := _like_ends("PDH", "C7H12N4", _HYDRAZIDE, 26, 2209))
    yield _labelled(pdh, "d10", 10 * _DEUTERIUM_SHIFT_DA, 2210)

    for name, bridge, limit_angstrom, xlmod in (
        ("SDA", "C5H6O", 25, 2134),
        ("sulfo-SDA", "C5H6O", 25, 2136),
        ("LC-SDA", "C11H17NO2", 30, 2135),
        ("sulfo-LC-SDA", "C11H17NO2", 30, 2137),
    ):
        yield _linker(name, bridge, _leaving(_NHS_WITH_DIAZIRINE, bridge), _DIAZIRINE, limit_angstrom, xlmod)
    for name, bridge, limit_angstrom, xlmod in (
        ("SMCC", "C12H13NO3", 30, 2024),
        ("sulfo-SMCC", "C12H13NO3", 30, 2025),
        ("GMBS", "C8H7NO3", 25, 2015),
        ("sulfo-GMBS", "C8H7NO3", 25, 2081),
    ):
        yield _linker(name, bridge, _NHS_WITH_MALEIMIDE, _MALEIMIDE_WITH_NHS, limit_angstrom, xlmod)
    for name, bridge in (("Formaldehyde-24", "C2"), ("Formaldehyde-12", "C")):
        yield _linker(name, bridge, _AMINE, replace(_NUCLEOPHILE, side_sites=("R",)), 14.5, 2041)
