"""How kernels are compiled and spread over threads, and the machine instructions they may use."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba.core import event
from numba.extending import intrinsic

from .cache import KernelCache
from .clock import PAUSES

Array = np.ndarray[Any, np.dtype[Any]]
_Item = TypeVar("_Item")
_Answer = TypeVar("_Answer")


class _StopTheClock(event.Listener):
    def on_start(self, _: Any) -> None:
        PAUSES.begin()

    def on_end(self, _: Any) -> None:
        PAUSES.end()


event.register("numba:compile", _StopTheClock())


def _compiled(function: Callable[..., _Answer], **options: Any) -> Callable[..., _Answer]:
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    if not numba.config.DISABLE_JIT:
        compiled._cache = KernelCache(function)
    return compiled


def kernel(function: Callable[..., _Answer]) -> Callable[..., _Answer]:
    """Compile on first use, cache on disk, and run without the GIL."""
    return _compiled(function)


def leaf_kernel(function: Callable[..., _Answer]) -> Callable[..., _Answer]:
    """A kernel that creates no array, and so can skip reference counting on the arrays it is given."""
    return _compiled(function, _nrt=False)


def summing_kernel(function: Callable[..., _Answer]) -> Callable[..., _Answer]:
    """A leaf kernel that may add numbers up in any order, which lets its sums be vectorised."""
    return _compiled(function, _nrt=False, fastmath={"reassoc", "nsz", "contract"})


@intrinsic
def popcount(typing_context: Any, word: Any) -> Any:
    """The number of set bits of a 64-bit word."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return numba.int64(numba.uint64), emit


@intrinsic
def lowest_bit(typing_context: Any, word: Any) -> Any:
    """The position of the lowest set bit of a non-zero 64-bit word."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.Constant(ir.IntType(1), 1))

    return numba.int64(numba.uint64), emit


@intrinsic
def call_address(typing_context: Any, address: Any, argument: Any) -> Any:
    """Call the C function `double f(double)` at an address. Unlike a function argument, this caches."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = ir.FunctionType(ir.DoubleType(), [ir.DoubleType()]).as_pointer()
        return builder.call(builder.inttoptr(arguments[0], pointer), [arguments[1]])

    return numba.float64(numba.int64, numba.float64), emit


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(threads, thread_name_prefix="dcndp")


if hasattr(os, "register_at_fork"):  # A child inherits the pools, but not their threads.
    os.register_at_fork(after_in_child=_pool.cache_clear)


def in_threads(work: Callable[[_Item], _Answer], items: Sequence[_Item], threads: int) -> list[_Answer]:
    """`work` on each item, in order. `work` must not itself call this with more than one thread."""
    if threads == 1 or len(items) == 1:
        return [work(item) for item in items]
    return list(_pool(threads).map(work, items))
