#!/usr/bin/env python3
"""Compiles and runs the code in README.md and docs/, against the Joulebound that is installed.

Each page gets a folder with sample files, in which its blocks are taken in order:
  ```LANGUAGE FILE    is saved as FILE, for the page's commands to use
  ```c                is compiled and run; a fragment is completed by context.h
  other blocks        have their lines run that start with `joulebound`, `cc` or `./`
A line that ends in "# needs hardware" has only its command and options checked.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Iterator, NamedTuple

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
SAMPLES = {
    "graph.json": "docs/graph.json",
    "true.json": "docs/graph.json",
    "montage.xml": "import/samples/diamond.xml",
    "rand0000.stg": "import/samples/fork.stg",
    "levels.csv": "import/samples/levels.csv",
}
BLOCK = re.compile(r"^```([^\n]*)\n(.*?)^```$|(?<=\n\n)((?:    [^\n]*\n)+)", re.M | re.S)
COMMAND = re.compile(r"^ *(?:\$ )?((?:joulebound |cc |\./).*)", re.M)
COMPILE = (
    f'cc -std=c11 -Wall -Wno-unused -Werror -I"{HERE}" block.c -o block '
    "$(pkg-config --cflags --libs joulebound) -lm && ./block"
)


class Step(NamedTuple):
    line: int
    command: str


def complete(fragment: str) -> str:
    """Makes a program of a task's definition, or of statements, whose calls must all succeed."""
    if "int main(" in fragment:
        return fragment
    headers = "".join(path.read_text() for path in (ROOT / "include/joulebound").glob("*.h"))
    calls = set(re.findall(r"JB_API int (\w+)", headers)) - {"jb_task_fail", "jb_worker_index"}
    start = '#include "context.h"\n' + "".join(
        f'#define {call}(...) checked({call}(__VA_ARGS__), "{call}")\n' for call in sorted(calls)
    )
    task = re.match(r"static int (\w+)\(void \*", fragment)
    if task:
        return f"{start}{fragment}int main(void) {{ run_as_task({task[1]}); }}\n"
    names = set(re.findall(r"\.run = (\w+)", fragment))
    tasks = "".join(f"jb_task_fn {name} = do_nothing;\n" for name in names)
    body = f"run_as_task(do_nothing); {{\n{tasks}{fragment}}} run_and_close();"
    return f"{start}int main(void) {{ {body} }}\n"


def steps(text: str, folder: Path) -> Iterator[Step]:
    for block in BLOCK.finditer(text):
        line = text.count("\n", 0, block.start()) + 1
        info, body = (block[1] or "").split(), block[2] or block[3]
        if len(info) == 2:
            (folder / info[1]).write_text(body)
        elif info == ["c"]:
            (folder / "block.c").write_text(complete(body))
            yield Step(line, COMPILE)
        else:
            for command in COMMAND.findall(body.replace("\\\n", "")):
                yield Step(line, re.sub(r"# needs hardware$", "--help", command))


def count_failures(page: Path, folder: Path) -> int:
    for name, sample in SAMPLES.items():
        shutil.copy(ROOT / "tests" / sample, folder / name)
    (folder / "examples").symlink_to(ROOT / "examples")
    environment = dict(
        os.environ,
        JOULEBOUND_COSTS=str(folder / "costs.json"),
        JOULEBOUND_MACHINE="default",
        JOULEBOUND_GUARD="/bin/false",  # keeps a developer's frequencies out of reach
    )
    failures = count = 0
    # Pages speak of a plan and a run without making them first.
    prepare = "joulebound plan graph.json --cores 1 --energy 70% -o plan.json && "
    prepare += "joulebound simulate graph.json --energy 70% -o run.json && "
    for count, step in enumerate(steps(page.read_text(), folder), 1):
        result = subprocess.run(
            ["bash", "-o", "pipefail", "-c", (prepare if count == 1 else "") + step.command],
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
        )
        if result.returncode != 0:
            failures += 1
            print(f"{page.relative_to(ROOT)}:{step.line}: {step.command}\n{result.stderr}")
    if count:
        print(f"{page.relative_to(ROOT)}: {count - failures} of {count} passed", flush=True)
    return failures


def main() -> int:
    pages = [Path(name).resolve() for name in sys.argv[1:]]
    failures = 0
    for page in pages or [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]:
        with tempfile.TemporaryDirectory() as folder:
            failures += count_failures(page, Path(folder))
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
