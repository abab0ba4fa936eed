"""Makes a problem of a graph and the nodes' functions: minimize Σφᵢ(yᵢ) subject to y₁ = … = yₘ."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from optbench import Optimum, Problem, Query, Vector
from optbench_problems.collection.decentralized.graphs import Graph
from optbench_problems.collection.decentralized.local import Local, rows_of


def consensus_problem(
    graph: Graph,
    *,
    total: Callable[[Vector], float],
    oracles: Mapping[str, Callable[..., Vector] | Query],
    constants: Mapping[str, float],
    start: Vector,
    minimizer: Vector,
    optimum: Optimum | None = None,
    properties: tuple[str, ...] = (),
    outside: Callable[[Vector], float] = lambda Y: 0.0,
) -> Problem:
    """Return the problem, whose point Y has a row for each node. Disagreement is a violation.

    Args:
        graph: The network.
        total: Σφᵢ(yᵢ), for convex φᵢ.
        oracles: What the nodes compute alone, each as a function of a plain matrix, row by row.
        constants: Those that hold for every φᵢ.
        start: Every node's start.
        minimizer: The common solution.
        optimum: The least total, unless it is that of the minimizer exactly.
        properties: Further ones.
        outside: How far the rows are from the domain of the φᵢ.
    """
    nodes, chi = graph.nodes, max(1.0, graph.lambda_max / graph.lambda_min)
    solution = np.tile(minimizer, (nodes, 1))

    def violation(Y: Vector) -> float:
        mean = Y.mean(axis=0)
        return max(float((np.abs(Y - mean) / (1 + np.abs(mean))).max()), outside(Y))

    return Problem(
        start=np.tile(start, (nodes, 1)),
        oracles={
            **{kind: _computing(oracle, nodes) for kind, oracle in oracles.items()},
            "laplacian": _communicating(graph.laplacian, nodes, rounds=1),
            "gather": _communicating(graph.gather, nodes, rounds=graph.depth),
            "broadcast": _communicating(graph.broadcast, nodes, rounds=graph.depth),
        },
        constants={
            **constants,
            "mu_conjugate": 1 / constants["L"] if "L" in constants else 0.0,
            "nodes": nodes,
            "lambda_max": graph.lambda_max,
            "chi": chi,
        },
        properties=("convex", *properties),
        shape=("network", "constraints"),
        objective=total,
        violation=violation,
        minimizer=solution,
        optimum=optimum,
        measures={
            "disagreement": graph.disagreement,
            "squared_distance": lambda Y: float(np.sum((Y - solution) ** 2)),
        },
        notes=f"the graph has {nodes} nodes and χ = {chi:.4g}; a round costs as much as a gradient",
    )


def _computing(oracle: Callable[..., Vector] | Query, nodes: int) -> Query:
    query = oracle if isinstance(oracle, Query) else Query(oracle)

    def compute(X: Local | Vector, *numbers: float, **rng: Any) -> Local:
        return Local(query.function(rows_of(X, nodes), *map(float, numbers), **rng))

    return Query(compute, random=query.random)


def _communicating(exchange: Callable[[Vector], Vector], nodes: int, rounds: int) -> Query:
    def communicate(*messages: Local | Vector) -> Local | tuple[Local, ...]:
        answers = tuple(Local(exchange(rows_of(X, nodes))) for X in messages)
        return answers[0] if len(answers) == 1 else answers

    return Query(communicate, counts={"round": rounds})
