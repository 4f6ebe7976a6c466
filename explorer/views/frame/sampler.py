"""The Sampler menu, and the page's mark that another sampler than the paper's is running."""

from dataclasses import replace

from explorer.choices.settings import YOURS, Recipe
from explorer.views.view import Changes, Context
from explorer.visitor.snapshot import Snapshot
from kernel.text import known_algorithm


class SamplerView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._driver = context.page, context.settings, context.driver
        self._changed = Changes()
        context.on("algorithm", self._choose)
        context.on("papers-worm", lambda _: self._choose(Recipe.algorithm))

    def update(self, snapshot: Snapshot) -> None:
        recipe = self._driver.recipe
        if self._changed("recipe", id(recipe), recipe):
            self._page.set("algorithm", value=recipe.algorithm)
        self._page.set("main", data_other_sampler=snapshot.bounds is None)

    def _choose(self, name: str) -> None:
        """A fault is one sampler's, and a speed or a burn-in counts the old sampler's steps."""
        recipe = self._driver.recipe
        algorithm = name if name == YOURS and recipe.chain else known_algorithm(name)
        self._settings.param.update(speed=None, burn_in=None)
        self._driver.request(replace(recipe, algorithm=algorithm, fault=None))
