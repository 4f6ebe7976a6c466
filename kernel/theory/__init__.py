"""What can be proved or computed exactly."""

from kernel.theory.bounds import Bounds, bounds as find_bounds
from kernel.theory.by_name import cheap_values
from kernel.theory.congestion import Routes, check_enumerable
from kernel.theory.exact import ExactValues, exact as find_exact, exact_rows, exact_values
from kernel.theory.measure import draw_state, floors
from kernel.theory.paths import (
    CanonicalPath,
    Piece,
    Transition,
    canonical_path,
    decode,
    edge_set,
    odd_vertices,
)
from kernel.theory.spectrum import Spectrum, spectrum as find_spectrum
from kernel.theory.states import StateSpace, count_states
from kernel.theory.worst_start import worst_mixing_time
