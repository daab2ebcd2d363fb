"""The files that need more than a result, and their options. Importing this loads nothing heavy."""

from typing import NamedTuple

from xl_plugin.parameters import Parameter
from xl_plugin.report.restraint_formats import FORMATS


class ReportFile(NamedTuple):
    key: str
    endings: tuple[str, ...]
    description: str
    advanced: bool = False


# fmt: off
PUBLISHING_FILES = (
    ReportFile("out_xlsx", ("xlsx",),
        "Workbook for a paper's supplement: the accepted links, the settings and the methods."),
    ReportFile("out_restraints", tuple(one.ending for one in FORMATS.values()),
        "The accepted residue pairs as distance restraints for a modelling program."),
    ReportFile("out_restraints_fasta", ("fasta",), "The sequences of the restraints' chains, in their order.", True),
)
REPORT_FILES = (
    ReportFile("out_html", ("html",),
        "The report: one page with tables, spectra and the network, which opens offline."),
    *PUBLISHING_FILES,
    ReportFile("out_distances", ("tsv",), "Table of the residue pairs' distances in the structure.", True),
    ReportFile("out_pymol", ("pml",), "Script that draws the accepted links in PyMOL.", True),
    ReportFile("out_chimerax", ("cxc",), "Script that draws the accepted links in ChimeraX.", True),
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
