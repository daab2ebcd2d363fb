"""The accepted links as commands for PyMOL and ChimeraX, to run once the structure is open.

Users' text appears only in comments. Even there it is escaped, since PyMOL starts a new command at a semicolon.
"""

from collections.abc import Callable
from typing import TextIO

from xl_plugin.confidence.levels import residue_pairs
from xl_plugin.report.distances import Distances, Link, measure
from xl_plugin.report.structure import Atom, Structure
from xl_plugin.results.escaping import escape
from xl_plugin.search_result import SearchResult

_RESERVED = ";\\\"'`$#"
_GROUP_COLOURS = {"xl_within_reach": "0072b2", "xl_too_long": "d55e00"}


def write_pymol(result: SearchResult, file: TextIO, structure: Structure | None = None) -> None:
    file.write(pymol_script(measure(result, residue_pairs(result).table, structure), result.settings.fdr))


def write_chimerax(result: SearchResult, file: TextIO, structure: Structure | None = None) -> None:
    file.write(chimerax_script(measure(result, residue_pairs(result).table, structure), result.settings.fdr))


def pymol_script(distances: Distances, fdr: float) -> str:
    def selection(atom: Atom) -> str:
        named = f"chain {atom.chain} and resi {atom.residue} and name CA"
        return f"(first ({named if atom.has_plain_name else f'id {atom.serial}'}))"

    def command(link: Link) -> str:
        return f"distance {_group(link)}, {selection(link.a.atom)}, {selection(link.b.atom)}"

    links = _accepted(distances, fdr)
    lines = [*_heading(distances, fdr), *_commands(distances, links, command)]
    for group in sorted(set(map(_group, links.values()))):
        lines += [f"set dash_color, 0x{_GROUP_COLOURS[group]}, {group}", f"hide labels, {group}"]
        lines += [f"set dash_gap, 0, {group}", f"set dash_radius, 0.4, {group}"]
    return "\n".join(lines) + "\n"


def chimerax_script(distances: Distances, fdr: float) -> str:
    # ChimeraX opens the models of an ensemble as #1.1, #1.2 and so on, and pbond takes exactly two atoms.
    model = "#1.1" if distances.structure and distances.structure.model_count > 1 else "#1"

    def selection(atom: Atom) -> str:
        return model + (f"/{atom.name}@CA" if atom.has_plain_name else f"@@serial_number={atom.serial}")

    def command(link: Link) -> str:
        look = f"name {_group(link)} color #{_GROUP_COLOURS[_group(link)]} radius 0.4 dashes 0 reveal true"
        return f"pbond {selection(link.a.atom)} | {selection(link.b.atom)} {look}"

    return "\n".join([*_heading(distances, fdr), *_commands(distances, _accepted(distances, fdr), command)]) + "\n"


def _accepted(distances: Distances, fdr: float) -> dict[int, Link]:
    return {row: link for row, link in distances.links.items() if distances.pairs["q_value"][row] <= fdr}


def _heading(distances: Distances, fdr: float) -> list[str]:
    if not distances.structure:
        return [_comment("No structure was given to xl-plugin, so there are no links to draw.")]
    return [
        _comment(f"Residue pairs at {fdr * 100:g}% FDR, by xl-plugin. Those longer than the linker are orange."),
        _comment(f"Open {distances.structure.path.name} alone, then run this file."),
    ]


def _commands(distances: Distances, links: dict[int, Link], command: Callable[[Link], str]) -> list[str]:
    lines = []
    for row, link in links.items():
        a, b = (" ".join(distances.pairs[f"{stem}_{side}"][row] for stem in ("proteins", "positions")) for side in "ab")
        lines += [_comment(f"{a} to {b}: {link.distance_angstrom:.1f} A"), command(link)]
    return lines


def _comment(text: str) -> str:
    # The viewers read scripts in the computer's own encoding.
    return "# " + escape(text, _RESERVED + "".join(sorted({letter for letter in text if not letter.isascii()})))


def _group(link: Link) -> str:
    return "xl_too_long" if link.is_too_long else "xl_within_reach"
