"""The paper's approximation scheme, run to the letter."""

from functools import partial
from typing import Any

import kernel
from explorer.text import notation
from explorer.views.view import Changes, Context
from explorer.visitor.background import Answer, Task
from explorer.visitor.snapshot import Snapshot
from kernel.runs import Approximation, FprasPlan, plan_fpras
from kernel.text import MAX_STEPS


class FprasView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._answers = context.page, context.settings, context.answers
        self._redraw = context.driver.redraw
        self._changed = Changes()
        self._plan = Answer(partial(plan_fpras, threads=1), self._redraw)
        self._task: Task[Approximation] = context.task()
        self._request: dict[str, Any] = {}
        self._confirming = False
        context.on("fpras-start", self._start_or_stop)

    def update(self, snapshot: Snapshot) -> None:
        settings, graph = self._settings, snapshot.scene.graph
        if settings.panel != "fpras":
            return
        pair = snapshot.pair if settings.fpras_of == "g" else None
        delta = None if settings.eta else settings.delta
        arguments = snapshot.model, settings.epsilon, delta, settings.eta, pair
        if self._changed("request", *arguments, snapshot.recipe.seed):
            self._task.forget()
            self._confirming = False
        self._request = {
            "graph": graph,
            "beta": snapshot.model.beta,
            "epsilon": settings.epsilon,
            "delta": delta,
            "eta": settings.eta,
            "pair": pair and tuple(map(graph.label, pair)),
            "seed": snapshot.recipe.seed,
        }
        plan = self._plan.at(*arguments)
        self._show_task(plan)
        self._show_costs(snapshot, plan)

    def _show_costs(self, snapshot: Snapshot, plan: FprasPlan | None) -> None:
        page, settings = self._page, self._settings
        steps: dict[str, float | None] = dict.fromkeys(("proven", "exact", "observed"))
        if plan is not None:
            burn_in, samples = f"burn_in_{settings.fpras_of}", f"samples_{settings.fpras_of}"
            choices = settings.epsilon, plan.delta
            steps["proven"] = plan.steps
            for name, costs in (
                ("exact", self._answers.costs("fpras", snapshot, *choices)),
                ("observed", snapshot.observed_costs(*choices)),
            ):
                if samples in costs and plan.steps:
                    steps[name] = plan.steps_with(costs.get(burn_in, 0), costs[samples])
            page.set("fpras-plan", text=self._describe(plan, snapshot))
        else:
            page.set("fpras-plan", text=self._plan.problem or "Timing a short trial…")
        timed = plan is not None and 0 < plan.steps <= MAX_STEPS
        speed = plan.steps / plan.seconds if plan and timed else snapshot.scene.steps_per_second
        for name, count in steps.items():
            page.set(f"fpras-{name}-steps", text="–" if count is None else notation.count(count))
            time = notation.duration(count, speed) if count else ""
            page.set(f"fpras-{name}-time", text=time)

    def _describe(self, plan: FprasPlan, snapshot: Snapshot) -> str:
        runs = "One run"
        if plan.runs > 1:
            runs = f"The median of {plan.runs} runs at δ = {plan.delta:g}, each"
        tau, n = notation.count(plan.burn_in), notation.count(plan.samples)
        text = f"{runs} of τ = {tau} and then N = {n} steps."
        if self._settings.fpras_of == "g":
            text += f" The scheme always takes k = d(u,v) = {snapshot.distance:,}."
        if snapshot.origin.estimates:
            text += " It runs a correct chain of its own."
        return text

    def _show_task(self, plan: FprasPlan | None) -> None:
        page, task = self._page, self._task
        label = "Start the scheme"
        if task.busy:
            label = "Stop"
        elif self._confirming and plan:
            label = f"Yes, run for {notation.duration(plan.seconds)}"
        page.set("fpras-start", text=label, disabled=plan is None or plan.steps > MAX_STEPS)
        share = task.progress.done / task.progress.total if task.progress else 0
        page.set("fpras-progress", hidden=not task.busy, value=round(share, 3))
        page.set("fpras-result", text=task.problem or self._outcome(task.value))

    def _outcome(self, found: Approximation | None) -> str:
        settings = self._settings
        if found is None:
            return ""
        if found.stopped or found.value is None:
            return "Stopped, so there is no guarantee."
        failure = settings.eta or settings.delta
        chance = f"{1 - failure:g}" if failure >= 0.001 else f"1 − {failure:g}"
        return (
            f"{'g' if settings.fpras_of == 'g' else 'χ'} = {found.value:.5g}, within "
            f"{100 * settings.epsilon:g}% with probability at least {chance}."
        )

    def _start_or_stop(self, _value: object) -> None:
        plan = self._plan.value
        if self._task.busy:
            self._task.stop()
        elif plan and plan.is_long and not self._confirming:
            self._confirming = True
        elif plan:
            self._confirming = False
            scheme = partial(kernel.fpras, threads=1, **self._request)
            self._task.start(lambda report: scheme(progress=report))
        self._redraw()
