"""The algorithms that the paper's greedy is compared with. These names are public."""

from baselines.branch_and_bound import branch_bound
from baselines.cost_sharing_bound import lagrangian
from baselines.exact.search import milp
from baselines.local_search import greedy_ls
from baselines.policies import buy_now, mean_value, wait
from baselines.relaxed import Relaxation, relaxation
from baselines.rounding.phases import drs
from baselines.sample_average import SaaResult, saa
from baselines.simple_rules import ratio_rule, threshold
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
    "ratio_rule",
    "relaxation",
    "saa",
    "threshold",
    "wait",
    "wolsey",
]
