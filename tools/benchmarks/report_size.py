#!/usr/bin/env python3
"""How large the report of a simulated interactome is, and how long a reader waits. Needs Chromium and Playwright.

From the checkout's root: python -m tools.benchmarks.report_size
"""

import argparse
import shutil
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from tests.report.browser import contents_of, go, opened, settle, started_chromium, wait_for
from xl_plugin.engine.search import run_search
from xl_plugin.report.options import SIZE_OPTION
from xl_plugin.report.outputs import write_report
from xl_plugin.settings import Settings
from xl_plugin.simulate import Design, Instrument, simulate
from xl_plugin.simulate.files import write_mgf


def show(what: str, seconds: float) -> None:
    print(f"{what:30}{seconds:8.2f} s", flush=True)


@contextmanager
def timed(what: str):
    start = time.perf_counter()
    yield
    show(what, time.perf_counter() - start)


def write_simulated_report(folder: Path, spectra: int, proteins: int, noise_peaks: int) -> Path:
    design = Design(
        spectra=spectra,
        proteins=proteins,
        shares={"intra": 45, "inter": 40, "self": 1, "mono-link": 8, "loop-link": 2, "half-right": 4},
        links_per_protein_pair=1.5,
        instrument=Instrument(noise_peaks=noise_peaks),
    )
    simulation, path = simulate(design), folder / "report.html"
    _, fasta_path, _ = simulation.write(folder)
    runs = [folder / f"rep{replicate}_fraction{fraction}.mgf" for replicate in (1, 2, 3) for fraction in (1, 2)]
    for first, run in enumerate(runs):
        write_mgf(simulation.spectra[first :: len(runs)], run)
    result = run_search(runs, [fasta_path], Settings())
    for what, paths in (("the page", {"out_html": path}), ("the workbook", {"out_xlsx": folder / "links.xlsx"})):
        with timed(f"writing {what}"):
            write_report(result, paths, runs, None, SIZE_OPTION.default, structure_must_match=True)
    places = np.array(contents_of(path)["tables"]["matches"]["_spectrum"])
    peaks = np.mean([len(spectrum.mz) for spectrum in simulation.spectra])
    print(f"{len(places):,} simulated matches, {(places >= 0).sum():,} with their spectra of {peaks:.0f} peaks")
    print(f"{path.stat().st_size / 1e6:.1f} MB")
    return path


def time_the_page(path: Path, chromium: str) -> None:
    with started_chromium(chromium) as browser:
        start = time.perf_counter()
        with opened(browser, path) as page:
            wait_for(page, "overview")
            opened_seconds = time.perf_counter() - start
            first_view_ms = page.evaluate("() => performance.getEntriesByName('first view')[0].startTime")
            show("opening", first_view_ms / 1000)
            show("with a new tab and the plots", opened_seconds)
            steps = {
                "the network": lambda: go(page, "network"),
                "zooming it": lambda: page.locator(".network").press("+"),
                "opening a protein": lambda: page.locator(".side button.plain").first.dispatch_event("click"),
                "searching it": lambda: page.fill("[type=search]", "sim001"),
                "a contact map": lambda: go(page, "contacts"),
                "the runs": lambda: go(page, "runs"),
                "the table of matches": lambda: go(page, "matches"),
                "accepting any FDR": lambda: page.select_option("#fdr", "1"),
                "sorting by peptide": lambda: page.get_by_text("Peptides", exact=True).dispatch_event("click"),
                "the first filter": lambda: page.fill("[type=search]", "k"),
                "another filter": lambda: page.fill("[type=search]", "ak sim001"),
                "a spectrum": lambda: go(page, "spectrum?match=0"),
                "the network's search, again": lambda: go(page, "network"),
                "all the network at any FDR": lambda: page.fill("[type=search]", ""),
            }
            for what, step in steps.items():
                with timed(what):
                    step()
                    settle(page)
            print("At any FDR:", page.get_by_role("status").inner_text())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--spectra", type=int, default=20_000)
    parser.add_argument("--proteins", type=int, default=2_000)
    parser.add_argument("--noise-peaks", type=int, default=120)
    parser.add_argument("--keep", type=Path, help="a folder for the report and its inputs")
    options = parser.parse_args()
    executable = shutil.which("chromium") or sys.exit("There is no chromium on the PATH.")
    with tempfile.TemporaryDirectory() as scratch:
        folder = (options.keep or Path(scratch)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        report = write_simulated_report(folder, options.spectra, options.proteins, options.noise_peaks)
        time_the_page(report, executable)
