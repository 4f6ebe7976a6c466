"""What people touch: the page, the ``worm`` command, and `show` for notebooks.

`show` is the only public name. The modules may change in any release.
"""

from explorer.notebook import show

__all__ = ["show"]
