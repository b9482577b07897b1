"""`layoutgen check` on a GDS file, beside KLayout's width and space checks."""

import json
import sys
from functools import partial

import gdstk
import numpy as np

from benchmarks.process import in_turn, layoutgen, run
from benchmarks.table import Row

PEER = """
import sys
import klayout.db as db
layout = db.Layout()
layout.read(sys.argv[1])
copper = db.Region(layout.top_cell().begin_shapes_rec(layout.layer(1, 0))).merged()
width = copper.width_check(round(127 / layout.dbu), False, db.Metrics.Euclidian, 80)
gap = copper.space_check(round(76.2 / layout.dbu), False, db.Metrics.Euclidian, 80)
print(width.count() + gap.count())
"""
VERTICES = 100_000
PER_STRIP = 200
FAULTY_EVERY = 50


def arcs(vertices):
    """Nests of five arcs 0.15 mm apart, each nest turned its own way."""
    random = np.random.default_rng(1)
    strips = vertices // PER_STRIP
    columns = int(np.ceil(np.sqrt(strips / 5)))
    turns = random.uniform(0, 2 * np.pi, strips)
    for strip in range(strips):
        nest, place = divmod(strip, 5)
        radius, width = 2 + 0.45 * place, 0.3 if strip % FAULTY_EVERY else 0.1
        arc = np.exp(1j * (turns[nest] + np.linspace(0, 5, PER_STRIP // 2)))
        yield np.append((radius + width) * arc, radius * arc[::-1]) + 8.4 * complex(*divmod(nest, columns))


def pads(vertices):
    """Squares 0.1 mm apart: the most shapes for the vertices, and KLayout's fastest case."""
    columns = int(np.ceil(np.sqrt(vertices / 4)))
    for pad in range(vertices // 4):
        width = 0.3 if pad % FAULTY_EVERY else 0.1
        yield np.array([0, width, width + 0.3j, 0.3j]) + 0.4 * complex(*divmod(pad, columns))


def write_artwork(path, outlines):
    """Flat, with no references. Returns how many of the outlines are too thin."""
    library = gdstk.Library(unit=1e-6, precision=1e-9)
    polygons = [gdstk.Polygon(1000 * np.column_stack([o.real, o.imag]), layer=1) for o in outlines]
    library.new_cell("TOP").add(*polygons)
    library.write_gds(path, max_points=0)
    return len(polygons[::FAULTY_EVERY])


def check(path, faults):
    cost = run(layoutgen("check", path, "--layer", "1", "--json"), status=1)
    if (found := json.loads(cost.output)["errors"]) != faults:
        sys.exit(f"{faults} faults were drawn, and layoutgen found {found}.")
    return cost


def check_by_peer(path, faults):
    cost = run([sys.executable, "-c", PEER, str(path)])
    if int(cost.output) < faults:
        sys.exit(f"{faults} faults were drawn, and KLayout found {cost.output}.")
    return cost


def rows(folder, peer):
    for name, draw in (("nested arcs", arcs), ("square pads", pads)):
        small, large = (
            (path, write_artwork(path, draw(vertices)))
            for path, vertices in ((folder / "small.gds", VERTICES), (folder / "large.gds", 10 * VERTICES))
        )
        works = partial(check_by_peer, *small), partial(check, *small), partial(check, *large)
        theirs, ours, tenfold = in_turn(works, 5)
        most = {"of_peer": 2.5, "growth": 12}
        yield Row(f"Check of {name}, {VERTICES:,} vertices", ours, "KLayout", theirs, tenfold, most)
