"""The two-stage stochastic matroid base problem. The names in `__all__` are the public API."""

from stochmatroid.distribution import Distribution, Estimate
from stochmatroid.errors import InputError, InvalidSolution
from stochmatroid.evaluation import evaluate, wait_and_see
from stochmatroid.formats.files import read_instance
from stochmatroid.formats.json_instance import write_instance
from stochmatroid.formats.tables.attributes import from_networkx
from stochmatroid.formats.tables.frames import from_dataframe
from stochmatroid.greedy import greedy, guarantee
from stochmatroid.instance import Instance
from stochmatroid.matroids.cographic import CographicMatroid
from stochmatroid.matroids.graphic import GraphicMatroid
from stochmatroid.matroids.linear import LinearMatroid
from stochmatroid.matroids.matroid import Matroid
from stochmatroid.matroids.oracle import OracleMatroid
from stochmatroid.matroids.partition import PartitionMatroid, UniformMatroid
from stochmatroid.matroids.transversal import TransversalMatroid
from stochmatroid.plan import Plan
from stochmatroid.solution import Solution
from stochmatroid.threads import scenario_threads

__version__ = "1.6.0"

__all__ = [
    "CographicMatroid",
    "Distribution",
    "Estimate",
    "GraphicMatroid",
    "InputError",
    "Instance",
    "InvalidSolution",
    "LinearMatroid",
    "Matroid",
    "OracleMatroid",
    "PartitionMatroid",
    "Plan",
    "Solution",
    "TransversalMatroid",
    "UniformMatroid",
    "evaluate",
    "from_dataframe",
    "from_networkx",
    "greedy",
    "guarantee",
    "read_instance",
    "scenario_threads",
    "wait_and_see",
    "write_instance",
]
