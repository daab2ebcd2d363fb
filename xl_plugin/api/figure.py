"""An annotated spectrum as a Plotly figure, with the ions and colours of the report."""

from collections.abc import Mapping
from html import escape
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from xl_plugin.chemistry.fragments import FIRST_STUB, LINKED, N_SIDE, SERIES, WHOLE
from xl_plugin.compiled.arrays import Floats
from xl_plugin.database.rules import search_rules
from xl_plugin.model.annotation import can_fragment, match_ions
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.ions import HEAVY_ISOTOPE, PLAIN, VARIANT_NAMES
from xl_plugin.model.observing import calibrated_preparer
from xl_plugin.plugins.formats import Spectrum
from xl_plugin.search_result import SearchResult

_LETTERS, _COLOURS, _GREY = "αβ", ("#0072b2", "#c25400"), "#b0b6bc"
_LABEL_WIDTH = 0.014
"""As a share of the m/z range."""


class _Label(NamedTuple):
    is_variant: bool
    chain: int
    text: str


def spectrum_figure(result: SearchResult, match: Mapping[str, Any], spectrum: Spectrum) -> go.Figure:
    """`match` has the columns of the match table."""
    labels, mz = _labels(result, match, spectrum), spectrum.mz
    heights = 100 * spectrum.intensity / spectrum.intensity.max()
    figure = go.Figure(
        _sticks(mz, heights, [peak for peak in range(len(mz)) if peak not in labels], {}, "other", _GREY)
    )
    for chain, side in enumerate("ab" if match["peptide_b"] else "a"):
        own = {peak: label.text for peak, label in labels.items() if label.chain == chain}
        name = f"{_LETTERS[chain]} {marked(match, side)}"
        figure.add_trace(_sticks(mz, heights, list(own), own, name, _COLOURS[chain]))
    annotations = [
        {"x": mz[peak], "y": heights[peak], "text": labels[peak].text, "font_color": _COLOURS[labels[peak].chain]}
        for peak in _with_room(labels, mz, heights)
    ]
    title = (
        f"{match['run']}, scan {match['scan']}: {'decoy ' * bool(match['decoys'])}{match['type']}, {match['charge']}+"
    )
    figure.update_layout(
        template="simple_white",
        title=escape(title + f", q-value {match['q_value']:.2g}" * bool(np.isfinite(match["q_value"])), quote=False),
        xaxis_title="m/z",
        yaxis={"title": "intensity (%)", "range": [0, 118]},
        legend={"orientation": "h", "y": 1.02, "yanchor": "bottom"},
        annotations=annotations,
    )
    return figure.update_annotations(showarrow=False, textangle=-90, yanchor="bottom", font_size=11)


def _labels(result: SearchResult, match: Mapping[str, Any], spectrum: Spectrum) -> dict[int, _Label]:
    """The plainest ion of each peak that has one."""
    (run,) = (run for run in result.runs if run.name == match["run"])
    settings = run.settings or result.settings
    rules = search_rules(settings, result.linkers)
    preparer = calibrated_preparer(settings, rules.cleavable, Calibration.from_lists(run.calibration))
    prepared = preparer.prepare(spectrum, match["charge"])
    if not (len(prepared.mono_mz) and all(can_fragment(match, side) for side in "ab")):
        return {}
    labels: dict[int, _Label] = {}
    for chain, ions in enumerate(match_ions(prepared.calibration, match, rules.products)):
        for ion in ions[ions["peak"] >= 0]:
            peak = int(prepared.mz.searchsorted(prepared.mono_mz[ion["peak"]]))
            name = _LETTERS[chain] + _ion_name(ion, len(match[f"peptide_{'ab'[chain]}"]))
            label = _Label(bool(ion["variant"] != PLAIN), chain, name)
            labels[peak] = min(labels.get(peak, label), label)
    return labels


def _ion_name(ion: np.void, length: int) -> str:
    """Such as `y7*`, which holds the link, or `y7°`, which holds a stub of it."""
    number = ion["bond"] if ion["series"] // 3 == N_SIDE else length - ion["bond"]
    stem = "" if ion["series"] == WHOLE else f"{SERIES[ion['series']]}{number}"
    cargo = "°" if ion["cargo"] >= FIRST_STUB else "*" * int(ion["cargo"] == LINKED)
    variant = "+i" if ion["variant"] == HEAVY_ISOTOPE else VARIANT_NAMES[ion["variant"]]
    return stem + cargo + variant + f"<sup>{ion['charge']}+</sup>" * int(ion["charge"] > 1)


def marked(match: Mapping[str, Any], side: str) -> str:
    """The peptide, with its linked residues in brackets."""
    sites = [str(match[f"site_{end}"]) for end in (side if match["peptide_b"] else "ab")]
    return "".join(f"[{one}]" if str(site) in sites else one for site, one in enumerate(match[f"peptide_{side}"], 1))


def _sticks(mz: Floats, heights: Floats, peaks: list[int], texts: Mapping[int, str], name: str, colour: str) -> Any:
    return go.Scatter(
        x=[value for peak in peaks for value in (mz[peak], mz[peak], None)],
        y=[value for peak in peaks for value in (0, float(heights[peak]), None)],
        text=[texts.get(peak, "") for peak in peaks for _ in range(3)],
        hovertemplate="%{x:.4f} %{text}<extra></extra>",
        mode="lines",
        line={"color": colour, "width": 1.5 if texts else 1},
        name=name,
    )


def _with_room(labels: Mapping[int, _Label], mz: Floats, heights: Floats) -> list[int]:
    """The peaks whose labels are drawn: the highest of each stretch. The others show theirs under the pointer."""
    drawn: list[int] = []
    for peak in sorted(labels, key=lambda peak: -heights[peak]):
        if (abs(mz[drawn] - mz[peak]) >= _LABEL_WIDTH * np.ptp(mz)).all():
            drawn.append(peak)
    return drawn
