"""One spectrum's IonWeights in flat arrays. Handling them one by one would keep other threads waiting."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.plugins.hooktypes import IonWeights

Label = tuple[str, tuple[int, ...], tuple[str, ...], int | None]
"""The fields of an IonWeights that say which ions it is for."""


@dataclass(frozen=True, eq=False)
class JoinedWeights(Sequence[IonWeights]):
    edges_mz: Floats
    weights: Floats
    edge_counts: Ints
    labels: tuple[Label, ...]

    def __len__(self) -> int:
        return len(self.labels)

    def __iter__(self) -> Iterator[IonWeights]:
        edges_mz = np.split(self.edges_mz, self.edge_counts.cumsum())
        weights = np.split(self.weights, (self.edge_counts - 1).cumsum())
        return (IonWeights(edges_mz[place], weights[place], *label) for place, label in enumerate(self.labels))

    def __getitem__(self, place: Any) -> Any:
        return list(self)[place]


def joined(functions: Iterable[IonWeights]) -> JoinedWeights:
    if isinstance(functions, JoinedWeights):
        return functions
    functions = list(functions)
    if any(len(one.edges_mz) != len(one.weights) + 1 for one in functions):
        raise ValueError("each IonWeights needs one more edge than it has weights")
    return JoinedWeights(
        np.concatenate([(), *(one.edges_mz for one in functions)], dtype=np.float64),
        np.concatenate([(), *(one.weights for one in functions)], dtype=np.float64),
        np.array([len(one.edges_mz) for one in functions], np.int64),
        tuple((one.series, tuple(one.charges), tuple(one.forms), one.bond_class) for one in functions),
    )
