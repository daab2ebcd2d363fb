"""Finished batches on disk, so that a search that was stopped goes on where it was.

The file only ever grows: a first line with the format's version, then a line for each record, a CRC-32 and JSON. A line
that a kill or a full disk cut short fails its sum and is passed over. A batch is filed under a digest of all that its
matches depend on, so searches that share a file cannot take each other's matches by mistake.
"""

import base64
import hashlib
import json
import logging
import os
import sys
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, suppress
from io import FileIO
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from xl_plugin.candidates.method import Method
from xl_plugin.compiled.arrays import Columns
from xl_plugin.database.protein import ProteinDatabase
from xl_plugin.engine.runs import Run
from xl_plugin.engine.software import differences, software
from xl_plugin.errors import OutputError
from xl_plugin.files.text import StrPath

logger = logging.getLogger("xl_plugin")

FORMAT_VERSION = 1
"""Raise it when an older release would misread the files. Every earlier version must stay readable."""
_MARK = b"xl-plugin check-point "
_FIRST_LINE = b"%s%d\n" % (_MARK, FORMAT_VERSION)

Record = dict[str, Any]


class BatchName(NamedTuple):
    run: Run
    for_calibration: bool
    number: int


class Checkpoint:
    """A context around a search and the writing of its results. The file goes when the context ends without a fault.

    With no path, or a file that cannot be written, the search goes on and nothing is kept.
    """

    def __init__(self, path: StrPath | None = None) -> None:
        self._path = Path(path) if path else None
        self._file: FileIO | None = None
        self._run_keys: dict[Run, str] = {}
        self._finished: dict[str, Columns] = {}
        self._unwritten: list[Record] = []
        self._has_warned = False

    def __enter__(self) -> Self:
        if self._path:
            try:
                self._file = _opened(self._path)
            except OSError as fault:
                self._warn(fault)
        return self

    def __exit__(self, fault_type: type[BaseException] | None, *_: object) -> None:
        if not (self._path and self._file):
            return
        with suppress(OSError), self._file as file:
            if fault_type and any(read_records(self._path)):
                logger.info("Finished work is kept in %s. Run the same search again to go on from there.", self._path)
            elif os.path.samestat(os.fstat(file.fileno()), self._path.stat()):
                _remove_unless_shared(file, self._path)

    def resume(self, method: Method, database: ProteinDatabase, runs: Sequence[Run]) -> None:
        """Take up the batches that hold for this search, and say what became of the others."""
        if not (self._path and self._file):
            return
        search, earlier, done = _described(method, database, runs), [], {}
        shared = {name: value for name, value in search.items() if name != "runs"}
        self._run_keys = {run: _digest([shared, run.digest, run.calibration.as_lists()]) for run in runs}
        own_keys = set(self._run_keys.values())
        with suppress(OSError):
            for record in read_records(self._path):
                if "search" in record:
                    earlier.append(record["search"])
                elif record["run"] in own_keys:
                    self._finished[record["batch"]] = stored_columns(record)
                    done[record["batch"]] = record["spectra"]
        if search not in earlier:
            self._unwritten.append({"search": search})
            if earlier:
                changes = min((list(_changes(other, search)) for other in reversed(earlier)), key=len)
                for change in changes:
                    logger.info("%s %s.", self._path, change)
        if sum(done.values()):
            counts = f"{sum(done.values()):,} of {sum(len(run.spectra) for run in runs):,}"
            logger.info("Resuming from %s: %s spectra are searched already.", self._path, counts)
        elif done:
            logger.info("Resuming from %s, which got as far as the calibration.", self._path)

    def finished(self, name: BatchName) -> Columns | None:
        return self._finished.get(self._key(name)) if self._finished else None

    def keep(self, name: BatchName, spectrum_count: int, columns: Columns) -> None:
        if not self._file:
            return
        batch = {
            "run": self._run_keys[name.run],
            "batch": self._key(name),
            "spectra": 0 if name.for_calibration else spectrum_count,
            "columns": {column: _spelled(values) for column, values in columns.items()},
        }
        texts = (json.dumps(record, separators=(",", ":")).encode() for record in (*self._unwritten, batch))
        try:
            # The line end comes first, to close a line that was cut short.
            _append(self._file, b"".join(b"\n%08x %s" % (zlib.crc32(text), text) for text in texts))
            self._unwritten.clear()
        except OSError as fault:
            self._warn(fault)

    def _key(self, name: BatchName) -> str:
        calibration = b"".join(np.asarray(value, float).tobytes() for value in vars(name.run.calibration).values())
        return _digest([self._run_keys[name.run], calibration.hex(), name.for_calibration, name.number])

    def _warn(self, fault: OSError) -> None:
        if not self._has_warned:
            self._has_warned = True
            logger.warning(
                "The check-point %s cannot be written: %s. The search goes on, but if it stops, the work from here on "
                "must be done again. Free some space, or name another file with -checkpoint.",
                *(self._path, fault.strerror or fault),
            )


def read_records(path: Path) -> Iterator[Record]:
    """The whole ones. Each describes either a `search` or a finished `batch`."""
    with path.open("rb") as file:
        for line in file:
            checksum, _, text = line.rstrip().partition(b" ")
            if text and checksum == b"%08x" % zlib.crc32(text):
                yield json.loads(text)


def _spelled(values: np.ndarray) -> tuple[str, Any]:
    """Decimals go as their bytes in base64, since to print them would cost a tenth of a small search."""
    if values.dtype == float and values.ndim == 1:
        return values.dtype.str, base64.b64encode(values.tobytes()).decode()
    return values.dtype.name, values.tolist()


def stored_columns(record: Record) -> Columns:
    return {
        name: np.frombuffer(base64.b64decode(values), dtype) if isinstance(values, str) else np.array(values, dtype)
        for name, (dtype, values) in record["columns"].items()
    }


def _described(method: Method, database: ProteinDatabase, runs: Sequence[Run]) -> Record:
    """As it reads back from JSON. Settings that no batch depends on are left out."""
    unused = ("fdr", "amounts", "algorithm:check_settings")
    settings = {f"-{key}": value for key, value in method.settings.by_key().items() if key not in unused}
    proteins = (f"{item.accession} {item.decoy_of} {item.sequence}" for item in database.proteins)
    return {
        "software": software(),
        "settings": json.loads(json.dumps(settings)),
        "linkers": _digest([method.linkers]),
        "database": _digest(proteins),
        "runs": {run.name: _digest([run.digest, run.calibration.as_lists()]) for run in runs},
    }


def _digest(items: Iterable[Any]) -> str:
    digest = hashlib.sha256()
    for item in items:
        digest.update(f"{item}\n".encode(errors="backslashreplace"))
    return digest.hexdigest()[:32]


def _changes(earlier: Record, now: Record) -> Iterator[str]:
    """Why work on the earlier search does not count, in words that follow the check-point's name."""
    afresh = "so its work is set aside and the search starts afresh"
    if changed := differences(earlier["software"], now["software"]):
        yield f"was made by other software ({'; '.join(changed)}), {afresh}"
    elif changed := differences(earlier["settings"], now["settings"]):
        yield f"was made with other settings ({'; '.join(changed)}), {afresh}"
    elif changed := [part for part in ("database", "linkers") if earlier[part] != now[part]]:
        yield f"was made before the {' and '.join(changed)} changed, {afresh}"
    else:
        for name, digest in now["runs"].items():
            if digest not in earlier["runs"].values():
                what = "was made before a change to" if name in earlier["runs"] else "does not hold"
                yield f"{what} the spectra of {name}, which are searched afresh"


def _opened(path: Path) -> FileIO | None:
    """The file, ready for records; None if a later release wrote it. A file that is no check-point is never changed."""
    if path.is_file() or not path.exists():
        with ExitStack() as closer:
            file = closer.enter_context(_shared(path))
            file.seek(0)
            start = file.readline(2 * len(_FIRST_LINE))
            if _FIRST_LINE.startswith(start):
                _append(file, _FIRST_LINE.removeprefix(start))
                closer.pop_all()
                return file
            if start.startswith(_MARK):
                logger.warning("%s is in another release's format. It is left as it is; no check-point is kept.", path)
                return None
    raise OutputError(f"{path} is there already, and is no check-point. Move it, or name another with -checkpoint.")


def _append(file: FileIO, data: bytes) -> None:
    while data:
        data = data[file.write(data) :]


if sys.platform == "win32":

    def _shared(path: Path) -> FileIO:
        return FileIO(path, "a+")

    def _remove_unless_shared(file: FileIO, path: Path) -> None:
        """Windows itself refuses to remove a file that another search has open."""
        file.close()
        path.unlink()

else:
    import fcntl

    def _shared(path: Path) -> FileIO:
        """The lock only keeps one search from removing the file under another, so a disk without locks will do."""
        file = FileIO(path, "a+")
        with suppress(OSError):
            fcntl.flock(file, fcntl.LOCK_SH)
        if path.exists():
            return file
        file.close()
        return _shared(path)

    def _remove_unless_shared(file: FileIO, path: Path) -> None:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return
        except OSError:
            pass
        path.unlink()
