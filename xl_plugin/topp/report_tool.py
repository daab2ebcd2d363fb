"""XLPairReport: a finished search in, a page to look at and hand on out."""

import logging
import sys
from collections.abc import Sequence

from xl_plugin.errors import MissingParameterError
from xl_plugin.parameters import Parameter
from xl_plugin.report.options import RESTRAINT_OPTIONS, SIZE_OPTION
from xl_plugin.results.outputs import Job, write_whole
from xl_plugin.topp.fdr_tool import FDR_OPTION
from xl_plugin.topp.finish import output_options, write_and_summarise
from xl_plugin.topp.report_options import (
    REPORT_OUTPUTS,
    REPORT_SECTION,
    STRUCTURE_OPTION,
    read_input_structure,
    write_report_files,
)
from xl_plugin.topp.runner import run_tool
from xl_plugin.topp.search_tool import FASTA_ENDINGS, SPECTRUM_ENDINGS
from xl_plugin.topp.tool import Tool, Values, input_file, output_file

# fmt: off
_INPUTS = (
    input_file("in", "The result of XLPairSearch, XLPairFDR or OpenPepXL, with its decoys.", ("idXML",), required=True),
    input_file("in_spectra", "The spectrum files that were searched. Without them the report shows no spectra.",
        SPECTRUM_ENDINGS, many=True),
    STRUCTURE_OPTION,
    input_file("database", "The proteins that were searched, if the idXML lacks their sequences, as OpenPepXL's does, "
        "or if -out_why_not needs them and they have moved.",
        FASTA_ENDINGS, many=True, advanced=True),
)
_NOT_ASKED = "No pair was named. To ask why not, give -why_not:scan and two -why_not:peptides."
_WHY_NOT = (
    output_file("out_why_not", "A page that says why -why_not:peptides are not the match of -why_not:scan.", ("html",),
        advanced=True),
    Parameter("why_not:scan", str, "", "The spectrum, by its scan number or its id.", advanced=True),
    Parameter("why_not:peptides", str, (), "The two peptides, as plain residues.", many=True, advanced=True),
    Parameter("why_not:run", str, "", "The spectrum's run, where several have that scan.", advanced=True),
)
# fmt: on


def declare() -> Tool:
    return Tool(
        name="XLPairReport",
        description="Writes a cross-link search as one HTML page, measures its links in a structure, and exports them.",
        example="-in result.idXML -in_spectra a.mzML b.mgf -in_structure model.cif -out_html report.html",
        parameters=(
            *_INPUTS,
            *REPORT_OUTPUTS,
            *output_options(),
            FDR_OPTION,
            SIZE_OPTION,
            *RESTRAINT_OPTIONS,
            *_WHY_NOT,
        ),
        run=_report,
        sections=REPORT_SECTION | {"why_not": "Why a pair of peptides was not reported"},
    )


def _report(values: Values) -> None:
    from xl_plugin.api import load

    page, scan, peptides, run = (values[option.key] for option in _WHY_NOT)
    if (scan or peptides or run) and not (page and scan and len(peptides) == 2):
        raise MissingParameterError("To ask why not, give -why_not:scan, two -why_not:peptides and -out_why_not.")
    structure = read_input_structure(values)
    result = load(values["in"], spectra=values["in_spectra"], database=values["database"], fdr=values["fdr"])
    write_report_files(result, values, structure, strict=True)
    explanation = result.why_not(scan, *peptides, run=run or None, database=values["database"]) if scan else None
    if any(path != page for _, path in declare().paths(values, "output")):
        write_and_summarise(result, values)
    if explanation:
        explanation.write(page)
        logging.getLogger("xl_plugin").info("%s\n\nThe spectra are drawn in %s.", explanation, page)
    elif page:
        # A fresh KNIME node asks for every output.
        write_whole([Job(page, lambda file: print(f"<!DOCTYPE html><title>Why not</title>{_NOT_ASKED}", file=file))])
        logging.getLogger("xl_plugin").warning("%s: %s", page, _NOT_ASKED)


def main(arguments: Sequence[str] | None = None) -> int:
    return run_tool(declare(), arguments)


if __name__ == "__main__":
    sys.exit(main())
