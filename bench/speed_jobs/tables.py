"""Figures as Markdown."""

import statistics
from dataclasses import dataclass, field
from typing import Optional

from .session import Sample


@dataclass
class Table:
    title: str
    heads: list[str]
    rows: list[list[str]] = field(default_factory=list)

    def markdown(self) -> str:
        lines = ["| " + " | ".join(row) + " |" for row in [self.heads, *self.rows]]
        lines.insert(1, "|---" * len(self.heads) + "|")
        return f"### {self.title}\n\n" + "\n".join(lines) + "\n"


@dataclass
class Outcome:
    """A job's rows of the table of targets, and the figures behind them."""

    targets: list[list[str]]
    details: Table


def number(value: float) -> str:
    """Three digits, and never an exponent for a large number."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def spread(samples: list[Sample], key: str = "seconds", scale: float = 1) -> str:
    """The median, then the least and the most."""
    values = [scale * sample[key] for sample in samples]
    if not values:
        return "skipped"
    middle = number(statistics.median(values))
    if any(sample.get("timed_out") for sample in samples):
        middle = "> " + middle
    if len(values) == 1:
        return f"{middle} (once)"
    return f"{middle} ({number(min(values))} to {number(max(values))})"


def target(job: str, goal: str, figure: Optional[float], text: str, is_met: bool,
           is_whole: bool = True) -> list[str]:
    """`text` has {} for the figure. With cases left out, the verdict says so."""
    if figure is None:
        return [job, goal, "skipped", ""]
    verdict = ("yes" if is_met else "no") + ("" if is_whole else ", on the cases that ran")
    return [job, goal, text.format(number(figure)), verdict]


def at_most(job: str, limit: float, unit: str, figures: list[float], count: int) -> list[str]:
    """Judges the worst of the figures, of which there should be `count`."""
    worst = max(figures, default=None)
    text = "{} " + unit + (" at worst" if count > 1 else "")
    return target(job, f"<= {limit:g} {unit}", worst, text, worst is not None and worst <= limit,
                  len(figures) == count)
