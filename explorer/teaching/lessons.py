"""Guided tours, read from TOML files. docs/teaching.md describes the format."""

import difflib
import tomllib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import parse_qsl

from kernel.errors import InputError, quoted

FORMAT = 1
_MAX_BYTES = 2**20
_LESSON_KEYS = ("format", "title", "summary", "step")
_STEP_KEYS = ("title", "page", "watch", "predict", "show", "answer")
# The parts of each group say the same thing, so one replaces another.
_RIVAL_PARTS = ("graph", "drawing", "held"), ("beta", "temperature")
_LESSON_PARTS = ("lesson", "lesson-step")  # an address copied during a lesson holds these


@dataclass(frozen=True)
class Step:
    """`page` and `show` are the parts of two complete links: before the answer, and with it."""

    title: str
    page: dict[str, str]
    watch: str
    predict: str
    show: dict[str, str]
    answer: str


@dataclass(frozen=True)
class Lesson:
    name: str
    title: str
    summary: str
    steps: tuple[Step, ...]


def read_lesson(path: str | Path) -> Lesson:
    """The links' parts are not checked here: the page names the bad ones when it opens them."""
    path = Path(path)
    try:
        return _lesson(path.stem, _load(path))
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def find_lessons(folders: Iterable[str | Path]) -> tuple[dict[str, Lesson], list[str]]:
    """The lessons in order of file name, and a message for each file that cannot be read.

    A lesson in a later folder replaces one of the same name, so a teacher can adapt ours.
    """
    lessons, problems = {}, []
    for folder in map(Path, folders):
        try:
            paths = sorted(filter(_is_lesson, folder.iterdir()))
        except OSError as error:
            problems.append(f"The folder {quoted(folder.name)} cannot be read: {error.strerror}.")
            continue
        for path in paths:
            try:
                lessons[path.stem] = read_lesson(path)
            except InputError as error:
                problems.append(str(error))
    return dict(sorted(lessons.items())), problems


def _is_lesson(path: Path) -> bool:
    """Editors and macOS leave hidden files beside the real ones."""
    return path.suffix.lower() == ".toml" and not path.name.startswith(".")


def _load(path: Path) -> dict[str, object]:
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"It cannot be read: {error.strerror}.") from None
    if len(data) > _MAX_BYTES:
        raise InputError("It is over 1 MiB, which is too large for a lesson.")
    try:
        return tomllib.loads(data.decode("utf-8-sig"))
    except UnicodeDecodeError:
        raise InputError("It is not UTF-8 text. Save it again as UTF-8.") from None
    except (ValueError, RecursionError) as error:
        hint = " Put text that holds TeX in 'single quotes'." if "\\" in str(error) else ""
        raise InputError(f"It is not valid TOML: {error}.{hint}") from None


def _lesson(name: str, table: Mapping[str, object]) -> Lesson:
    version = table.get("format")
    if type(version) is int and version > FORMAT:
        raise InputError(f"It is in format {version}, from a later version; this reads {FORMAT}.")
    _refuse_unknown(table, _LESSON_KEYS)
    if type(version) is not int or version != FORMAT:
        raise InputError(f"It must begin with the line: format = {FORMAT}")
    title, summary, tables = _text(table, "title"), _text(table, "summary"), table.get("step")
    if not (isinstance(tables, list) and tables and all(isinstance(t, dict) for t in tables)):
        raise InputError("It needs at least one step, each under the line [[step]].")
    steps = []
    for number, step in enumerate(tables, 1):
        try:
            steps.append(_step(step))
        except InputError as error:
            raise InputError(f"Step {number}: {error}") from None
    return Lesson(name, title, summary, tuple(steps))


def _step(table: Mapping[str, object]) -> Step:
    _refuse_unknown(table, _STEP_KEYS)
    title, watch, predict, answer = (
        _text(table, key) for key in ("title", "watch", "predict", "answer")
    )
    page = _link({}, _string(table, "page"))
    playing = {name: value for name, value in page.items() if name not in ("step", "estimates")}
    show = _link(playing, _string(table, "show") if "show" in table else "")
    return Step(title, page, watch, predict, show, answer)


def _link(base: Mapping[str, str], text: str) -> dict[str, str]:
    """The parts of `text` laid over `base`. An empty part goes back to its default.

    >>> _link({"beta": "0.3", "fault": "pinned-end"}, "fault=&step=9")
    {'beta': '0.3', 'step': '9'}
    >>> _link({"beta": "0.3"}, "temperature=2")
    {'temperature': '2'}

    A whole address leaves out whatever is at its default, so it takes nothing from `base`.

    >>> _link({"colour": "1"}, "http://localhost:5006/explorer?beta=0.3")
    {'beta': '0.3'}
    """
    query = "".join(text.split()).partition("#")[0]
    if "://" in query:
        base, query = {}, query.partition("?")[2]
    changes = dict(parse_qsl(query.rpartition("?")[2], keep_blank_values=True))
    for rivals in _RIVAL_PARTS:
        if changes.keys() & rivals:
            base = {**base, **dict.fromkeys(rivals, "")}
    parts = {**base, **changes}
    return {name: value for name, value in parts.items() if value and name not in _LESSON_PARTS}


def _refuse_unknown(table: Mapping[str, object], keys: Collection[str]) -> None:
    for key in table:
        if key not in keys:
            close = difflib.get_close_matches(key.lower(), keys, n=1)
            advice = f"Did you mean '{close[0]}'?" if close else f"Use {', '.join(keys)}."
            raise InputError(f"{quoted(key)} is not a key. {advice}")


def _string(table: Mapping[str, object], key: str) -> str:
    if key not in table:
        raise InputError(f"'{key}' is missing.")
    if not isinstance(value := table[key], str):
        raise InputError(f"'{key}' must be text in quotes; got {quoted(value)}.")
    # In double quotes, TOML reads the start of \beta, \frac, \rho and \tau as an escape.
    if any(control in value for control in "\b\f\r") or any("\t" in tex for tex in _tex(value)):
        raise InputError(f"'{key}' holds TeX, so put it in 'single quotes' to keep its \\ signs.")
    return value


def _tex(text: str) -> list[str]:
    return text.split("$")[1::2]


def _text(table: Mapping[str, object], key: str) -> str:
    if not (text := " ".join(_string(table, key).split())):
        raise InputError(f"'{key}' is empty.")
    return text
