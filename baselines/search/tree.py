"""A branch-and-bound tree over the candidates of some blocks."""

import heapq
import math
from typing import NamedTuple

import numpy as np

from baselines.search.depth_first import NO_CANDIDATE, OPEN_NODE, Search, explore
from baselines.search.dominance import Decisions
from baselines.search.heuristics.flips import Choice, cost_of_choice
from baselines.search.node import FREE, Node
from baselines.search.reduction.problem import Blocks, scan_effort
from baselines.search.settings import TreeSettings
from baselines.search.subgradient import Ascent
from stochmatroid.arrays import Flags, Floats, record
from stochmatroid.kernels.protocol import Kernels


class _QueuedNode(NamedTuple):
    bound: float
    tie_break: tuple[int, int]  # the newest first
    candidate: int
    value: int
    distance: float
    status: np.ndarray
    # Stored as fractions of the first-stage costs, so that single precision suffices for any scale.
    multipliers: np.ndarray


class Tree:
    """A search for a choice that is cheaper than `start` by more than `margin`.

    The search plunges depth first for a few nodes, and then moves to the open node of least bound.
    """

    def __init__(
        self,
        kernels: Kernels,
        blocks: Blocks,
        multipliers: Floats,
        start: Flags,
        margin: float,
        settings: TreeSettings,
    ) -> None:
        count = len(start)
        self._blocks = blocks
        self._effort = scan_effort(kernels, blocks)
        affordable_steps = int(settings.work_per_ascent / self._effort / len(blocks.members))
        max_steps = max(3, min(affordable_steps, settings.max_steps))
        max_depth = count + 2
        rows = max(1, min(max_depth, settings.max_multipliers // len(blocks.copies)))
        self._state = record(open_nodes=1, nodes=0, best_cost=math.inf, margin=float(margin))
        self._search = Search(
            settings=settings._replace(max_steps=max_steps),
            state=self._state,
            stack=np.zeros(max_depth, OPEN_NODE),
            stack_multipliers=np.empty((rows, len(blocks.copies))),
            best=start.copy(),
            pseudo_costs=np.zeros((count, 2)),
            observations=np.zeros((count, 2)),
            all_pseudo_costs=np.zeros(2),
            all_observations=np.zeros(2),
            reduced_costs=np.zeros((count, 2)),
            primal_estimates=np.zeros(count),
            scores=np.zeros(count),
            ranking=np.empty(count, np.int64),
        )
        self._search.stack[0]["candidate"] = NO_CANDIDATE
        self._scanner = kernels.scanner()
        self._tracer = kernels.tracer()
        self._node = Node.root(blocks, multipliers)
        self._ascent = Ascent.start(
            multipliers, settings.step_size, np.median(blocks.first_stage_costs)
        )
        self._decisions = Decisions.empty(blocks)
        self._choice = Choice.of(blocks, start)
        self._copy_costs = blocks.first_stage_costs[blocks.candidate_of[blocks.copies]] + 1e-300
        self._queue: list[_QueuedNode] = []
        bytes_per_node = 4 * len(blocks.copies) + count + 500
        self._max_queued = settings.max_queued_bytes // bytes_per_node
        self.offer(start)

    @property
    def best(self) -> Flags:
        return self._search.best

    @property
    def cost(self) -> float:
        return float(self._state.best_cost)

    @property
    def nodes(self) -> int:
        return int(self._state.nodes)

    @property
    def exhausted(self) -> bool:
        return bool(self._state.open_nodes == 0) and not self._queue

    @property
    def open_bound(self) -> float:
        """The least bound over the open nodes."""
        least = self._queue[0].bound if self._queue else math.inf
        return float(self._search.stack["bound"][: self._state.open_nodes].min(initial=least))

    def offer(self, chosen: Flags) -> None:
        """Use this choice for pruning if it is the best so far."""
        cost = cost_of_choice(self._scanner, self._blocks, chosen)
        if cost < self.cost:
            self._state.best_cost = cost
            self._search.best[:] = chosen

    def explore(self, work: float) -> None:
        """Continue the search for about this much work, and for at least one node."""
        max_work = int(self._work + 1 + work / self._effort)
        state = (
            self._scanner,
            self._tracer,
            self._blocks,
            self._node,
            self._ascent,
            self._decisions,
            self._choice,
            self._search,
        )
        while not self.exhausted and self._work < max_work:
            if self.nodes and len(self._queue) + self._state.open_nodes <= self._max_queued:
                self._move_stack_to_queue()
            if self._state.open_nodes == 0:
                self._take_from_queue()
            explore(*state, max_work, self.nodes + self._search.settings.plunge)

    @property
    def _work(self) -> int:
        return int(self._node.totals.work + self._choice.totals.work)

    def _move_stack_to_queue(self) -> None:
        search = self._search
        status = self._node.status.astype(np.int8)
        trail = self._decisions.trail[: self._decisions.made.count]
        for position in reversed(range(self._state.open_nodes)):
            decided, candidate, value, row, bound, distance = search.stack[position].tolist()
            status[trail[decided:]] = FREE
            multipliers = search.stack_multipliers[min(row, len(search.stack_multipliers) - 1)]
            fractions = (multipliers / self._copy_costs).astype(np.float32)
            tie_break = (-self.nodes, -position)
            queued = _QueuedNode(
                bound=bound,
                tie_break=tie_break,
                candidate=candidate,
                value=value,
                distance=distance,
                status=status.copy(),
                multipliers=fractions,
            )
            heapq.heappush(self._queue, queued)
        self._state.open_nodes = 0

    def _take_from_queue(self) -> None:
        node = heapq.heappop(self._queue)
        if node.bound >= self.cost - self._state.margin:
            self._queue.clear()
            return
        decided = np.flatnonzero(node.status != FREE)
        self._node.status[:] = node.status
        self._decisions.trail[: len(decided)] = decided
        self._decisions.made.count = len(decided)
        search = self._search
        search.stack[0] = len(decided), node.candidate, node.value, 0, node.bound, node.distance
        search.stack_multipliers[0] = node.multipliers * self._copy_costs
        self._state.open_nodes = 1
