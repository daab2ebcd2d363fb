"""Names for the array types in annotations."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

Columns = dict[str, np.ndarray]
"""Arrays by name, as a batch gives them. Empty if it found nothing."""

Tuning = Any
"""A section of model/tuning.toml, as a NumPy record. That file explains each number."""
