"""What a spectrum file is, and what its run is called."""

import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from xl_plugin.errors import InputCorruptError, InputEmptyError, InputNotReadableError, SettingsError, XLPluginError
from xl_plugin.files.text import BLOCK_SIZE, StrPath, excerpt, open_text
from xl_plugin.plugins import registry
from xl_plugin.plugins.calls import guarded_call
from xl_plugin.plugins.formats import SpectrumReader

_VENDOR_ENDINGS = (".raw", ".d", ".wiff", ".wiff2", ".baf", ".tdf", ".tdf_bin", ".yep", ".lcd")
CONVERT = 'Convert it to mzML, for example with ProteoWizard: msconvert FILE --mzML --filter "peakPicking vendor"'


def spectrum_format(path: StrPath) -> str:
    """The name of its reader, such as mzML, MGF or Thermo."""
    return reader_of(path).name


def reader_of(path: StrPath) -> SpectrumReader:
    """By the start of the content, and failing that by the ending."""
    if _is_pipe(path):
        raise InputNotReadableError(f"{path} is a pipe, but spectra are read more than once. Save them to a file.")
    readers, is_vendors = registry().spectrum_readers.values(), is_vendor_name(path)
    head, fault = text_start(path)
    for reader in readers:
        if reader.recognises and guarded_call(reader, reader.recognises, Path(path), head):
            return reader
    for reader in readers:
        if not reader.recognises and has_ending(path, reader) and os.path.exists(path):  # noqa: PTH110
            return reader
    if fault and not (is_vendors and Path(path).is_dir()):
        raise fault
    if is_vendors or "Finnigan" in head[:40].replace("\0", ""):
        raise InputCorruptError(
            f"{path} is damaged, packed, or a vendor's format that is not read: only Thermo .raw files and whole "
            f"timsTOF .d folders are. {CONVERT}"
        )
    if not head:
        raise InputEmptyError(f"{path} is empty. Export or copy it again.")
    formats = ", ".join(reader.name for reader in readers)
    unknown = f"{path} starts with {excerpt(head)} and holds no spectrum in a format that is read ({formats})."
    raise InputCorruptError(" ".join([unknown, "Check that this is the right file.", *registry().problems]))


def text_start(path: StrPath) -> tuple[str, XLPluginError | None]:
    """The start of a file's text, or why it has none. That is no fault yet, since a format may be binary."""
    try:
        with open_text(path, limit_lines=False) as text:
            return text.read(BLOCK_SIZE).replace("\ufeff", "").lstrip(), None
    except XLPluginError as fault:
        return "", fault


def has_ending(path: StrPath, reader: SpectrumReader) -> bool:
    return Path(path).name.lower().endswith(tuple(f".{ending.lower()}" for ending in reader.endings))


def is_vendor_name(path: StrPath) -> bool:
    return Path(path).suffix.lower() in _VENDOR_ENDINGS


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
