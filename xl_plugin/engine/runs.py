"""Reads each spectrum file once, before the long work, so that a broken one stops the search at its start."""

import hashlib
import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from xl_plugin.chemistry.masses import PROTON_DA
from xl_plugin.errors import OutputError, XLPluginError
from xl_plugin.files.text import StrPath
from xl_plugin.linear_ids.runs import RunIds, measure_offsets
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.tuning import TUNING
from xl_plugin.settings import Settings
from xl_plugin.spectra.precursors import searched_charges
from xl_plugin.spectra.readers import read_spectra
from xl_plugin.spectra.readers.files import run_names
from xl_plugin.spectra.spectrum import Spectrum
from xl_plugin.spectra.store import SpectrumStore, Stored

logger = logging.getLogger("xl_plugin")

_RECALIBRATION_SPECTRA = 1000


@dataclass(eq=False)
class Run:
    name: str
    path: str
    spectra: list[Stored] = field(default_factory=list)
    """Those to search, in order of precursor mass."""
    skipped: Counter[str] = field(default_factory=Counter)
    calibration: Calibration = field(default_factory=Calibration)
    digest: str = ""
    """Of all that the spectra to search hold."""


def read_runs(
    paths: Sequence[StrPath], linear_ids: Sequence[RunIds], settings: Settings, store: SpectrumStore, notes: list[str]
) -> list[Run]:
    """A run for each path, with its linear search. A fault names every bad file, so that all are mended in one go."""
    runs, faults = [], []
    for name, path, ids in zip(run_names(paths), map(str, paths), linear_ids, strict=True):
        try:
            runs.append(_read_run(name, path, ids, settings, store, notes))
        except OutputError:
            raise
        except XLPluginError as fault:
            faults.append(fault)
    if len(faults) > 1:
        heading = f"{len(faults)} of the {len(faults) + len(runs)} spectrum files cannot be used:"
        raise type(faults[0])("\n  ".join([heading, *map(str, faults)]))
    if faults:
        raise faults[0]
    return runs


def _read_run(name: str, path: str, ids: RunIds, settings: Settings, store: SpectrumStore, notes: list[str]) -> Run:
    """`ids` are what a linear search found in this file, if anything."""
    run, explained, digest = Run(name, path), [], hashlib.sha256()
    charge_range = f"{settings.precursor_min_charge} to {settings.precursor_max_charge}"

    def keep(spectrum: Spectrum) -> None:
        charges = searched_charges(spectrum, settings, TUNING.precursors)
        linear_id = ids.explaining(spectrum) if ids.ids else None
        if linear_id:
            explained.append((store.add(spectrum, linear_id.mass_da), linear_id))
        if linear_id and settings.ids_skip_spectra:
            run.skipped["explained by the linear search"] += 1
        elif not charges:
            run.skipped[f"charge outside {charge_range}"] += 1
        elif len(spectrum.mz) < TUNING.peaks.fewest:
            run.skipped[f"fewer than {TUNING.peaks.fewest} peaks"] += 1
        else:
            run.spectra.append(store.add(spectrum, (spectrum.precursor_mz - PROTON_DA) * charges[0]))
            for value in vars(spectrum).values():
                digest.update(value.tobytes() if isinstance(value, np.ndarray) else ascii(value).encode())

    read_spectra(path, keep, run.skipped)
    run.spectra.sort()
    run.digest = digest.hexdigest()
    if ids.ids and not explained:
        notes.append(f"{path}: no spectrum is among those of -in_ids. Check that the linear search was of this file.")
    if explained and settings.ids_recalibrate:
        sample = sorted(explained, key=lambda item: item[0].fingerprint)[:_RECALIBRATION_SPECTRA]
        spectra = store.load(entry for entry, _ in sample)
        offsets = measure_offsets(list(zip(spectra, (found for _, found in sample), strict=True)), settings)
        run.calibration = Calibration(
            precursor_offset_ppm=offsets.precursor_ppm,
            fragment_offset_ppm=offsets.fragment_ppm,
            known_precursor_offset_ppm=offsets.precursor_ppm,
            known_fragment_offset_ppm=offsets.fragment_ppm,
        )
        logger.info(
            "%s: by %d linear peptides, precursors are off by %+.1f ppm and fragments by %+.1f ppm. Correcting.",
            *(name, len(sample), offsets.precursor_ppm, offsets.fragment_ppm),
        )
    return run
