"""The baseline algorithms with which the paper's greedy is compared."""

from baselines.branch_bound import branch_bound
from baselines.buy_now import buy_now
from baselines.drs import drs
from baselines.greedy_ls import greedy_ls
from baselines.lagrangian import lagrangian
from baselines.mean_value import mean_value
from baselines.milp import milp
from baselines.milp_plain import milp_plain
from baselines.ratio_rule import ratio_rule
from baselines.relaxation import Relaxation, relaxation
from baselines.saa import SaaResult, saa
from baselines.threshold import threshold
from baselines.wait import wait
from baselines.wolsey import wolsey

__all__ = [
    "Relaxation",
    "SaaResult",
    "branch_bound",
    "buy_now",
    "drs",
    "greedy_ls",
    "lagrangian",
    "mean_value",
    "milp",
    "milp_plain",
    "ratio_rule",
    "relaxation",
    "saa",
    "threshold",
    "wait",
    "wolsey",
]
