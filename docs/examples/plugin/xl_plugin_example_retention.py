"""An example feature: how far a match elutes from where its residues say that it should."""

from collections.abc import Mapping, Sequence

import numpy as np

import xl_plugin as xl

RESIDUES = "ACDEFGHKLMNPQRSTVWY"
FEWEST_SURE = 50
RIDGE = 1.0

Columns = Mapping[str, np.ndarray]


@xl.hookimpl
def xl_features() -> list[xl.Features]:
    return [xl.Features("retention", count_residues, "Observed less predicted retention time", adjust=time_errors)]


def count_residues(matches: Sequence[xl.Match], settings: xl.Settings) -> Columns:
    """What can be said of each match alone. A missing time becomes 0."""
    texts = ["".join(chain.peptide for chain in match.chains).replace("I", "L") for match in matches]
    columns = {letter: [text.count(letter) for text in texts] for letter in RESIDUES}
    columns["chains"] = [len(match.chains) for match in matches]
    columns["linked"] = [bool(match.linker) for match in matches]
    return columns | {"seconds": np.nan_to_num([match.rt_seconds for match in matches])}


def time_errors(columns: Columns, sure: Columns, settings: xl.Settings) -> Columns:
    """Learns from the run's sure matches how long each residue holds a peptide back, so it fits any gradient."""
    known, seconds = design(sure)[sure["seconds"] > 0], sure["seconds"][sure["seconds"] > 0]
    if len(seconds) < FEWEST_SURE:
        return {"error": np.zeros(len(columns["seconds"]))}
    centre, middle = known.mean(axis=0), seconds.mean()
    known = known - centre
    weights = np.linalg.solve(known.T @ known + RIDGE * np.eye(len(centre)), known.T @ (seconds - middle))
    usual_error = max(np.median(abs(known @ weights + middle - seconds)), 1.0)
    errors = abs((design(columns) - centre) @ weights + middle - columns["seconds"])
    return {"error": np.log1p(errors / usual_error) * (columns["seconds"] > 0)}


def design(columns: Columns) -> np.ndarray:
    return np.column_stack([values for name, values in columns.items() if name != "seconds"])
