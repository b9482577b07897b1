"""A small spec, and ways to run the command on it."""

import os
import subprocess
import sys
from pathlib import Path

CELLS = Path(__file__).parents[2] / "cells"

RING = """\
name = "ring"

[substrate]
er = 2.2
thickness = "1/32 in"
copper = "35 µm"

[part]
type = "hybrid-ring"
frequency = "3 GHz"
"""


def line_spec(**tables):
    """The quickest spec to build, with whole tables replaced."""
    return {
        "name": "strip",
        "substrate": {"er": 2.2, "thickness": "1/32 in"},
        "part": {"type": "line", "length": "20 mm", "frequency": "3 GHz"},
        **tables,
    }


def snapshot(folder):
    """Every entry below `folder`, hidden ones and empty folders included, with each file's bytes."""
    return {
        p.relative_to(folder).as_posix(): p.read_bytes() if p.is_file() else None for p in folder.rglob("*")
    }


def run_layoutgen(*arguments, cwd, **environment):
    command = [sys.executable, "-m", "layoutgen", *arguments]
    return subprocess.run(
        command, cwd=cwd, env={**os.environ, **environment}, capture_output=True, check=False
    )
