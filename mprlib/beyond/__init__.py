"""Rules, the best of them, and larger networks, which ``import mprlib`` leaves out."""

from ._baselines import BaselineResult, change_aware, error_aware
from ._evaluation import RuleResult
from ._frames import FrameResult, solve_frames
from ._network import Network
from ._network_simulation import simulate_network
from ._network_solvers import NetworkResult, solve_network
from ._rule import Mixture, Rule
from ._seen import Seen
from ._state_aware import StateAwarePolicy, StateAwareResult, solve_state_aware

__all__ = [
    "BaselineResult",
    "FrameResult",
    "Mixture",
    "Network",
    "NetworkResult",
    "Rule",
    "RuleResult",
    "Seen",
    "StateAwarePolicy",
    "StateAwareResult",
    "change_aware",
    "error_aware",
    "simulate_network",
    "solve_frames",
    "solve_network",
    "solve_state_aware",
]
