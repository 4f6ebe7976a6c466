"""The list of lessons, and the strip that leads through one."""

from collections.abc import Mapping

from explorer.serving.room import ROOM
from explorer.teaching.lessons import Lesson, find_lessons
from explorer.views.view import Context
from explorer.visitor.links import GRAPH_PARTS
from kernel.errors import InputError, quoted


class LessonsView:
    def __init__(self, context: Context, query: Mapping[str, str]) -> None:
        self._context, self._page, self._settings = context, context.page, context.settings
        self._lesson: Lesson | None = None
        context.on("lessons", self._list)
        context.on("lesson-start", self._start)
        context.on("lesson-back", lambda _: self._go_to(self._settings.lesson_step - 1))
        context.on("lesson-on", self._carry_on)
        context.on("lesson-leave", lambda _: self._leave())
        context.after_travel.append(self._follow)
        if self._settings.lesson:
            self._resume(set_up=not query.keys() & GRAPH_PARTS)

    def _follow(self) -> None:
        if self._settings.lesson:
            self._resume(set_up=False)
        else:
            self._leave()

    def _resume(self, set_up: bool) -> None:
        """A link that also describes a run keeps it, for the visitor may have changed things."""
        settings = self._settings
        try:
            self._lesson = _find(settings.lesson)
            if settings.lesson_step > (last := len(self._lesson.steps)):
                self._context.notice.warn(f"The link's lesson-step was left out. It has {last}.")
                settings.lesson_step = 1
        except InputError as error:
            self._context.notice.warn(f"The link's lesson was left out. {error}")
            self._leave()
        if set_up:
            self._go_to(settings.lesson_step, settings.lesson_answer)
        self._show()

    def _list(self, _value: object) -> None:
        """They are read afresh, so that a teacher can edit one without restarting the server."""
        lessons, problems = find_lessons(ROOM.lesson_folders)
        listed = [(each.name, each.title, each.summary) for each in lessons.values()]
        self._page.call("listLessons", {"lessons": listed, "problems": problems})

    def _start(self, name: str) -> None:
        self._lesson = _find(name)
        self._go_to(1)

    def _carry_on(self, _value: object) -> None:
        number, answered = self._settings.lesson_step, self._settings.lesson_answer
        if self._lesson and answered and number == len(self._lesson.steps):
            self._leave()
        else:
            self._go_to(number + answered, not answered)

    def _go_to(self, number: int, answered: bool = False) -> None:
        if self._lesson is None or number < 1:
            return
        step = self._lesson.steps[number - 1]
        self._context.open(step.show if answered else step.page, carry_on=answered)
        self._settings.param.update(
            lesson=self._lesson.name, lesson_step=number, lesson_answer=answered
        )
        self._show()

    def _leave(self) -> None:
        self._lesson = None
        self._settings.param.update(lesson="", lesson_step=1, lesson_answer=False)
        self._show()

    def _show(self) -> None:
        page, lesson = self._page, self._lesson
        page.set("lesson", hidden=lesson is None)
        if lesson is None:
            return
        number, answered = self._settings.lesson_step, self._settings.lesson_answer
        step, last = lesson.steps[number - 1], len(lesson.steps)
        title = lesson.title if lesson.title.endswith(("?", "!")) else f"{lesson.title},"
        page.set(
            "lesson-place",
            prose=f"{title} {number}\N{NO-BREAK SPACE}of\N{NO-BREAK SPACE}{last}",
        )
        page.set("lesson-title", prose=step.title)
        page.set("lesson-watch", prose=step.watch, hidden=answered)
        page.set("lesson-predict", prose=step.predict)
        page.set("lesson-answer", prose=step.answer if answered else "", hidden=not answered)
        page.set("lesson-back", disabled=number == 1)
        page.set("lesson-on", text=("Finish" if number == last else "Next") if answered else "Show")


def _find(name: str) -> Lesson:
    lessons, problems = find_lessons(ROOM.lesson_folders)
    if name not in lessons:
        own = (problem for problem in problems if problem.startswith(f"{name}.toml"))
        raise InputError(next(own, f"No lesson is named {quoted(name)}."))
    return lessons[name]
