"""A finished search, as programs and result writers are given it."""

import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from xl_plugin.api.inputs import Proteins, wrong_type
from xl_plugin.api.lookup import match_of, spectrum_of
from xl_plugin.api.writing import name_by_ending, write_files
from xl_plugin.confidence import levels
from xl_plugin.errors import SettingsError
from xl_plugin.files.text import StrPath
from xl_plugin.plugins.formats import Spectrum
from xl_plugin.results.merge import merged
from xl_plugin.search_result import SearchResult
from xl_plugin.settings import PARAMETERS

if TYPE_CHECKING:
    from xl_plugin.api.explanation import Explanation

_LEVELS = ("matches", "peptide_pairs", "residue_pairs", "protein_pairs")
_USUAL_FDRS = (0.01, 0.05)


@dataclass(frozen=True, eq=False, repr=False)
class Result(SearchResult):
    """What `run` and `load` return. Its frames hold decoys and rejected rows too: see `accepted`."""

    _spectra: tuple[StrPath, ...] = ()

    @cached_property
    def peptide_pairs(self) -> pd.DataFrame:
        """The linked peptides, with q-values of their own."""
        return levels.peptide_pairs(self).table

    @cached_property
    def residue_pairs(self) -> pd.DataFrame:
        """The linked residues, with q-values of their own."""
        return levels.residue_pairs(self).table

    @cached_property
    def protein_pairs(self) -> pd.DataFrame:
        """The linked proteins, with q-values of their own."""
        return levels.protein_pairs(self).table

    def accepted(self, level: str = "matches", fdr: float | None = None) -> pd.DataFrame:
        """The targets within `fdr`, by default the search's, of the frame that `level` names."""
        if not isinstance(level, str) or level not in _LEVELS:
            raise SettingsError(f"`level` cannot be {level!r}. Give one of {', '.join(_LEVELS)}.")
        table, fdr = getattr(self, level), self.settings.fdr if fdr is None else PARAMETERS["fdr"].checked(fdr)
        return table[(table["decoys"] == 0) & (table["q_value"] <= fdr)]

    def summary(self) -> pd.DataFrame:
        """How many cross-links are accepted at each level: at 1% and 5% FDR, and at the search's own."""

        def counts(fdr: float) -> list[int]:
            matches, *pairs = (self.accepted(level, fdr) for level in _LEVELS)
            return [int((matches["type"] == "cross-link").sum()), *map(len, pairs)]

        rates = sorted({*_USUAL_FDRS, self.settings.fdr})
        names = ["cross-link matches", *(level.replace("_", " ") for level in _LEVELS[1:])]
        return pd.DataFrame({f"{rate * 100:g}% FDR": counts(rate) for rate in rates}, names)

    def write(self, path: StrPath, name: str | None = None, **options: Any) -> None:
        """Write the output that the path's ending stands for, or that of the flag `-out_<name>`.

        `options` are those of `write_all`.
        """
        self.write_all({name or name_by_ending(path): path}, **options)

    def write_all(
        self, paths: Mapping[str, StrPath], *, structure: Any = None, structure_must_match: bool = True, **options: Any
    ) -> None:
        """Write several outputs, with their paths by name. No file is left half written.

        `structure` is the path of `-in_structure`. One that matches no protein is an error, or a warning without
        `structure_must_match`. `options` are the `-report:` and `-restraints:` flags, as in `restraints_reach=25`.
        """
        write_files(self, self._spectra, paths, structure, structure_must_match, options)

    def merge(self, *others: "Result") -> "Result":
        """One result with the runs of all, scored by one model and with one estimate of the error rates."""
        for other in others:
            if not isinstance(other, Result):
                raise wrong_type("others", other, "results of xl_plugin.run or xl_plugin.load, as in a.merge(b, c)")
        results = (self, *others)
        return as_result(merged(results), (path for one in results for path in one._spectra)) if others else self

    def spectrum(self, match: Any, run: str | None = None) -> Spectrum:
        """The spectrum of a match: a row of any of the frames, or a scan number, with its `run` if that is unclear.

        The first call reads the spectrum files again.
        """
        return spectrum_of(self, self._spectra, match_of(self, match, run))

    def plot(self, match: Any, run: str | None = None) -> Any:
        """That spectrum with its ions labelled, as a Plotly figure."""
        from xl_plugin.api.figure import spectrum_figure

        row = match_of(self, match, run)
        return spectrum_figure(self, row, spectrum_of(self, self._spectra, row))

    def why_not(
        self, scan: int | str, peptide_a: str, peptide_b: str, *, run: str | None = None, database: Proteins = ()
    ) -> "Explanation":
        """Why these linked peptides are not the match of a spectrum, given by its scan number or its id.

        It indexes the proteins again: by default those of the files that were searched.
        """
        from xl_plugin.api.explanation import explain

        return explain(self, self._spectra, scan, (peptide_a, peptide_b), run, database)

    def to_pyopenms(self) -> tuple[Any, Any]:
        """The protein and the peptide identifications, as `pyopenms.IdXMLFile().load` fills them from the idXML."""
        import pyopenms

        # Before pyOpenMS 3.5, peptide identifications go in a plain list.
        proteins: list[Any] = []
        peptides: Any = getattr(pyopenms, "PeptideIdentificationList", list)()
        with tempfile.TemporaryDirectory(prefix="xl-plugin-") as folder:
            self.write(path := Path(folder, "result.idXML"))
            pyopenms.IdXMLFile().load(str(path), proteins, peptides)
        return proteins, peptides

    def __repr__(self) -> str:
        return "\n".join([self._heading(), self.summary().to_string(), *self._remarks()])

    def _repr_html_(self) -> str:
        remarks = "".join(f"<p>{escape(remark)}</p>" for remark in self._remarks())
        return f"<div><p><b>{escape(self._heading())}</b></p>{self.summary().to_html(border=0)}{remarks}</div>"

    def _heading(self) -> str:
        runs = self.runs[0].name if len(self.runs) == 1 else f"{len(self.runs)} runs"
        linkers = ", ".join(linker.name for linker in self.linkers)
        return f"Search of {runs} for {linkers}: {sum(run.searched for run in self.runs):,} spectra"

    def _remarks(self) -> list[str]:
        return [f"Ranked by {self.score_name}.", *(f"Warning: {warning}" for warning in self.warnings)]


def as_result(result: SearchResult, spectra: Iterable[StrPath] = ()) -> Result:
    """With the spectra that it came from. One that is a Result keeps its own, unless others are given."""
    if isinstance(result, Result) and not spectra:
        return result
    own = {field.name: getattr(result, field.name) for field in fields(SearchResult)}
    return Result(**own, _spectra=tuple(spectra) or getattr(result, "_spectra", ()))
