"""Inputs for the tests of pictures."""

from typing import Any

Json = dict[str, Any]

AWKWARD_NAMES = [
    "</script><script>document.title='ran'</script>", "<!--<script>",
    "<img src=x onerror=alert(1)>", "]]>&amp;\"'\\", "\x1b[31mred\x07\n",
    "\u202eright\u2028\uffff", "%s%n", "__proto__", "é漢😀"]


def document(tasks: list[Json], edges: list[Json]) -> Json:
    return {"format": "joulebound-graph", "version": 1, "tasks": tasks, "edges": edges}


def chain_of(names: list[str]) -> Json:
    return document([{"id": name, "kind": name, "seconds": 1} for name in names],
                    [{"from": a, "to": b} for a, b in zip(names, names[1:])])


def entry(name: str, *parts: tuple[int, float, float, float]) -> Json:
    return {"id": name,
            "segments": [dict(zip(("core", "start", "end", "speed"), part)) for part in parts]}


def plan_of(graph: Json, cores: int, seconds: float, joules: float, tasks: list[Json]) -> Json:
    """On a machine that idles at 0.5 W, and draws 1 W more at half speed and 4 W at full."""
    machine = {"cores": cores, "idle_watts": 0.5,
               "levels": [{"mhz": 1000, "watts": 1}, {"mhz": 2000, "watts": 4}]}
    return {"format": "joulebound-plan", "version": 1, "cores": cores, "makespan": seconds,
            "energy": joules, "budget": joules, "graph": graph, "machine": machine, "tasks": tasks}


def known_plan() -> Json:
    """Its critical path is a, b, c. It draws 4.5, 5.5, 1.5 and 4.5 W, for a second each."""
    graph = document(
        [{"id": name, "seconds": seconds}
         for name, seconds in [("a", 1), ("b", 1), ("c", 1), ("side", 1), ("mark", 0)]],
        [{"from": a, "to": b} for a, b in [("a", "b"), ("b", "c"), ("side", "c")]])
    return plan_of(graph, 2, 4, 16, [
        entry("a", (0, 0, 1, 1)), entry("b", (1, 1, 3, 0.5)), entry("c", (0, 3, 4, 1)),
        entry("side", (0, 1, 2, 1)), entry("mark", (1, 0.5, 0.5, 1))])


def failed_run() -> Json:
    return {"format": "joulebound-run", "version": 1, "dvfs": "cpufreq", "makespan": 2.5,
            "energy": 10.75, "energy_source": "rapl", "cause": "task \"b\" failed",
            "plan": known_plan(),
            "tasks": [entry("a", (0, 0, 1, 1)), entry("side", (0, 1, 2, 1)),
                      entry("mark", (1, 0.5, 0.5, 1)), entry("c") | {"outcome": "skipped"},
                      entry("b", (1, 1, 2.5, 0.5)) | {"outcome": "failed", "result": 7}]}


def large_plan(count: int, cores: int) -> Json:
    """Every core runs a task a second, at speeds that alternate."""
    speeds = [0.5 if (k // cores + k) % 2 else 1 for k in range(count)]
    graph = document([{"id": f"t{k}", "seconds": speed} for k, speed in enumerate(speeds)],
                     [{"from": f"t{k - cores}", "to": f"t{k}"} for k in range(cores, count)])
    seconds = (count + cores - 1) // cores
    joules = sum(4 * speed * speed for speed in speeds) + seconds / 2
    return plan_of(graph, cores, seconds, joules,
                   [entry(f"t{k}", (k % cores, k // cores, k // cores + 1, speed))
                    for k, speed in enumerate(speeds)])
