"""The workbook for a paper's supplement: a summary, then a sheet for each level."""

import io
import logging
import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import PureWindowsPath
from typing import Any, BinaryIO

import xlsxwriter  # type: ignore[import-untyped]

from xl_plugin.errors import OutputError
from xl_plugin.null_table import LINK_CLASSES
from xl_plugin.report.methods_text import methods_paragraph
from xl_plugin.report.structure import Structure
from xl_plugin.report.wording import shown_settings
from xl_plugin.report.workbook_tables import Sheet, sheets
from xl_plugin.results.escaping import escape
from xl_plugin.search_result import SearchResult

logger = logging.getLogger("xl_plugin")

_MOST_ROWS = 1_048_575
_WIDEST_LETTERS, _SUMMARY_LETTERS, _LINE_POINTS = 44, (38, 14, 14, 14, 14, 30), 15
_HEADING = {"bold": True, "font_color": "#ffffff", "bg_color": "#00629b", "text_wrap": True, "valign": "vcenter"}
_SURROGATES = re.compile("[\ud800-\udfff]")


def write_workbook(result: SearchResult, file: BinaryIO, structure: Structure | None = None) -> None:
    levels = sheets(result, structure)
    if all(level.table.empty for level in levels):
        logger.warning("Nothing is accepted at %g%% FDR, so the workbook has no rows.", result.settings.fdr * 100)
    if (rows := max(len(level.table) for level in levels)) > _MOST_ROWS:
        raise OutputError(f"-out_xlsx cannot hold {rows:,} rows: a sheet ends at {_MOST_ROWS:,}. Use -out_tsv.")
    # In memory, so that a full disk is an OSError of ours, and the library needs no temporary folder.
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        _write_summary(_Page(book, "Summary"), result, levels, structure)
        for level in levels:
            _write_level(_Page(book, level.name), level)
    file.write(content.getvalue())


class _Page:
    """A worksheet that is filled from the top. Text is always written as text, so never becomes a formula or link."""

    def __init__(self, book: Any, name: str) -> None:
        self.sheet, self.row = book.add_worksheet(name), 0
        self.style = cache(lambda **looks: book.add_format(looks))
        self.sheet.set_landscape()

    def line(self, values: Iterable[Any], styles: Iterable[Any]) -> None:
        for column, (value, style) in enumerate(zip(values, styles, strict=False)):
            if isinstance(value, bool):
                self.sheet.write_string(self.row, column, "yes" if value else "no", style)
            elif isinstance(value, str) and value:
                text = _SURROGATES.sub(lambda found: escape(found[0]), value)
                self.sheet.write_string(self.row, column, text, style)
            elif isinstance(value, int | float) and math.isfinite(value):
                self.sheet.write_number(self.row, column, value, style)
        self.row += 1

    def title(self, text: str, size: int = 12) -> None:
        self.row += self.row > 0
        self.sheet.set_row(self.row, size * 1.6)
        self.line([text], [self.style(bold=True, font_size=size, font_color="#00629b")])

    def paragraph(self, *cells: str) -> None:
        """The last cell runs to the right edge. Spreadsheets do not fit a row's height to merged cells."""
        first, style = len(cells) - 1, self.style(text_wrap=True, valign="top")
        self.sheet.merge_range(self.row, first, self.row, len(_SUMMARY_LETTERS) - 1, "", style)
        lines = len(textwrap.wrap(cells[-1], sum(_SUMMARY_LETTERS[first:])))
        self.sheet.set_row(self.row, _LINE_POINTS * max(lines, 1))
        self.line(cells, [style] * len(cells))

    def counts(self, headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        self.line(headings, [self.style(**_HEADING), *[self.style(**_HEADING, align="right")] * len(headings)])
        for row in rows:
            self.line(row, [self.style(text_wrap=True), *[self.style(num_format="#,##0")] * len(row)])


def _write_summary(page: _Page, result: SearchResult, levels: Sequence[Sheet], structure: Structure | None) -> None:
    page.sheet.hide_gridlines(2)
    page.sheet.fit_to_pages(1, 0)
    for column, letters in enumerate(_SUMMARY_LETTERS):
        page.sheet.set_column(column, column, letters)
    links = {name: table[table["fdr_class"].isin(LINK_CLASSES)] for name, table, _ in reversed(levels)}
    matches = levels[-1].table

    page.title(f"Cross-links at {result.settings.fdr * 100:g}% FDR", size=16)
    page.title("Methods")
    page.paragraph(methods_paragraph(result, links, structure))
    page.title("Accepted targets")
    classes = LINK_CLASSES[::-1]
    by_class = (
        [name, len(table), *(int((table["fdr_class"] == one).sum()) for one in classes)]
        for name, table in links.items()
    )
    others = matches["type"][matches["type"] != "cross-link"].value_counts().items()
    page.counts(["Cross-links", "all", *classes], by_class)
    if rows := [[str(name), int(count)] for name, count in others]:
        page.counts(["Other spectrum matches", "all"], rows)
    if result.warnings:
        page.title("Warnings")
        for warning in result.warnings:
            page.paragraph(warning)
    page.title("Runs")
    by_run = links[levels[-1].name]["run"].value_counts()
    page.counts(
        ["Run", "Spectra", "Skipped", "Cross-linked"],
        ([run.name, run.searched, sum(run.skipped.values()), int(by_run.get(run.name, 0))] for run in result.runs),
    )
    page.title("Columns")
    for title, meaning in {field.title: field.meaning for level in levels for field in level.fields}.items():
        if meaning:
            page.paragraph(title, meaning)
    page.title("Settings")
    page.paragraph("-database", ", ".join(PureWindowsPath(path).name for path in result.database_paths))
    for key, value, _ in shown_settings(result):
        page.paragraph(f"-{key}", value)
    if result.score_name:
        page.paragraph("Ranked by", result.score_name)


def _write_level(page: _Page, level: Sheet) -> None:
    table, fields = level.table, level.fields
    columns = [table[field.column].tolist() for field in fields]
    styles, headings = [], []
    for place, (field, values) in enumerate(zip(fields, columns, strict=True)):
        longest = max((len(value) for value in values if isinstance(value, str)), default=9)
        # Room for the heading on two lines, beside the filter's button, and for capitals, which are wide.
        heading = max(len(field.title) / 2, *map(len, re.split("[ -]", field.title))) + 5
        page.sheet.set_column(place, place, min(max(longest * 1.25 + 1, heading), _WIDEST_LETTERS))
        has_numbers = any(type(value) in (int, float) for value in values)
        side = {"align": "right", "indent": 2} if has_numbers else {"align": "left"}
        styles.append(page.style(num_format=field.number_format, **side))
        headings.append(page.style(**_HEADING, **side))
    page.sheet.set_row(0, 2.2 * _LINE_POINTS)
    page.line((field.title for field in fields), headings)
    for row in zip(*columns, strict=True):
        page.line(row, styles)
    page.sheet.freeze_panes(1, 0)
    page.sheet.repeat_rows(0)
    page.sheet.autofilter(0, 0, len(table), len(fields) - 1)
