"""What the benchmarks share: the real data, stand-in files made from it, and a measure of whole commands."""

import base64
import os
import platform
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

from tests import truth
from xl_plugin import Settings
from xl_plugin.candidates.method import choose_method
from xl_plugin.candidates.space import SearchSpace
from xl_plugin.database.decoys import load_database
from xl_plugin.engine.dispatch import batch_size
from xl_plugin.engine.indexing import build_space
from xl_plugin.engine.workers import Batch, Searcher
from xl_plugin.model.calibration import Calibration
from xl_plugin.plugins.formats import Spectrum
from xl_plugin.simulate.files import write_fasta
from xl_plugin.spectra.readers import read_spectra

ROOT = Path(__file__).resolve().parents[2]
DATA = Path(os.environ.get("XL_PLUGIN_TEST_DATA", ROOT.parent / "shared" / "data"))
IMAGES = ROOT / "docs" / "images"
LYSATE = DATA / "ecoli_bs3_lysate"
ECOLI = DATA / "fasta" / "ecoli_k12.fasta"
HUMAN = [LYSATE / "proteins.fasta", DATA / "human_no_linker" / "proteins.fasta.gz"]
FUNGI = [DATA / "fasta" / f"{name}.fasta.gz" for name in ("yeast", "chaetomium_thermophilum", "podospora_anserina")]


_MOST_VERSIONS = 40


class Cost(NamedTuple):
    cpu_seconds: float
    wall_seconds: float
    peak_mb: float
    output: str

    def __str__(self) -> str:
        return f"{self.cpu_seconds:.1f} s CPU, {self.wall_seconds:.1f} s wall, {self.peak_mb:,.0f} MB"


def machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    name = next((line.split(":")[1].strip() for line in lines if line.startswith("model name")), platform.processor())
    return f"{name}, {os.cpu_count()} cores, Python {platform.python_version()}"


# A child's peak memory starts at that of its parent, so a small process stands between this one and the command.
_LAUNCHER = """import os, subprocess, sys
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:]).pid, 0)
print("\\n", usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
sys.exit(status != 0)"""


def measure(*command: object) -> Cost:
    start, launched = time.perf_counter(), [sys.executable, "-c", _LAUNCHER, *map(str, command)]
    done = subprocess.run(launched, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if done.returncode:
        sys.exit(f"{command[0]} failed:\n{done.stdout}")
    output, cpu_seconds, peak = done.stdout.rsplit(maxsplit=2)
    peak_mb = int(peak) / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return Cost(float(cpu_seconds), time.perf_counter() - start, peak_mb, output)


def measure_search(
    spectra: Path, databases: Sequence[Path], table: Path, *flags: object, python: object = sys.executable
) -> Cost:
    """`python` can be that of another release's environment."""
    tool = (python, "-I", "-m", "xl_plugin.topp.search_tool", "-no_progress")
    return measure(*tool, "-in", spectra, "-database", *databases, "-out_tsv", table, *flags)


def medians(repeats: int, *commands: Callable[[], Cost]) -> list[Cost]:
    """The commands take turns, so that a slow spell of the machine falls on all of them."""
    rounds = [[command() for command in commands] for _ in range(repeats)]
    return [Cost(*map(median, list(zip(*own, strict=True))[:3]), own[0].output) for own in zip(*rounds, strict=True)]


def run_like(folder: str, count: int, path: Path) -> Path:
    """The first spectra of a set's run-like mixture that has at least `count`, as MGF."""
    source = DATA / folder / "spectra.mgf"
    copies = -(-count // len(load_spectra(source))) - 1
    make, texts = truth.shared_tool(DATA, "run_like").make, []
    # It moves a precursor by one of 44 steps, so a larger mixture is several with different seeds.
    for seed, first in enumerate(range(0, copies + 1, _MOST_VERSIONS), 1):
        make(source, path, min(copies - first, _MOST_VERSIONS - 1), seed)
        texts += path.read_text().split("BEGIN IONS")[1:]
    path.write_text("".join(f"BEGIN IONS{text}" for text in texts[:count]))
    return path


def load_spectra(path: Path) -> list[Spectrum]:
    spectra: list[Spectrum] = []
    read_spectra(path, spectra.append, Counter())
    return spectra


def write_mzxml(spectra: Iterable[Spectrum], path: Path) -> Path:
    """With the base peak and total ion current, which Xolik asks for."""
    with path.open("w") as file:
        file.write('<?xml version="1.0" encoding="ISO-8859-1"?>\n<mzXML>\n<msRun>\n')
        for number, item in enumerate(spectra, 1):
            peaks = base64.b64encode(np.column_stack([item.mz, item.intensity]).astype(">f8").tobytes()).decode()
            file.write(
                f'<scan num="{number}" msLevel="2" centroided="1" peaksCount="{len(item.mz)}" '
                f'retentionTime="PT{number}S" basePeakMz="{item.mz[item.intensity.argmax()]}" '
                f'basePeakIntensity="{item.intensity.max()}" totIonCurrent="{item.intensity.sum()}">\n'
                f'<precursorMz precursorIntensity="1" precursorCharge="{item.charges[0]}">{item.precursor_mz}'
                '</precursorMz>\n<peaks precision="64" byteOrder="network" contentType="m/z-int" '
                f'compressionType="none" compressedLen="0">{peaks}</peaks>\n</scan>\n'
            )
        file.write("</msRun>\n</mzXML>\n")
    return path


def spaced_batches(count: int, size: int = batch_size(1)) -> list[list[Spectrum]]:
    """Batches from across the mass range of 4,000 run-like lysate spectra, each alike in mass as in a real run."""
    with tempfile.TemporaryDirectory() as folder:
        spectra = load_spectra(run_like(LYSATE.name, 4000, Path(folder, "run.mgf")))
    by_mass = sorted(spectra, key=lambda spectrum: spectrum.precursor_mz * spectrum.charges[0])
    return [by_mass[(2 * number + 1) * len(by_mass) // (2 * count) :][:size] for number in range(count)]


def space_for(databases: Sequence[Path], settings: Settings) -> SearchSpace:
    return build_space(choose_method(settings), load_database(databases, settings, []))


def chain_count(space: SearchSpace) -> int:
    return sum(chains.site_count for chains in space.chain_index.lists)


def ms_a_spectrum(space: SearchSpace, batches: Sequence[Sequence[Spectrum]]) -> float:
    """CPU time from recorded spectrum to table row, on one thread, once the kernels are loaded."""
    search = Searcher(space)
    search(Batch(batches[0][:1], Calibration(), False))
    start = time.process_time()
    for spectra in batches:
        search(Batch(spectra, Calibration(), False))
    return (time.process_time() - start) * 1e3 / sum(map(len, batches))


def write_proteins(path: Path, sources: Sequence[Path], count: int | None = None) -> Path:
    """The first `count` of the proteins in a seeded order, so that each smaller file is part of each larger one."""
    proteins = [item for item in load_database(sources, Settings(), []).proteins if item.decoy_of is None]
    if count is not None:
        random.Random(1).shuffle(proteins)
    write_fasta(proteins[:count], path)
    return path


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
