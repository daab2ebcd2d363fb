"""What the checks share: simulated spectra and searches, and how a fault is raised."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from xl_plugin.chemistry.masses import Tolerance
from xl_plugin.errors import PluginError
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.observing import ion_model, observe
from xl_plugin.plugins import registry
from xl_plugin.plugins.hooktypes import PreparedSpectrum
from xl_plugin.settings import Settings
from xl_plugin.simulate import Design, Instrument, Simulation, simulate, simulate_pairs
from xl_plugin.simulate.plain_ions import LinkedChain

A, B = LinkedChain("AGDFVKSTLEPR", 6), LinkedChain("WEYKNHAQR", 4)
WRONG_A, WRONG_B = LinkedChain("PELTSKVFDGAR", 6), LinkedChain("QAHNKYEWR", 5)


def usual(settings: Settings | None) -> Settings:
    return settings or registry().completed(Settings())


def require(holds: Any, case: str, fault: str) -> None:
    if not holds:
        raise PluginError(f"{case} {fault}.")


def read_only(values: Any) -> Any:
    values.flags.writeable = False
    return values


def clear_simulation(**design: Any) -> Simulation:
    """Spectra that are good enough for any scorer that looks at their peaks."""
    instrument = Instrument(isotope_error_shares=(1.0,), co_isolated_share=0, noise_peaks=20)
    return simulate(
        Design(spectra=40, proteins=6, quality=(1, 1), weaker_chain=(1, 1), instrument=instrument, **design)
    )


def spectra_of_a_pair() -> Iterator[PreparedSpectrum]:
    """Of A with B, in several instruments: whole, with one peak, and with none."""
    tolerances = Tolerance(20, "ppm"), Tolerance(0.3, "Da")
    for (activation, series), tolerance in product((("HCD", "by"), ("ETD", "cz")), tolerances):
        instrument = Instrument(activation=activation, isotope_envelopes=False, co_isolated_share=0)
        design = Design(quality=(1, 1), weaker_chain=(1, 1), instrument=instrument)
        spectrum = simulate_pairs([(*A[:2], *B[:2])], design).spectra[0]
        settings = Settings(fragment_mass_tolerance=tolerance.value, fragment_mass_tolerance_unit=tolerance.unit)
        mass_da = A.mass_da + B.mass_da + design.linker.mass_da
        for peaks in (slice(None), slice(1), slice(0)):
            mz, intensity = read_only(spectrum.mz[peaks]), read_only(spectrum.intensity[peaks])
            prepared = PreparedSpectrum(
                mz=mz,
                intensity=intensity,
                mono_mz=mz,
                mono_intensity=intensity,
                mono_charge=read_only(np.zeros(len(mz), int)),
                charge=spectrum.charges[0],
                precursor_mass_da=mass_da,
                precursor_error_da=0.01,
                tolerance=tolerance,
                linked_tolerance=tolerance,
                series=series,
                cleavable=False,
                scan=spectrum.scan,
                rt_seconds=spectrum.rt_seconds,
            )
            prepared = replace(prepared, calibration=observe(prepared, ion_model(Calibration(), settings), settings))
            yield from (prepared, replace(prepared, cleavable=True))
