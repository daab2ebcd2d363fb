"""Every search parameter, declared once."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from xl_plugin.errors import SettingsError
from xl_plugin.parameters import Parameter

UNITS = ("ppm", "Da")
ACTIVATIONS = ("HCD", "CID", "ETD", "EThcD")
LINK_TYPES = ("linear", "mono-link", "loop-link", "cross-link", "non-covalent")

SECTIONS = {
    "decoy": "How decoy proteins are made when the database has none",
    "precursor": "Precursor masses and charges",
    "fragment": "Fragment masses",
    "modifications": "Peptide modifications",
    "peptide": "Digestion, labels and residues",
    "cross_linker": "The cross-linking reagent",
    "algorithm": "Scoring, pairing and ranking",
    "ions": "Fragment ion series",
    "ids": "What to take from the linear search in in_ids",
}


def _setting(key: str, kind: type, default: Any, description: str, **limits: Any) -> Any:
    return field(default=default, metadata={"parameter": Parameter(key, kind, default, description, **limits)})


def _advanced(key: str, kind: type, default: Any, description: str, **limits: Any) -> Any:
    return _setting(key, kind, default, description, advanced=True, **limits)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What to search for and how. A field is its flag with `_` for `:`, as in `precursor_mass_tolerance`."""

    # fmt: off
    decoy_string: str = _setting("decoy_string", str, "DECOY_",
        "Tag in the accessions of decoy proteins. Decoys are made unless the database has them.")
    decoy_prefix: bool = _advanced("decoy_prefix", bool, True,
        "Whether the tag starts the accession (true) or ends it (false).")
    decoy_method: str = _advanced("decoy:method", str, "reverse",
        "Reverse each protein; or reverse or shuffle each peptide, keeping its cleavage residue in place.",
        choices=("reverse", "reverse_peptide", "shuffle"))
    decoy_seed: int = _advanced("decoy:seed", int, 1, "Seed of the shuffle.", minimum=0)
    decoy_multiple: int = _advanced("decoy:multiple", int, 1,
        "Shuffled decoys for each target. The FDR is scaled to match.", minimum=1, maximum=20)
    fdr: float = _setting("fdr", float, 0.01,
        "The error rate that you will accept. Summaries and warnings refer to it; tables keep every match.",
        minimum=0, maximum=1)
    amounts: bool = _setting("amounts", bool, False,
        "Measure each match's peak area in the MS1 scans, and heavy-to-light ratios where there is a label.")

    precursor_mass_tolerance: float = _setting("precursor:mass_tolerance", float, 10.0,
        "Largest error of a precursor mass, to either side.", minimum=1e-6)
    precursor_mass_tolerance_unit: str = _setting("precursor:mass_tolerance_unit", str, "ppm",
        "Unit of the precursor tolerance.", choices=UNITS)
    precursor_min_charge: int = _setting("precursor:min_charge", int, 2,
        "Lowest precursor charge searched.", minimum=1, maximum=30)
    precursor_max_charge: int = _setting("precursor:max_charge", int, 8,
        "Highest precursor charge searched.", minimum=1, maximum=30)
    precursor_corrections: tuple[int, ...] = _setting("precursor:corrections", int, (2, 1, 0),
        "Isotope steps to subtract from the recorded precursor mass. An empty list means 0.",
        many=True, minimum=-5, maximum=10)
    precursor_verify: bool = _advanced("precursor:verify", bool, True,
        "Also try the charge and monoisotopic peak that the MS1 scan or the fragments point to.")

    fragment_mass_tolerance: float = _setting("fragment:mass_tolerance", float, 20.0,
        "Largest error of a fragment's m/z, to either side. Use 0.2 to 1 Da for an ion trap.", minimum=1e-6)
    fragment_mass_tolerance_xlinks: float | None = _advanced("fragment:mass_tolerance_xlinks", float, None,
        "The same for fragments that carry the linker; auto follows mass_tolerance.", minimum=1e-6)
    fragment_mass_tolerance_unit: str = _setting("fragment:mass_tolerance_unit", str, "ppm",
        "Unit of both fragment tolerances.", choices=UNITS)
    fragment_activation: str = _setting("fragment:activation", str, "auto",
        "How precursors were fragmented; auto follows each spectrum's record, and takes HCD where there is none.",
        choices=("auto", *ACTIVATIONS))

    modifications_fixed: tuple[str, ...] = _setting("modifications:fixed", str, ("Carbamidomethyl (C)",),
        "Modifications on every such residue: Unimod names, masses such as '+14.01565 (DE)' or formulas such as "
        "'+CH2 (DE)'.", many=True)
    modifications_variable: tuple[str, ...] = _setting("modifications:variable", str, ("Oxidation (M)",),
        "Modifications that a residue may carry, spelled like the fixed ones.", many=True)
    modifications_variable_max_per_peptide: int = _setting("modifications:variable_max_per_peptide", int, 2,
        "Most variable modifications on one peptide.", minimum=0, maximum=10)

    peptide_enzyme: str = _setting("peptide:enzyme", str, "Trypsin",
        "The enzyme, by name, or as a rule such as [KR]|{P}: after K or R, but not before P.")
    peptide_second_enzyme: str = _setting("peptide:second_enzyme", str, "",
        "A second enzyme that cut the same sample.")
    peptide_more_enzymes: tuple[str, ...] = _advanced("peptide:more_enzymes", str, (),
        "Any further enzymes that cut it.", many=True)
    peptide_specificity: str = _advanced("peptide:specificity", str, "full",
        "Whether the enzyme made both ends of a peptide (full) or at least one (semi).", choices=("full", "semi"))
    peptide_missed_cleavages: int = _setting("peptide:missed_cleavages", int, 2,
        "Most cleavage sites inside a peptide. A linked lysine counts as one.", minimum=0, maximum=100)
    peptide_min_size: int = _setting("peptide:min_size", int, 5, "Fewest residues in a peptide.", minimum=1)
    peptide_min_mass: float = _setting("peptide:min_mass", float, 400.0,
        "Lowest mass of a peptide with its modifications, in Da.", minimum=0)
    peptide_max_mass: float = _setting("peptide:max_mass", float, 5000.0,
        "Highest mass of a peptide with its modifications, in Da.", minimum=100, maximum=14000)
    peptide_label: str = _setting("peptide:label", str, "",
        "Search each peptide light and heavy: 15N, 13C, 13C15N, or a SILAC set such as K8R10.")
    peptide_custom_residues: tuple[str, ...] = _advanced("peptide:custom_residues", str, (),
        "Residues of your own: B, J, O, U, X or Z with a mass or formula, as in X=251.09463 or X=C16H13NO2.", many=True)

    cross_linker_name: tuple[str, ...] = _setting("cross_linker:name", str, ("DSS",),
        "One or more linkers, in any letter case. A new name needs mass or formula, residue1 and residue2.", many=True)
    cross_linker_mass: float | None = _setting("cross_linker:mass", float, None,
        "Mass that a link adds to its two peptides, in Da; auto is as the linker says.")
    cross_linker_formula: str = _setting("cross_linker:formula", str, "",
        "The same as a formula, such as C8H10O2 or H-2O-1.")
    cross_linker_residue1: tuple[str, ...] | None = _setting("cross_linker:residue1", str, None,
        "Sites of the first end: residue letters, N-term or C-term (of the protein), peptide-N-term, peptide-C-term "
        "or any; auto is as the linker says.", many=True)
    cross_linker_residue2: tuple[str, ...] | None = _setting("cross_linker:residue2", str, None,
        "Sites of the second end, spelled like residue1.", many=True)
    cross_linker_mass_mono_link: tuple[float, ...] | None = _setting("cross_linker:mass_mono_link", float, None,
        "Masses of the linker bound at one end only, in Da; auto is as the linker says.", many=True)
    cross_linker_formula_mono_link: tuple[str, ...] = _advanced("cross_linker:formula_mono_link", str, (),
        "The same as formulas, such as C8H12O3.", many=True)
    cross_linker_stubs1: tuple[float, ...] | None = _advanced("cross_linker:stubs1", float, None,
        "Masses that a cleaved linker leaves on its first end, in Da; an empty list means not cleavable.", many=True)
    cross_linker_stubs2: tuple[float, ...] | None = _advanced("cross_linker:stubs2", float, None,
        "The same for the second end; auto follows stubs1 where that is set, and otherwise the linker.", many=True)
    cross_linker_side_reactions: bool = _setting("cross_linker:side_reactions", bool, False,
        "Also link the slower sites (S, T and Y for NHS esters), with a lower prior.")
    cross_linker_mono_links_on_chains: bool = _advanced("cross_linker:mono_links_on_chains", bool, True,
        "Let a linked peptide carry one mono-link on another of its sites.")

    algorithm_scorer: str = _setting("algorithm:scorer", str, "likelihood", "An additive scorer or a pair scorer.")
    algorithm_matcher: str = _setting("algorithm:matcher", str, "deque", "How the best pairs are found.")
    algorithm_rank_by: str = _setting("algorithm:rank_by", str, "auto",
        "What the FDR ranks by: the odds that every chain is right, the scorer's own value, or -log10 E. auto is "
        "model for the scorer likelihood, and score for any other.", choices=("auto", "model", "score", "evalue"))
    algorithm_features: tuple[str, ...] = _setting("algorithm:features", str, (),
        "Further features for the learned model and the pin, by name.", many=True)
    algorithm_link_types: tuple[str, ...] = _advanced("algorithm:link_types", str, LINK_TYPES[:4],
        "What competes for each spectrum. non-covalent is two peptides that flew together with no link.",
        many=True, choices=LINK_TYPES)
    algorithm_candidates: int = _advanced("algorithm:candidates", int, 15,
        "Best pairs kept for exact scoring, for each precursor charge tried.", minimum=1, maximum=1000)
    algorithm_number_top_hits: int = _advanced("algorithm:number_top_hits", int, 1,
        "Matches for each spectrum in the idXML and pin. Only the best enters the table and the FDR.",
        minimum=1, maximum=100)
    algorithm_deisotope: str = _advanced("algorithm:deisotope", str, "auto",
        "Merge isotope peaks; auto does so when the fragment tolerance is at most 0.1 Da or 100 ppm.",
        choices=("auto", "true", "false"))
    algorithm_calibrate: bool = _advanced("algorithm:calibrate", bool, True,
        "Learn mass errors and ion statistics from a sample of each file before searching it.")
    algorithm_check_settings: bool = _advanced("algorithm:check_settings", bool, True,
        "Try other settings on a sample before the search, and warn if they fit better. Results stay the same.")
    algorithm_lazy: bool = _advanced("algorithm:lazy", bool, False,
        "While pairing, score only chains that have a partner, as Xolik does. The best sums stay the same.")
    algorithm_mass_bin_width: float = _advanced("algorithm:mass_bin_width", float, 0.001,
        "Width of the binned matcher's mass bins, in Da.", minimum=1e-6)

    ions_b_ions: bool = _advanced("ions:b_ions", bool, True, "Use b ions where the activation makes them.")
    ions_y_ions: bool = _advanced("ions:y_ions", bool, True, "Use y ions where the activation makes them.")
    ions_a_ions: bool = _advanced("ions:a_ions", bool, False, "Use a ions as a series of their own.")
    ions_x_ions: bool = _advanced("ions:x_ions", bool, False, "Use x ions.")
    ions_c_ions: bool = _advanced("ions:c_ions", bool, False, "Use c ions in every spectrum, not only after ETD.")
    ions_z_ions: bool = _advanced("ions:z_ions", bool, False, "Use z ions in every spectrum, not only after ETD.")
    ions_neutral_losses: bool = _advanced("ions:neutral_losses", bool, True,
        "Count losses of water, ammonia and carbon monoxide when candidates are scored on exact masses.")

    ids_max_q_value: float = _advanced("ids:max_q_value", float, 0.01,
        "Highest q-value of a linear identification that is trusted.", minimum=0, maximum=1)
    ids_skip_spectra: bool = _advanced("ids:skip_spectra", bool, True, "Skip the spectra that they explain.")
    ids_recalibrate: bool = _advanced("ids:recalibrate", bool, True,
        "Correct precursor and fragment masses by the errors that they show.")
    ids_narrow_database: bool = _advanced("ids:narrow_database", bool, False,
        "Search only the proteins that they name, with their decoys.")
    # fmt: on

    plugin: Mapping[str, Any] = field(default_factory=dict)
    """Values of the parameters that plugins declare, by key."""

    def __post_init__(self) -> None:
        for name, parameter in PARAMETERS.items():
            object.__setattr__(self, name, parameter.checked(getattr(self, name)))
        for low, high in (("precursor_min_charge", "precursor_max_charge"), ("peptide_min_mass", "peptide_max_mass")):
            if getattr(self, low) > getattr(self, high):
                raise SettingsError(f"-{PARAMETERS[low].key} is above -{PARAMETERS[high].key}. Lower it.")
        for name in ("decoy_string", "cross_linker_name", "algorithm_link_types"):
            if not getattr(self, name):
                raise SettingsError(f"-{PARAMETERS[name].key} is empty. Give it a value, or leave it out.")
        if self.decoy_multiple > 1 and self.decoy_method != "shuffle":
            raise SettingsError("-decoy:multiple above 1 needs different decoys. Add -decoy:method shuffle.")

    @classmethod
    def from_keys(cls, values: Mapping[str, Any]) -> "Settings":
        """Settings from values by flag name. A key that is not built in counts as a plugin's."""
        names = {parameter.key: name for name, parameter in PARAMETERS.items()}
        built_in = {names[key]: value for key, value in values.items() if key in names}
        return cls(**built_in, plugin={key: value for key, value in values.items() if key not in names})

    def by_key(self) -> dict[str, Any]:
        """Every value by flag name: the inverse of `from_keys`."""
        return {parameter.key: getattr(self, name) for name, parameter in PARAMETERS.items()} | dict(self.plugin)


PARAMETERS: dict[str, Parameter] = {item.name: item.metadata["parameter"] for item in fields(Settings) if item.metadata}
"""The declaration behind each field of Settings."""

CLUSTER_WAIT = Parameter(
    "cluster:wait", float, 120.0, "Seconds to wait while the cluster has no worker.", minimum=0, advanced=True
)
"""No field of Settings, since results do not depend on it."""
