"""Spectra on disk between reading and searching, so that memory does not grow with their number."""

import hashlib
import pickle
import struct
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from threading import Lock
from typing import Any, NamedTuple

import numpy as np

from xl_plugin.errors import OutputError
from xl_plugin.plugins.formats import Spectrum


def fingerprint(spectrum: Spectrum) -> int:
    """A number that depends on a spectrum's content, not on its name or place. It orders ties and seeds samples."""
    content = struct.pack("<d", spectrum.precursor_mz) + spectrum.mz.tobytes()
    return int.from_bytes(hashlib.blake2b(content, digest_size=7).digest())


def packed(spectrum: Spectrum) -> bytes:
    """Arrays go as their type and bytes, since pickling them takes several times as long."""
    values = vars(spectrum).values()
    return pickle.dumps([[one.dtype.char, one.tobytes()] if isinstance(one, np.ndarray) else one for one in values])


def unpacked(record: bytes) -> Spectrum:
    values: list[Any] = [
        np.frombuffer(one[1], one[0]).copy() if isinstance(one, list) else one for one in pickle.loads(record)
    ]
    return Spectrum(*values)


class Stored(NamedTuple):
    """Sorts by precursor mass."""

    mass_da: float
    fingerprint: int
    offset: int
    size: int


class SpectrumStore:
    """A temporary file that only this process can reach, and that goes when it is closed."""

    def __init__(self) -> None:
        self._file, self._size, self._lock = tempfile.TemporaryFile(), 0, Lock()  # noqa: SIM115

    def add(self, spectrum: Spectrum, mass_da: float) -> Stored:
        record = packed(spectrum)
        with self._lock:
            try:
                self._file.seek(self._size)
                self._file.write(record)
                self._file.flush()
            except OSError as fault:
                raise OutputError(
                    f"{tempfile.gettempdir()}: cannot keep the spectra there during the search ({fault.strerror}). "
                    "Free some space, or set TMPDIR to a larger disk."
                ) from fault
            self._size += len(record)
            return Stored(mass_da, fingerprint(spectrum), self._size - len(record), len(record))

    def load(self, entries: Iterable[Stored]) -> list[Spectrum]:
        spectra = []
        with self._lock:
            for entry in entries:
                self._file.seek(entry.offset)
                spectra.append(unpacked(self._file.read(entry.size)))
        return spectra

    def close(self) -> None:
        with suppress(OSError):
            self._file.close()
