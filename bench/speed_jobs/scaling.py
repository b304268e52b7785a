"""What `auto` costs on large graphs, and what a frontier costs beside one plan."""

import json
import shutil
from functools import partial
from typing import Optional

from .cases import SHAPES, Case, Instance, chosen
from .session import Fault, Sample, Session, median
from .solvers import race
from .tables import Outcome, Table, at_most, number, spread

CORES = 64
POINTS = 50
LAYERED = ("layered", "stencil")
SCALE_CASES = [Case(shape, cores=CORES) for shape in SHAPES] + [
    Case("layered", has_delays=True, cores=CORES), Case("layered", is_power_law=True, cores=CORES),
    Case("layered", cores=CORES, width=CORES),
    Case("layered", has_delays=True, cores=CORES, width=CORES),
    Case("layered", has_delays=True, is_power_law=True, cores=CORES, width=CORES),
    Case("wavefront", has_delays=True, cores=CORES, width=CORES),
    Case("stencil", cores=CORES, width=CORES)]
FRONTIER_CASES = [Case("layered", is_crowded=True), Case("layered"), Case("cholesky"),
                  Case("wavefront", has_delays=True), Case("fork-join", is_power_law=True)]


def plan_with_memory(instance: Instance) -> Sample:
    """GNU time starts the command, since a child of Python inherits Python's peak memory."""
    if not shutil.which("time"):
        instance.session.skip("Peak memory is not measured: install time")
        return instance.time_plan()
    path = instance.session.scratch / "peak"
    sample = instance.time_plan(wrapper=("time", "-f", "%M", "-o", path))
    return {**sample, "peak_bytes": 1024 * int(path.read_text(encoding="utf-8"))}


def highs_seconds(session: Session) -> Optional[float]:
    """On the layered graph with cores near its width, which the job `levels` may have timed."""
    case = Case("layered")
    samples = [each for each in session.samples
               if (each["case"], each["side"]) == (case.name, "HiGHS")]
    if not samples:
        with session.attempt(f"{case.name}, beside HiGHS"):
            _, samples = race(session, case)
    return median(samples) if samples else None


def scale(session: Session) -> Outcome:
    few, many = session.sizes.many_tasks, 10 * session.sizes.many_tasks
    table = Table(f"`auto` on {CORES} cores",
                  ["Case", f"{few:,} tasks, s", f"{many:,} tasks, s", "Growth", "Bytes a task",
                   "Makespan / bound"])
    reference = highs_seconds(session)
    growths, memory, excesses, shares = [], [], [], []
    for case in chosen(session, SCALE_CASES):
        with session.attempt(case.name):
            small, large = session.interleave(case.name, {
                slot: partial(plan_with_memory, Instance(session, case, tasks, slot))
                for slot, tasks in (("small", few), ("large", many))}).values()
            # A tiled factorisation cannot have just ten times the tasks.
            growths.append(median(large) / median(small) * 10 * small[0]["tasks"] / large[0]["tasks"])
            peaks = [each["peak_bytes"] / each["tasks"] for each in small + large
                     if "peak_bytes" in each]
            excess = max(each["makespan"] / each["lower_bound"] for each in small + large)
            if peaks:
                memory.append(max(peaks))
            if case.shape in LAYERED:
                excesses.append(excess)
            if reference:
                shares.append(median(large) / reference)
            table.rows.append([case.name, spread(small), spread(large), number(growths[-1]),
                               number(max(peaks)) if peaks else "skipped", f"{excess:.4f}"])
    count = len(SCALE_CASES)
    layered = sum(case.shape in LAYERED for case in SCALE_CASES)
    return Outcome([
        at_most(f"`auto`, from {few:,} to {many:,} tasks", 15, "x the time", growths, count),
        at_most("`auto`, peak memory", 1000, "bytes a task", memory, count),
        at_most("`auto`, modelled makespan of layered graphs", 1.05, "x the bound", excesses,
                layered),
        at_most(f"`auto`, {many:,} tasks", 1, f"x HiGHS on {session.sizes.tasks:,}", shares, count),
    ], table)


def time_frontier(instance: Instance) -> Sample:
    path = instance.session.scratch / "frontier.json"
    path.unlink(missing_ok=True)
    _, seconds = instance.session.call(*instance.command("frontier"), "--points", POINTS, "-o", path)
    points = json.loads(path.read_text(encoding="utf-8"))["points"]
    if len(points) != POINTS:
        raise Fault(f"the frontier has {len(points)} points")
    if any(point["lower_bound"] > point["makespan"] * (1 + 1e-9) for point in points):
        raise Fault("a point of the frontier is below its bound")
    if any(a["energy"] > b["energy"] or a["makespan"] < b["makespan"]
           for a, b in zip(points, points[1:])):
        raise Fault("the frontier does not fall")
    return {"seconds": seconds}


def frontier(session: Session) -> Outcome:
    table = Table(f"A frontier of {POINTS} points",
                  ["Case", "Tasks", "Cores", "One plan, s", "Frontier, s", "Ratio"])
    ratios = []
    for case in chosen(session, FRONTIER_CASES):
        with session.attempt(case.name):
            instance = Instance(session, case, session.sizes.tasks)
            one, all_points = session.interleave(case.name, {
                "plan": instance.time_plan, "frontier": partial(time_frontier, instance)}).values()
            ratios.append(median(all_points) / median(one))
            table.rows.append([case.name, f"{instance.tasks:,}", str(instance.cores), spread(one),
                               spread(all_points), number(ratios[-1])])
    return Outcome([at_most(table.title, 10, "x one solve", ratios, len(FRONTIER_CASES))], table)
