"""Refuses an index that cannot fit, before it is built."""

import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path, PurePosixPath

import psutil

from xl_plugin.errors import SettingsError

ENTRY_BITS = 30
MAX_ENTRIES = 2**ENTRY_BITS
"""Peptides or forms in one index."""


def require_room(entries: int, bytes_needed: float, what: str) -> None:
    """`what` names the entries, in the plural."""
    memory = psutil.virtual_memory()
    # What other programs hold can be swapped out, so half of all memory counts as free.
    room_bytes = max(memory.available, memory.total / 2)
    if hasattr(psutil, "RLIMIT_AS") and (cap := psutil.Process().rlimit(psutil.RLIMIT_AS)[0]) > 0:
        room_bytes = min(room_bytes, cap - psutil.Process().memory_info().vms)
    limits_bytes = [*cgroup_limits_bytes(Path("/")), *slurm_limits_bytes(os.environ)]
    advice = ""
    if limits_bytes and (left_bytes := min(limits_bytes) - psutil.Process().memory_info().rss) < room_bytes:
        room_bytes = max(left_bytes, 0)
        advice = f" This job or container may use {min(limits_bytes) / 1e9:.1f} GB, so you can also ask for more."
    if entries >= MAX_ENTRIES or bytes_needed > room_bytes:
        raise SettingsError(
            f"The index will not fit: {entries:,} {what} or more need at least {bytes_needed / 1e9:.1f} GB, and there "
            f"is room for {room_bytes / 1e9:.1f} GB and {MAX_ENTRIES:,} entries. Use fewer proteins or variable "
            "modifications; lower -modifications:variable_max_per_peptide, -peptide:missed_cleavages or "
            "-peptide:max_mass; keep -peptide:specificity full; or set -cross_linker:mono_links_on_chains false."
            + advice
        )


def cgroup_limits_bytes(root: Path) -> Iterator[int]:
    """The memory limits of this process's control group and of those above it, as containers and schedulers set them.

    A container may show its own group at the top of the tree, so folders that are missing are passed over.
    """
    try:
        lines = (root / "proc/self/cgroup").read_text(encoding="utf-8", errors="replace").splitlines()
    except OSError:
        return
    for line in lines:
        controllers, _, group = line.partition(":")[2].partition(":")
        if controllers and "memory" not in controllers.split(","):
            continue
        # Version 2 has one tree, and names no controllers.
        name, own = "memory.limit_in_bytes" if controllers else "memory.max", PurePosixPath(group.lstrip("/"))
        for folder in (own, *own.parents):
            # No limit is spelled "max".
            with suppress(OSError, ValueError):
                yield int((root / "sys/fs/cgroup" / controllers / folder / name).read_bytes())


def slurm_limits_bytes(environment: Mapping[str, str]) -> Iterator[int]:
    """What the job asked for, since not every cluster enforces that by control groups. SLURM counts MiB; 0 is all."""

    def number(name: str) -> int:
        text = environment.get(f"SLURM_{name}", "")
        return int(text) if text.isdecimal() else 0

    if mebibytes := number("MEM_PER_NODE") or number("MEM_PER_CPU") * number("CPUS_ON_NODE"):
        yield mebibytes * 2**20
