"""Reads a file in a process of its own. Threads would only take turns, since reading holds the interpreter lock."""

import logging
import os
import pickle
import subprocess
import sys
from collections import Counter
from collections.abc import Callable
from contextlib import redirect_stdout, suppress

from xl_plugin.errors import XLPluginError
from xl_plugin.files.text import StrPath
from xl_plugin.plugins.formats import Spectrum
from xl_plugin.spectra.readers import read_spectra
from xl_plugin.spectra.readers.processes import python_call

logger = logging.getLogger("xl_plugin")

_SPECTRA_A_MESSAGE = 64


def read_spectra_apart(path: StrPath, on_spectrum: Callable[[Spectrum], object], skipped: Counter[str]) -> None:
    """As `read_spectra`, with the same spectra, warnings and faults."""
    with subprocess.Popen(
        **python_call(__name__, str(path)), stdin=subprocess.DEVNULL, stdout=subprocess.PIPE
    ) as child:
        assert child.stdout
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                match pickle.load(child.stdout):
                    case list(spectra):
                        for spectrum in spectra:
                            on_spectrum(spectrum)
                    case (int(level), str(text)):
                        logger.log(level, "%s", text)
                    case Exception() as fault:
                        raise fault
                    case counts:
                        skipped.update(counts)
                        return
    raise XLPluginError(f"{path}: the process that read it ended with code {child.returncode}. Try -threads 1.")


def _send(message: object) -> None:
    assert sys.__stdout__
    pickle.dump(message, sys.__stdout__.buffer, pickle.HIGHEST_PROTOCOL)


class _Forwarder(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        _send((record.levelno, record.getMessage()))


def _serve(path: str) -> None:
    spectra: list[Spectrum] = []
    skipped: Counter[str] = Counter()

    def keep(spectrum: Spectrum) -> None:
        spectra.append(spectrum)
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
    sys.stdout.flush()


if __name__ == "__main__":
    # The caller has stopped listening, and says why itself.
    with suppress(KeyboardInterrupt, OSError):
        _serve(sys.argv[1])
    os._exit(0)
