"""Loads tuning.toml. Each of its sections becomes one record, which kernels take as an argument."""

import tomllib
from importlib.resources import files
from types import SimpleNamespace

import numpy as np

from xl_plugin.compiled.arrays import Tuning

TUNING_FILE = files("xl_plugin.model") / "tuning.toml"


def _record(section: dict[str, object]) -> Tuning:
    values = {name: np.asarray(value) for name, value in section.items()}
    dtype = np.dtype([(name, value.dtype, value.shape) for name, value in values.items()], align=True)
    return np.rec.array([tuple(values.values())], dtype)[0]


TUNING = SimpleNamespace(
    **{name: _record(section) for name, section in tomllib.loads(TUNING_FILE.read_text(encoding="utf-8")).items()}
)
"""`TUNING.priors.same_protein_partner`, for example. Stages before the model are handed their sections."""
