"""Dispatch beside oneTBB, OpenMP and StarPU, on a wavefront."""

import math
from functools import partial

from .session import US, Sample, Session, Side, median
from .tables import Outcome, Table, at_most, number, spread, target

WORKERS = 2
TINY_SECONDS = 1e-8  # the stated cost of an empty task
EFFICIENCY = 0.9
GRAINS = [256e-6 / 2**k for k in range(16)]
PEERS = {"oneTBB": ("on_tbb", "libtbb-dev"), "OpenMP": ("on_openmp", "a compiler with OpenMP"),
         "StarPU": ("on_starpu", "libstarpu-dev")}
OURS = "on_joulebound"


def contenders(session: Session) -> dict[str, str]:
    programs = {US: OURS}
    for name, (program, package) in PEERS.items():
        if session.program(program).exists():
            programs[name] = program
        else:
            session.skip(f"{name} is missing: install {package}")
    return programs


def empty_tasks(session: Session, program: str, mode: str, stated: float = TINY_SECONDS) -> Sample:
    side = session.sizes.side
    sample = session.figures(session.program(program), mode, WORKERS, side, 0, stated)
    return {**sample, "task_ns": 1e9 * sample["seconds"] / side**2}


def measure(session: Session, title: str, sides: dict[str, Side]) -> tuple[dict[str, float], Table]:
    """Each side's median nanoseconds a task; none at all if one of them fails."""
    side = session.sizes.side
    table = Table(f"{title}: {side} x {side} empty tasks, {WORKERS} workers",
                  ["Runtime", "ns a task", "Threads that ran tasks"])
    medians = {}
    with session.attempt("wavefront"):
        for name, samples in session.interleave("wavefront", sides).items():
            medians[name] = median(samples, "task_ns")
            table.rows.append([name, spread(samples, "task_ns"), number(median(samples, "threads"))])
    return medians, table


def sides_for(session: Session, mode: str) -> dict[str, Side]:
    return {name: partial(empty_tasks, session, program, mode)
            for name, program in contenders(session).items()}


def again(session: Session) -> Outcome:
    job = "Running a plan again"
    costs, table = measure(session, job, sides_for(session, "again"))
    ratio = costs["oneTBB"] / costs[US] if "oneTBB" in costs else None
    return Outcome([target(job, ">= 8 x less than oneTBB", ratio, "{} x less", (ratio or 0) >= 8)],
                   table)


def once(session: Session) -> Outcome:
    job, unstated = "Building, planning and running once", f"{US}, no stated costs"
    costs, table = measure(session, job, {
        unstated: partial(empty_tasks, session, OURS, "once", 0), **sides_for(session, "once")})
    return Outcome([
        at_most(f"{job}, {words}", 1, "x oneTBB's time",
                [costs[name] / costs["oneTBB"]] if "oneTBB" in costs else [], 1)
        for name, words in ((unstated, "no stated costs"), (US, "tiny costs"))], table)


def tracing(session: Session) -> Outcome:
    job, traced = "Tracing every task", f"{US}, with a report"
    costs, table = measure(session, job, {US: partial(empty_tasks, session, OURS, "again"),
                                          traced: partial(empty_tasks, session, OURS, "traced")})
    extra = [costs[traced] - costs[US]] if costs else []
    return Outcome([at_most(job, 30, "ns a task extra", extra, 1)], table)


def crossing(curve: list[tuple[float, float]]) -> float:
    """The least size that is efficient, from (size, efficiency) pairs of falling size."""
    passed = [k for k, (_, efficiency) in enumerate(curve) if efficiency >= EFFICIENCY]
    if not passed:
        return math.inf
    size, above = curve[passed[-1]]
    if passed[-1] == len(curve) - 1:
        return size
    smaller, below = curve[passed[-1] + 1]
    return float(size * (smaller / size) ** ((above - EFFICIENCY) / (above - below)))


def smallest_task(session: Session, program: str) -> Sample:
    """Halves the tasks until two sizes in a row are no faster than the serial loop."""
    sizes = session.sizes
    curve: list[tuple[float, float]] = []
    for grain in GRAINS:
        side = min(sizes.side, max(16, math.isqrt(int(sizes.grain_work / grain))))
        run = session.figures(session.program(program), "again", WORKERS, side, grain, grain)
        serial = run["serial_seconds"]
        curve.append((serial / side**2, serial / (WORKERS * run["seconds"])))
        if len(curve) > 1 and all(efficiency < 1 / WORKERS for _, efficiency in curve[-2:]):
            break
    size = crossing(curve)
    return {"task_ns": 1e9 * size if math.isfinite(size) else None, "curve": curve}


def grain(session: Session) -> Outcome:
    job = f"The smallest task that keeps {EFFICIENCY:.0%} parallel efficiency"
    table = Table(job, ["Runtime", "ns", "Rounds that reached it"])
    sizes = {}
    with session.attempt("wavefront"):
        for name, samples in session.interleave("wavefront", {
                name: partial(smallest_task, session, program)
                for name, program in contenders(session).items()}).items():
            reached = [each for each in samples if each["task_ns"] is not None]
            sizes[name] = median(reached, "task_ns") if reached else math.inf
            table.rows.append([name, spread(reached, "task_ns") if reached else "none",
                               f"{len(reached)} of {len(samples)}"])
    goal = "smaller than every peer's"
    ours = sizes.pop(US, None)
    if ours is None or not sizes:
        return Outcome([target(job, goal, None, "", False)], table)
    best = min(sizes, key=sizes.__getitem__)
    ours_text, best_text = (f"{number(size)} ns" if math.isfinite(size) else "none"
                            for size in (ours, sizes[best]))
    return Outcome([target(job, goal, ours, f"{ours_text}; {best} {best_text}", ours < sizes[best],
                           len(sizes) == len(PEERS))], table)
