"""The built-in result files, and how any reaches the disk. Importing this loads no writer."""

import os
import secrets
import shutil
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, NamedTuple

from xl_plugin.errors import OutputError, SettingsError
from xl_plugin.files.text import StrPath
from xl_plugin.plugins import registry
from xl_plugin.plugins.calls import guarded_call, is_built_in
from xl_plugin.plugins.formats import ResultWriter
from xl_plugin.plugins.hookspecs import hookimpl
from xl_plugin.plugins.lazy import LazyFunction

if TYPE_CHECKING:
    from xl_plugin.search_result import SearchResult


def _built_in(
    key: str, endings: tuple[str, ...], writer: str, description: str, advanced: bool = False
) -> ResultWriter:
    """`writer` is `module:function` within xl_plugin. The function takes a SearchResult and an open text file."""
    write = LazyFunction(*f"xl_plugin.{writer}".split(":"))
    return ResultWriter(key.removeprefix("out_"), write, endings, description, advanced=advanced)


# fmt: off
OUTPUTS = (
    _built_in("out_idXML", ("idXML",), "results.idxml_writer:write_idxml",
        "Every match, for OpenMS tools, XLPairFDR and XLPairReport."),
    _built_in("out_tsv", ("tsv",), "results.tables:write_matches",
        "Table of each spectrum's best match, with its q-value."),
    _built_in("out_peptide_pairs", ("tsv",), "results.tables:write_peptide_pairs",
        "Table of linked peptide pairs, with q-values of their own.", advanced=True),
    _built_in("out_residue_pairs", ("tsv",), "results.tables:write_residue_pairs",
        "Table of linked residue pairs, with q-values of their own."),
    _built_in("out_protein_pairs", ("tsv",), "results.tables:write_protein_pairs",
        "Table of linked protein pairs, with q-values of their own."),
    _built_in("out_pin", ("pin", "tsv"), "results.pin:write_pin",
        "Every match with its features, for Percolator or mokapot."),
    _built_in("out_pin_intra", ("pin", "tsv"), "results.pin:write_intra_pin",
        "The pin of the links within a protein alone.", advanced=True),
    _built_in("out_pin_inter", ("pin", "tsv"), "results.pin:write_inter_pin",
        "The pin of the links between proteins alone.", advanced=True),
    _built_in("out_mzIdentML", ("mzid",), "results.mzidentml:write_mzidentml",
        "The best matches in the standard cross-link encoding, as PRIDE and xiVIEW take it."),
    _built_in("out_xiview", ("csv",), "results.exports:write_xiview",
        "The accepted cross-links, for xiVIEW.", advanced=True),
    _built_in("out_xifdr", ("csv",), "results.exports:write_xifdr",
        "Every cross-link, target or decoy, for xiFDR.", advanced=True),
    _built_in("out_pyxlms", ("csv",), "results.exports:write_pyxlms",
        "Every cross-link, target or decoy, for pyXLMS.", advanced=True),
    _built_in("out_skyline", ("ssl",), "results.skyline:write_skyline",
        "The accepted matches, as a list from which Skyline builds a library.", advanced=True),
)
# fmt: on


@hookimpl
def xl_result_writers() -> tuple[ResultWriter, ...]:
    return OUTPUTS


def write_outputs(result: "SearchResult", paths_by_key: Mapping[str, StrPath]) -> None:
    """Write the files of registered writers: all of them whole, or none. A plugin's writer needs a Result."""
    writers = {writer.key: writer for writer in registry().result_writers.values()}
    if unknown := sorted(set(paths_by_key) - set(writers)):
        raise SettingsError(f"There is no output {unknown[0]!r}. Choose from {', '.join(writers)}.")
    write_whole(writer_job(writers[key], result, path) for key, path in paths_by_key.items())


def writer_job(writer: ResultWriter, result: "SearchResult", path: StrPath) -> "Job":
    write = writer.write if is_built_in(writer) else partial(guarded_call, writer, writer.write)
    return Job(path, partial(write, result), writer.is_binary)


class Job(NamedTuple):
    """One file to write. `write` gets it open: as UTF-8 text, unless it `is_binary`."""

    path: StrPath
    write: Callable[[Any], None]
    is_binary: bool = False

    def open(self, path: Path, mode: str) -> IO[Any]:
        return path.open(f"{mode}b") if self.is_binary else path.open(mode, encoding="utf-8", newline="")


def write_whole(jobs: Iterable[Job | tuple[StrPath, Callable[[Any], None]]]) -> None:
    """Let each function fill a draft beside its path. Earlier files are replaced only when every draft is complete."""
    drafts: dict[Path, Path] = {}
    try:
        for job in (Job(*fields) for fields in jobs):
            path = Path(job.path)
            if path.exists() and not path.is_file():
                # A pipe or a device cannot be replaced, and a folder fails here.
                with job.open(path, "w") as file:
                    job.write(file)
                continue
            path = Path(os.path.realpath(path))
            if path in drafts:
                raise OutputError(f"{job.path} is named for two outputs. Give each a file of its own.")
            drafts[path] = path.with_name(f".{secrets.token_hex(6)}.part")
            _write_draft(drafts[path], job)
        for path in filter(Path.exists, drafts):
            # A file that is read-only, or open in a spreadsheet on Windows, fails before any other is replaced.
            path.open("ab").close()
        for path, draft in drafts.items():
            with suppress(OSError):
                shutil.copymode(path, draft)
            draft.replace(path)
    except OSError as error:
        raise OutputError(
            f"{path} cannot be written: {error.strerror or error}. "
            "Check that its folder exists, is writable and has room, and that no other program holds the file."
        ) from error
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def _write_draft(draft: Path, job: Job) -> None:
    # Not tempfile: on Windows it tries billions of names in a folder that refuses new files.
    with job.open(draft, "x") as file:
        job.write(file)
        file.flush()
        # Network disks may admit to being full only now.
        os.fsync(file.fileno())
