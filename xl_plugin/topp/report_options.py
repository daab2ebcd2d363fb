"""The options of the report, the workbook and the restraints, which the tools share."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from xl_plugin.errors import MissingParameterError
from xl_plugin.parameters import Parameter
from xl_plugin.report.restraint_formats import FORMATS, format_by_ending
from xl_plugin.topp.tool import Values, input_file, output_file

if TYPE_CHECKING:
    from xl_plugin.report.structure import Structure
    from xl_plugin.search_result import SearchResult

# fmt: off
STRUCTURE_OPTION = input_file("in_structure", "A structure or predicted model in which to measure the links.",
    ("pdb", "cif", "mmcif", "ent", "pdb.gz", "cif.gz", "ent.gz"))
PUBLISHING_OUTPUTS = (
    output_file("out_xlsx", "Workbook for a paper's supplement: the accepted links, the settings and the methods.",
        ("xlsx",)),
    output_file("out_restraints", "The accepted residue pairs as distance restraints for a modelling program.",
        [one.ending for one in FORMATS.values()]),
    output_file("out_restraints_fasta", "The sequences of the restraints' chains, in their order.", ("fasta",),
        advanced=True),
)
REPORT_OUTPUTS = (
    output_file("out_html", "The report: one page with tables, spectra and the network, which opens offline.",
        ("html",)),
    *PUBLISHING_OUTPUTS,
    output_file("out_distances", "Table of the residue pairs' distances in the structure.", ("tsv",), advanced=True),
    output_file("out_pymol", "Script that draws the accepted links in PyMOL.", ("pml",), advanced=True),
    output_file("out_chimerax", "Script that draws the accepted links in ChimeraX.", ("cxc",), advanced=True),
)
SIZE_OPTION = Parameter("report:max_spectra_mb", float, 40.0,
    "Room for spectra in the page, in MB. Those of the weakest matches are left out first.", minimum=0, advanced=True)
RESTRAINT_OPTIONS = (
    Parameter("restraints:format", str, "auto", "The program that will read them; auto follows the file's ending: "
        + ", ".join(f".{one.ending} is {name}" for name, one in FORMATS.items()) + ".", choices=("auto", *FORMATS)),
    Parameter("restraints:proteins", str, (), "The proteins to model, by accession or gene; by default all that are "
        "linked. Without a structure, name one twice for two copies.", many=True, advanced=True),
    Parameter("restraints:reach", float, None, "Longest distance between linked Cα atoms, in Å; auto is the linker's.",
        minimum=1, advanced=True),
)
# fmt: on
RESTRAINT_SECTION = {"restraints": "Distance restraints for modelling"}
REPORT_SECTION = {"report": "The HTML report", **RESTRAINT_SECTION}


def report_paths(values: Values) -> dict[str, Path]:
    return {option.key: values[option.key] for option in REPORT_OUTPUTS if values.get(option.key)}


def read_input_structure(values: Values) -> "Structure | None":
    """Read before the long work, so that a broken file is refused at once."""
    if not values[STRUCTURE_OPTION.key]:
        return None
    if not report_paths(values):
        keys = ", ".join(f"-{option.key}" for option in REPORT_OUTPUTS if option.key in values)
        raise MissingParameterError(f"No output uses -in_structure. Add one of {keys}.")
    from xl_plugin.report.structure import read_structure

    return read_structure(values[STRUCTURE_OPTION.key])


def write_report_files(
    result: "SearchResult", values: Values, spectra: Sequence[Path], structure: "Structure | None", *, strict: bool
) -> None:
    """Unless `strict`, a structure that matches no protein only draws a warning."""
    if paths := report_paths(values):
        from xl_plugin.report.outputs import write_report
        from xl_plugin.report.restraints import RestraintOptions

        room_mb, program, proteins, reach_angstrom = (
            values.get(option.key, option.default) for option in (SIZE_OPTION, *RESTRAINT_OPTIONS)
        )
        if program == "auto":
            program = format_by_ending(paths.get("out_restraints", Path()).suffix)
        restraints = RestraintOptions(program, proteins, reach_angstrom)
        write_report(result, paths, spectra, structure, room_mb, restraints, structure_must_match=strict)
