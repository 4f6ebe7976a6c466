"""How our code meets the processor: array types, compiling, cores and memory."""

from kernel.machine.arrays import Flags, Floats, Integers
from kernel.machine.compile_cache import can_be_kept
from kernel.machine.cores import available_cores, core_quota
from kernel.machine.memory import available_memory, total_memory
