"""How many cores this process may use, which in a container or a batch job is fewer than it can see."""

from __future__ import annotations

import contextlib
import math
import os
import sys
from collections.abc import Iterator
from pathlib import Path, PurePosixPath


def usable_cores() -> int:
    # Python itself reads this variable from version 3.13 on.
    if (stated := os.environ.get("PYTHON_CPU_COUNT", "")).isdecimal() and int(stated):
        return int(stated)
    if sys.platform == "linux":
        return min([len(os.sched_getaffinity(0)), *cpu_quotas(Path("/proc/self"))])
    return os.cpu_count() or 1


def cpu_quotas(process: Path) -> Iterator[int]:
    """The limits, in cores rounded up, of a process's control groups and of those above them."""
    for folder in _control_groups(process):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):  # Versions 2 and 1.
            with contextlib.suppress(OSError, ValueError):  # No limit is no file, "max" or -1.
                quota, period = map(int, " ".join((folder / name).read_text() for name in names).split())
                if quota > 0 and period > 0:
                    yield math.ceil(quota / period)


def _control_groups(process: Path) -> Iterator[Path]:
    try:
        memberships, mounts = (
            (process / name).read_text(errors="replace").splitlines() for name in ("cgroup", "mountinfo")
        )
    except OSError:
        return
    groups = {}
    for membership in memberships:
        controllers, _, path = membership.partition(":")[2].partition(":")
        if not controllers or "cpu" in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for mount in mounts:
        place, _, system = mount.partition(" - ")
        if group := groups.get(system.partition(" ")[0]):
            # A container sees only part of the tree: `root` is the group that is mounted at `folder`.
            root, folder = place.split()[3:5]
            inner = group.relative_to(root) if group.is_relative_to(root) else PurePosixPath()
            yield from (Path(folder, level) for level in (inner, *inner.parents))
