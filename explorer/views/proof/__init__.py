"""The Proof tab: canonical paths, their congestion, the ladder of bounds, and the state space."""

from explorer.views.proof.tab import ProofView

VIEWS = (ProofView,)
