"""Each limit is passed in earnest, in a process whose memory and processor time are capped."""

import gzip
import os
import subprocess
import sys
import zlib
from base64 import b64encode
from pathlib import Path

import pytest

from tests.spectra.readers.files import mzxml

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap on memory")

CAPPED_READ = """
import collections, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
from xl_plugin.files import limits
from xl_plugin.database.fasta import read_fasta
from xl_plugin.errors import InputCorruptError
from xl_plugin.spectra.readers import read_spectra
limits.MAX_FASTA_CHARACTERS //= 10  # to spare the disk
try:
    if sys.argv[1].endswith("fasta"):
        read_fasta(sys.argv[1:], [])
    else:
        read_spectra(sys.argv[1], id, collections.Counter())
except InputCorruptError as error:
    print(error)
"""
MEGA = 1_000_000
MGF = b"BEGIN IONS\nPEPMASS=500\n"
LAUGHS = "".join(f'<!ENTITY e{level + 1} "{f"&e{level};" * 10}">' for level in range(12))


def many_peaks():
    return [MGF, b"".join(b"%d 1\n" % mz for mz in range(1, MEGA + 2)), b"END IONS\n"]


def packed_array():
    packer = zlib.compressobj(1)
    data = b"".join(packer.compress(bytes(MEGA)) for _ in range(210)) + packer.flush()
    return [
        mzxml(f'<scan msLevel="2"><peaks compressionType="zlib">{b64encode(data).decode()}</peaks></scan>').encode()
    ]


CASES = {
    "line.mgf": (lambda: [MGF] + [b"1" * MEGA] * 34, "line is longer than the limit of 32,000,000"),
    "record.mgf": (lambda: [MGF] + [b"#" * MEGA + b"\n"] * 102, "limit of 100,000,000 characters"),
    "lines.ms2": (lambda: [b"S 1 1 500\n", b"I\n" * 4 * MEGA], "3,000,000 lines"),
    "peaks.mgf": (many_peaks, "limit of 1,000,000 peaks"),
    "charge.mgf": (lambda: [MGF, b"CHARGE=101+\nEND IONS\n"], "charge up to 100"),
    "protein.fasta": (lambda: [b">a\n", b"A" * (MEGA + 1)], "limit of 1,000,000 residues"),
    "size.fasta": (lambda: [b">a\n" + b"A" * MEGA + b"\n"] * 51, "limit of 50,000,000 characters"),
    "bomb.mzML": (lambda: [gzip.compress(b"<mzML>")] + [gzip.compress(b" " * MEGA)] * 5000, "200 times its size"),
    "array.mzXML": (packed_array, "limit of 200,000,000 bytes"),
    "nesting.mzML": (lambda: [b"<mzML>", b"<a>" * MEGA], "deeper than the limit of 100"),
    "elements.mzML": (lambda: [b"<mzML><spectrum>", b"<a/>" * MEGA], "limit of 500,000 elements"),
    "text.mzML": (lambda: [b"<mzML><spectrum>"] + [b"A" * MEGA] * 106, "limit of 100,000,000 characters"),
    "entities.mzML": (lambda: [f'<!DOCTYPE mzML [<!ENTITY e0 "ha">{LAUGHS}]><mzML>&e12;</mzML>'.encode()], "entities"),
}


@pytest.mark.parametrize("name", CASES)
def test_a_file_past_a_limit_is_refused_in_little_memory_and_time(tmp_path, name):
    make, cause = CASES[name]
    path = tmp_path / name
    with path.open("wb") as file:
        file.writelines(make())
    done = subprocess.run(
        [sys.executable, "-c", CAPPED_READ, path],
        capture_output=True,
        text=True,
        cwd=Path(__file__).parents[2],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
    )
    path.unlink()
    assert (done.returncode, done.stderr) == (0, "")
    assert cause in done.stdout
    assert name in done.stdout
