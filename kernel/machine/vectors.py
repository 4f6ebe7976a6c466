"""A 256-bit word for compiled code, as LLVM's ``<4 x i64>``, with ``& | ^ ~ + << >>``.

numba does not vectorise a loop of four. LLVM splits this type for a processor with narrower
registers, so the same code gives the same numbers everywhere. Sums and shifts act on each quarter.
"""

import operator
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from kernel.machine.arrays import Integers, aligned_zeros

QUARTERS, BITS = 4, 256
_QUARTER = ir.IntType(64)
_WHOLE = ir.VectorType(_QUARTER, QUARTERS)

Vector = Any


class _VectorType(numba.types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("vector256")


_VECTOR = _VectorType()


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _WHOLE)


def vectors(count: int) -> Integers:
    """Zeros by [vector, quarter]."""
    return aligned_zeros(count * QUARTERS, np.uint64).reshape(count, QUARTERS)


def _filled(builder: Any, word: Any) -> Any:
    one = builder.insert_element(ir.Constant(_WHOLE, None), word, _QUARTER(0))
    return builder.shuffle_vector(
        one, one, ir.Constant(ir.VectorType(ir.IntType(32), QUARTERS), None)
    )


def _define(operations: tuple[Callable[..., Any], ...], instruction: str, shift: bool) -> None:
    second = numba.types.Integer if shift else _VectorType

    def typing(_context: Any) -> Any:
        return lambda a, b: _VECTOR if a == _VECTOR and isinstance(b, second) else None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        a, b = arguments
        if shift:
            b = _filled(builder, context.cast(builder, b, signature.args[1], numba.uint64))
        return getattr(builder, instruction)(a, b)

    for operation in operations:
        type_callable(operation)(typing)
        lower_builtin(operation, _VectorType, second)(generate)


_define((operator.and_, operator.iand), "and_", shift=False)
_define((operator.or_, operator.ior), "or_", shift=False)
_define((operator.xor, operator.ixor), "xor", shift=False)
_define((operator.add, operator.iadd), "add", shift=False)
_define((operator.lshift,), "shl", shift=True)
_define((operator.rshift,), "lshr", shift=True)
type_callable(operator.invert)(lambda _context: lambda a: _VECTOR if a == _VECTOR else None)
lower_builtin(operator.invert, _VectorType)(lambda _c, builder, _s, given: builder.not_(given[0]))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(builder.bitcast(array.data, _WHOLE.as_pointer()), [arguments[1]])


def _load(_context: Any, array: Any, _index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return _VECTOR(array, numba.uint64), generate


def _store(_context: Any, array: Any, _index: Any, _vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)

    return numba.void(array, numba.uint64, _VECTOR), generate


def _repeated(_context: Any, _word: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return _filled(builder, arguments[0])

    return _VECTOR(numba.uint64), generate


def _any_bit(_context: Any, _vector: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(BITS)
        return builder.icmp_unsigned("!=", builder.bitcast(arguments[0], wide), wide(0))

    return numba.boolean(_VECTOR), generate


load = intrinsic(_load)
"""`load(array, index)`, from a contiguous array such as `vectors` makes."""
store = intrinsic(_store)
repeated = intrinsic(_repeated)
"""The same 64 bits in each quarter."""
any_bit = intrinsic(_any_bit)
