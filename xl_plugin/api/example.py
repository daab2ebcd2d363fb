"""The simulated example of the manual. The package carries its design, which is far smaller than its spectra."""

from pathlib import Path

from xl_plugin.errors import OutputError
from xl_plugin.files.text import StrPath
from xl_plugin.simulate import Design, Instrument, simulate

EXAMPLE = Design(
    spectra=320,
    proteins=10,
    protein_length=320,
    shares={
        "intra": 42,
        "inter": 30,
        "self": 2,
        "linear": 6,
        "mono-link": 6,
        "loop-link": 3,
        "half-right": 4,
        "unexplainable": 7,
    },
    spectra_per_link=1.6,
    links_per_protein_pair=5,
    quality=(0.5, 1.0),
    instrument=Instrument(noise_peaks=25, precursor_offset_ppm=1.2, fragment_offset_ppm=2.0),
)


def write_example(folder: StrPath) -> tuple[Path, Path]:
    """Write 320 simulated spectra of ten proteins linked with DSS, and return the paths of the MGF and FASTA files.

    `simulated_truth.tsv` beside them has the right answers.
    """
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
        return simulate(EXAMPLE).write(Path(folder))[:2]
    except OSError as fault:
        raise OutputError(
            f"The example cannot be written to {folder}: {fault.strerror}. Use another folder."
        ) from fault
