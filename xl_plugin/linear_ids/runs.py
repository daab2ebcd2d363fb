"""What a linear search tells ours: which spectra are explained, how far masses are off, which proteins are there."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath

import numpy as np

from xl_plugin.chemistry.masses import ISOTOPE_STEP_DA, PROTON_DA, Tolerance
from xl_plugin.compiled.arrays import Floats
from xl_plugin.database.fasta import safe_accession
from xl_plugin.database.protein import ProteinDatabase
from xl_plugin.errors import IncompatibleInputError
from xl_plugin.files.text import StrPath
from xl_plugin.linear_ids.hits import LinearId, read_confident
from xl_plugin.plugins.formats import Spectrum
from xl_plugin.settings import Settings
from xl_plugin.spectra.readers.files import run_name
from xl_plugin.spectra.tolerances import fragment_tolerances

# Wide enough for what converters round away, and too narrow for a neighbouring scan of another ion.
_SAME_TIME_SECONDS, _SAME_MZ = 0.1, 0.01
_MOST_ISOTOPE_STEPS = 3
_LARGEST_OFFSET_PPM = 50.0
_FEWEST_ERRORS = 10


class RunIds:
    """The confident identifications of one spectrum file."""

    def __init__(self, ids: Iterable[LinearId]) -> None:
        self.ids = tuple(ids)
        self._by_reference = defaultdict(list)
        for found in self.ids:
            self._by_reference[found.spectrum_id].append(found)
        self._by_time = sorted((found for found in self.ids if math.isfinite(found.rt_seconds)), key=_time)

    def explaining(self, spectrum: Spectrum) -> LinearId | None:
        """Found by native id, else by retention time and m/z. Ids recur in every run, so they never decide alone."""
        for reference in (spectrum.spectrum_id, f"scan={spectrum.scan}", f"index={spectrum.index}"):
            for found in self._by_reference.get(reference, ()):
                other_time = abs(found.rt_seconds - spectrum.rt_seconds) > _SAME_TIME_SECONDS
                other_ion = abs(_mz_error(spectrum.precursor_mz, found.precursor_mz, found.charge)) > _SAME_MZ
                if not (other_time or other_ion):
                    return found
        if math.isnan(spectrum.rt_seconds):
            return None
        low = bisect_left(self._by_time, spectrum.rt_seconds - _SAME_TIME_SECONDS, key=_time)
        high = bisect_right(self._by_time, spectrum.rt_seconds + _SAME_TIME_SECONDS, key=_time)
        at_the_time = self._by_time[low:high]
        near = [found for found in at_the_time if abs(found.precursor_mz - spectrum.precursor_mz) <= _SAME_MZ]
        return min(near, key=lambda found: abs(found.rt_seconds - spectrum.rt_seconds), default=None)


def _time(found: LinearId) -> float:
    return found.rt_seconds


def _mz_error(observed_mz: float, expected_mz: float, charge: int) -> float:
    """Observed less expected, allowing for another isotope peak."""
    step_mz = ISOTOPE_STEP_DA / max(charge, 1)
    errors = (observed_mz - expected_mz - n * step_mz for n in range(-_MOST_ISOTOPE_STEPS, _MOST_ISOTOPE_STEPS + 1))
    return min(errors, key=abs)


def read_linear_ids(
    paths: Sequence[StrPath], spectra_paths: Sequence[StrPath], settings: Settings, notes: list[str]
) -> list[RunIds]:
    """One RunIds for each spectrum file, in their order. What the user should know is added to `notes`."""
    searches = [(path, source, ids) for path in paths for source, ids in read_confident(path, settings, notes).items()]
    runs = [_named_run(path, source, spectra_paths) for path, source, _ in searches]
    one_file_each = len({str(path) for path, _, _ in searches}) == len(searches) == len(spectra_paths)
    if one_file_each and all(run in (None, place) for place, run in enumerate(runs)):
        # Workflow engines rename files but keep their order.
        notes += [
            f"{path} names the spectrum file {source}, and is taken to belong to {spectra_path}."
            for (path, source, _), run, spectra_path in zip(searches, runs, spectra_paths, strict=True)
            if source and run is None
        ]
        runs = list(range(len(searches)))
    by_run: list[list[LinearId]] = [[] for _ in spectra_paths]
    for (path, source, ids), run in zip(searches, runs, strict=True):
        if run is None and not source and len(spectra_paths) == 1:
            run = 0
        if run is not None:
            by_run[run] += ids
        elif source and any(other is not None for other in runs):
            notes.append(f"{path}: the peptides from {source} are not used, as that is none of the spectrum files.")
        else:
            raise IncompatibleInputError(
                f"{path} does not say which of the spectrum files it belongs to. "
                "Give one idXML for each spectrum file, in the same order or with the same name."
            )
    return [RunIds(ids) for ids in by_run]


def _named_run(path: StrPath, source: str, spectra_paths: Sequence[StrPath]) -> int | None:
    """The spectrum file that the idXML names inside; if it names none, the one that it is named after."""
    named = PureWindowsPath(source or Path(path).absolute())
    name = run_name(named.name).casefold()
    files = {place: Path(file).absolute() for place, file in enumerate(spectra_paths)}
    fitting = [place for place, file in files.items() if run_name(file).casefold() == name]
    if len(fitting) > 1:
        fitting = [place for place in fitting if files[place].parent.name == named.parent.name]
    return fitting[0] if len(fitting) == 1 else None


@dataclass(frozen=True)
class MassOffsets:
    """Median errors of m/z, observed less calculated. Too few give an offset of 0."""

    precursor_ppm: float
    fragment_ppm: float


def measure_offsets(pairs: Sequence[tuple[Spectrum, LinearId]], settings: Settings) -> MassOffsets:
    """To correct an m/z, divide it by 1 + offset / 1e6."""
    precursor_errors = []
    for spectrum, found in pairs:
        charge = found.charge or max(1, round(found.mass_da / spectrum.precursor_mz))
        expected_mz = found.mass_da / charge + PROTON_DA
        precursor_errors.append(_mz_error(spectrum.precursor_mz, expected_mz, charge) / expected_mz * 1e6)
    tolerance = fragment_tolerances(settings)[0]
    fragment_ppm = 0.0
    # Chance matches pull the median to the window's middle, so a second, narrow window is put around the first result.
    for slack_ppm in (_LARGEST_OFFSET_PPM, 0.0) if pairs else ():
        fragment_errors = [_fragment_errors(*pair, fragment_ppm, tolerance, slack_ppm) for pair in pairs]
        fragment_ppm = _median(np.concatenate(fragment_errors))
    return MassOffsets(_median(np.array(precursor_errors)), fragment_ppm)


def _median(errors_ppm: Floats) -> float:
    return float(np.median(errors_ppm)) if len(errors_ppm) >= _FEWEST_ERRORS else 0.0


def _fragment_errors(
    spectrum: Spectrum, found: LinearId, offset_ppm: float, tolerance: Tolerance, slack_ppm: float
) -> Floats:
    """In ppm, for the strongest peak near each ion that has one."""
    ions_mz = found.fragment_mz
    windows_mz = tolerance.da(ions_mz) + ions_mz * slack_ppm * 1e-6
    near = np.abs(spectrum.mz - ions_mz[:, None] * (1 + offset_ppm * 1e-6)) <= windows_mz[:, None]
    peaks_mz = spectrum.mz[np.argmax(near * spectrum.intensity, axis=1)]
    return ((peaks_mz / ions_mz - 1) * 1e6)[near.any(axis=1)]


def narrow_database(database: ProteinDatabase, runs: Iterable[RunIds]) -> ProteinDatabase:
    """The proteins that any run's peptides name, with their decoys.

    Where the linear search spelled accessions another way, a peptide's proteins are found by its residues.
    """
    targets = {protein.accession: protein.sequence for protein in database.proteins if protein.decoy_of is None}
    seen, looked_up = set(), set()
    for found in (found for run in runs for found in run.ids):
        named = {safe_accession(accession) for accession in found.accessions} & targets.keys()
        if not named and (key := found.accessions or found.residues) not in looked_up:
            named = {accession for accession, sequence in targets.items() if found.residues in sequence}
            looked_up.add(key)
        seen |= named
    if not seen:
        raise IncompatibleInputError(
            "No confident peptide of -in_ids is in the database, so narrowing it leaves nothing. "
            "Raise -ids:max_q_value, or leave out -ids:narrow_database."
        )
    kept = tuple(protein for protein in database.proteins if (protein.decoy_of or protein.accession) in seen)
    return replace(database, proteins=kept)
