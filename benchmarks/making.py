"""Tuning, yield and sweeps. No peer does these, so gdsfactory's plain ring stands as a measure of the machine."""

from functools import partial

from benchmarks.process import RING, ROOT, in_turn, layoutgen, run
from benchmarks.startup import PEER_RING
from benchmarks.table import Row

FILTER = ROOT / "cells" / "hairpin-bandpass.toml"  # of order 5


def rows(folder, peer):
    def trials(count):
        return partial(run, layoutgen("yield", FILTER, "--trials", count), "*.csv")

    def family(count):
        vary = f"part.frequency=2GHz:4GHz:{count}"
        return partial(run, layoutgen("sweep", RING, "--vary", vary, "--formats", "gds,dxf"), "*.csv")

    tune, ring = (
        partial(run, each, "*.gds") for each in (layoutgen("build", RING, "--tune"), [peer, "-c", PEER_RING])
    )
    tuned, theirs, *costs = in_turn([tune, ring, trials(1000), trials(10_000), family(9), family(90)], 3)
    beside = "gdsfactory's ring", theirs
    yield Row("Ring, tuned", tuned, *beside, most={"seconds": 15})
    yield Row("Yield of an order-5 filter, 1,000 trials", costs[0], *beside, costs[1], {"seconds": 10})
    yield Row("Sweep of 9 rings, GDS and DXF", costs[2], *beside, costs[3])
