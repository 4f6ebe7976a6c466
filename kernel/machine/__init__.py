"""How our code meets the machine: array types, compiling, cores, memory and files."""

from kernel.machine.arrays import Flags, Floats, Integers
from kernel.machine.compile_cache import can_be_kept
from kernel.machine.cores import available_cores, core_quota
from kernel.machine.files import explaining_failure, replacing, same_file
from kernel.machine.memory import available_memory, require_memory, total_memory
