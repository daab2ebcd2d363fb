"""A human run: run-like spectra in an mzML with simulated MS1 scans, two threads, and all the usual outputs."""

import argparse
import base64
import re
import tempfile
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from tools.benchmarks import common
from xl_plugin.chemistry.masses import ISOTOPE_STEP_DA
from xl_plugin.plugins.formats import Spectrum

MS2_FOR_EACH_MS1, MS1_PEAKS = 10, 1500
OUTPUTS = {
    "idXML": "r.idXML",
    "residue_pairs": "l.tsv",
    "protein_pairs": "p.tsv",
    "mzIdentML": "r.mzid",
    "xlsx": "r.xlsx",
    "html": "r.html",
}


def _term(accession: str, name: str, value: object = "") -> str:
    return f'<cvParam cvRef="MS" accession="MS:{accession}" name="{name}" value="{value}"/>'


def _scan(index: int, level: int, mz: np.ndarray, intensity: np.ndarray, precursor: str = "") -> str:
    arrays = ""
    for values, kind, width in (
        (mz.astype("<f8"), _term("1000514", "m/z array"), _term("1000523", "64-bit float")),
        (intensity.astype("<f4"), _term("1000515", "intensity array"), _term("1000521", "32-bit float")),
    ):
        text = base64.b64encode(zlib.compress(values.tobytes(), 1)).decode()
        terms = width + _term("1000574", "zlib compression") + kind
        arrays += f'<binaryDataArray encodedLength="{len(text)}">{terms}<binary>{text}</binary></binaryDataArray>'
    return (
        f'<spectrum index="{index}" id="scan={index + 1}" defaultArrayLength="{len(mz)}">'
        f"{_term('1000511', 'ms level', level)}{_term('1000127', 'centroid spectrum')}{precursor}"
        f'<binaryDataArrayList count="2">{arrays}</binaryDataArrayList></spectrum>\n'
    )


def _scans(spectra: Sequence[Spectrum]) -> Iterator[str]:
    """Each MS1 scan is noise, with an isotope envelope at each recorded precursor."""
    random, index, steps = np.random.default_rng(1), 0, np.arange(5)
    for first in range(0, len(spectra), MS2_FOR_EACH_MS1):
        own = spectra[first : first + MS2_FOR_EACH_MS1]
        mz = [
            random.uniform(350, 1600, MS1_PEAKS),
            *(item.precursor_mz + steps * ISOTOPE_STEP_DA / item.charges[0] for item in own),
        ]
        heights = [1e6 * (item.precursor_mz * item.charges[0] / 1850) ** steps / [1, 1, 2, 6, 24] for item in own]
        mz, intensity = np.concatenate(mz), np.concatenate([random.lognormal(11, 1, MS1_PEAKS), *heights])
        yield _scan(index, 1, np.sort(mz), intensity[mz.argsort()])
        for number, item in enumerate(own, index + 1):
            ion = _term("1000744", "selected ion m/z", item.precursor_mz) + _term(
                "1000041", "charge state", item.charges[0]
            )
            precursor = (
                f'<precursorList count="1"><precursor spectrumRef="scan={index + 1}"><selectedIonList count="1">'
            )
            precursor += f"<selectedIon>{ion}</selectedIon></selectedIonList></precursor></precursorList>"
            yield _scan(number, 2, item.mz, item.intensity, precursor)
        index += 1 + len(own)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--spectra", type=int, default=50_000)
    count = parser.parse_args().spectra
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        spectra = common.load_spectra(common.run_like(common.LYSATE.name, count, folder / "run.mgf"))
        with (mzml := folder / "run.mzML").open("w") as file:
            file.write(
                '<?xml version="1.0"?>\n<mzML xmlns="http://psi.hupo.org/ms/mzml"><run id="run"><spectrumList>\n'
            )
            file.writelines(_scans([spectra[place] for place in np.random.default_rng(1).permutation(count)]))
            file.write("</spectrumList></run></mzML>\n")
        del spectra
        flags = [item for key, file_name in OUTPUTS.items() for item in (f"-out_{key}", folder / file_name)]
        cost = common.measure_search(
            mzml, common.HUMAN, folder / "r.tsv", "-threads", 2, "-log", folder / "log", *flags
        )
        print(f"{common.machine()}; {count:,} spectra in {mzml.stat().st_size / 1e6:,.0f} MB of mzML: {cost}")
        print(
            *(line for line in (folder / "log").read_text().splitlines() if re.search(r"\d\d:\d\d:\d\d", line)),
            sep="\n",
        )


if __name__ == "__main__":
    main()
