"""Hands the browser a crowd's film, and says what the crowd shows. The browser plays the film."""

from explorer.browser.plots import Columns
from explorer.choices.as_text import choice_text, read_choice
from explorer.text import notation
from explorer.views.mixing import figures
from explorer.views.view import Changes, Context
from explorer.visitor.shared_crowd import CrowdSoFar
from explorer.visitor.snapshot import Snapshot
from kernel import Estimate
from kernel.relaxation import ColdStart
from kernel.theory import Spectrum

_UNSETTLED = "The equilibrium itself has not settled, so its outline and the curve are provisional."
_LOOSE = "The distance lingers near δ, so this floor may be far below the true time."


class CrowdView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._answers = context.page, context.settings, context.answers
        self._changed = Changes()
        self._histogram = context.plot("crowd", figures.histogram)
        self._distance = context.plot("mixing", figures.distance)
        self._browsers_step: object = ...  # where the browser is known to stand
        self._cues = 0
        context.on("crowd-step", self._follow)
        context.on("crowd-delta", self._choose_delta)

    def update(self, snapshot: Snapshot) -> None:
        page, settings, delta = self._page, self._settings, self._settings.delta
        so_far = self._answers.crowd(snapshot)
        exact, t_mix = self._answers.mixing(snapshot, delta)
        page.set("crowd-delta", value=choice_text(delta))
        if settings.crowd_step != self._browsers_step:
            self._browsers_step, self._cues = settings.crowd_step, self._cues + 1
            page.set("crowd-player", cue={"number": self._cues, "step": settings.crowd_step})
        self._show_progress(so_far)
        model = notation.model_title(snapshot.model)
        if so_far.crowd:  # Export pauses the film on a frame, and so tells its step
            when = "" if settings.crowd_step is None else f", at step {settings.crowd_step:,}"
            self._histogram.subtitle = [model, _facts(so_far.crowd) + when]
        if self._changed("crowd", so_far.crowd, exact, delta, t_mix):
            page.set("crowd-player", film=so_far.film)
            self._show_exact(exact, t_mix)
            if so_far.crowd:
                self._show_crowd(so_far.crowd, exact, model)

    def _follow(self, text: object) -> None:
        self._browsers_step = self._settings.crowd_step = read_choice("crowd_step", str(text))

    def _choose_delta(self, text: object) -> None:
        self._settings.delta = read_choice("delta", str(text))

    def _show_progress(self, so_far: CrowdSoFar) -> None:
        page, share = self._page, so_far.share
        doing = "Finding the equilibrium…" if share is None else "Running the crowd…"
        page.set("crowd-waiting", hidden=so_far.crowd is not None)
        page.set("crowd-status", text=so_far.problem or doing)
        page.set("crowd-progress", hidden=so_far.problem is not None)
        page.set("crowd-progress", share=None if share is None else round(share, 2))

    def _show_crowd(self, crowd: ColdStart, exact: Spectrum | None, model: str) -> None:
        page, delta = self._page, self._settings.delta
        t_mix = crowd.times(delta)["t_mix_from_empty"]
        known = t_mix.value is not None
        value = notation.observed(t_mix) if known or t_mix.low else "not known"
        finding = f"≳ {value}" if known else f"is {value}"
        page.set("crowd-player", goal={"delta": delta, "steps": t_mix.value})
        page.set("crowd-t-mix", text=finding)
        doubt = _doubt(crowd, t_mix, delta)
        page.set("crowd-doubt", text=doubt, hidden=not doubt)
        self._distance.subtitle = [model, f"{_facts(crowd)}; δ = {delta:g}; t_mix {finding}"]
        self._histogram.table = lambda: _histogram_table(crowd)
        self._distance.table = lambda: _distance_table(crowd, exact)

    def _show_exact(self, exact: Spectrum | None, t_mix: int | None) -> None:
        page = self._page
        page.set("crowd-exact-key", hidden=exact is None)
        if exact is None:
            self._distance.fill("exact")
            page.set("crowd-exact", text="")
            return
        self._distance.fill("exact", steps=exact.times, distance=exact.distance)
        found = f"over {exact.times[-1]:,}" if t_mix is None else f"{t_mix:,}"
        page.set("crowd-exact", text=f"exact {found}, from all {exact.states:,} states")


def _facts(crowd: ColdStart) -> str:
    return f"{crowd.chains:,} of the paper's chains from the empty set"


def _doubt(crowd: ColdStart, t_mix: Estimate, delta: float) -> str:
    if t_mix.value is not None:
        return _LOOSE if "t_mix_from_empty" in crowd.loose_times(delta) else ""
    if crowd.drift:
        return _UNSETTLED
    if crowd.is_too_small_for(delta):
        return f"{crowd.chains:,} worms cannot tell so small a distance from their own noise."
    return "The crowd had not mixed in the time allowed. The command worm mixing runs for longer."


def _histogram_table(crowd: ColdStart) -> Columns:
    """A row for each step and bin."""
    steps, (width, bins) = crowd.curve.steps, crowd.bins
    return {
        "steps": steps.repeat(bins).tolist(),
        "edges_from": list(range(0, width * bins, width)) * len(steps),
        "share": crowd.shares.sum(axis=1).ravel().tolist(),
        "equilibrium": crowd.equilibrium.sum(axis=0).tolist() * len(steps),
    }


def _distance_table(crowd: ColdStart, exact: Spectrum | None) -> Columns:
    """`distance` is the exact one. The two curves are known at different steps."""
    true = dict(zip(exact.times.tolist(), exact.distance.tolist(), strict=True)) if exact else {}
    seen = {point["step"]: point for point in crowd.curve.to_list()}
    steps = sorted({*true, *seen})
    return {"steps": steps, "distance": [true.get(step) for step in steps]} | {
        f"crowd_{part}": [seen.get(step, {}).get(part) for step in steps]
        for part in ("value", "stderr", "low", "high")
    }
