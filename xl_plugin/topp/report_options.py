"""The options of the report, the workbook and the restraints, which the tools share."""

from pathlib import Path
from typing import TYPE_CHECKING

from xl_plugin.errors import MissingParameterError
from xl_plugin.report.options import PUBLISHING_FILES, REPORT_FILES, RESTRAINT_OPTIONS, SIZE_OPTION
from xl_plugin.topp.tool import Values, input_file, output_file

if TYPE_CHECKING:
    from xl_plugin.api import Result
    from xl_plugin.report.structure import Structure

# fmt: off
STRUCTURE_OPTION = input_file("in_structure", "A structure or predicted model in which to measure the links.",
    ("pdb", "cif", "mmcif", "ent", "pdb.gz", "cif.gz", "ent.gz"))
# fmt: on
PUBLISHING_OUTPUTS, REPORT_OUTPUTS = (
    tuple(output_file(one.key, one.description, one.endings, advanced=one.advanced) for one in files)
    for files in (PUBLISHING_FILES, REPORT_FILES)
)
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


def write_report_files(result: "Result", values: Values, structure: "Structure | None", *, strict: bool) -> None:
    """Unless `strict`, a structure that matches no protein only draws a warning."""
    given = (option.key for option in (SIZE_OPTION, *RESTRAINT_OPTIONS) if option.key in values)
    options = {key.replace(":", "_"): values[key] for key in given}
    result.write_all(report_paths(values), structure=structure, structure_must_match=strict, **options)
