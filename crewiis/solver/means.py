"""The solver's searches and proofs, each counting what it costs and how often it helps.

`tests/benchmarks/means.py` prints the counts, and switches each off in turn to see if it is missed.
"""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any, ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_counting = threading.Lock()


@dataclass
class Means:
    """Totals since the process began. `seconds` of processor include those of means within it."""

    tries: int = 0
    successes: int = 0
    seconds: float = 0
    is_off: bool = False


MEANS: dict[str, Means] = {}


def means(
    name: str, failure: Any = None
) -> Callable[[Callable[_Arguments, _Result]], Callable[_Arguments, _Result]]:
    """Count a function's calls. It has succeeded unless it returns `failure`, as it does if off."""
    totals = MEANS.setdefault(name, Means())

    def decorate(attempt: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
        @wraps(attempt)
        def counted(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
            result: _Result = failure
            if totals.is_off:
                return result
            started = time.thread_time()
            try:
                result = attempt(*arguments, **options)
            finally:
                with _counting:
                    totals.tries += 1
                    totals.successes += type(result) is not type(failure) or result != failure
                    totals.seconds += time.thread_time() - started
            return result

        return counted

    return decorate
