"""The report's options, which XLPairSearch and XLPairReport share."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from xl_plugin.errors import MissingParameterError
from xl_plugin.parameters import Parameter
from xl_plugin.topp.tool import Values, input_file, output_file

if TYPE_CHECKING:
    from xl_plugin.report.structure import Structure
    from xl_plugin.search_result import SearchResult

# fmt: off
STRUCTURE_OPTION = input_file("in_structure", "A structure or predicted model in which to measure the links.",
    ("pdb", "cif", "mmcif", "ent", "pdb.gz", "cif.gz", "ent.gz"))
_STRUCTURE_OUTPUTS = (
    output_file("out_distances", "Table of the residue pairs' distances in the structure.", ("tsv",), advanced=True),
    output_file("out_pymol", "Script that draws the accepted links in PyMOL.", ("pml",), advanced=True),
    output_file("out_chimerax", "Script that draws the accepted links in ChimeraX.", ("cxc",), advanced=True),
)
REPORT_OUTPUTS = (
    output_file("out_html", "The report: one page with tables, spectra and the network, which opens offline.",
        ("html",)),
    *_STRUCTURE_OUTPUTS,
)
SIZE_OPTION = Parameter("report:max_spectra_mb", float, 40.0,
    "Room for spectra in the page, in MB. Those of the weakest matches are left out first.", minimum=0, advanced=True)
# fmt: on
REPORT_SECTION = {"report": "The HTML report"}


def report_paths(values: Values) -> dict[str, Path]:
    return {option.key: values[option.key] for option in REPORT_OUTPUTS if values.get(option.key)}


def read_input_structure(values: Values) -> "Structure | None":
    """Read before the long work, so that a broken file is refused at once."""
    if not values[STRUCTURE_OPTION.key]:
        for option in _STRUCTURE_OUTPUTS:
            if values[option.key]:
                raise MissingParameterError(f"-{option.key} needs a structure. Give one with -in_structure.")
        return None
    if not report_paths(values):
        raise MissingParameterError("No output uses -in_structure. Add -out_html or -out_distances.")
    from xl_plugin.report.structure import read_structure

    return read_structure(values[STRUCTURE_OPTION.key])


def write_report_files(
    result: "SearchResult", values: Values, spectra: Sequence[Path], structure: "Structure | None", *, strict: bool
) -> None:
    """Unless `strict`, a structure that matches no protein only draws a warning."""
    if paths := report_paths(values):
        from xl_plugin.report.outputs import write_report

        write_report(result, paths, spectra, structure, values[SIZE_OPTION.key], structure_must_match=strict)
