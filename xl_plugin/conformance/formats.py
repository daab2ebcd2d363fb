"""The checks of spectrum readers and result writers."""

import pickle
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

from xl_plugin.api.searching import run
from xl_plugin.conformance.trials import clear_simulation, require
from xl_plugin.errors import PluginError, XLPluginError
from xl_plugin.files.text import StrPath
from xl_plugin.plugins.formats import ResultWriter, Spectrum, SpectrumReader
from xl_plugin.plugins.loading import checked_name
from xl_plugin.results.outputs import write_whole, writer_job
from xl_plugin.spectra.readers import read_spectra
from xl_plugin.spectra.readers.files import has_ending, text_start

_CUTS = 12


def check_reader(reader: SpectrumReader, sample: StrPath) -> None:
    """Reads a small sample of the format, which the reader must claim, and must read alike twice.

    It must claim no FASTA or MGF file. A sample that is cut off must be read, or refused with InputCorruptError.
    """
    checked_name(reader)
    case, path = f"The reader {reader.name}", Path(sample)

    def claims(file: Path) -> bool:
        return reader.recognises(file, text_start(file)[0]) if reader.recognises else has_ending(file, reader)

    def read(file: Path) -> list[bytes]:
        spectra: list[Spectrum] = []
        read_spectra(file, spectra.append, Counter(), reader)
        return list(map(pickle.dumps, spectra))

    require(path.exists(), case, f"has no sample, since {path} does not exist")
    require(claims(path), case, f"does not claim {path}")
    spectra = read(path)
    require(spectra, case, f"gave no usable spectrum of {path}")
    require(spectra == read(path), case, "gave other spectra when called again")
    with tempfile.TemporaryDirectory() as folder:
        for foreign in clear_simulation().write(Path(folder))[:2]:
            require(has_ending(foreign, reader) or not claims(foreign), case, f"claims a {foreign.suffix} file")
        content, cut_off = path.read_bytes() if path.is_file() else b"", Path(folder, path.name)
        for size in range(0, len(content), len(content) // _CUTS + 1):
            cut_off.write_bytes(content[:size])
            try:
                read(cut_off)
            except PluginError as fault:
                require(
                    False, case, f"crashed on a file that is cut off ({fault.__cause__!r}). Raise InputCorruptError"
                )
            except XLPluginError:
                continue


def check_writer(writer: ResultWriter) -> None:
    """Writes a search of simulated spectra, and one without a match. The files must differ, and neither be empty.

    The result must stay as it was.
    """
    checked_name(writer)
    case = f"The writer {writer.name}"
    with tempfile.TemporaryDirectory() as folder:
        result = run(*clear_simulation().write(Path(folder))[:2])
        empty = replace(result, matches=result.matches[:0], null=result.null[:0], proteins={})
        frames = (result.matches, result.peptide_pairs, result.residue_pairs, result.protein_pairs)
        before, files = [frame.copy() for frame in frames], [Path(folder, name) for name in ("full", "empty")]
        write_whole(writer_job(writer, one, file) for one, file in zip((result, empty), files, strict=True))
        full_bytes, empty_bytes = (file.read_bytes() for file in files)
    require(full_bytes and empty_bytes, case, "left a file empty, which workflow engines take for a failure")
    require(full_bytes != empty_bytes, case, "wrote the same file with and without matches")
    require(all(frame.equals(copy) for frame, copy in zip(frames, before, strict=True)), case, "changed the result")
