"""The graphs that are planned, and our side of planning them."""

import hashlib
import json
import math
from dataclasses import dataclass
from typing import Optional

from .session import Fault, Sample, Session

SHAPES = ["layered", "cholesky", "wavefront", "fork-join", "deep narrow"]
LEVELS = "rk3399-a72"
POWER_LAW = {"format": "joulebound-machine", "version": 1,
             "power_law": {"watts": 1, "alpha": 3, "min_speed": 0.25}}
NARROW_WIDTH = 8
LONGEST_DELAY = 0.5  # tasks last 1 s at least, so these delays are small


@dataclass(frozen=True)
class Case:
    shape: str
    is_crowded: bool = False  # the cores are far below the graph's width, and not near it
    has_delays: bool = False
    is_power_law: bool = False
    cores: Optional[int] = None  # in place of a count that follows the width
    width: Optional[int] = None  # in place of the square root of the tasks

    @property
    def name(self) -> str:
        marks = [(self.width is not None, f"{self.width} wide"), (self.is_crowded, "few cores"),
                 (self.has_delays, "delays"), (self.is_power_law, "power law")]
        return ", ".join([self.shape] + [word for applies, word in marks if applies])


class Instance:
    """A case at one size, with its files. Instances with the same `slot` share their paths."""

    def __init__(self, session: Session, case: Case, tasks: int, slot: str = "case") -> None:
        self.session, self.case = session, case
        self.graph = session.scratch / f"{slot}-graph.json"
        self.plan = session.scratch / f"{slot}-plan.json"
        is_narrow = case.shape == "deep narrow"
        made = session.figures(
            session.program("inputs"), "make", self.graph, "layered" if is_narrow else case.shape,
            tasks, NARROW_WIDTH if is_narrow else case.width or math.isqrt(tasks),
            LONGEST_DELAY if case.has_delays else 0)
        self.tasks: int = made["tasks"]
        width = made["work"] / made["path"]
        self.cores = case.cores or max(2, math.ceil(width / 8 if case.is_crowded else width))
        self.full_speed_bound: float = max(made["path"], made["work"] / self.cores)
        self.checked: Sample = {}
        self.digest = b""

    def command(self, verb: str) -> list[object]:
        machine: object = LEVELS
        if self.case.is_power_law:
            machine = path = self.session.scratch / "power-law.json"
            path.write_text(json.dumps(POWER_LAW), encoding="utf-8")
        return [self.session.build / "tools" / "command" / "joulebound", verb, self.graph,
                "--machine", machine, "--cores", self.cores]

    def time_plan(self, *options: object, wrapper: tuple[object, ...] = ()) -> Sample:
        budget = "40%" if self.case.is_power_law else "55%"
        self.plan.unlink(missing_ok=True)
        _, seconds = self.session.call(*wrapper, *self.command("plan"), "--energy", budget,
                                       *options, "-o", self.plan)
        self.verify()
        return {"seconds": seconds, "cores": self.cores, **self.checked}

    def verify(self) -> None:
        """The first plan goes to the checker, and each later one must be the same file."""
        digest = hashlib.sha1()
        with self.plan.open("rb") as file:
            while block := file.read(1 << 20):
                digest.update(block)
        if self.checked and digest.digest() != self.digest:
            raise Fault("the same input gave another plan")
        self.digest = digest.digest()
        self.checked = self.checked or self.session.figures(
            self.session.program("inputs"), "check", self.plan)
        if self.checked["tasks"] != self.tasks:
            raise Fault("the plan is of another graph")


def chosen(session: Session, cases: list[Case]) -> list[Case]:
    return [case for case in cases if session.only in ("", case.name)]
