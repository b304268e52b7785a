"""Runs programs side by side, and keeps their samples."""

import json
import os
import signal
import statistics
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Callable, Iterator

Sample = dict[str, Any]
Side = Callable[[], Sample]

US = "Joulebound"


class Fault(Exception):
    """A program failed, or its result is wrong."""


class OutOfTime(Exception):
    """A program or a job has reached its time limit."""


@dataclass(frozen=True)
class Sizes:
    tasks: int  # for HiGHS and the frontier
    power_law_tasks: int
    many_tasks: int  # the larger graphs have ten times as many
    side: int
    grain_work: float  # the seconds of work in one run at each task size
    repeats: int


@dataclass
class Session:
    build: Path
    scratch: Path
    sizes: Sizes
    timeout: float
    allowance: float  # a side that has used these seconds on a case is not repeated
    only: str
    job: str = ""
    job_ends: float = float("inf")
    samples: list[Sample] = field(default_factory=list)
    skips: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    def program(self, name: str) -> Path:
        return self.build / "bench" / "peers" / name

    def skip(self, reason: str) -> None:
        if reason not in self.skips:
            self.skips.append(reason)

    def check_job_time(self) -> None:
        if time.perf_counter() > self.job_ends:
            raise OutOfTime("the job reached --job-timeout")

    def call(self, *words: object, grace: float = 0) -> tuple[str, float]:
        """Returns the output and the seconds of a whole process."""
        self.check_job_time()
        environment = dict(os.environ, JOULEBOUND_MACHINE="default", JOULEBOUND_COSTS="none",
                           STARPU_HOME=str(self.scratch), STARPU_SILENT="1", OMP_PROC_BIND="true")
        # Only OpenMP's own program is bound: the solvers' libraries would bind their one thread.
        if words[0] != self.program("on_openmp"):
            del environment["OMP_PROC_BIND"]
        began = time.perf_counter()
        with subprocess.Popen([str(word) for word in words], env=environment, text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                              start_new_session=True) as process:
            try:
                output, errors = process.communicate(timeout=self.timeout + grace)
            except subprocess.TimeoutExpired:
                raise OutOfTime(f"{Path(str(words[0])).name} reached --timeout") from None
            finally:
                if process.returncode is None:
                    os.killpg(process.pid, signal.SIGKILL)
        if process.returncode != 0:
            raise Fault(f"{Path(str(words[0])).name} ended with status {process.returncode}: "
                        f"{errors.strip()}")
        return output, time.perf_counter() - began

    def figures(self, *words: object, grace: float = 0) -> Sample:
        """Runs a program that prints one JSON object."""
        output, _ = self.call(*words, grace=grace)
        try:
            return dict(json.loads(output))
        except ValueError:
            raise Fault(f"{words[0]} printed no figures: {output!r}") from None

    @contextmanager
    def attempt(self, case: str) -> Iterator[None]:
        """A case that fails or runs out of time is noted, and the others go on."""
        print(f"{self.job}: {case}", file=sys.stderr, flush=True)
        try:
            yield
        except OutOfTime as reason:
            self.skip(f"{self.job}, {case}: {reason}")
        except Fault as fault:
            self.faults.append(f"{self.job}, {case}: {fault}")

    def interleave(self, case: str, sides: dict[str, Side]) -> dict[str, list[Sample]]:
        """Each round runs every side once. The first is in the given order; then they alternate."""
        samples: dict[str, list[Sample]] = {name: [] for name in sides}
        spent = dict.fromkeys(sides, 0.0)
        for turn in range(self.sizes.repeats):
            for name in reversed(sides) if turn % 2 else sides:
                if spent[name] > self.allowance:
                    continue
                began = time.perf_counter()
                sample = sides[name]()
                spent[name] += time.perf_counter() - began
                samples[name].append(sample)
                self.samples.append(
                    {"job": self.job, "case": case, "side": name, "round": turn, **sample})
        return samples


def median(samples: list[Sample], key: str = "seconds") -> float:
    return float(statistics.median(sample[key] for sample in samples))
