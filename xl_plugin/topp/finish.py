"""How every tool ends: the result files, and the closing summary."""

import logging
from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING

from xl_plugin.plugins import registry
from xl_plugin.settings import LINK_TYPES
from xl_plugin.topp.report_options import report_paths
from xl_plugin.topp.tool import FileOption, Values, output_file

if TYPE_CHECKING:
    import pandas as pd

    from xl_plugin.search_result import SearchResult

logger = logging.getLogger("xl_plugin")

_USUAL_FDRS = (0.01, 0.05)


def output_options() -> list[FileOption]:
    """A flag for each registered writer."""
    writers = registry().result_writers.values()
    return [output_file(one.key, one.description, one.endings, advanced=one.advanced) for one in writers]


def write_and_summarise(
    result: "SearchResult", values: Values, write_report: Callable[[], None] = lambda: None
) -> None:
    """The report comes second, so that a fault in it cannot cost a search its results."""
    from xl_plugin.api.result import as_result

    paths = {option.key: values[option.key] for option in output_options() if values[option.key]}
    as_result(result).write_all(paths)
    write_report()
    paths |= report_paths(values)
    lines = [*_spectra_lines(result), "", *_match_lines(result), "", "Files written:"]
    logger.info("%s", "\n".join([*lines, *(f"  {path}" for path in paths.values())]))
    for warning in result.warnings:
        logger.warning("%s", warning)


def _spectra_lines(result: "SearchResult") -> list[str]:
    searched = sum(run.searched for run in result.runs)
    skipped = sum((Counter(run.skipped) for run in result.runs), Counter[str]())
    files = f"{len(result.runs)} file" + ("" if len(result.runs) == 1 else "s")
    total = f"Spectra: {searched + skipped.total():,} read from {files}, {searched:,} searched"
    return [f"{total}, {skipped.total():,} skipped", *(f"  {count:,}: {why}" for why, count in skipped.most_common())]


def _match_lines(result: "SearchResult") -> list[str]:
    """Accepted target matches: a row for each type and class of link, a column for each error rate."""
    targets = result.matches[result.matches["decoys"] == 0]
    rates = sorted({*_USUAL_FDRS, result.settings.fdr})
    groups = {}
    for link_type in sorted(result.settings.algorithm_link_types, key=lambda name: name != "cross-link"):
        of_type = targets[targets["type"] == link_type]
        groups[f"  {link_type}"] = of_type
        groups |= {f"    {name}": rows for name, rows in of_type.groupby("fdr_class") if name not in LINK_TYPES}
    lines = [f"{'Spectrum matches at':20}" + "".join(f"{rate * 100:g}% FDR".rjust(12) for rate in rates)]
    lines += [_count_line(label, rows, rates) for label, rows in groups.items()]
    lines += _pair_lines(result, rates) if "cross-link" in result.settings.algorithm_link_types else []
    return lines + ([f"Ranked by {result.score_name}."] if result.score_name else [])


def _pair_lines(result: "SearchResult", rates: list[float]) -> list[str]:
    from xl_plugin.confidence.levels import protein_pairs, residue_pairs

    lines = []
    for label, level in (("Residue pairs", residue_pairs), ("Protein pairs", protein_pairs)):
        targets = level(result).table.query("decoys == 0")
        lines.append(_count_line(label, targets, rates))
        lines += [_count_line(f"    {name}", rows, rates) for name, rows in targets.groupby("fdr_class")]
    return lines


def _count_line(label: str, rows: "pd.DataFrame", rates: list[float]) -> str:
    return f"{label:20}" + "".join(f"{(rows['q_value'] <= rate).sum():12,}" for rate in rates)
