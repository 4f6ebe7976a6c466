"""How functions are compiled, and the machine instructions that numba does not expose."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.extending import intrinsic

from kernel.machine.compile_cache import keep_compiled

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, **options: Any) -> Function:
    dispatcher = numba.njit(nogil=True, error_model="numpy", **options)(function)
    keep_compiled(dispatcher, function)
    return cast(Function, dispatcher)


def compiled(function: Function) -> Function:
    """Compile a serial function that releases the GIL, so that threads can share the work."""
    return _compile(function)


def hot(function: Function) -> Function:
    """Compile an inner loop that allocates nothing.

    Without reference counts, passing or slicing an array costs no atomic operation.
    """
    return _compile(function, _nrt=False, fastmath={"reassoc", "contract"})


def inlined(function: Function) -> Function:
    """Compile a small step of an inner loop into each of its callers."""
    return cast(Function, numba.njit(forceinline=True, _nrt=False, error_model="numpy")(function))


def _multiply_high(_context: Any, _a: Any, _b: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(argument, wide) for argument in arguments))
        return builder.trunc(builder.lshr(product, wide(64)), ir.IntType(64))

    return numba.uint64(numba.uint64, numba.uint64), generate


def _trailing_zeros(_context: Any, _word: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return numba.int64(numba.uint64), generate


def _count_ones(_context: Any, _word: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return numba.int64(numba.uint64), generate


def _choose(_context: Any, _condition: Any, chosen: Any, _otherwise: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        choice = builder.select(*arguments)
        # Without the hint LLVM turns the choice into a branch, which a coin toss mispredicts.
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    return chosen(numba.boolean, chosen, chosen), generate


multiply_high = intrinsic(_multiply_high)
"""The top 64 bits of a 128-bit product: a random word times k gives a uniform index below k."""
trailing_zeros = intrinsic(_trailing_zeros)
count_ones = intrinsic(_count_ones)
choose = intrinsic(_choose)
"""`a if condition else b`, without a branch."""
