"""What the tests of the importers share."""

import json
from pathlib import Path

from harness import CommandTest, Json

SAMPLES = Path(__file__).parent / "samples"


def sample(name: str) -> str:
    return (SAMPLES / name).read_text(encoding="utf-8")


def seconds_of(graph: Json) -> dict[str, float]:
    return {task["id"]: task["seconds"] for task in graph["tasks"]}


def edges_of(graph: Json, key: str = "delay") -> dict[tuple[str, str], float]:
    return {(edge["from"], edge["to"]): edge.get(key, 0) for edge in graph["edges"]}


class ImportTest(CommandTest):
    def read(self, content: Json | str | bytes, options: str = "", says: str = "") -> Json:
        self.write("in", content)
        graph: Json = json.loads(self.call(f"convert in {options}", 0, says))
        return graph

    def refuse(self, content: Json | str | bytes, says: str, options: str = "") -> None:
        self.write("in", content)
        self.call(f"convert in {options}", 2, says)
