"""The amounts of pairs, for each run."""

from collections import defaultdict

import numpy as np
import pandas as pd

from xl_plugin.amounts.isotopologues import Labelling
from xl_plugin.columns import AREA_PREFIX, MIXED_SHARE_PREFIX, RATIO_PREFIX
from xl_plugin.search_result import SearchResult


def pair_amounts(result: SearchResult, links: pd.DataFrame, pair_count: int) -> pd.DataFrame:
    """A row for each pair, and columns for each run that was measured. `links` name their pair's row in `pair`."""
    areas, ratios, mixed_shares = {}, {}, {}
    for run in result.runs:
        if not (settings := run.settings or result.settings).amounts:
            continue
        labelling = Labelling(settings, result.linkers)
        peaks = _each_peak_once(links[(links["run"] == run.name) & links["area"].notna()], labelling)
        areas[AREA_PREFIX + run.name] = peaks.groupby("pair")["all_forms"].sum()
        if labelling.has_ratios:
            logs = peaks["heavy_to_light"].map(np.log)
            ratios[RATIO_PREFIX + run.name] = logs.groupby(peaks["pair"]).median().map(np.exp)
        if labelling.is_on_chains:
            mixable = peaks[np.array(list(map(labelling.can_be_mixed, peaks.itertuples())), bool)]
            sums = mixable.groupby("pair")[["area_mixed", "all_forms"]].sum(min_count=1)
            mixed_shares[MIXED_SHARE_PREFIX + run.name] = sums["area_mixed"] / sums["all_forms"]
    return pd.DataFrame(areas | ratios | mixed_shares, pd.RangeIndex(pair_count), dtype=float)


def _each_peak_once(links: pd.DataFrame, labelling: Labelling) -> pd.DataFrame:
    """One molecule is often fragmented several times, at each charge and in each form."""
    forms = links[["area_light", "area_mixed", "area_heavy"]].sum(axis=1, min_count=1)
    links = links.assign(all_forms=forms.fillna(links["area"])).sort_values("all_forms", ascending=False, kind="stable")
    taken: dict[tuple[object, ...], list[tuple[float, float]]] = defaultdict(list)
    is_new = []
    for link, start, end in zip(
        links.itertuples(), links["peak_start_seconds"], links["peak_end_seconds"], strict=True
    ):
        spans = taken[link.pair, round(labelling.light_mass_da(link), 2)]
        is_new.append(not any(first <= (start + end) / 2 <= last for first, last in spans))
        if is_new[-1]:
            spans.append((start, end))
    return links[np.array(is_new, bool)]
