"""XLPairSearch: spectra and proteins in, cross-links out."""

import atexit
import gc
import logging
import math
import os
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from xl_plugin.chemistry.crosslinker import Crosslinker
from xl_plugin.chemistry.linker_choice import chosen_linkers
from xl_plugin.engine.cores import usable_cores
from xl_plugin.parameters import Parameter
from xl_plugin.plugins import registry
from xl_plugin.report.options import RESTRAINT_OPTIONS, SIZE_OPTION
from xl_plugin.settings import CLUSTER_WAIT, PARAMETERS, SECTIONS, Settings
from xl_plugin.topp.file_checks import check_output, named_files
from xl_plugin.topp.finish import output_options, write_and_summarise
from xl_plugin.topp.messages import stages
from xl_plugin.topp.report_options import (
    REPORT_OUTPUTS,
    REPORT_SECTION,
    STRUCTURE_OPTION,
    read_input_structure,
    write_report_files,
)
from xl_plugin.topp.runner import run_tool
from xl_plugin.topp.tool import Predecessor, Tool, Values, input_file

if TYPE_CHECKING:
    from xl_plugin.report.structure import Structure

logger = logging.getLogger("xl_plugin")

_READ_ENDINGS = dict.fromkeys(ending for reader in registry().spectrum_readers.values() for ending in reader.endings)
SPECTRUM_ENDINGS = sorted(_READ_ENDINGS, key=lambda ending: ending.endswith(".gz"))
FASTA_ENDINGS = ("fasta", "fa", "faa", "fasta.gz", "fa.gz", "faa.gz")

# fmt: off
_INPUTS = (
    input_file("in", "Spectrum files, or a folder of them. All are searched as one experiment.", SPECTRUM_ENDINGS,
        many=True, required=True),
    input_file("database", "Protein sequences, with or without decoys.", FASTA_ENDINGS, many=True, required=True),
    input_file("decoy_database", "Decoy proteins, if you keep them apart.", FASTA_ENDINGS, many=True, advanced=True),
    input_file("contaminants", "Proteins that are searched too, and whose matches are marked as contaminants.",
        FASTA_ENDINGS, many=True),
    input_file("in_ids", "Results of a linear search of the same spectra. Spectra that they explain are skipped.",
        ("idXML",), many=True),
    STRUCTURE_OPTION,
)
_RUNNING = (
    Parameter("checkpoint", str, "", "File that keeps finished work, so that the same command resumes. "
        "By default it lies beside the first output.", advanced=True),
    Parameter("no_checkpoint", bool, False, "Keep no check-point.", advanced=True),
    Parameter("cluster:scheduler", str, "", "Address of a Dask scheduler, whose workers then search.", advanced=True),
    CLUSTER_WAIT,
)
# fmt: on

_OPENPEPXLLF = Predecessor(
    "OpenPepXLLF",
    dict.fromkeys(("out_xquestxml", "out_xquest_specxml"), "xQuest files are not written; use idXML or mzIdentML")
    | dict.fromkeys(
        ("algorithm:use_sequence_tags", "algorithm:sequence_tag_min_length"),
        "every pair is scored, so no tags are needed to filter candidates",
    ),
)


def declare() -> Tool:
    plugins = registry()
    # The list of linkers stays unrestricted, since a new name defines a new linker.
    linkers = PARAMETERS["cross_linker_name"]
    described = f"{linkers.description} Registered: {', '.join(plugins.crosslinkers)}."
    parameters = PARAMETERS | {"cross_linker_name": replace(linkers, description=described)}
    return Tool(
        name="XLPairSearch",
        description="Finds cross-linked peptides in MS2 spectra, among all pairs of a protein database.",
        example="-in a.mzML b.mgf -database proteins.fasta -cross_linker:name DSS -out_tsv matches.tsv",
        parameters=(
            *_INPUTS,
            *output_options(),
            *REPORT_OUTPUTS,
            *parameters.values(),
            SIZE_OPTION,
            *RESTRAINT_OPTIONS,
            *_RUNNING,
            *plugins.parameters.values(),
        ),
        run=_search,
        sections=SECTIONS | REPORT_SECTION | {"cluster": "Searching on several machines"},
        registered_names={
            "algorithm:scorer": (*plugins.additive_scorers, *plugins.pair_scorers),
            "algorithm:matcher": tuple(plugins.matchers),
            "algorithm:features": tuple(plugins.features),
        },
        predecessor=_OPENPEPXLLF,
    )


def _checked_settings(values: Values) -> Settings:
    """Names are looked up here too, so that a misspelt one is refused before the engine loads."""
    plugins = registry()
    keys = [parameter.key for parameter in PARAMETERS.values()] + list(plugins.parameters)
    settings = Settings.from_keys({key: values[key] for key in keys})
    plugins.scorer(settings.algorithm_scorer)
    plugins.matcher(settings.algorithm_matcher)
    plugins.chosen_features(settings.algorithm_features)
    for linker in chosen_linkers(settings, plugins.crosslinkers):
        _warn_if_redefined(linker)
    return settings


def _warn_if_redefined(linker: Crosslinker) -> None:
    """An OpenPepXLLF INI file always spells out its linker, so changing the name alone changes nothing."""
    named = registry().crosslinkers.get(linker.name, linker)
    if not math.isclose(named.mass_da, linker.mass_da, abs_tol=0.01):
        logger.warning(
            "%s adds %.4f Da, but -cross_linker:mass makes that %.4f Da. To search %s itself, set "
            "-cross_linker:mass, :residue1, :residue2 and :mass_mono_link to auto.",
            *(linker.name, named.mass_da, linker.mass_da, linker.name),
        )


def _checkpoint_path(values: Values) -> Path | None:
    if values["no_checkpoint"]:
        return None
    if values["checkpoint"]:
        check_output("checkpoint", Path(values["checkpoint"]), named_files(declare(), values))
        return Path(values["checkpoint"])
    outputs = (values[option.key] for option in (*output_options(), *REPORT_OUTPUTS) if values[option.key])
    # Nothing can lie beside a pipe or a device.
    files = (os.path.realpath(path) for path in outputs if path.is_file() or not path.exists())
    return next((Path(f"{file}.checkpoint") for file in files), None)


def _search(values: Values) -> None:
    for problem in registry().problems:
        logger.warning("%s", problem)
    settings, structure = _checked_settings(values), read_input_structure(values)
    from xl_plugin.spectra.readers.apart import head_start, is_large
    from xl_plugin.spectra.readers.files import is_vendor_name

    first = values["in"][0]
    is_early = (values["threads"] or usable_cores()) > 1 and is_large(first) and not is_vendor_name(first)
    with head_start(first) if is_early else nullcontext():
        _run_and_write(values, settings, structure)


def _run_and_write(values: Values, settings: Settings, structure: "Structure | None") -> None:
    from xl_plugin.api.searching import running

    stages.info("Reading the proteins.")
    with running(
        values["in"],
        values["database"],
        settings,
        decoy_database=values["decoy_database"],
        contaminants=values["contaminants"],
        linear_ids=values["in_ids"],
        threads=values["threads"],
        progress=not values["no_progress"],
        checkpoint=_checkpoint_path(values),
        scheduler=values["cluster:scheduler"],
        wait_seconds=values["cluster:wait"],
    ) as result:
        stages.info("Writing the results.")
        write_and_summarise(result, values, lambda: write_report_files(result, values, structure, strict=False))


def _skip_last_collection() -> None:
    # pyOpenMS reports each of its objects that is not collected at exit as a leak.
    if "pyopenms" not in sys.modules:
        gc.freeze()


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:
        # The process is ours alone. Walking numba's many objects for cycles would slow a short search.
        gc.set_threshold(100_000)
        atexit.register(_skip_last_collection)
    return run_tool(declare(), arguments)


if __name__ == "__main__":
    sys.exit(main())
