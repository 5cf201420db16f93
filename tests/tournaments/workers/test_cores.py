"""The default number of workers, on control groups laid out as the kernel shows them."""

import os
from types import SimpleNamespace

import numpy as np
import pytest

from pricearena import InputError
from pricearena_tournaments._workers import cores
from pricearena_tournaments._workers.local import LocalPool

V1 = "30 25 0:26 {root} {folder} rw,nosuid shared:9 - cgroup cgroup rw,cpu,cpuacct"
V2 = "29 23 0:26 {root} {folder} rw,nosuid - cgroup2 cgroup2 rw,nsdelegate"


def v1(quota, folder="."):
    return {f"{folder}/cpu.cfs_quota_us": quota, f"{folder}/cpu.cfs_period_us": 100_000}


@pytest.mark.parametrize(
    ("mount", "root", "membership", "files", "expected"),
    [
        (V2, "/", "0::/", {"cpu.max": "200000 100000"}, [2]),
        (V2, "/", "0::/", {"cpu.max": "max 100000"}, []),
        (V2, "/", "0::/", {"cpu.max": "25000 50000"}, [1]),
        (V2, "/", "0::/pod/app", {"pod/cpu.max": "250000 100000", "pod/app/cpu.max": "max 100000"}, [3]),
        (V2, "/", "0::/mine", {"other/cpu.max": "100000 100000"}, []),
        (V2, "/", "0::/", {"cpu.max": ""}, []),
        (V1, "/docker/ab", "4:cpu,cpuacct:/docker/ab\n3:cpuset:/", v1(150_000), [2]),
        (V1, "/", "4:cpu,cpuacct:/job/step", v1(400_000, "job") | v1(-1, "job/step") | v1(-1), [4]),
        (V1, "/", "3:cpuset:/job", v1(100_000, "job"), []),
    ],
)
def test_a_quota_is_found_at_any_level_and_rounded_up(desk, mount, root, membership, files, expected):
    desk.write("proc/cgroup", membership)
    mounts = ["22 1 8:1 / / rw - ext4 /dev/sda1 rw", mount.format(root=root, folder=desk.folder / "groups")]
    desk.write("proc/mountinfo", "\n".join(mounts))
    for name, text in files.items():
        desk.write(f"groups/{name}", f"{text}\n")
    assert list(cores.cpu_quotas(desk.folder / "proc")) == expected


def test_a_system_without_control_groups_has_no_quota(tmp_path):
    assert list(cores.cpu_quotas(tmp_path)) == []


@pytest.mark.parametrize(
    ("quotas", "stated", "jobs"), [([], "", 64), ([8, 3], "default", 3), ([100], "0", 64), ([3], "5", 5)]
)
def test_the_default_is_the_least_of_the_cores_and_the_quotas(monkeypatch, quotas, stated, jobs):
    monkeypatch.setenv("PYTHON_CPU_COUNT", stated)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)), raising=False)
    monkeypatch.setattr(cores, "sys", SimpleNamespace(platform="linux"))
    monkeypatch.setattr(cores, "cpu_quotas", lambda _: quotas)
    assert LocalPool().slots == jobs


def test_jobs_is_any_kind_of_whole_number():
    assert LocalPool(np.int64(3)).slots == 3
    for jobs in (0, 1.5, "2", np.int64(1025)):
        with pytest.raises(InputError, match="jobs must be a whole number from 1 to 1024"):
            LocalPool(jobs)
