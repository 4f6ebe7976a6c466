"""How our code meets the processor: array types, compiling, and cores."""

from kernel.machine.arrays import Flags, Floats, Integers
from kernel.machine.compile_cache import can_be_kept
from kernel.machine.cores import available_cores
