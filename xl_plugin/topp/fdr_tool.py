"""XLPairFDR: finished searches in, one result with fresh error rates out."""

import sys
from collections.abc import Sequence
from dataclasses import replace

from xl_plugin.report.options import RESTRAINT_OPTIONS
from xl_plugin.settings import PARAMETERS
from xl_plugin.topp.finish import output_options, write_and_summarise
from xl_plugin.topp.messages import stages
from xl_plugin.topp.report_options import (
    PUBLISHING_OUTPUTS,
    RESTRAINT_SECTION,
    STRUCTURE_OPTION,
    read_input_structure,
    write_report_files,
)
from xl_plugin.topp.runner import run_tool
from xl_plugin.topp.tool import Tool, Values, input_file

# fmt: off
_INPUTS = (
    input_file("in", "Results of XLPairSearch or OpenPepXL, unfiltered and with their decoys.",
        ("idXML",), many=True, required=True),
    input_file("in_scores", "The target and decoy tables that Percolator or mokapot made from the pin of these "
        "results. The FDR is then estimated on their score.", ("tsv", "txt"), many=True),
)
# fmt: on
FDR_OPTION = replace(
    PARAMETERS["fdr"], default=None, description=f"{PARAMETERS['fdr'].description} auto is as searched."
)


def declare() -> Tool:
    return Tool(
        name="XLPairFDR",
        description="Merges cross-link searches and estimates their error rates again, without searching.",
        example="-in a.idXML b.idXML -out_idXML all.idXML -out_tsv all.tsv",
        parameters=(*_INPUTS, STRUCTURE_OPTION, *output_options(), *PUBLISHING_OUTPUTS, FDR_OPTION, *RESTRAINT_OPTIONS),
        run=_merge,
        sections=RESTRAINT_SECTION,
    )


def _merge(values: Values) -> None:
    from xl_plugin.api import load

    structure = read_input_structure(values)
    stages.info("Reading the searches, and estimating their error rates.")
    result = load(values["in"], scores=values["in_scores"], fdr=values["fdr"])
    stages.info("Writing the results.")
    write_and_summarise(result, values, lambda: write_report_files(result, values, structure, strict=False))


def main(arguments: Sequence[str] | None = None) -> int:
    return run_tool(declare(), arguments)


if __name__ == "__main__":
    sys.exit(main())
