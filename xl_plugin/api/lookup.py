"""Finds a result's match, and its spectrum, by what a user knows of it."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any
from weakref import WeakKeyDictionary, finalize

from xl_plugin.api.inputs import wrong_type
from xl_plugin.columns import is_best_match
from xl_plugin.errors import InputNotFoundError, SettingsError
from xl_plugin.files.text import StrPath
from xl_plugin.plugins.formats import Spectrum
from xl_plugin.report.spectrum_files import find_spectra
from xl_plugin.search_result import SearchResult
from xl_plugin.spectra.store import SpectrumStore, Stored

_READ: WeakKeyDictionary[SearchResult, tuple[SpectrumStore, dict[tuple[str, int], Stored]]] = WeakKeyDictionary()
"""The matched spectra of each result, by run and index. Kept apart from it, so that a result can be pickled."""


def match_of(result: SearchResult, match: Any, run: str | None) -> dict[str, Any]:
    """The row of `matches` that a scan number or a row of any frame stands for."""
    fields = match._asdict() if hasattr(match, "_asdict") else match
    if isinstance(match, Integral):
        wanted = {"scan": int(match), "rank": 1} | ({} if run is None else {"run": run})
    elif hasattr(fields, "keys") and not hasattr(fields, "columns") and {"run", "index"} <= set(fields.keys()):
        wanted = {"run": fields["run"], "index": fields["index"], "rank": fields.get("rank", 1)}
    else:
        raise wrong_type("match", match, "a scan number, or one row of a result's frame, as in frame.iloc[0]")
    rows = result.matches
    for name, value in wanted.items():
        rows = rows[rows[name] == value]
    described = ", ".join(f"{name} {value}" for name, value in wanted.items() if name != "rank")
    if rows.empty:
        raise SettingsError(f"No match has {described}. Choose one from the result's `matches`.")
    if len(rows) > 1:
        runs = ", ".join(rows["run"].unique())
        raise SettingsError(f"{len(rows)} matches have {described}, in {runs}. Name the run, or give one's row.")
    return {name: rows[name].tolist()[0] for name in rows.columns}


def spectrum_of(result: SearchResult, sources: Sequence[StrPath], match: Mapping[str, Any]) -> Spectrum:
    if result not in _READ:
        store, best = SpectrumStore(), result.matches[is_best_match(result.matches)]
        finalize(result, store.close)
        keys = list(zip(best["run"].tolist(), best["index"].tolist(), strict=True))
        found = find_spectra(best, result.runs, sources, store)  # type: ignore[arg-type]
        _READ[result] = store, {keys[row]: stored for row, stored in found.items()}
    store, places = _READ[result]
    if (match["run"], match["index"]) not in places:
        raise InputNotFoundError(
            f"Scan {match['scan']} of {match['run']} is not among the result's spectra. "
            "Say where they are: xl_plugin.load(path, spectra=...)."
        )
    return store.load([places[match["run"], match["index"]]])[0]
