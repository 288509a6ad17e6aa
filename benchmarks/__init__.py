"""Speed and accuracy beside other solvers. Run them with ``make bench``."""

import tools  # noqa: F401  (so that Ctrl-C prints no traceback)
