"""The best state-aware rule beside Storm and the plain linear program, and the best frames."""

import signal
from collections.abc import Callable
from functools import partial
from multiprocessing import get_context
from typing import Any, NamedTuple

import numpy as np
import stormpy
from scipy import sparse
from scipy.optimize import linprog
from stormpy import models
from stormpy.datastructures import build_sparse_matrix

import mprlib as mpr
from mprlib.beyond import solve_frames, solve_state_aware
from mprlib.beyond._evaluation import ACTIONS, PAIRS, update_law

from .report import duration, note, target, timed
from .scenarios import birth_death, random_rows, scenario_of

BUDGET = 0.1
STEPS = [(0.2, 0.3), (0.1, 0.15)]  # each source's chances of going up and down
ROUNDS = {2: 21, 4: 11, 6: 5, 8: 3}  # by the number of states
PRECISIONS = (1e-4, 1e-5, 1e-6)  # for Storm, from its default to that of mprlib
PATIENCE = 40  # times our own time, after which Storm has stalled
PROGRAM_SECONDS = 60  # after which the linear program is stopped
FRAME_RUNS = 100


class Model(NamedTuple):
    """The decision process, with a row for each state and action. The peers get it ready made."""

    moves: Any
    costs: Any
    sends: Any


def model_of(matrices: list[Any], channel: mpr.Channel, sees_move: bool) -> Model:
    """Number the states by source 1, its estimate, source 2 and its estimate."""
    n = len(matrices[0])
    state, estimate = np.divmod(np.arange(n * n), n)
    hold = sparse.eye_array(n * n, format="csr")
    receivers = hold, hold[state * n + state]
    move = sparse.kron(*(sparse.kron(matrix, sparse.eye_array(n)) for matrix in matrices), "csr")
    outcomes = [sparse.kron(receivers[one], receivers[two]) for one, two in PAIRS]
    wrong = np.add.outer(1.0 * (state != estimate), state != estimate).ravel()

    moves, costs = [], []
    for chances in update_law(channel):
        update = sum(chance * outcome for chance, outcome in zip(chances, outcomes, strict=True))
        moves.append(update @ move if sees_move else move @ update)
        costs.append((update if sees_move else moves[-1]) @ wrong)
    by_state = np.arange(9 * n**4).reshape(9, -1).T.ravel()
    stacked = sparse.vstack(moves, "csr")[by_state].sorted_indices()
    stacked.eliminate_zeros()
    return Model(stacked, np.ravel(costs)[by_state], np.tile(ACTIONS.T > 0, n**4) * 1.0)


def linear_program(model: Model) -> Callable[[], float]:
    states = model.moves.shape[1]
    balance = model.moves.T - sparse.kron(sparse.eye_array(states), np.ones((1, 9)))
    equations, sums = sparse.vstack([balance, np.ones((1, 9 * states))]), [0] * states + [1]
    program = model.costs, model.sends, [BUDGET] * 2, equations, sums

    def solve() -> float:
        found = linprog(*program, options={"time_limit": PROGRAM_SECONDS})
        if not found.success:
            note("The linear program gave no answer", f"its time is a lower bound: {found.message}")
        return found.fun if found.success else np.nan

    return solve


def storm(model: Model, precision: float) -> Callable[[], float]:
    states = model.moves.shape[1]
    matrix = build_sparse_matrix(model.moves, list(range(0, 9 * states, 9)))
    labels = models.StateLabeling(states)
    labels.add_label("init")
    labels.add_label_to_state("init", 0)
    rewards = {
        name: models.SparseRewardModel(optional_state_action_reward_vector=amounts.tolist())
        for name, amounts in zip(("cost", "one", "two"), (model.costs, *model.sends), strict=True)
    }
    mdp = models.SparseMdp(models.SparseModelComponents(matrix, labels, rewards))
    budgets = ", ".join(f'R{{"{name}"}}<={BUDGET} [LRA]' for name in ("one", "two"))
    query = stormpy.parse_properties(f'multi(R{{"cost"}}min=? [LRA], {budgets})')[0]
    environment = stormpy.Environment()  # without the default's sound mode, which is slower
    environment.modelchecker().multi().precision = stormpy.Rational(precision)
    return lambda: stormpy.model_checking(mdp, query, environment=environment).get_value(0)


def quickest_storm(model: Model, seconds: float) -> Callable[[], float]:
    """Return Storm at the coarsest precision at which it answers in time. At some it stalls."""
    for precision in PRECISIONS:
        call = storm(model, precision)
        trial = get_context("fork").Process(target=_within, args=(call, seconds))
        trial.start()
        trial.join()
        if trial.exitcode == 0:
            return call
        note(f"Storm at a precision of {precision:g}", f"no answer in {duration(seconds)}")
    raise RuntimeError("Storm gave no answer at any precision")


def _within(call: Callable[[], float], seconds: float) -> None:
    """End this process once it has computed for so long, since Storm cannot be interrupted."""
    signal.setitimer(signal.ITIMER_PROF, seconds)
    call()


def race(states: int, sees_move: bool) -> list[bool]:
    matrices = [birth_death(states, *steps) for steps in STEPS]
    sources = [mpr.StationarySource.from_matrix(matrix) for matrix in matrices]
    scenario = mpr.paper_scenario().replace(sources=sources, budgets=(BUDGET, BUDGET))
    model = model_of(matrices, scenario.channel, sees_move)

    def ours() -> Any:
        """Only our time includes building the process from the sources, and making the policy."""
        return solve_state_aware(scenario, sees_move).value

    calls = ours, quickest_storm(model, PATIENCE * timed(ours)[1])
    # The two take turns, so that a busy machine slows both alike.
    medians = np.median([[*map(timed, calls)] for _ in range(ROUNDS[states])], axis=0)
    values, times = np.transpose([*medians, timed(linear_program(model))])
    if np.nanmax(abs(values - values[0])) > PRECISIONS[0]:
        raise RuntimeError(f"mprlib, Storm and the linear program disagree: {values}")

    name = f"{states} states, {'this' if sees_move else 'last'} slot"
    note(name, "{}; Storm {}; linear program {}".format(*map(duration, times)))
    met = [target(f"{name}: times faster than Storm", times[1] / times[0], least=5)]
    if states >= 6:
        met.append(target(f"{name}: times faster than the program", times[2] / times[0], least=10))
    return met


def frames() -> list[bool]:
    scenarios = [scenario_of(row.tolist()) for row in random_rows(FRAME_RUNS, seed=0, slowest=1e-4)]
    results, times = zip(*(timed(partial(solve_frames, each)) for each in scenarios), strict=True)
    note(
        f"solve_frames, {FRAME_RUNS} scenarios",
        f"median {duration(float(np.median(times)))}, at most {duration(max(times))}",
    )
    gap = max(result.value / result.lower_bound - 1 for result in results)
    return [target("Frames, greatest excess over the bound", gap, most=0.02)]


def run() -> list[bool]:
    races = [race(states, sees_move) for states in ROUNDS for sees_move in (False, True)]
    return [met for each in races for met in each] + frames()
