"""Read the limits that a container or a batch system sets, through Linux's control groups."""

import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

PROCESS = Path("/proc/self")


def memory_limits() -> Iterator[tuple[int, int]]:
    """Yield each limit on this process's memory, and the bytes that count against it.

    Cached files do not count, as the system drops them before it ends a process.
    """
    for folder in _folders("memory"):
        for limit_file, usage_file, prefix in (
            ("memory.max", "memory.current", ""),
            ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
        ):
            for limit in _numbers(folder / limit_file):
                statistics = _text(folder / "memory.stat")
                cached = re.findall(rf"^{prefix}(?:in)?active_file (\d+)", statistics, re.MULTILINE)
                yield limit, max(0, sum(_numbers(folder / usage_file)) - sum(map(int, cached)))


def processor_limits() -> Iterator[float]:
    """Yield each limit on this process's processor time, in cores."""
    for folder in _folders("cpu"):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            match [number for name in names for number in _numbers(folder / name)]:
                case [quota, period] if quota and period:
                    yield quota / period


def _folders(controller: str) -> Iterator[Path]:
    """Yield the folder of this process's group and of each ancestor, as all their limits hold."""
    memberships = re.findall(r"^\d+:(.*?):(.*)", _text(PROCESS / "cgroup"), re.MULTILINE)
    groups = {name: path for names, path in memberships for name in names.split(",")}
    for root, mount, version_2, options in re.findall(
        r"^\S+ \S+ \S+ (\S+) (\S+) .* - cgroup(2?) \S* (\S+)",
        _text(PROCESS / "mountinfo"),
        re.MULTILINE,
    ):
        if version_2 or controller in options.split(","):
            # A container may see only its own branch of the tree, mounted at the top.
            group, top = PurePosixPath(groups.get("" if version_2 else controller, "")), _path(root)
            branch = group.relative_to(top) if group.is_relative_to(top) else PurePosixPath()
            yield from (Path(_path(mount), each) for each in (branch, *branch.parents))


def _path(escaped: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda octal: chr(int(octal[1], 8)), escaped)


def _numbers(path: Path) -> list[int]:
    """Read a file's whole numbers, without the "max" or -1 that stands for no limit."""
    return [int(word) for word in _text(path).split() if word.isdecimal()]


def _text(path: Path) -> str:
    try:
        return path.read_text("utf-8", "surrogateescape")
    except OSError:  # another system, or a controller that is not enabled here
        return ""
