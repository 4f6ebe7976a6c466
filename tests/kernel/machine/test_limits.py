import os
import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest

from kernel.machine import available_cores, available_memory, cgroups, core_quota, total_memory

MIB = 2**20


@pytest.fixture
def container(tmp_path, monkeypatch):
    """Lays out Linux's files for a process on a host with 64 cores and 64 GiB, half of it free."""
    monkeypatch.setattr(cgroups, "PROCESS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    host = SimpleNamespace(total=2**36, available=2**35)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: host)

    def lay_out(groups, mounts, files):
        lines = [
            f"36 27 0:32 {root} {tmp_path}/{folder} rw shared:9 - {kind} cgroup rw,{options}\n"
            for root, folder, kind, options in mounts
        ]
        for name, text in {"cgroup": groups, "mountinfo": "".join(lines), **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    return lay_out


def test_with_no_control_groups_the_limits_are_the_hosts(container):
    assert (available_cores(), total_memory(), available_memory()) == (64, 2**36, 2**35)


def test_the_tightest_ancestor_sets_each_limit(container):
    container(
        "0::/job/step/task",
        [("/", r"a\040b", "cgroup2", "nsdelegate")],
        {
            "a b/job/memory.max": 900 * MIB,
            "a b/job/memory.current": 800 * MIB,
            "a b/job/memory.stat": f"file 1\ninactive_file {50 * MIB}\nactive_file {20 * MIB}",
            "a b/job/cpu.max": "400000 100000",
            "a b/job/step/memory.max": 500 * MIB,
            "a b/job/step/memory.current": 100 * MIB,
            "a b/job/step/cpu.max": "75000 50000",
            "a b/job/step/task/memory.max": "max",
            "a b/job/step/task/cpu.max": "max 100000",
            "a b/other/memory.max": MIB,
        },
    )
    assert (core_quota(), available_cores()) == (1.5, 2)
    assert (total_memory(), available_memory()) == (500 * MIB, 170 * MIB)


@pytest.mark.parametrize(("root", "branch"), [("/", "/docker/c0"), ("/docker/c0", "")])
def test_the_first_version_of_control_groups_is_read(container, root, branch):
    container(
        "4:memory:/docker/c0\n2:cpu,cpuacct:/docker/c0\n1:cpuset:/\n0::/",
        [(root, "memory", "cgroup", "memory"), (root, "cpu", "cgroup", "cpu,cpuacct")],
        {
            f"memory{branch}/memory.limit_in_bytes": 300 * MIB,
            f"memory{branch}/memory.usage_in_bytes": 200 * MIB,
            f"memory{branch}/memory.stat": f"inactive_file 7\ntotal_inactive_file {30 * MIB}",
            f"cpu{branch}/cpu.cfs_quota_us": 25000,
            f"cpu{branch}/cpu.cfs_period_us": 100000,
        },
    )
    assert (core_quota(), available_cores()) == (0.25, 1)
    assert (total_memory(), available_memory()) == (300 * MIB, 130 * MIB)


def test_a_group_with_no_limit_leaves_the_hosts(container):
    container(
        "4:memory,cpu:/",
        [("/", "both", "cgroup", "memory,cpu")],
        {
            "both/memory.limit_in_bytes": 2**63 - 4096,
            "both/cpu.cfs_quota_us": -1,
            "both/cpu.cfs_period_us": 100000,
        },
    )
    assert (available_cores(), total_memory(), available_memory()) == (64, 2**36, 2**35)


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces these limits.")
@pytest.mark.parametrize(("limit", "used"), [("RLIMIT_AS", "vms"), ("RLIMIT_DATA", "data")])
def test_under_its_own_limit_a_process_can_take_what_is_available_and_no_more(limit, used):
    program = f"""
import psutil, resource
from kernel.machine import available_memory
cap = psutil.Process().memory_info().{used} + 2**27
resource.setrlimit(resource.{limit}, (cap, cap))
bytes(available_memory() - 2**22)
print("fits")
bytes(available_memory() + 2**22)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.stdout, done.stderr.splitlines()[-1]) == ("fits\n", "MemoryError")
