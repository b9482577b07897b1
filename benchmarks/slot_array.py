"""Slot arrays from spec to verified GDS and DXF, beside gdsfactory drawing as many bare slots and eyelets."""

from functools import partial

from benchmarks.process import in_turn, layoutgen, run
from benchmarks.table import Row

SPEC = """
[substrate]
er = 2.2
thickness = "0.508 mm"

[part]
type = "slot-array"
frequency = "10 GHz"
rows = {side}
columns = {side}
"""
PEER_ARRAY = """
import cmath, gdsfactory as gf
gf.gpdk.PDK.activate()
side, cell, eyelet = {side}, gf.Component(), gf.components.circle(radius=400)
for n in range(side * side):
    at = 22000 * complex(*divmod(n, side))
    cell.add_ref(gf.components.rectangle(size=(11000, 1000), centered=True)).move((at.real, at.imag))
    for turn in range(20):
        hole = at + cmath.rect(7000, turn * cmath.pi / 10)
        cell.add_ref(eyelet).move((hole.real, hole.imag))
cell.write_gds("array.gds")
"""
# Each side, and one with ten times the slots.
SIDES = {5: 16, 10: 32, 16: None}


def rows(folder, peer):
    def build(side):
        spec = folder / f"array-{side}.toml"
        spec.write_text(SPEC.format(side=side), "utf-8")
        return run(layoutgen("build", spec, "--formats", "gds,dxf"), "*.gds")

    sides = sorted({*SIDES, *filter(None, SIDES.values())})
    drawn = [partial(run, [peer, "-c", PEER_ARRAY.format(side=side)], "*.gds") for side in SIDES]
    costs = in_turn([*(partial(build, side) for side in sides), *drawn], 3)
    ours = dict(zip(sides, costs, strict=False))
    for (side, larger), theirs in zip(SIDES.items(), costs[len(sides) :], strict=True):
        most = {"growth": 12} if larger else {"seconds": 10, "megabytes": 500}
        yield Row(
            f"Slot array, {side} x {side}", ours[side], "gdsfactory", theirs, ours.get(larger, []), most
        )
