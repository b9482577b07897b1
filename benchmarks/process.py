"""The cost of whole processes, run as a user runs them. It needs `os.wait4`, so Linux or macOS."""

import os
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
RING = ROOT / "cells" / "s-band-ring.toml"


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float | None = None  # of the largest process
    output: str = ""


def layoutgen(*arguments):
    return [sys.executable, "-m", "layoutgen", *map(str, arguments)]


def run(command, makes=None, status=0, one_thread=False):
    """In a new folder, where it must leave a file that matches `makes`. With `one_thread`, the time is CPU time."""
    unset = ("_NUM_THREADS", "PYTHONDONTWRITEBYTECODE")
    environment = {key: value for key, value in os.environ.items() if not key.endswith(unset)}
    environment |= {"PYTHONPATH": str(ROOT), "OPENBLAS_NUM_THREADS": "1"} if one_thread else {}
    with tempfile.TemporaryDirectory() as folder:
        timer = [sys.executable, "-S", str(ROOT / "benchmarks" / "timed.py"), "cost.txt"]
        done = subprocess.run(
            [*timer, *command], cwd=folder, env=environment, capture_output=True, text=True, check=False
        )
        if done.returncode != status or (makes and not any(Path(folder).rglob(makes))):
            sys.exit(f"This failed, with status {done.returncode}: {' '.join(command)}\n{done.stderr}")
        wall, cpu, megabytes = map(float, (Path(folder) / "cost.txt").read_text("ascii").split())
    return Cost(cpu if one_thread else wall, megabytes, done.stdout)


def in_turn(works, rounds):
    """The costs of each work. Neighbouring runs share whatever else loads the machine."""
    costs = []
    for index in range(rounds):
        print(f"  round {index + 1} of {rounds}", end="\r", file=sys.stderr)
        costs.append([work() for work in works])
    return list(zip(*costs, strict=True))


def typical(costs):
    """The median time, and the most memory."""
    return Cost(statistics.median(cost.seconds for cost in costs), max(cost.megabytes or 0 for cost in costs))


def ratio(costs, others):
    return statistics.median(a.seconds / b.seconds for a, b in zip(costs, others, strict=True))
