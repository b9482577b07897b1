"""The ring from spec to files, beside gdsfactory drawing a plain ring."""

import shutil
from functools import partial

from benchmarks.process import RING, in_turn, layoutgen, run
from benchmarks.table import Row

PEER_RING = """
import gdsfactory as gf
gf.gpdk.PDK.activate()
gf.components.ring(radius=15090, width=1170, angle_resolution=1.25).write_gds("ring.gds")
"""


def rows(folder, peer):
    ten = [shutil.copy(RING, folder / f"ring-{n}.toml") for n in range(10)]
    commands = [
        layoutgen("build", *ten, "--formats", "gds,dxf"),
        layoutgen("build", RING, "--formats", "gds,dxf"),
        [peer, "-c", PEER_RING],
        layoutgen("build", RING),
        layoutgen("build", *ten),
    ]
    works = [partial(run, command, "*.gds") for command in commands]
    in_turn(works[1:4], 1)  # warms the caches
    ten_masks, masks, theirs, whole, ten_whole = in_turn(works, 7)
    yield Row("Ring, GDS and DXF", masks, "gdsfactory", theirs, ten_masks, {"of_peer": 0.6, "megabytes": 150})
    yield Row("Ring, all formats", whole, "gdsfactory", theirs, ten_whole, {"of_peer": 1.25})
