"""Reads a file in a process of its own. Threads would only take turns, since reading holds the interpreter lock."""

import logging
import os
import pickle
import subprocess
import sys
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from pathlib import Path
from queue import Queue
from typing import BinaryIO

from xl_plugin.errors import XLPluginError
from xl_plugin.files.text import StrPath
from xl_plugin.plugins.formats import Spectrum
from xl_plugin.spectra.readers import read_spectra
from xl_plugin.spectra.readers.experiment import HeldSpectra
from xl_plugin.spectra.readers.processes import python_call
from xl_plugin.spectra.store import packed, unpacked

logger = logging.getLogger("xl_plugin")

_SPECTRA_A_MESSAGE, _MOST_WAITING_MESSAGES = 64, 128
_waiting: Queue[bytes] = Queue(_MOST_WAITING_MESSAGES)
"""It lets the reader get ahead while the caller is busy."""
_started: dict[str, "subprocess.Popen[bytes]"] = {}
_LEAST_BYTES_APART = 20_000_000
"""A smaller file is read in less time than a process takes to start."""


def is_large(path: StrPath) -> bool:
    if isinstance(path, HeldSpectra):
        return False
    with suppress(OSError):
        return Path(path).is_dir() or Path(path).stat().st_size >= _LEAST_BYTES_APART
    return False


def _reader(path: StrPath) -> "subprocess.Popen[bytes]":
    return subprocess.Popen(**python_call(__name__, str(path)), stdin=subprocess.DEVNULL, stdout=subprocess.PIPE)


@contextmanager
def head_start(path: StrPath) -> Iterator[None]:
    """Start on a file that `read_spectra_apart` will be asked for, so that it is read while the engine loads."""
    _started[str(path)] = _reader(path)
    try:
        yield
    finally:
        if unused := _started.pop(str(path), None):
            with unused:
                unused.terminate()


def read_spectra_apart(path: StrPath, on_spectrum: Callable[[Spectrum], object], skipped: Counter[str]) -> None:
    """As `read_spectra`, with the same spectra, warnings and faults."""
    with _started.pop(str(path), None) or _reader(path) as child:
        assert child.stdout
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                match pickle.load(child.stdout):
                    case list(spectra):
                        for record in spectra:
                            on_spectrum(unpacked(record))
                    case (int(level), str(text)):
                        logger.log(level, "%s", text)
                    case Exception() as fault:
                        raise fault
                    case counts:
                        skipped.update(counts)
                        return
    raise XLPluginError(f"{path}: the process that read it ended with code {child.returncode}. Try -threads 1.")


def _send(message: object) -> None:
    _waiting.put(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))


def _write_messages(pipe: BinaryIO) -> None:
    # The caller has stopped listening, and says why itself.
    with suppress(OSError):
        while message := _waiting.get():
            pipe.write(message)
        pipe.flush()
    os._exit(0)


class _Forwarder(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        _send((record.levelno, record.getMessage()))


def _serve(path: str) -> None:
    spectra: list[bytes] = []
    skipped: Counter[str] = Counter()

    def keep(spectrum: Spectrum) -> None:
        spectra.append(packed(spectrum))
        if len(spectra) == _SPECTRA_A_MESSAGE:
            _send(spectra)
            spectra.clear()

    logger.addHandler(_Forwarder())
    try:
        # What a plugin's reader prints must not get among the messages.
        with redirect_stdout(sys.stderr):
            read_spectra(path, keep, skipped)
    except Exception as fault:
        _send(fault)
    else:
        _send(spectra)
        _send(skipped)


if __name__ == "__main__":
    writer = threading.Thread(target=_write_messages, args=[sys.stdout.buffer], daemon=True)
    writer.start()
    with suppress(KeyboardInterrupt):
        _serve(sys.argv[1])
        _waiting.put(b"")
        writer.join()
    os._exit(1)
