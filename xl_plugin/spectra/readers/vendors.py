"""Reads Thermo .raw files and Bruker .d folders, which pyOpenMS turns into a temporary mzML.

That happens in a process of its own, so that a crash in the vendors' compiled readers ends in a message.
"""

import logging
import os
import subprocess
import tempfile
from importlib.metadata import version
from pathlib import Path

from xl_plugin.errors import InputCorruptError, InputNotReadableError, OutputError, XLPluginError
from xl_plugin.files.text import StrPath, printable
from xl_plugin.spectra.readers import vendor_conversion as conversion
from xl_plugin.spectra.readers.collector import Collector
from xl_plugin.spectra.readers.files import CONVERT
from xl_plugin.spectra.readers.mzml import read_mzml
from xl_plugin.spectra.readers.processes import python_call


def read_thermo(path: StrPath, collector: Collector) -> None:
    _read("Thermo", path, collector)


def read_bruker(path: StrPath, collector: Collector) -> None:
    _read("Bruker", path, collector)
    if not os.environ.get("OPENMS_BRUKER_SDK_PATH"):
        logging.getLogger("xl_plugin").warning(
            "%s: without Bruker's SDK, masses are only roughly calibrated, and links may be lost. "
            "Set OPENMS_BRUKER_SDK_PATH to its timsdata library, or search an mzML made by msconvert.",
            path,
        )


def _read(vendor: str, path: StrPath, collector: Collector) -> None:
    with tempfile.TemporaryDirectory(prefix="xl-plugin-", ignore_cleanup_errors=True) as folder:
        copy = Path(folder, "run.mzML")
        call = python_call(conversion.__name__, vendor, str(Path(path).absolute()), str(copy))
        done = subprocess.run(**call, stdin=subprocess.DEVNULL, capture_output=True, errors="replace")
        if done.returncode:
            raise _fault(vendor, path, done.returncode, done.stderr.strip())
        read_mzml(copy, collector)


def _fault(vendor: str, path: StrPath, code: int, output: str) -> XLPluginError:
    if code == conversion.NO_READER:
        return InputNotReadableError(
            f"{path} is a {vendor} file, and pyOpenMS {version('pyopenms')} has no reader for those. "
            f"Install pyOpenMS 3.6, if there is one for this computer. Otherwise: {CONVERT}"
        )
    if code == conversion.NO_ROOM:
        return OutputError(
            f"{tempfile.gettempdir()}: cannot keep the spectra of {path} there. "
            "Free some space, or set TMPDIR to a larger disk."
        )
    if vendor == "Thermo" and any(word in output for word in ("hostfxr", ".NET runtime", "Microsoft.NETCore.App")):
        return InputNotReadableError(
            f"{path} is a Thermo file, whose reader needs the .NET 8 runtime. Install that from "
            "https://dotnet.microsoft.com/download/dotnet/8.0, and if it is still not found, set DOTNET_ROOT to its "
            f"folder. Otherwise: {CONVERT}"
        )
    cause = (
        printable(output.rpartition("\n")[2])[:300] if code == conversion.REFUSED else f"it stopped with code {code}"
    )
    return InputCorruptError(
        f"{path} is damaged, incomplete or too large for the memory, and the {vendor} reader failed ({cause}). "
        f"Copy it again once the run has ended. If that does not help: {CONVERT}"
    )
