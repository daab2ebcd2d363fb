"""What a spectrum file is, and what its run is called."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from xl_plugin.errors import InputCorruptError, InputEmptyError, InputNotReadableError, SettingsError
from xl_plugin.files.text import BLOCK_SIZE, StrPath, excerpt, open_text

_VENDOR_ENDINGS = (".raw", ".d", ".wiff", ".wiff2", ".baf", ".tdf", ".tdf_bin", ".yep", ".lcd")
_THERMO_MARK = b"\x01\xa1" + "Finnigan".encode("utf-16-le")
CONVERT = 'Convert it to mzML, for example with ProteoWizard: msconvert FILE --mzML --filter "peakPicking vendor"'
_SIGNS = {
    "mzML": re.compile(r"<(\w+:)?(indexedmzML|mzML)[\s>]"),
    "mzXML": re.compile(r"<(\w+:)?(mzXML|msRun)[\s>]"),
    "MGF": re.compile(r"^[^\S\n]*+BEGIN[^\S\n]+IONS", re.MULTILINE | re.IGNORECASE),
    "ms2": re.compile(r"^[^\S\n]*+S[^\S\n]+\d+[^\S\n]+\d+", re.MULTILINE),
}


def spectrum_format(path: StrPath) -> str:
    """mzML, mzXML, MGF, ms2, Thermo or Bruker, told by the start of the content."""
    if _is_pipe(path):
        raise InputNotReadableError(f"{path} is a pipe, but spectra are read more than once. Save them to a file.")
    if _start(Path(path, "analysis.tdf")) is not None:
        return "Bruker"
    if _start(Path(path)) == _THERMO_MARK:
        return "Thermo"
    is_vendors = is_vendor_name(path)
    head = ""
    if not (is_vendors and Path(path).is_dir()):
        with open_text(path, limit_lines=False) as text:
            head = text.read(BLOCK_SIZE).replace("\ufeff", "").lstrip()
    for name in ("mzML", "mzXML") if head.startswith("<") else ("MGF", "ms2"):
        if _SIGNS[name].search(head):
            return name
    if is_vendors or "Finnigan" in head[:40].replace("\0", ""):
        raise InputCorruptError(
            f"{path} is damaged, packed, or a vendor's format that is not read: only Thermo .raw files and whole "
            f"timsTOF .d folders are. {CONVERT}"
        )
    if not head:
        raise InputEmptyError(f"{path} is empty. Export or copy it again.")
    raise InputCorruptError(
        f"{path} starts with {excerpt(head)} and holds no spectrum in mzML, mzXML, MGF or .ms2 format. "
        "Check that this is the right file."
    )


def is_vendor_name(path: StrPath) -> bool:
    return Path(path).suffix.lower() in _VENDOR_ENDINGS


def _start(path: Path) -> bytes | None:
    try:
        with path.open("rb") as file:
            return file.read(len(_THERMO_MARK))
    except OSError:
        return None


def _is_pipe(path: StrPath) -> bool:
    try:
        return Path(path).is_fifo()
    except OSError:
        return False


def run_name(path: StrPath) -> str:
    """The file's name without its ending, and without .gz."""
    file = Path(path)
    return Path(file.stem).stem if file.suffix.lower() == ".gz" else file.stem


def run_names(paths: Sequence[StrPath]) -> list[str]:
    """A different name for each file. Namesakes keep their endings or gain their folders, whatever their order."""
    files = [Path(path).resolve() for path in paths]
    for file, count in Counter(files).items():
        if count > 1:
            raise SettingsError(f"{file} is given {count} times. Give each spectrum file once.")
    choices = [_ever_longer_names(Path(path).absolute()) for path in paths]
    while True:
        counts = Counter(names[0].casefold() for names in choices)
        clashing = [names for names in choices if counts[names[0].casefold()] > 1 and len(names) > 1]
        if not clashing:
            break
        for names in clashing:
            del names[0]
    chosen = [names[0] for names in choices]
    return [name if chosen.count(name) == 1 else f"{name}_{place}" for place, name in enumerate(chosen, 1)]


def _ever_longer_names(file: Path) -> list[str]:
    folders = file.parts[1:-1]
    with_folders = ["_".join((*folders[-depth:], file.name)) for depth in range(1, len(folders) + 1)]
    return [run_name(file), file.name, *with_folders]
