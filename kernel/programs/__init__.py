"""Run somebody else's chain, a Python generator function, in a process of its own.

That process imports this folder, so nothing here may import numba.
"""

from kernel.programs.failures import ChainError
from kernel.programs.forms import Kind
from kernel.programs.runner import PATIENCE, Runner
from kernel.programs.sources import Program, find_program, names_a_program
