"""The Ising model on a graph, at one temperature."""

from kernel.model.ising import Model
from kernel.model.load import load_model
