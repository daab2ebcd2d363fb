"""A simulated experiment, its answers, and how to mark a search of it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from xl_plugin.database.protein import Protein
from xl_plugin.plugins.formats import Spectrum
from xl_plugin.simulate import files
from xl_plugin.simulate.design import Design
from xl_plugin.simulate.fragments import Spectrometer
from xl_plugin.simulate.sample import Analyte, Sample, SimulatedChain, Site, random_proteins, with_labels

_CROSS_LINKS = ("intra", "inter", "self")
_GRADIENT_SECONDS = 5400.0
_TRUTH_COLUMNS = {
    "index": "int64",
    "scan": "int64",
    "charge": "int64",
    "type": "str",
    "fdr_class": "str",
    **{f"{stem}_{side}": "str" for stem in ("peptide", "protein", "terminus") for side in "ab"},
    **{f"{stem}_{side}": "Int64" for stem in ("site", "position") for side in "ab"},
    "link_mass_da": "float64",
    "calculated_mass_da": "float64",
    "isotope_error": "int64",
}


@dataclass(frozen=True, eq=False)
class Simulation:
    proteins: tuple[Protein, ...]
    """The database: targets only."""
    spectra: tuple[Spectrum, ...]
    truth: pd.DataFrame
    """A row for each spectrum, with columns named as in the match table.

    `type` may also be `half-right` or `unexplainable`. `protein_a` or `protein_b` is empty for a peptide that the
    database lacks. A design with a label adds `label_a` and `label_b`.
    """

    def write(self, folder: Path, name: str = "simulated", ending: str = ".mgf") -> tuple[Path, Path, Path]:
        """Writes the spectra (`.mgf` or `.mzML`), the FASTA file and the truth table, and returns their paths."""
        paths = folder / f"{name}{ending}", folder / f"{name}.fasta", folder / f"{name}_truth.tsv"
        {".mgf": files.write_mgf, ".mzML": files.write_mzml}[ending](self.spectra, paths[0])
        files.write_fasta(self.proteins, paths[1])
        self.truth.to_csv(paths[2], sep="\t", index=False, float_format="%.6f", lineterminator="\n")
        return paths

    def correct(self, matches: pd.DataFrame) -> "pd.Series[bool]":
        """Whether each match has its spectrum's true type and peptides. Sites may differ, and I counts as L."""
        answers = _answers(self.truth)
        right = [answers[index] == answer for index, answer in zip(matches["index"], _answers(matches), strict=True)]
        return pd.Series(right, matches.index, bool)

    @property
    def peptide_pairs(self) -> set[frozenset[str]]:
        """The cross-linked peptides behind the spectra."""
        links = self._cross_links
        return set(map(frozenset, zip(links["peptide_a"], links["peptide_b"], strict=True)))

    @property
    def residue_pairs(self) -> set[frozenset[tuple[str, int]]]:
        """The same as accessions with positions."""
        links = self._cross_links
        a, b = (zip(links[f"protein_{side}"], links[f"position_{side}"], strict=True) for side in "ab")
        return set(map(frozenset, zip(a, b, strict=True)))

    @property
    def protein_pairs(self) -> set[frozenset[str]]:
        """The same as accessions. A link within one protein gives a set of one."""
        return {frozenset(accession for accession, _ in pair) for pair in self.residue_pairs}

    @property
    def _cross_links(self) -> pd.DataFrame:
        return self.truth[self.truth["type"] == "cross-link"]


def _answers(table: pd.DataFrame) -> list[tuple[str, list[str]]]:
    a, b = (table[f"peptide_{side}"].astype("string").fillna("").str.replace("I", "L") for side in "ab")
    return [(kind, sorted(peptides)) for kind, *peptides in zip(table["type"], a, b, strict=True)]


def simulate(design: Design | None = None, proteins: Sequence[Protein] | None = None) -> Simulation:
    """An experiment on random proteins, or on the given ones. The same design gives the same spectra."""
    design = design or Design()
    if proteins is None:
        proteins = random_proteins(design.proteins, design.seed, design.protein_length)
    return _measured(design, proteins, Sample(design, proteins).analytes())


def simulate_pairs(pairs: Iterable[tuple[str, int, str, int]], design: Design | None = None) -> Simulation:
    """One spectrum for each (peptide, site from 1, peptide, site). Each peptide is a protein of the database."""
    design = design or Design()
    accessions: dict[str, str] = {}

    def chain(peptide: str, site: int) -> SimulatedChain:
        return SimulatedChain(
            accessions.setdefault(peptide, f"SIM{len(accessions) + 1:05d}"), peptide, 1, (Site(site),)
        )

    analytes = [
        Analyte("self" if a == b else "inter", (chain(a, site_a), chain(b, site_b)), design.linker.mass_da)
        for a, site_a, b, site_b in pairs
    ]
    proteins = [Protein(accession, "Simulated peptide", peptide) for peptide, accession in accessions.items()]
    return _measured(design, proteins, analytes)


def _measured(design: Design, proteins: Sequence[Protein], analytes: Sequence[Analyte]) -> Simulation:
    spectrometer = Spectrometer(design)
    spectra, rows = [], []
    for index, analyte in enumerate(with_labels(analytes, design)):
        mass_da, charge, isotope_error, precursor_mz, mz, intensity = spectrometer.record(analyte)
        scan, rt_seconds = index + 1, round(_GRADIENT_SECONDS * (index + 1) / len(analytes), 2)
        title, activation = f"simulated.{scan}.{scan}.{charge}", design.instrument.activation
        spectra.append(
            Spectrum(index, scan, title, rt_seconds, round(precursor_mz, 6), (charge,), mz, intensity, activation)
        )
        measured = {"charge": charge, "calculated_mass_da": mass_da, "isotope_error": isotope_error}
        rows.append({"index": index, "scan": scan} | measured | _truth(analyte))
    dtypes = _TRUTH_COLUMNS | ({"label_a": "str", "label_b": "str"} if design.label else {})
    blanks = {name: "" for name, dtype in dtypes.items() if dtype == "str"}
    truth = pd.DataFrame([blanks | row for row in rows], columns=list(dtypes))
    return Simulation(tuple(proteins), tuple(spectra), truth.astype(dtypes))


def _truth(analyte: Analyte) -> dict[str, Any]:
    row: dict[str, Any] = {
        "type": "cross-link" if analyte.kind in _CROSS_LINKS else analyte.kind,
        "fdr_class": analyte.kind,
        "link_mass_da": analyte.link_mass_da,
    }
    chains = sorted(analyte.chains, key=lambda chain: -len(chain.peptide))
    for side, chain in zip("ab", chains, strict=False):
        row |= {f"peptide_{side}": chain.peptide, f"protein_{side}": chain.accession, f"label_{side}": chain.label}
    for side, (chain, site) in zip("ab", ((one, site) for one in chains for site in sorted(one.sites)), strict=False):
        row[f"site_{side}"] = site.position - chain.start + 1
        row |= {f"position_{side}": site.position, f"terminus_{side}": site.terminus}
    return row
