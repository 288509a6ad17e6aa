"""Keep a solver's linear algebra on one thread.

NumPy and SciPy each bring a BLAS with threads of its own. Over many small calls those mostly wait
for each other, which makes a solver several times slower, and far more so on a busy machine.
"""

from contextlib import AbstractContextManager
from typing import Any

import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be found)
from threadpoolctl import ThreadpoolController

_POOLS = ThreadpoolController()


def one_thread() -> AbstractContextManager[Any]:
    return _POOLS.limit(limits=1, user_api="blas")
