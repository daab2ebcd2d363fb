"""The commands of docs/recipes.md, as they stand there, on simulated spectra."""

import re
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from tests.amounts.experiments import AREA, D12_DA, write_run
from tests.searches import clear_design, ideal_spectrum, ladder_da, peptide_da
from tests.test_docs import ROOT, run_page
from xl_plugin.chemistry.masses import ELEMENTS_DA
from xl_plugin.database.protein import Protein
from xl_plugin.plugins import registry
from xl_plugin.simulate import random_proteins, simulate
from xl_plugin.simulate.files import write_fasta, write_mgf

SECTIONS = (ROOT / "docs" / "recipes.md").read_text(encoding="utf-8").split("\n## ")[1:]
PROTEINS = random_proteins(3, 5, 200)
LINKS = clear_design(spectra=60, shares={"intra": 2, "inter": 1})


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_fasta(PROTEINS, Path("proteins.fasta"))


def follow(title):
    (section,) = (text for text in SECTIONS if text.startswith(title))
    run_page(re.sub("<!-- not run.*", "", section))


def table(name):
    return pd.read_csv(name, sep="\t", keep_default_na=False)


def residue_pair(accession_a, position_a, accession_b, position_b):
    return frozenset({(accession_a, int(position_a)), (accession_b, int(position_b))})


def by_pair(links):
    return links.set_axis(
        list(map(residue_pair, links.proteins_a, links.positions_a, links.proteins_b, links.positions_b))
    )


def true_pairs(simulation):
    truth = simulation.truth
    return pd.Series(map(residue_pair, truth.protein_a, truth.position_a, truth.protein_b, truth.position_b))


def test_every_recipe_has_its_test():
    assert len(SECTIONS) == Path(__file__).read_text(encoding="utf-8").count("\n    follow(")


def bonded(*peptides):
    """All Cys are in bonds, which hold the peptides together. No fragment arises between two of them."""
    total_da = sum(peptide_da(peptide) - peptide.count("C") * ELEMENTS_DA["H"] for peptide in peptides)
    fragments_da = []
    for peptide in peptides:
        first, last = peptide.index("C") + 1, peptide.rindex("C") + 1
        bonds = [bond for bond in range(1, len(peptide)) if not first <= bond < last]
        fragments_da += ladder_da(peptide, {first: total_da - peptide_da(peptide)}, bonds)
    return ideal_spectrum(total_da, fragments_da, max(2, round(total_da / 1000)))


def test_antibody_disulfides():
    hinge = "THTCPPCPAPELLGGPSVFLFPPKPK"
    species = [("TPEVTCVVVDVSHEDPEVK", "CK"), ("SFNRGEC", "SCDK"), ("SCDK", "GEC"), (hinge, hinge), (hinge,)]
    heavy, light = f"VEPKSCDK{hinge}DTLMISRTPEVTCVVVDVSHEDPEVKEYKCKVSNK", "ADYEKHKSFNRGEC"
    write_fasta([Protein("heavy", "", heavy), Protein("light", "", light)], Path("antibody.fasta"))
    write_mgf([replace(bonded(*one), scan=scan) for scan, one in enumerate(species, 1)], Path("antibody.mgf"))
    follow("Antibody")
    matches = table("matches.tsv").query("q_value <= 0.01")
    assert [tuple(filter(None, pair)) for pair in zip(matches.peptide_a, matches.peptide_b, strict=True)] == species
    assert matches["type"].tolist() == ["cross-link"] * 4 + ["loop-link"]
    assert matches["homo_oligomer"].tolist() == [False, False, False, True, False]


def test_a_15n_mixture():
    simulation = simulate(replace(LINKS, label="15N"), PROTEINS)
    pairs = true_pairs(simulation)
    between_copies = set(pairs[simulation.truth["label_a"] != simulation.truth["label_b"]])
    write_run(Path("mixture.mzML"), simulation, label="15N", mixed=pairs.map(between_copies.__contains__))
    follow("A 15N mixture")
    truth, links = simulation.truth, by_pair(table("links.tsv"))
    needs_two = (truth["label_a"] != truth["label_b"]) & (truth["fdr_class"] == "intra")
    assert table("matches.tsv").sort_values("scan")["homo_oligomer"].tolist() == needs_two.tolist()
    assert set(links.index[links["homo_oligomer"]]) == set(true_pairs(simulation)[needs_two]) != set()
    shares = pd.to_numeric(links["mixed_share_in_mixture"])
    assert set(shares.dropna().index) == between_copies < set(links.index)
    assert shares.dropna().between(0.45, 0.55).all()
    assert links["heavy_to_light_in_mixture"].between(0.8, 1.25).all()


def test_a_light_and_a_heavy_linker():
    names = ("DSS", "DSS-d12")
    light, heavy = (simulate(replace(LINKS, linker=registry().crosslinkers[name]), PROTEINS) for name in names)
    later = [replace(one, scan=one.scan + 100) for one in heavy.spectra]
    both = replace(light, spectra=(*light.spectra, *later), truth=pd.concat([light.truth, heavy.truth]))
    write_run(Path("run.mzML"), both, linker_shift_da=D12_DA, heavy_to_light=3)
    follow("A light and a heavy linker")
    linkers = table("matches.tsv").sort_values("scan")["linker"]
    assert linkers.tolist() == [name for name in names for _ in light.spectra]
    assert table("links.tsv")["heavy_to_light_in_run"].between(2.5, 3.6).all()
    assert by_pair(table("links.tsv"))["spectra"].to_dict() == (2 * true_pairs(light).value_counts()).to_dict()


def test_replicates():
    simulation = simulate(LINKS, PROTEINS)
    write_fasta(PROTEINS[:2], Path("proteins.fasta"))
    write_fasta(PROTEINS[2:], Path("contaminants.fasta"))
    for run in range(3):
        write_run(Path(f"rep{run + 1}.mzML"), simulation, slice(run, None, 3), scale=run + 1)
    follow("Replicates")
    pairs, links = true_pairs(simulation), by_pair(table("links.tsv"))
    counts = [pairs[run::3].value_counts().to_dict() for run in range(3)]
    for run, expected in enumerate(counts, 1):
        assert {pair: count for pair, count in links[f"accepted_in_rep{run}"].items() if count} == expected
    repeated = {pair for pair in pairs if sum(pair in one for one in counts) >= 2}
    clean = {pair for pair in repeated if PROTEINS[2].accession not in dict(pair)}
    assert set() < set(by_pair(table("repeated.tsv")).index) == clean < repeated
    assert links["area_in_rep2"].astype(bool).tolist() == (links["accepted_in_rep2"] > 0).tolist()
    assert (table("repeated.tsv")["variation"] > 0).all()
    assert links[["area_in_rep1", "area_in_rep3"]].apply(pd.to_numeric).min().tolist() == pytest.approx(
        [AREA, 3 * AREA], 0.1
    )
