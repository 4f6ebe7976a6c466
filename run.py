"""Set up an environment in .venv (or in $WORM_VENV), and then serve the page or run the tests.

python3 run.py [options of worm serve]
python3 run.py test [options of pytest]
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
OLDEST_PYTHON = (3, 11)
ENVIRONMENT = ROOT / (os.environ.get("WORM_VENV") or ".venv")
PYTHON = str(ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
BROWSERS = (
    os.environ.get("WORM_BROWSER", ""),
    *("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"),
)


def succeeds(*command: str) -> bool:
    return subprocess.run(command, cwd=ROOT, check=False).returncode == 0


def succeeds_quietly(*command: str) -> bool:
    return subprocess.run(command, capture_output=True, check=False).returncode == 0


def environment_version() -> "tuple[int, ...] | None":
    """That of its Python. None if there is none, or if the one that it came from has gone."""
    ask = [PYTHON, "-c", "import sys; print(*sys.version_info[:2])"]
    try:
        return tuple(map(int, subprocess.check_output(ask, stderr=subprocess.DEVNULL).split()))
    except (OSError, subprocess.CalledProcessError):
        return None


def prepare_environment() -> "tuple[int, ...]":
    """One that works is never deleted: it may hold the user's packages, and they may be offline."""
    version, ours = environment_version(), sys.version_info[:2]
    if version is None:
        broken = (ENVIRONMENT / "pyvenv.cfg").exists()
        venv.create(ENVIRONMENT, clear=broken, symlinks=os.name != "nt")
        return ours
    if version != ours:
        has = f"{ENVIRONMENT.name} has Python {version[0]}.{version[1]}"
        advice = f"Delete that folder to use {ours[0]}.{ours[1]}."
        if version < OLDEST_PYTHON:
            sys.exit(f"{has}, which is too old. {advice}")
        print(f"{has}, so that is used. {advice}", flush=True)
    return version


def pip_install(target: str) -> None:
    if not any(
        succeeds_quietly(PYTHON, *way) for way in (["-c", "import pip"], ["-m", "ensurepip"])
    ):
        sys.exit("Python could not make an environment. On Debian, install python3-venv.")
    # The newest numba has no wheel for an Intel Mac, and an older one is better than a compiler.
    options = "--quiet", "--prefer-binary", "--editable"
    if not succeeds(PYTHON, "-m", "pip", "install", *options, target):
        sys.exit(
            "The installation failed; pip's message is above. If it names numba or llvmlite, "
            f"delete {ENVIRONMENT.name} and try an older Python, such as 3.13."
        )


def install(extras: str) -> None:
    """Install the project, unless it is there already with the same requirements and Python."""
    needs = (ROOT / "pyproject.toml").read_bytes(), ROOT, prepare_environment()
    stamp = ENVIRONMENT / f"installed{extras}.txt"
    wanted = hashlib.sha256(ascii(needs).encode()).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing into {ENVIRONMENT.name}; this takes a minute or two, once.", flush=True)
    pip_install(f".{extras}")
    stamp.write_text(wanted)


def get_browser() -> None:
    """Debian's Chromium where we may install it, as it brings its libraries; else Playwright's."""
    if any(shutil.which(name) for name in BROWSERS if name):
        return
    may_use_apt = shutil.which("apt-get") and os.geteuid() == 0
    if may_use_apt and succeeds("apt-get", "update", "-qq"):
        succeeds("apt-get", "install", "-y", "-qq", "chromium")
        # On Ubuntu that package is a stub that needs snap.
        if shutil.which("chromium") and succeeds("chromium", "--version"):
            return
    libraries = ["--with-deps"] if may_use_apt else []
    if not succeeds(PYTHON, "-m", "playwright", "install", *libraries, "chromium"):
        sys.exit("The tests need a browser. Install Chromium, or set WORM_BROWSER to its path.")


def main(arguments: "list[str]") -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("The explorer needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        install("[dev]")
        get_browser()
        os.chdir(ROOT)
        command = [PYTHON, "-m", "pytest", *arguments[1:]]
    else:
        install("")
        has_screen = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ)
        show = ["--show"] if has_screen else []
        command = [PYTHON, "-P", "-m", "explorer.cli", "serve", *show, *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)  # so that signals reach the server itself
    return subprocess.run(command, check=False).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
