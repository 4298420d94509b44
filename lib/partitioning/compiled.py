"""How numerical code is run: compiled by numba, or on one BLAS thread."""

from collections.abc import Callable
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar

import numba
from threadpoolctl import ThreadpoolController

P = ParamSpec("P")
T = TypeVar("T")
_thread_pools = cache(ThreadpoolController)


def kernel(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """`numba.njit` without the GIL, cached on disk wherever numba can write."""

    def compile_(function: Callable[..., Any]) -> Any:
        compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
        try:
            compiled.enable_caching()
        except RuntimeError:
            return compiled  # A read-only install compiles once in each process instead.
        return compiled

    return compile_


def one_thread(function: Callable[P, T]) -> Callable[P, T]:
    """Our matrices are small. On a busy machine, BLAS threads that wait for each other make
    them several times slower."""

    @wraps(function)
    def limited(*arguments: P.args, **options: P.kwargs) -> T:
        with _thread_pools().limit(limits=1, user_api="blas"):
            return function(*arguments, **options)

    return limited
