"""What the book needs besides Sphinx: running chapters, the ledger, and plain notebooks."""

import sys
from types import TracebackType


def _report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
    """Ctrl-C is no fault, so it needs no traceback. Python still exits as interrupted."""
    if not isinstance(error, KeyboardInterrupt):
        sys.__excepthook__(kind, error, trace)


sys.excepthook = _report
