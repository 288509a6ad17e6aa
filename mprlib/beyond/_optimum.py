"""What the results of the two optimisers share."""

from typing import Any

from ._evaluation import RuleResult

NOT_STORED = dict.fromkeys(["rates", "errors", "scenario", "lower_bound", "first_estimate"])


class Optimum(RuleResult):
    """A result whose pickles of release 0.1 have no scenario, so that some figures are None."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "scenario" not in state:
            state = NOT_STORED | {"_ages": (None, None)} | state
        super().__setstate__(state)

    @property
    def starved(self) -> Any:
        """True where a source is never updated in the long run; shape (..., 2)."""
        return None if self.scenario is None else super().starved

    @property
    def feasible(self) -> Any:
        """Whether the policy keeps to both budgets, as an optimum always does."""
        return self.scenario is None or super().feasible
