"""The MS1 scans of a file, one at a time."""

import math
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from xl_plugin.compiled.arrays import Floats
from xl_plugin.errors import InputCorruptError, InputNotReadableError
from xl_plugin.files.text import BLOCK_SIZE, open_text, printable
from xl_plugin.spectra.readers import vendor_conversion
from xl_plugin.spectra.readers.peaks import centroids
from xl_plugin.spectra.readers.processes import python_call

FORMATS_WITH_SCANS = ("mzML", "mzXML", "Thermo")
_DECLARATION = re.compile(r"\A[\s\ufeff]*(<\?xml.*?\?>)?", re.DOTALL)
_VOLTAGE_IN_FILTER = re.compile(r"\bcv=(-?\d+\.?\d*)")


class Scan(NamedTuple):
    rt_seconds: float
    mz: Floats
    intensity: Floats
    faims_volts: float = 0.0
    """Each compensation voltage lets other ions through, so its scans form a series of their own."""


def read_scans(path: str, file_format: str, on_scan: Callable[[Scan], None]) -> None:
    """Calls `on_scan` with the centroids of each positive MS1 scan that has a time, in the order of the file."""
    import pyopenms

    reader = pyopenms.MzXMLFile() if file_format == "mzXML" else pyopenms.MzMLFile()
    options = reader.getOptions()
    options.setMSLevels([1])
    reader.setOptions(options)
    consumer = _Consumer(on_scan)
    try:
        with _as_plain_xml(path, file_format) as plain:
            reader.transform(plain, consumer)
    except OSError as error:
        raise InputNotReadableError(
            f"{path}: its MS1 scans cannot be read: {error.strerror or error}. Check that the file is still there, "
            f"and that {tempfile.gettempdir()} has room for a copy."
        ) from error
    except RuntimeError as error:
        if consumer.fault:
            raise consumer.fault from None
        if "Python callback" in str(error):
            # Only Ctrl-C can strike before the consumer is ready to catch it.
            raise KeyboardInterrupt from None
        raise InputCorruptError(
            f"{path}: OpenMS cannot read its MS1 scans ({printable(' '.join(str(error).split()))[:300]}). "
            "Convert the raw file to mzML again."
        ) from error


def held_scans(experiment: Any, on_scan: Callable[[Scan], None]) -> None:
    """The same for a pyOpenMS MSExperiment."""
    consumer = _Consumer(on_scan)
    for spectrum in experiment:
        consumer.consumeSpectrum(spectrum)


@contextmanager
def _as_plain_xml(path: str, file_format: str) -> Iterator[str]:
    """OpenMS reads fewer files than the search does. It gets a copy of any that is packed, oddly saved or named."""
    with Path(path).open("rb") as file:
        is_plain = file.read(5) == b"<?xml" and path.isascii()
    if is_plain:
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="xl-plugin-", ignore_cleanup_errors=True) as folder:
        copy = Path(folder, "run.mzXML" if file_format == "mzXML" else "run.mzML")
        if file_format == "Thermo":
            call = python_call(vendor_conversion.__name__, file_format, str(Path(path).absolute()), str(copy))
            if subprocess.run(**call, stdin=subprocess.DEVNULL, capture_output=True).returncode:
                raise OSError("the Thermo reader failed")
        else:
            with open_text(path, limit_lines=False) as text, copy.open("w", encoding="utf-8", errors="replace") as out:
                out.write(_DECLARATION.sub('<?xml version="1.0" encoding="UTF-8"?>', text.read(BLOCK_SIZE)))
                shutil.copyfileobj(text, out)
        yield str(copy)


class _Consumer:
    """What pyOpenMS streams a file into. It dictates the methods' names."""

    def __init__(self, on_scan: Callable[[Scan], None]) -> None:
        self._on_scan = on_scan
        self.fault: BaseException | None = None
        """pyOpenMS puts an error of its own in the place of whatever is raised here."""

    def consumeSpectrum(self, spectrum: Any) -> None:
        try:
            self._take(spectrum)
        except BaseException as fault:
            self.fault = fault
            raise

    def _take(self, spectrum: Any) -> None:
        import pyopenms

        is_negative = spectrum.getInstrumentSettings().getPolarity() == pyopenms.IonSource.Polarity.NEGATIVE
        if spectrum.getMSLevel() != 1 or is_negative or not 0 <= spectrum.getRT() < math.inf:
            return
        kinds = pyopenms.SpectrumSettings.SpectrumType
        is_profile = {kinds.PROFILE: True, kinds.CENTROID: False}.get(spectrum.getType())
        mz, intensity = spectrum.get_peaks()
        self._on_scan(Scan(spectrum.getRT(), *centroids(mz, intensity, is_profile), _faims_volts(spectrum)))

    def _ignore(self, *_: object) -> None:
        pass

    consumeChromatogram = setExpectedSize = setExperimentalSettings = _ignore


def _faims_volts(spectrum: Any) -> float:
    import pyopenms

    if spectrum.getDriftTimeUnit() == pyopenms.DriftTimeUnit.FAIMS_COMPENSATION_VOLTAGE:
        return spectrum.getDriftTime()
    found = _VOLTAGE_IN_FILTER.search(str(spectrum.getMetaValue("filter string")))
    return float(found[1]) if found else 0.0
