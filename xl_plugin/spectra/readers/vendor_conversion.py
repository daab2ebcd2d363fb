"""The process that turns a vendor's file into mzML. Its arguments are the vendor, the source and the copy."""

import signal
import sys
from typing import Any

NO_READER, REFUSED, NO_ROOM = 71, 72, 73


def _thermo(pyopenms: Any, path: str) -> Any:
    reader, run = pyopenms.ThermoRawFile(), pyopenms.MSExperiment()
    options = reader.getOptions()
    options.centroid = True
    options.checksum = options.instrument_methods = options.preserve_trailers = False
    reader.setOptions(options)
    reader.load(path, run)
    return run


def _bruker(pyopenms: Any, path: str) -> Any:
    config = pyopenms.BrukerTimsFile.Config()
    # MS1 frames hold every mobility scan, and those of a run do not fit a laptop's memory.
    config.load_ms1 = False
    return pyopenms.BrukerTimsFile().load(path, config)


def _convert(vendor: str, source: str, copy: str) -> int:
    import pyopenms

    needed, load = {"Thermo": ("ThermoRawFile", _thermo), "Bruker": ("BrukerTimsFile", _bruker)}[vendor]
    if not hasattr(pyopenms, needed):
        return NO_READER
    try:
        run = load(pyopenms, source)
    except Exception as error:
        print("\n" + " ".join(str(error).split()), file=sys.stderr)
        return REFUSED
    try:
        pyopenms.MzMLFile().store(copy, run)
        # OpenMS does not notice a full disk.
        with open(copy, "rb") as file:  # noqa: PTH123
            file.seek(-100, 2)
            return 0 if b"mzML>" in file.read() else NO_ROOM
    except (RuntimeError, OSError):
        return NO_ROOM


if __name__ == "__main__":
    # Python would hold Ctrl-C back until the reader returns.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_convert(*sys.argv[1:]))
