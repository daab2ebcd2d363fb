"""An MS2 scan as mzML and OpenMS describe it, and the Spectrum that follows from that."""

from collections.abc import Sequence
from typing import NamedTuple

from xl_plugin.compiled.arrays import Floats
from xl_plugin.plugins.formats import Spectrum
from xl_plugin.spectra.readers.collector import activation_in_filter, ion_trap_in_filter, scan_number
from xl_plugin.spectra.readers.surveys import Surveys


class Scan(NamedTuple):
    place_in_file: int
    native_id: str
    rt_seconds: float
    peaks: tuple[Floats, Floats]
    ions: Sequence[tuple[float, Sequence[int]]]
    """The m/z and the charges of each selected ion."""
    parent_id: str | None
    scan_filter: str
    activation: str
    is_ion_trap: bool

    @property
    def has_several_precursors(self) -> bool:
        return len({mz for mz, _ in self.ions}) > 1

    def spectrum(self, surveys: Surveys) -> Spectrum:
        precursor_mz = self.ions[0][0] if self.ions else 0.0
        survey_mz, survey_intensity = surveys.peaks_near(self.native_id, precursor_mz, self.parent_id, self.rt_seconds)
        # The filter is the instrument's own word. Older converters call HCD CID, and drop supplemental activation.
        is_ion_trap = ion_trap_in_filter(self.scan_filter)
        return Spectrum(
            index=self.place_in_file,
            scan=scan_number(self.native_id, self.place_in_file),
            spectrum_id=self.native_id or f"index={self.place_in_file}",
            rt_seconds=self.rt_seconds,
            precursor_mz=precursor_mz,
            charges=tuple(charge for mz, charges in self.ions if mz == precursor_mz for charge in charges),
            mz=self.peaks[0],
            intensity=self.peaks[1],
            activation=activation_in_filter(self.scan_filter) or self.activation,
            survey_mz=survey_mz,
            survey_intensity=survey_intensity,
            is_ion_trap=self.is_ion_trap if is_ion_trap is None else is_ion_trap,
        )
