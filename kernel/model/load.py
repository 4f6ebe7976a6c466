"""Read a model from what a user gave."""

from kernel.graphs.critical import resolve_beta
from kernel.graphs.load import load_graph
from kernel.model.ising import Model
from kernel.text.inputs import beta_or_temperature


def load_model(graph: object, beta: object = None, temperature: object = None) -> Model:
    """Read a user's graph, and one of β and the temperature. Either may be "critical"."""
    given, loaded = beta_or_temperature(beta, temperature), load_graph(graph)
    return Model(loaded, *resolve_beta(loaded, given))
