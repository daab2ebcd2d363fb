"""XLPairDemo: writes the simulated example into a folder, and searches it. Any arguments go to XLPairSearch."""

import sys
from collections.abc import Sequence
from pathlib import Path

from xl_plugin.errors import XLPluginError
from xl_plugin.topp import search_tool
from xl_plugin.topp.runner import exit_code

FOLDER = "demo-results"
_OUTPUTS = {
    "-out_tsv": "matches.tsv",
    "-out_residue_pairs": "residue_pairs.tsv",
    "-out_protein_pairs": "protein_pairs.tsv",
    "-out_idXML": "matches.idXML",
    "-out_pin": "matches.pin",
    "-out_html": "report.html",
}


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if {"-h", "-help", "--help", "--helphelp"} & set(arguments):
        print(f"{__doc__}\nThe folder is {FOLDER}, in the working directory.", file=sys.stderr)
        return 0
    if {"-version", "--version"} & set(arguments):
        return search_tool.main(arguments)
    from xl_plugin.api import write_example

    folder = Path(FOLDER).absolute()
    try:
        spectra, database = write_example(folder)
    except XLPluginError as fault:
        print(f"Error: {fault}", file=sys.stderr)
        return exit_code(fault)
    files = {"-in": spectra, "-database": database} | {flag: folder / name for flag, name in _OUTPUTS.items()}
    arguments += [str(word) for flag, path in files.items() if flag not in arguments for word in (flag, path)]
    if not (code := search_tool.main(arguments)):
        print(f"\nThe simulated example and its results are in {folder}.")
        print(f"Open the report in a browser: {arguments[arguments.index('-out_html') + 1]}")
    return code


if __name__ == "__main__":
    sys.exit(main())
