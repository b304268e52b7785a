"""Solves a plan's program with HiGHS, on a table of levels, and prints the time and the value.

Arguments: PLAN GAP METHOD SECONDS, where METHOD is highs-ipm or highs-ds.
"""

import json
import sys
import time
from collections import defaultdict
from typing import Any, Optional

from scipy.optimize import linprog  # type: ignore
from scipy.sparse import coo_matrix  # type: ignore

Terms = list[tuple[int, float]]
Point = tuple[float, float]


class Program:
    """Minimises unknown 0, subject to rows of the form terms <= limit."""

    def __init__(self) -> None:
        self.bounds: list[tuple[float, Optional[float]]] = []
        self.rows: list[Terms] = []
        self.limits: list[float] = []

    def unknown(self, most: Optional[float] = None) -> int:
        self.bounds.append((0, most))
        return len(self.bounds) - 1

    def row(self, terms: Terms, limit: float) -> None:
        self.rows.append(terms)
        self.limits.append(limit)

    def matrix(self) -> Any:
        entries = [(row, *term) for row, terms in enumerate(self.rows) for term in terms]
        rows, columns, factors = zip(*entries)
        return coo_matrix((factors, (rows, columns)), (len(self.rows), len(self.bounds))).tocsc()


def slope(left: Point, right: Point) -> float:
    return (right[1] - left[1]) / (right[0] - left[0])


def hull_of(levels: list[dict[str, float]]) -> list[Point]:
    """The falling part of the lower hull of (seconds, joules), for one second at top speed."""
    top = max(level["mhz"] for level in levels)
    speeds = [level.get("speed", level["mhz"] / top) for level in levels]
    hull: list[Point] = []
    for point in sorted((1 / s, level["watts"] / s) for s, level in zip(speeds, levels)):
        if hull and point[1] >= hull[-1][1]:
            continue
        while len(hull) > 1 and slope(hull[-2], hull[-1]) >= slope(hull[-1], point):
            hull.pop()
        hull.append(point)
    return hull


def add_edges(program: Program, edges: list[dict[str, Any]], start: dict[str, int],
              finish: dict[str, int]) -> None:
    rivals: dict[int, Terms] = defaultdict(list)
    for edge in edges:
        sender, receiver, delay = finish[edge["from"]], start[edge["to"]], edge.get("delay", 0)
        terms: Terms = [(sender, 1), (receiver, -1)]
        if delay > 0:
            spared = program.unknown(1)
            terms.append((spared, -delay))
            rivals[sender].append((spared, 1))
            rivals[receiver].append((spared, 1))
        program.row(terms, -delay)
    for terms in rivals.values():
        if len(terms) > 1:
            program.row(terms, 1)


def program_of(plan: dict[str, Any]) -> Program:
    """A piece of a task's hull is a bounded unknown, so a task needs only one row."""
    hull = hull_of(plan["machine"]["levels"])
    tasks, edges = plan["graph"]["tasks"], plan["graph"]["edges"]
    program = Program()
    makespan = program.unknown()
    start = {task["id"]: program.unknown() for task in tasks}
    senders = {edge["from"] for edge in edges}
    finish = {name: program.unknown() if name in senders else makespan for name in start}
    energy: Terms = []
    load: Terms = [(makespan, -1)]
    for task in tasks:
        terms: Terms = [(start[task["id"]], 1), (finish[task["id"]], -1)]
        for left, right in zip(hull, hull[1:]):
            piece = program.unknown(task["seconds"] * (right[0] - left[0]))
            terms.append((piece, 1))
            load.append((piece, 1 / plan["cores"]))
            energy.append((piece, slope(left, right)))
        program.row(terms, -task["seconds"])
    work = sum(task["seconds"] for task in tasks)
    program.row(load, -work / plan["cores"])
    program.row(energy, plan["budget"] - work * hull[0][1])
    add_edges(program, edges, start, finish)
    return program


def main() -> None:
    path, gap, method, limit = sys.argv[1:]
    with open(path, encoding="utf-8") as file:
        program = program_of(json.load(file))
    matrix = program.matrix()
    costs = [1] + [0] * (len(program.bounds) - 1)
    options = {"time_limit": float(limit), "ipm_optimality_tolerance": float(gap)}
    began, cpu_began = time.perf_counter(), time.process_time()
    result = linprog(costs, matrix, program.limits, bounds=program.bounds, method=method,
                     options=options)
    seconds = time.perf_counter() - began
    if result.status == 0:
        print(json.dumps({"seconds": seconds, "cpu_seconds": time.process_time() - cpu_began,
                          "objective": result.fun}))
    elif result.status == 1:
        print(json.dumps({"seconds": float(limit), "timed_out": True}))
    else:
        sys.exit(f"HiGHS failed: {result.message}")


if __name__ == "__main__":
    main()
