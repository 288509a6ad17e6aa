"""Speed and accuracy beside other solvers. Run them with ``make bench``."""
