"""The Mixing tab: a crowd of worms forgets that it started empty."""

from explorer.views.mixing.crowd import CrowdView

VIEWS = (CrowdView,)
