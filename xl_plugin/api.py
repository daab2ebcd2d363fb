"""The search, for Python programs."""

import logging
import os
from collections.abc import Iterable

import pandas as pd

from xl_plugin.engine.checkpoint import Checkpoint
from xl_plugin.engine.search import run_search
from xl_plugin.files.text import StrPath
from xl_plugin.settings import Settings

Paths = StrPath | Iterable[StrPath]


def search(
    spectra: Paths,
    database: Paths,
    settings: Settings | None = None,
    *,
    decoy_database: Paths = (),
    contaminants: Paths = (),
    linear_ids: Paths = (),
    threads: int = 1,
    progress: bool = False,
    checkpoint: StrPath | None = None,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Search spectrum files against FASTA files, and return each spectrum's best match, target or decoy.

    `algorithm_number_top_hits` adds rows of lower `rank`. Each file argument is one path or several. Warnings go to
    the logger `xl_plugin`. A fault in the input or the settings raises XLPluginError.

    `checkpoint` names a file that keeps finished work until the search returns, so that the same call resumes.
    `scheduler` is the address of a Dask scheduler, whose workers then search in place of `threads`.
    """
    with Checkpoint(checkpoint) as kept_work:
        result = run_search(
            _listed(spectra),
            _listed(database),
            settings or Settings(),
            decoy_database_paths=_listed(decoy_database),
            contaminant_paths=_listed(contaminants),
            linear_id_paths=_listed(linear_ids),
            threads=threads,
            progress=progress,
            checkpoint=kept_work,
            scheduler=scheduler,
        )
    for warning in result.warnings:
        logging.getLogger("xl_plugin").warning("%s", warning)
    return result.matches


def _listed(paths: Paths) -> list[StrPath]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)
