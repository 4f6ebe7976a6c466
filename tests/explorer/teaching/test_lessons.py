import re
from pathlib import Path

import pytest

from explorer.asset_folder import ASSETS
from explorer.teaching.lessons import Step, find_lessons, read_lesson
from explorer.visitor.links import read_link
from kernel import InputError

ROOT = Path(__file__).parents[3]
SAMPLE = ROOT / "tests" / "samples" / "lesson-1.toml"
TEXT = SAMPLE.read_text(encoding="utf-8")
FIRST_PAGE, FIRST_SHOW = "graph=cycle:8&beta=0.5&step=0", "beta=2&speed=8"
SHIPPED, PROBLEMS = find_lessons([ASSETS / "lessons"])


@pytest.fixture
def read(tmp_path):
    def from_text(text):
        path = tmp_path / "mine.toml"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_lesson(path)

    return from_text


def test_a_version_1_lesson_still_reads_whole():
    lesson = read_lesson(SAMPLE)
    assert (lesson.name, lesson.title) == ("lesson-1", "A ring of spins")
    assert lesson.summary == "Correlation on a ring."
    first, second = lesson.steps
    assert first == Step(
        "The long way round",
        {"graph": "cycle:8", "beta": "0.5", "step": "0"},
        r"An edge costs $x = \tanh\beta$, whichever way the worm goes.",
        "Will the ends go all the way round?",
        {"graph": "cycle:8", "beta": "2", "speed": "8"},
        "In the cold they do.",
    )
    assert second.show == {"graph": "lollipop:4,3", "beta": "critical", "seed": "1", "link": "1"}
    assert second.page == second.show | {"step": "40"}


def test_a_file_from_notepad_reads_the_same(read):
    assert read("\ufeff" + TEXT.replace("\n", "\r\n")).steps == read(TEXT).steps


@pytest.mark.parametrize(
    "page",
    [
        "?graph=cycle:8&beta=0.5&step=0",
        "/explorer?graph=cycle%3A8&beta=0.5&step=0#top",
        " localhost:5006/explorer?graph=cycle:8 & beta=0.5&step=0& ",
        "https://example.org/explorer?lesson=1-loops&lesson-step=2&graph=cycle:8&beta=0.5&step=0",
    ],
)
def test_a_page_may_be_pasted_in_any_form(read, page):
    assert read(TEXT.replace(FIRST_PAGE, page)).steps == read(TEXT).steps


@pytest.mark.parametrize(
    ("page", "show", "merged"),
    [
        ("beta=1&step=5&estimates=99", "step=9", {"beta": "1", "step": "9"}),
        ("beta=1&fault=pinned-end", "fault=", {"beta": "1"}),
        ("drawing=abc&beta=1", "graph=star:4", {"graph": "star:4", "beta": "1"}),
        ("beta=1&spins=1", "http://localhost:5006/explorer?beta=2", {"beta": "2"}),
        ("", "", {}),
    ],
)
def test_show_is_laid_over_the_page(read, page, show, merged):
    assert read(TEXT.replace(FIRST_PAGE, page).replace(FIRST_SHOW, show)).steps[0].show == merged


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT.replace('predict = "Where', 'predcit = "Where'), "Step 2: 'predcit'.*mean 'predict'"),
        (TEXT.replace('answer = "In the sweet."', ""), "Step 2: 'answer' is missing"),
        (TEXT.replace('"In the sweet."', "3"), "Step 2: 'answer' must be text"),
        (TEXT.replace("In the sweet.", " "), "Step 2: 'answer' is empty"),
        (TEXT.replace(f'"{FIRST_SHOW}"', "{beta = 2}"), "Step 1: 'show' must be text"),
        (TEXT.replace("In the sweet.", r"At $\beta$."), "Step 2: 'answer' holds TeX"),
        (TEXT.replace("In the sweet.", r"At $\tau$."), "Step 2: 'answer' holds TeX"),
        (TEXT.replace("In the sweet.", r"At $\chi$."), "not valid TOML.*line 19.*single quotes"),
        (TEXT + "colour = 1", "Step 2: 'colour' is not a key. Use title, page"),
        (TEXT.replace("[[step]]", "[[steps]]"), "'steps' is not a key. Did you mean 'step'"),
        (TEXT.replace("summary =", "# "), "'summary' is missing"),
        (TEXT.replace("format = 1", "format = 2\nvideo = 1"), "format 2, from a later version"),
        (TEXT.replace("format = 1", "format = true"), "format = 1"),
        (TEXT.partition("[[step]]")[0], "at least one step"),
        (TEXT.partition("[[step]]")[0] + "step = [1]", "at least one step"),
        (TEXT.replace('ring."', "ring."), "not valid TOML.*line 3"),
        (TEXT.encode("utf-16"), "not UTF-8"),
        ("", "format = 1"),
        ("a = " + "[" * 5000, "not valid TOML"),
        ("#" * 2**21, "too large"),
    ],
    ids=lambda value: value if len(value) < 60 else "",
)
def test_a_bad_lesson_is_refused_with_its_file_step_and_cause(read, text, message):
    with pytest.raises(InputError, match=f"^mine.toml: .*{message}"):
        read(text)


def test_bad_files_and_folders_do_not_hide_the_good_lessons(tmp_path):
    for name in ("b.toml", "a.TOML", ".#a.toml", "notes.txt"):
        (tmp_path / name).write_text(TEXT)
    (tmp_path / "broken.toml").write_text("title =")
    (tmp_path / "folder.toml").mkdir()
    lessons, problems = find_lessons([tmp_path / "missing", tmp_path])
    assert list(lessons) == ["a", "b"]
    assert len(problems) == 3
    for name, problem in zip(("missing", "broken.toml", "folder.toml"), problems, strict=True):
        assert name in problem


def test_a_teachers_folder_adds_lessons_and_replaces_ours(tmp_path):
    for name in ("0-first", "1-loops"):
        (tmp_path / f"{name}.toml").write_text(TEXT)
    lessons, _ = find_lessons([ASSETS / "lessons", tmp_path])
    assert list(lessons) == ["0-first", *SHIPPED]
    assert lessons["1-loops"].title == "A ring of spins"


def test_the_manual_lists_the_shipped_lessons_and_its_example_reads(read):
    manual = (ROOT / "docs" / "teaching.md").read_text(encoding="utf-8")
    assert PROBLEMS == []
    assert re.findall(r"^\| `(\d[\w-]+)` \|", manual, re.MULTILINE) == list(SHIPPED)
    assert read(manual.partition("```toml\n")[2].partition("```")[0]).steps


@pytest.mark.parametrize("name", SHIPPED)
def test_a_shipped_lesson_fits_the_strip_and_its_links_are_good(name):
    assert len(SHIPPED[name].steps) in (4, 5)
    for step in SHIPPED[name].steps:
        assert max(len(step.watch), len(step.answer)) <= 300, step.title
        assert len(step.predict) <= 160, step.title
        assert step.predict.endswith("?")
        assert step.show != step.page
        assert read_link(step.page).problems == read_link(step.show).problems == []
