"""Code generation for `calls.py` and `instructions.py`.

Each overload is registered for a function of this package, so other numba code is unaffected.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, cpu
from numba.extending import intrinsic, overload

from stochmatroid.compiling import calls, instructions

# Disables reference counting, which costs more than the work in these small routines. The option is
# private. If it is missing, the routines are slower but still correct.
NO_ALLOCATION: dict[str, Any] = {"error_model": "numpy"}
if hasattr(cpu.CPUTargetOptions, "_nrt"):
    NO_ALLOCATION["_nrt"] = False


def _bind_to_method(call: Callable[..., Any]) -> None:
    @overload(call, jit_options=NO_ALLOCATION, strict=False)
    @wraps(call)
    def method(state: Any, *_: Any) -> Any:
        return getattr(state.instance_class, call.__name__)


for _call in calls.ALL:
    _bind_to_method(_call)


@overload(instructions.prefetch, jit_options=NO_ALLOCATION, strict=False)
def _use_prefetch(table: Any, row: Any, column: Any) -> Any:
    return lambda table, row, column: _prefetch(table, row, column)


@overload(instructions.count_smaller, jit_options=NO_ALLOCATION, strict=False)
def _use_count(keys: Any, count: Any, first: Any, ranks: Any) -> Any:
    return lambda keys, count, first, ranks: _count_in_registers(keys, count, first, ranks)


@overload(instructions.montgomery, jit_options=NO_ALLOCATION, strict=False)
def _use_montgomery(left: Any, right: Any, prime: Any, inverse: Any) -> Any:
    return lambda left, right, prime, inverse: _montgomery(left, right, prime, inverse)


@overload(instructions.trailing_zeros, jit_options=NO_ALLOCATION, strict=False)
def _use_trailing_zeros(word: Any) -> Any:
    return lambda word: _trailing_zeros(word)


@intrinsic
def _prefetch(_: Any, table: Any, row: Any, column: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(table)(context, builder, arguments[0])
        cell = cgutils.get_item_pointer(context, builder, table, array, arguments[1:])
        pointer, number = cgutils.voidptr_t, cgutils.int32_t
        shape = ir.FunctionType(ir.VoidType(), [pointer, number, number, number])
        function = builder.module.declare_intrinsic("llvm.prefetch", [pointer], shape)
        # The constants select a read, of data, into every cache level.
        builder.call(function, [builder.bitcast(cell, pointer), number(0), number(3), number(1)])
        return context.get_dummy_value()

    return types.void(table, types.intp, types.intp), build


@intrinsic
def _count_in_registers(context: Any, keys: Any, count: Any, first: Any, ranks: Any) -> Any:
    # With a plain loop, numba keeps the counts in memory and is twice as slow.
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, word = ir.VectorType(ir.IntType(16), instructions.LANES), ir.IntType(32)
        source, target = (
            context.make_array(signature.args[at])(context, builder, arguments[at]).data
            for at in (0, 3)
        )

        def lanes(data: Any) -> Any:
            return builder.bitcast(builder.gep(data, [arguments[2]]), vector.as_pointer())

        lane_keys = builder.load(lanes(source), align=2)
        counts = cgutils.alloca_once_value(builder, vector(None))
        with cgutils.for_range(builder, arguments[1]) as loop:
            key = builder.load(builder.gep(source, [loop.index]))
            key = builder.insert_element(vector(None), key, word(0))
            key = builder.shuffle_vector(
                key, vector(None), ir.VectorType(word, instructions.LANES)(None)
            )
            smaller = builder.zext(builder.icmp_signed("<", key, lane_keys), vector)
            builder.store(builder.add(builder.load(counts), smaller), counts)
        builder.store(builder.load(counts), lanes(target), align=2)

    return types.none(keys, types.int64, types.int64, ranks), build


@intrinsic
def _montgomery(context: Any, left: Any, right: Any, prime: Any, negative_inverse: Any) -> Any:
    # numba has no 128-bit integers, but LLVM does.
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        narrow, wide = ir.IntType(64), ir.IntType(128)
        left, right, prime = (builder.zext(value, wide) for value in arguments[:3])
        product = builder.mul(left, right)
        multiple = builder.zext(builder.mul(builder.trunc(product, narrow), arguments[3]), wide)
        total = builder.add(product, builder.mul(multiple, prime))
        return builder.trunc(builder.lshr(total, wide(64)), narrow)

    return types.int64(*[types.int64] * 4), build


@intrinsic
def _trailing_zeros(context: Any, word: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), build
