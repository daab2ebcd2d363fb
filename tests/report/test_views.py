"""The network, contact map, structure, runs and the spectrum's labels, used as a reader would use them."""

import re
from dataclasses import replace
from itertools import combinations

import pytest
from lxml import etree
from playwright.sync_api import expect

from tests.report.browser import downloaded, downloaded_table, go, settle, wait_for
from tests.report.models import write_model
from tests.results.made_up import SEQUENCES, database, finished, match
from xl_plugin.chemistry.masses import ISOTOPE_STEP_DA, PROTON_DA
from xl_plugin.confidence.levels import protein_pairs, residue_pairs
from xl_plugin.engine.search import run_search
from xl_plugin.plugins import registry
from xl_plugin.report.distances import ONE_COPY
from xl_plugin.report.outputs import write_report
from xl_plugin.report.structure import read_structure
from xl_plugin.report.wording import ZERO_Q_NOTE, accepted
from xl_plugin.settings import Settings
from xl_plugin.simulate import Design, Instrument, random_proteins, simulate_pairs

LAPTOP = {"width": 1366, "height": 650}
MIDDLE = """path => {
    const { x, y } = path.getPointAtLength(path.getTotalLength() / 2).matrixTransform(path.getScreenCTM());
    return [x, y];
}"""


def page_of(result, folder, spectra=(), model=None):
    structure = model and read_structure(model)
    write_report(result, {"out_html": folder / "r.html"}, spectra, structure, 40, structure_must_match=True)
    return folder / "r.html"


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """Four links in four runs. The structure holds three rows of atoms, 20 Å apart."""
    folder, proteins = tmp_path_factory.mktemp("small"), database()
    proteins["P2"] = replace(proteins["P2"], description="Second subunit OS=Yeast GN=RPB5 PE=1")
    seen = {
        ("GGKLMVDER", 3, "DEKTAYR", 3): ["r1_a", "r1_b", "r2_a", "r2_b"],  # P1 11 and P1 4
        ("VNKEFTGR", 3, "DEKTAYR", 3): ["r1_a", "r1_a", "r2_b"],  # P2 8 and P1 4
        ("QQLKSDYK", 4, "NNKYFGAR", 3): ["r1_b"],  # P2 17 and P3 16
        ("WWKHHPDER", 3, "WWKHHPDER", 3): ["r1_b"],  # P3 7 twice
        ("SHKAEDKWQR", 3, "", 7): ["r1_a"],  # P1 20 and P1 24
        ("GGKLMVDER", 3): ["r1_a"],
    }
    result = finished([match(*link, run=run) for link, runs in seen.items() for run in runs], proteins=proteins)
    chains, starts = dict(zip("ABC", SEQUENCES.values(), strict=True)), {"B": (0, 20), "C": (0, 40)}
    return page_of(result, folder, model=write_model(folder / "m.pdb", chains, starts))


def shown(browse, path, view):
    page = browse(path, view, **LAPTOP)
    wait_for(page, view.partition("?")[0])
    return page


def test_a_gene_finds_its_rows_and_homo_oligomers_are_marked(small, browse):
    page = shown(browse, small, "residues")
    page.get_by_label("Filter").fill("rpb5")
    assert downloaded_table(page)[["genes_a", "genes_b"]].to_numpy().tolist() == [["", "RPB5"], ["RPB5", ""]]
    page.select_option("#names", "accession")
    expect(page.locator("tbody")).not_to_contain_text("RPB5")
    page.get_by_label("Filter").fill("")
    page.get_by_label("Kind of link").select_option("homo-oligomer")
    (row,) = page.locator("tbody tr").all_inner_texts()
    assert "K7" in row and "homo-oligomer" in row and ONE_COPY in row


def test_a_q_value_of_0_beside_a_large_chance_of_error_is_explained(example, browse, tmp_path):
    result = finished([match("GGKLMVDER", 3, "DEKTAYR", 3)])
    doubtful = page_of(replace(result, matches=result.matches.assign(q_value=0.0, pep=0.2)), tmp_path)
    assert ZERO_Q_NOTE in shown(browse, doubtful, "spectrum?match=0").inner_text("main")
    surest = example.result.matches["pep"].idxmin()
    assert ZERO_Q_NOTE not in shown(browse, example.html, f"spectrum?match={surest}").inner_text("main")


def test_the_network_has_every_accepted_protein_pair_apart_and_in_sight(browse, tmp_path):
    targets = random_proteins(150, median_length=60)
    proteins = database({one.accession: one.sequence for one in targets})
    pairs = [(at // 3, at) for at in range(1, 90)] + [(at, at) for at in range(90, 150)]
    rows = [match(targets[a].sequence[:9], 2, targets[b].sequence[12:21], 2, proteins=proteins) for a, b in pairs]
    page = shown(browse, page_of(finished(rows, proteins=proteins, fdr=1.0), tmp_path), "network")
    expect(page.get_by_role("status")).to_have_text("150 proteins, 149 protein pairs (89 inter), 149 residue pairs")
    labels = page.locator("a:has(.link)").evaluate_all("links => links.map((link) => link.ariaLabel)")
    assert {frozenset(re.findall(r"SIM\d+", label)) for label in labels} >= {
        frozenset((targets[a].accession, targets[b].accession)) for a, b in pairs[:89]
    }
    circles = page.locator("circle.body").evaluate_all(
        "all => all.map((c) => [c.cx, c.cy, c.r].map((v) => v.baseVal.value))"
    )
    frame = page.locator(".network").bounding_box()
    assert len(circles) == 150 and all(0 < x < frame["width"] and 0 < y < frame["height"] for x, y, _ in circles)
    assert all(abs(complex(*a[:2]) - complex(*b[:2])) > a[2] + b[2] for a, b in combinations(circles, 2))

    page.get_by_label("Filter").fill(f"{targets[1].accession}, {targets[149].accession.lower()}")
    found = page.locator(".protein").evaluate_all("nodes => nodes.map((node) => node.dataset.accession)")
    assert set(found) == {targets[at].accession for at in (0, 1, 3, 4, 5, 149)}


def test_a_protein_opens_to_scale_with_its_links_and_zooms_to_its_residues(small, browse):
    page = shown(browse, small, "network")
    page.locator("[data-accession=P1]").click()
    page.locator("[data-accession=P3]").press("Enter")
    bar, other = (page.locator(f"[data-accession={name}] rect").bounding_box() for name in ("P1", "P3"))
    assert bar["width"] / other["width"] == pytest.approx(len(SEQUENCES["P1"]) / len(SEQUENCES["P3"]), rel=0.03)
    for label, position in (("mono-link", 11), ("loop-link", 22), ("P1 K4 – P1 K11", 7.5)):
        x, _ = page.locator(f"a[aria-label*='{label}'] .link").evaluate(MIDDLE)
        assert (x - bar["x"]) / bar["width"] * len(SEQUENCES["P1"]) + 0.5 == pytest.approx(position, abs=1.2)
    assert "homo-oligomer" in "".join(etree.fromstring(downloaded(page, "Download SVG")).itertext())

    assert page.locator(".letter").count() == 0
    page.mouse.move(bar["x"] + bar["width"] / 2, bar["y"] + 3)
    page.mouse.wheel(0, -700)
    expect(page.locator("[data-accession=P1] .letter").first).to_be_visible()
    letters = "".join(page.locator("[data-accession=P1] .letter").all_text_contents())
    assert len(letters) > 20 and letters in SEQUENCES["P1"]
    page.get_by_role("button", name="Fit").click()
    expect(page.locator(".letter")).to_have_count(0)


def test_a_dragged_protein_moves_and_does_not_open(small, browse):
    page = shown(browse, small, "network")
    before = page.locator("[data-accession=P2] circle").bounding_box()
    page.locator("[data-accession=P2]").hover()
    page.mouse.down()
    page.mouse.move(before["x"] + before["width"] / 2 + 30, before["y"] + before["height"] / 2 + 60, steps=2)
    page.mouse.up()
    settle(page)
    after = page.locator("[data-accession=P2] circle").bounding_box()
    assert (after["x"] - before["x"], after["y"] - before["y"]) == pytest.approx((30, 60), abs=2)


@pytest.mark.parametrize("layout", ["graph", "circle"])
def test_a_link_of_the_network_leads_to_its_matches(example, browse, layout):
    page = shown(browse, example.html, "network")
    pairs = accepted(protein_pairs(example.result).table, 0.01)
    expect(page.get_by_role("status")).to_contain_text(f" {len(pairs)} protein pairs")
    page.get_by_role("button", name="Open all").click()
    page.get_by_label("Layout").select_option(layout)
    links = page.locator("a[href^='#matches']:has(.link)")
    assert links.count() == len(accepted(residue_pairs(example.result).table, 0.01))
    page.mouse.move(*links.last.locator(".link").evaluate(MIDDLE))
    name, spectra = re.match(r"(.*?): (\d+) spectr", page.inner_text(".readout")).groups()
    page.mouse.down()
    page.mouse.up()
    wait_for(page, "matches")
    assert page.locator("h2").inner_text() == f"Matches of {name}"
    assert page.locator("tbody tr").count() == int(spectra)


def test_the_contact_map_has_the_links_over_the_distances_of_the_structure(small, browse):
    page = shown(browse, small, "contacts")
    for name, row_angstrom, dots in (("P1", 0, [(4, 11), (11, 4)]), ("P1 – RPB5", 20, [(4, 8)])):
        page.locator(".side").get_by_role("link", name=name, exact=True).click()
        expect(page.locator("h2").first).to_have_text(name)
        wait_for(page, "contacts")
        ground, links, *_ = page.locator(".plot").evaluate("plot => plot.data")
        assert list(zip(links["x"], links["y"], strict=True)) == dots
        for y, cells in enumerate(ground["z"]):
            lengths = [abs(complex(3.8 * (x - y), row_angstrom)) for x in range(len(SEQUENCES["P1"]))]
            assert cells == [1 + (length <= 30) + (length <= 10) for length in lengths]
    page.locator(".scatterlayer .point").first.click(force=True)
    wait_for(page, "matches")
    assert page.inner_text("h2") == "Matches of P1 K4 – RPB5 K8"


def test_a_link_of_the_structure_is_clicked_where_it_is_drawn_at_any_zoom(small, browse):
    page = shown(browse, small, "structure")
    assert page.locator(".chains label").all_inner_texts() == ["A P1", "B RPB5", "C P3"]
    assert f"1 without a distance: {ONE_COPY}" in page.inner_text(".side")
    page.locator(".chains input").first.uncheck()
    expect(page.locator(".model canvas").first).to_be_visible()

    def blue_pixels():
        """Of the one link that is left, from a picture of the scene."""
        return page.locator(".model").evaluate("""async (model) => {
            const { x, y, width, height } = model.getBoundingClientRect();
            const image = Object.assign(new Image(), { src: await Plotly.toImage(model, { width, height }) });
            await image.decode();
            const pen = new OffscreenCanvas(image.width, image.height).getContext("2d");
            pen.drawImage(image, 0, 0);
            const { data } = pen.getImageData(0, 0, image.width, image.height);
            const isBlue = (at) => data[4 * at] < 40 && data[4 * at + 2] > 110;
            const pixels = [...Array(data.length / 4).keys()].filter(isBlue);
            return pixels.map((at) => [x + (at % image.width), y + Math.floor(at / image.width)]);
        }""")

    far = blue_pixels()
    page.get_by_label("Zoom in").click()
    near = blue_pixels()
    assert len(near) > 1.5 * len(far) > 0
    page.mouse.click(*(sum(values) / len(near) for values in zip(*near, strict=True)))
    expect(page.locator(".side [role=status]")).to_contain_text("RPB5 K17 – P3 K16")
    page.locator(".side").get_by_role("link", name="1 spectrum").click()
    wait_for(page, "matches")


def test_the_runs_overlap_alone_and_as_replicates(small, browse):
    def bars():
        wait_for(page, "runs")
        return set(page.locator(".runs-figure a").evaluate_all("bars => bars.map((bar) => bar.ariaLabel)"))

    page = shown(browse, small, "runs")
    assert bars() == {
        "2 residue pairs only in r1_b",
        "1 residue pair only in r1_a, r2_b",
        "1 residue pair only in r1_a, r1_b, r2_a, r2_b",
    }
    page.get_by_label("only in r1_a, r2_b").click()
    expect(page.locator(".data .dots span")).to_have_text(["2", "·", "·", "1"])
    page.get_by_label("Replicates").select_option(label="Join runs as r1, r2")
    expect(page.locator(".data tbody tr")).to_have_count(4)
    assert bars() == {"2 residue pairs only in r1", "2 residue pairs only in r1, r2"}


def test_many_runs_are_compared_two_by_two(browse, tmp_path):
    rows = [match("GGKLMVDER", 3, "DEKTAYR", 3, run=f"run{at}") for at in range(14)]
    rows += [match("VNKEFTGR", 3, "DEKTAYR", 3, run="run0")]
    titles = (
        shown(browse, page_of(finished(rows, fdr=1.0), tmp_path), "runs")
        .locator(".runs-figure title")
        .all_text_contents()
    )
    assert len(titles) == 14 * 14 and "run13 saw 1 of the 2 residue pairs of run0" in titles


def test_isotopes_stubs_and_the_precursor_are_named(browse, tmp_path):
    instrument = Instrument(noise_peaks=0, co_isolated_share=0, isotope_error_shares=(1,))
    design = Design(linker=registry().crosslinkers["DSSO"], instrument=instrument, quality=(1, 1))
    simulation = simulate_pairs([("LAVDEGKYTFNQPR", 7, "SHFTKDVMEYLR", 5)], design)
    spectra, fasta, _ = simulation.write(tmp_path)
    (truth,) = simulation.truth.itertuples()
    precursor_mz = truth.calculated_mass_da / truth.charge + PROTON_DA
    peaks = "".join(f"{precursor_mz + at * ISOTOPE_STEP_DA / truth.charge:.4f} 900000\n" for at in range(2))
    spectra.write_text(spectra.read_text().replace("END IONS", f"{peaks}1999.5 5000\nEND IONS"))
    result = run_search([spectra], [fasta], Settings(cross_linker_name=("DSSO",)))
    page = shown(browse, page_of(result, tmp_path, [spectra]), "spectrum?match=0")
    page.get_by_role("button", name="Show all").click()
    lines = page.locator(".spectrum path:has(title)").evaluate_all(
        "paths => paths.map((path) => [...path.textContent.split('\\n'), path.getAttribute('stroke')])"
    )
    mzs = [float(line[0].split()[1].rstrip(",")) for line in lines]
    isotopes = [(mz, line) for mz, line in zip(mzs, lines, strict=True) if line[1].startswith("isotope of")]
    assert len(isotopes) > 20
    for mz, (_, text, colour) in isotopes:
        name, charge = text.removeprefix("isotope of ").split()
        at = next(at for at, line in enumerate(lines) if any(one.startswith(f"{name} {charge},") for one in line))
        steps = (mz - mzs[at]) * int(charge[:-1]) / ISOTOPE_STEP_DA
        assert colour == lines[at][-1] and steps > 0.5 and steps == pytest.approx(round(steps), abs=0.1)
    assert len(lines[mzs.index(1999.5)]) == 2
    assert f"precursor{truth.charge}+" in page.locator(".precursor").all_text_contents()
    assert {"[+54]", "[+86]"} <= set(re.findall(r"\[.*?\]", page.inner_text(".ions"))) <= {"[+54]", "[+86]", "[+104]"}
    assert "[+54] 54.01 Da, [+86] 85.98 Da" in page.inner_text(".side")


def test_every_figure_fits_a_laptop_and_the_runs_a_phone(example, small, browse):
    for path, views in ((example.html, ("spectrum?match=0", "network", "contacts")), (small, ("runs", "structure"))):
        page = shown(browse, path, "proteins")
        for view in views:
            go(page, view)
            frame, drawing = (page.locator(name).first.bounding_box() for name in (".fill", ".fill svg"))
            assert drawing["height"] <= frame["height"] + 1 and frame["y"] + frame["height"] < LAPTOP["height"], view
            assert frame["width"] > 900 and frame["height"] > 400, view
    page = browse(small, "runs", width=360)
    wait_for(page, "runs")
    assert page.evaluate("() => document.documentElement.scrollWidth") == 360
