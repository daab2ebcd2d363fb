#!/usr/bin/env python3
"""Print the table of built-in linkers for docs/linkers.md."""

from collections.abc import Callable, Iterable

from xl_plugin import Crosslinker, LinkerEnd
from xl_plugin.linkers import xl_crosslinkers

COLUMNS = ("name", "mass (Da)", "sites", "mono-links (Da)", "stubs (Da)", "Cα–Cα (Å)", "XLMOD")


def table() -> str:
    rows = [COLUMNS, ["---"] * len(COLUMNS), *map(_cells, xl_crosslinkers())]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in rows)


def _cells(linker: Crosslinker) -> list[str]:
    def by_end(describe: Callable[[LinkerEnd], str]) -> str:
        return " / ".join(dict.fromkeys(describe(end) or "–" for end in (linker.end_a, linker.end_b)))

    return [
        f"`{linker.name}`",
        f"{linker.mass_da:.5f}",
        by_end(lambda end: " ".join(end.sites) + (f" ({' '.join(end.side_sites)})" if end.side_sites else "")),
        by_end(lambda end: _masses(end.mono_link_masses_da)),
        by_end(lambda end: _masses(end.stub_masses_da)),
        f"{linker.max_distance_angstrom:g}",
        linker.accession.removeprefix("XLMOD:") or "–",
    ]


def _masses(masses_da: Iterable[float]) -> str:
    return ", ".join(f"{mass_da:.3f}" for mass_da in masses_da)


if __name__ == "__main__":
    print(table(), end="")
