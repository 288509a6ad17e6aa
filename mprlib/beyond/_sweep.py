"""Apply a function of one scenario to each scenario of a sweep."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from .._validation import frozen, instance
from ..limits import enforce_sweep, with_progress
from ..model.evaluation import Result
from ..model.scenario import Scenario, _paired_shape, policy_at

Found = TypeVar("Found", bound=Result)


def sweep(solve: Callable[..., Found], scenario: Scenario, policy: Any = None) -> Found:
    """Return ``solve(scenario)``, or ``solve(scenario, policy)``, with the shape of the sweep.

    The figures are stacked. Each other field becomes an array of objects, one for each scenario.
    """
    shape = _shape(scenario, policy)
    if not math.prod(shape):
        raise ValueError(f"the sweep has shape {shape}, and so no scenario")
    results = each_scenario(solve, scenario, policy)
    if not shape:
        return results[0]
    fields = results[0]._fields() | {"scenario": scenario}
    for name in fields.keys() - {"scenario", "first_estimate"}:
        values = [getattr(result, name) for result in results]
        if name not in results[0]._figures:
            fields[name] = frozen(np.fromiter(values, object).reshape(shape))
        elif values[0] is not None:
            fields[name] = frozen(np.reshape(values, (*shape, *np.shape(values[0]))))
    return type(results[0])(**fields)


def each_scenario(
    function: Callable[..., Any], scenario: Scenario, policy: Any = None
) -> list[Any]:
    """Call the function on each single scenario, with its own policy if there are policies."""
    shape = _shape(scenario, policy)
    enforce_sweep(shape, "SEARCHES")
    found = []
    for place in with_progress(range(math.prod(shape)), "scenarios"):
        index = np.unravel_index(place, shape)
        own = () if policy is None else (policy_at(policy, shape, index),)
        try:
            found.append(function(scenario._at(shape, index), *own))
        except ValueError as error:
            if shape:
                error.add_note(f"This was the sweep's scenario {tuple(map(int, index))}")
            raise
    return found


def _shape(scenario: Scenario, policy: Any) -> tuple[int, ...]:
    instance("scenario", scenario, Scenario)
    return scenario.shape if policy is None else _paired_shape(scenario, policy)
