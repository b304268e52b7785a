"""Planning beside general solvers: HiGHS for tables of levels, and Ipopt for power laws."""

import shutil
import statistics
import subprocess
from functools import cache
from pathlib import Path
from typing import Optional

from .cases import SHAPES, Case, Instance, chosen
from .session import US, Fault, OutOfTime, Sample, Session, Side, median
from .tables import Outcome, Table, number, spread, target

GAP = 1e-3
HIGHS = Path(__file__).resolve().parent.parent / "peers" / "highs.py"
TRIAL_SECONDS = 10  # the most that is spent on learning whether the simplex method is faster
SETUP_SECONDS = 30  # for HiGHS's script to read the plan and state the program

LEVEL_CASES = [Case(shape, is_crowded) for shape in SHAPES for is_crowded in (True, False)]
DELAY_CASES = [Case(shape, has_delays=True) for shape in ("layered", "wavefront")]
POWER_LAW_CASES = [Case(shape, is_power_law=True) for shape in SHAPES] + [
    Case("layered", is_crowded=True, is_power_law=True),
    Case("wavefront", has_delays=True, is_power_law=True)]


@cache
def python_with_scipy() -> Optional[str]:
    """Debian's packages are for its own Python, which need not be the first on the path."""
    for python in ("/usr/bin/python3", "python3"):
        probe = [python, "-c", "import scipy"]
        if shutil.which(python) and subprocess.run(probe, capture_output=True).returncode == 0:
            return python
    return None


def cross_check(sample: Sample, bound: float) -> Sample:
    """Our bound is proved, and both sides stop within the gap of the same optimum."""
    if not sample.get("timed_out") and not -GAP <= sample["objective"] / bound - 1 <= 3 * GAP:
        raise Fault(f"the peer's optimum is {sample['objective']}, but our bound is {bound}")
    return sample


def highs_side(instance: Instance) -> Optional[Side]:
    session, python = instance.session, python_with_scipy()
    if not python:
        session.skip("HiGHS is missing: install python3-scipy")
        return None
    methods = ["highs-ipm", "highs-ds"]

    def solve() -> Sample:
        """At first the second method gets a short try too. Only the winner runs again."""
        tries: list[Sample] = []
        for method in methods:
            limit = min(tries[0]["seconds"], TRIAL_SECONDS) if tries else session.timeout
            sample = session.figures(python, HIGHS, instance.plan, GAP, method, limit,
                                     grace=SETUP_SECONDS)
            tries.append({**cross_check(sample, instance.checked["lower_bound"]), "method": method})
        best = min((each for each in tries if "timed_out" not in each),
                   key=lambda each: float(each["seconds"]), default=tries[0])
        methods[:] = [best["method"]]
        return best

    return solve


def ipopt_side(instance: Instance) -> Optional[Side]:
    session = instance.session
    if not session.program("ipopt").exists():
        session.skip("Ipopt is missing: install coinor-libipopt-dev")
        return None

    def solve() -> Sample:
        session.check_job_time()
        try:
            sample = session.figures(session.program("ipopt"), instance.plan, GAP)
        except OutOfTime:
            return {"seconds": session.timeout, "timed_out": True}
        return cross_check(sample, instance.checked["lower_bound"])

    return solve


def race(session: Session, case: Case) -> tuple[list[Sample], list[Sample]]:
    """Our samples, and the peer's. We go first, since the peer reads its input from our plan."""
    sizes = session.sizes
    instance = Instance(session, case, sizes.power_law_tasks if case.is_power_law else sizes.tasks)
    algorithm = "small-delays" if case.has_delays else "list"

    def plan() -> Sample:
        sample = instance.time_plan("--algorithm", algorithm, "--gap", GAP)
        if sample["lower_bound"] <= instance.full_speed_bound * (1 + GAP):
            raise Fault("the budget does not bind")
        return sample

    name = "Ipopt" if case.is_power_law else "HiGHS"
    peer = ipopt_side(instance) if case.is_power_law else highs_side(instance)
    samples = session.interleave(case.name, {US: plan, **({name: peer} if peer else {})})
    return samples[US], samples.get(name, [])


def compare(session: Session, cases: list[Case], table: Table) -> list[float]:
    """Adds a row for each case, and returns how many times faster we are."""
    ratios = []
    for case in chosen(session, cases):
        with session.attempt(case.name):
            ours, theirs = race(session, case)
            ratio = agreement = ""
            if theirs:
                ratios.append(median(theirs) / median(ours))
                ratio = ("> " if "timed_out" in theirs[0] else "") + number(ratios[-1])
            if theirs and "objective" in theirs[0]:
                agreement = f"{theirs[0]['objective'] / ours[0]['lower_bound']:.4f}"
            table.rows.append([case.name, f"{ours[0]['tasks']:,}", str(ours[0]["cores"]),
                               spread(ours), spread(theirs), ratio, agreement])
    return ratios


def table_for(peer: str) -> Table:
    return Table(f"Planning beside {peer}", ["Case", "Tasks", "Cores", f"{US}, s", f"{peer}, s",
                                             "Times faster", "Its optimum / our bound"])


def mean_row(job: str, peer: str, ratios: list[float], count: int,
             least: Optional[float] = None) -> list[str]:
    mean = statistics.geometric_mean(ratios) if ratios else None
    text = f"{{}} x {peer} (geometric mean); {number(min(ratios, default=0))} x at worst"
    if least is None:
        return target(job, "none", mean, f"{text}; {len(ratios)} of {count} cases", True)[:3] + [""]
    return target(job, f">= {least:g} x {peer}", mean, text, (mean or 0) >= least,
                  len(ratios) == count)


def levels(session: Session) -> Outcome:
    table = table_for("HiGHS")
    size = f"{session.sizes.tasks:,} tasks, 8 levels"
    plain = compare(session, LEVEL_CASES, table)
    delayed = compare(session, DELAY_CASES, table)
    return Outcome([mean_row(f"`list`, {size}", "HiGHS", plain, len(LEVEL_CASES), 50),
                    mean_row(f"`small-delays`, {size}", "HiGHS", delayed, len(DELAY_CASES))], table)


def power_laws(session: Session) -> Outcome:
    table = table_for("Ipopt")
    ratios = compare(session, POWER_LAW_CASES, table)
    job = f"Power laws, {session.sizes.power_law_tasks:,} tasks"
    return Outcome([mean_row(job, "Ipopt", ratios, len(POWER_LAW_CASES))], table)
