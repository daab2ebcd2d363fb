"""The search, for Python programs."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd

from xl_plugin.api.inputs import Paths, Proteins, Spectra, listed_paths, listed_proteins, listed_spectra, wrong_type
from xl_plugin.api.result import Result, as_result
from xl_plugin.engine.checkpoint import Checkpoint
from xl_plugin.engine.search import run_search
from xl_plugin.files.text import StrPath
from xl_plugin.parameters import Parameter
from xl_plugin.settings import CLUSTER_WAIT, Settings

_THREADS = Parameter("threads", int, 1, "")


def run(
    spectra: Spectra,
    database: Proteins,
    settings: Settings | None = None,
    *,
    decoy_database: Proteins = (),
    contaminants: Proteins = (),
    linear_ids: Paths = (),
    threads: int = 1,
    progress: bool = False,
    checkpoint: StrPath | None = None,
    scheduler: str | None = None,
    wait_seconds: float = CLUSTER_WAIT.default,
) -> Result:
    """Search spectra against proteins, as XLPairSearch does.

    Spectra are paths or pyOpenMS MSExperiments. Proteins are paths, dicts of sequences by their FASTA headers, or
    pyOpenMS FASTAEntries. Each such argument takes one or several. `linear_ids` is `-in_ids`, and `threads` 0 is one
    for each core. Warnings go to the logger `xl_plugin`. A fault in the input or the settings raises XLPluginError.

    `checkpoint` names a file that keeps finished work until the search returns, so that the same call resumes.
    `scheduler` is the address of a Dask scheduler, whose workers then search in place of `threads`. The search waits
    `wait_seconds` whenever there is none.
    """
    with running(
        spectra,
        database,
        settings,
        decoy_database=decoy_database,
        contaminants=contaminants,
        linear_ids=linear_ids,
        threads=threads,
        progress=progress,
        checkpoint=checkpoint,
        scheduler=scheduler,
        wait_seconds=wait_seconds,
    ) as result:
        for warning in result.warnings:
            logging.getLogger("xl_plugin").warning("%s", warning)
    return result


def search(
    spectra: Spectra,
    database: Proteins,
    settings: Settings | None = None,
    *,
    decoy_database: Proteins = (),
    contaminants: Proteins = (),
    linear_ids: Paths = (),
    threads: int = 1,
    progress: bool = False,
    checkpoint: StrPath | None = None,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """As `run`, but returns only the result's `matches`: each spectrum's best match, target or decoy."""
    return run(
        spectra,
        database,
        settings,
        decoy_database=decoy_database,
        contaminants=contaminants,
        linear_ids=linear_ids,
        threads=threads,
        progress=progress,
        checkpoint=checkpoint,
        scheduler=scheduler,
    ).matches


@contextmanager
def running(
    spectra: Spectra,
    database: Proteins,
    settings: Settings | None,
    *,
    decoy_database: Proteins,
    contaminants: Proteins,
    linear_ids: Paths,
    threads: int,
    progress: bool,
    checkpoint: StrPath | None,
    scheduler: str | None,
    wait_seconds: float,
) -> Iterator[Result]:
    """`run` as a context. The check-point stays until that ends, so a fault in writing the result costs no search."""
    if not isinstance(settings, Settings | None):
        raise wrong_type("settings", settings, "xl_plugin.Settings(...), or Settings.from_keys(...) for a dict")
    sources = listed_spectra(spectra)
    with Checkpoint(checkpoint) as kept_work:
        result = run_search(
            sources,
            listed_proteins("database", database),
            settings or Settings(),
            decoy_database_paths=listed_proteins("decoy_database", decoy_database),
            contaminant_paths=listed_proteins("contaminants", contaminants),
            linear_id_paths=listed_paths("linear_ids", linear_ids),
            threads=_THREADS.checked(threads),
            progress=progress,
            checkpoint=kept_work,
            scheduler=scheduler,
            wait_seconds=CLUSTER_WAIT.checked(wait_seconds),
        )
        yield as_result(result, sources)
