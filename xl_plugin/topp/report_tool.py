"""XLPairReport: a finished search in, a page to look at and hand on out."""

import sys
from collections.abc import Sequence

from xl_plugin.report.options import RESTRAINT_OPTIONS, SIZE_OPTION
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
from xl_plugin.topp.tool import Tool, Values, input_file

# fmt: off
_INPUTS = (
    input_file("in", "The result of XLPairSearch, XLPairFDR or OpenPepXL, with its decoys.", ("idXML",), required=True),
    input_file("in_spectra", "The spectrum files that were searched. Without them the report shows no spectra.",
        SPECTRUM_ENDINGS, many=True),
    STRUCTURE_OPTION,
    input_file("database", "The proteins that were searched, if the idXML lacks their sequences, as OpenPepXL's does.",
        FASTA_ENDINGS, many=True, advanced=True),
)
# fmt: on


def declare() -> Tool:
    return Tool(
        name="XLPairReport",
        description="Writes a cross-link search as one HTML page, measures its links in a structure, and exports them.",
        example="-in result.idXML -in_spectra a.mzML b.mgf -in_structure model.cif -out_html report.html",
        parameters=(*_INPUTS, *REPORT_OUTPUTS, *output_options(), FDR_OPTION, SIZE_OPTION, *RESTRAINT_OPTIONS),
        run=_report,
        sections=REPORT_SECTION,
    )


def _report(values: Values) -> None:
    from xl_plugin.api import load

    structure = read_input_structure(values)
    result = load(values["in"], spectra=values["in_spectra"], database=values["database"], fdr=values["fdr"])
    write_report_files(result, values, structure, strict=True)
    write_and_summarise(result, values)


def main(arguments: Sequence[str] | None = None) -> int:
    return run_tool(declare(), arguments)


if __name__ == "__main__":
    sys.exit(main())
