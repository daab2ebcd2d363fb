"""Changes to the settings that are worth a trial."""

import shlex
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from xl_plugin.chemistry.enzymes import enzymes
from xl_plugin.chemistry.modifications import look_up
from xl_plugin.plugins import registry
from xl_plugin.settings import PARAMETERS, Settings
from xl_plugin.spectra.tolerances import fragment_tolerances, precursor_tolerance

TYPICAL_PRECURSOR_DA, TYPICAL_FRAGMENT_MZ = 2500.0, 700.0
ION_TRAP_TOLERANCE = {"fragment:mass_tolerance": 0.3, "fragment:mass_tolerance_unit": "Da"}

_PRECURSOR_PPM = (10.0, 30.0, 100.0)
_FRAGMENT_TOLERANCES = ((20.0, "ppm"), (50.0, "ppm"), (0.3, "Da"), (0.6, "Da"))
# As rules, since looking up a name loads pyOpenMS, which takes longer than a trial.
_ENZYME_RULES = {"Lys-C": "[K]|{P}", "Glu-C": "[DE]|", "Asp-N": "|[D]", "Chymotrypsin": "[FLWY]|{P}"}
_ALKYLATION = "Carbamidomethyl (C)"
_USUAL_LINKERS = ("DSS", "DSSO", "DSBU", "PhoX", "EDC", "ADH", "SDA")
_LINKER_OVERRIDES = (
    "mass", "formula", "residue1", "residue2", "mass_mono_link", "formula_mono_link", "stubs1", "stubs2",
)  # fmt: skip


class Proposal(NamedTuple):
    topic: str
    """Proposals of one topic are alternatives, and the plainest comes first."""
    subject: str
    """What the spectra fit, in words."""
    changes: Mapping[str, Any]
    """By flag."""
    widens: bool = False
    """Whether it only adds candidates. That always finds a little more, so it must find much more to be advised."""
    stand_ins: Mapping[str, Any] = {}
    """Equal values that are quicker to try."""
    is_far_fetched: bool = False
    """Whether it must double the sure matches. It widens the search so much that chance alone gains some."""

    def applied(self, settings: Settings) -> Settings:
        return Settings.from_keys(settings.by_key() | dict(self.changes) | dict(self.stand_ins))


def as_flags(changes: Mapping[str, Any]) -> str:
    """As they are typed."""

    def words(value: Any) -> list[str]:
        if isinstance(value, tuple):
            return [word for item in value for word in words(item)]
        if isinstance(value, str):
            # Unlike single quotes, double ones work on Windows too.
            return [value if shlex.quote(value) == value else f'"{value}"']
        return [] if value is True else ["auto" if value is None else f"{value:.8g}"]

    return " ".join(word for key, value in changes.items() for word in (f"-{key}", *words(value)))


def changed(settings: Settings, values: Mapping[str, Any]) -> dict[str, Any]:
    current = settings.by_key()
    return {key: value for key, value in values.items() if current[key] != value}


def for_fragments(settings: Settings, is_poor: bool) -> Iterator[Proposal]:
    """Those without which no chain is seen. They need no other index."""
    now_mz = fragment_tolerances(settings)[0].da(TYPICAL_FRAGMENT_MZ)
    others = []
    for value, unit in _FRAGMENT_TOLERANCES:
        ratio = (value if unit == "Da" else value * 1e-6 * TYPICAL_FRAGMENT_MZ) / now_mz
        values = {"mass_tolerance": value, "mass_tolerance_unit": unit, "mass_tolerance_xlinks": None}
        changes = changed(settings, {f"fragment:{key}": item for key, item in values.items()})
        if ratio > 1.5 or (is_poor and ratio < 0.2):
            others.append(Proposal("fragments", f"a fragment tolerance of {value:g} {unit}", changes, True))
    yield from others if is_poor else others[:1]
    if is_poor or settings.fragment_activation != "auto":
        for name in ("HCD", "auto", "ETD", "EThcD"):
            if name != settings.fragment_activation:
                subject = "the activation that the file records" if name == "auto" else f"the ions of {name}"
                yield Proposal("activation", subject, {"fragment:activation": name}, True)


def for_precursors(settings: Settings, is_poor: bool) -> Iterator[Proposal]:
    now_ppm = precursor_tolerance(settings).da(TYPICAL_PRECURSOR_DA) / TYPICAL_PRECURSOR_DA * 1e6
    for ppm in [ppm for ppm in _PRECURSOR_PPM if ppm > 1.5 * now_ppm][: None if is_poor else 1]:
        changes = changed(settings, {"precursor:mass_tolerance": ppm, "precursor:mass_tolerance_unit": "ppm"})
        yield Proposal(
            "precursors",
            f"a precursor tolerance of {ppm:g} ppm",
            changes,
            True,
            is_far_fetched=ppm == _PRECURSOR_PPM[-1],
        )
    if not {0, 1, 2} <= set(settings.precursor_corrections):
        steps = tuple(sorted({0, 1, 2, *settings.precursor_corrections}, reverse=True))
        yield Proposal("isotopes", "a precursor on a later isotope peak", {"precursor:corrections": steps}, True)


def for_digestion(settings: Settings, is_poor: bool) -> Iterator[Proposal]:
    names = [enzyme.name for enzyme in enzymes(settings)]
    if not any(name.startswith("Trypsin") for name in names):
        yield Proposal("enzyme", "peptides of trypsin", {"peptide:enzyme": "Trypsin"})
    elif names[0] == "Trypsin":
        changes, quicker = {"peptide:enzyme": "Trypsin/P"}, {"peptide:enzyme": "[KR]|"}
        yield Proposal("enzyme", "peptides that trypsin cut before proline too", changes, True, quicker)
    for key in ["peptide:enzyme"] * is_poor + ["peptide:second_enzyme"] * (len(names) == 1):
        for name, rule in _ENZYME_RULES.items():
            is_second = key == "peptide:second_enzyme"
            if not (is_second and name == "Lys-C"):
                subject = f"peptides that {name} cut too" if is_second else f"peptides of {name}"
                yield Proposal("enzyme", subject, {key: name}, is_second, {key: rule})
    if (missed := max(settings.peptide_missed_cleavages + 1, 3)) <= 4:
        subject = f"peptides with up to {missed} missed cleavages"
        yield Proposal("missed cleavages", subject, {"peptide:missed_cleavages": missed}, True)


def for_cysteines(settings: Settings) -> Iterator[Proposal]:
    if cysteine_da(settings):
        yield with_cysteines(settings, "")
    if _ALKYLATION not in (*settings.modifications_fixed, *settings.modifications_variable):
        yield with_cysteines(settings, _ALKYLATION)
        changes = {"modifications:variable": (*settings.modifications_variable, _ALKYLATION)}
        yield Proposal("cysteines", "Carbamidomethyl on some cysteines", changes)


def _is_on_cysteine(spelling: str) -> bool:
    modification = look_up(spelling)
    return modification.residues == "C" and not modification.terminus


def cysteine_da(settings: Settings) -> float:
    return sum(look_up(name).mass_da for name in settings.modifications_fixed if _is_on_cysteine(name))


def with_cysteines(settings: Settings, spelling: str) -> Proposal:
    """Every cysteine carries this modification, or none."""
    others = tuple(name for name in settings.modifications_fixed if not _is_on_cysteine(name))
    subject = f"{spelling.removesuffix(' (C)')} on every cysteine" if spelling else "free cysteines"
    return Proposal("cysteines", subject, {"modifications:fixed": (*others, spelling) if spelling else others})


def for_linkers(settings: Settings, has_side_sites: bool, sees_no_link: bool) -> Iterator[Proposal]:
    if has_side_sites and not settings.cross_linker_side_reactions:
        yield Proposal("sites", "links on the linker's slower sites", {"cross_linker:side_reactions": True}, True)
    # A linker with other sites has other chains, so no gap would show it.
    for name in _USUAL_LINKERS if sees_no_link else ():
        yield with_linker(settings, name)


def with_linker(settings: Settings, name: str) -> Proposal:
    """A registered linker in place of those searched."""
    defaults = {
        key: PARAMETERS[key.replace(":", "_")].default for key in map("cross_linker:{}".format, _LINKER_OVERRIDES)
    }
    subject = f"a linker of {registry().crosslinkers[name].mass_da:.3f} Da"
    return Proposal("linker", subject, {"cross_linker:name": (name,)} | changed(settings, defaults))
