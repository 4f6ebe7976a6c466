"""Set up an environment in .venv, and then serve the page or run the tests.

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
ENVIRONMENT = ROOT / ".venv"
PYTHON = str(ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
BROWSERS = (os.environ.get("WORM_BROWSER", ""), "chromium", "chromium-browser", "google-chrome")


def succeeds(*command: str) -> bool:
    return subprocess.run(command, cwd=ROOT, check=False).returncode == 0


def install(extras: str) -> None:
    """Install the project, unless it is there already with the same requirements."""
    stamp = ENVIRONMENT / f"installed{extras}.txt"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing into .venv; this takes a minute or two, once.", flush=True)
    if not (Path(PYTHON).exists() and succeeds(PYTHON, "-c", "import pip")):
        try:
            venv.create(ENVIRONMENT, with_pip=True)
        except (subprocess.CalledProcessError, SystemExit):
            sys.exit("Python could not make an environment. On Debian, install python3-venv.")
    if not succeeds(PYTHON, "-m", "pip", "install", "--quiet", "--editable", f".{extras}"):
        sys.exit("The installation failed; pip's message is above.")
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
    if sys.version_info < (3, 11):  # noqa: UP036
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
