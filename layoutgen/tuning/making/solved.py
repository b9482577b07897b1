"""Field solves of the copper as made, all on the mesh of the copper as drawn."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from layoutgen.analysis.planar.plan import replan
from layoutgen.analysis.planar.solver import Solution, solve_planar
from layoutgen.analysis.response import Floats, Response
from layoutgen.errors import InputError
from layoutgen.layout.board import Pattern
from layoutgen.layout.geometry import as_area, merge
from layoutgen.media.stackup import Stackup
from layoutgen.parts.base import Design
from layoutgen.progress import Progress, silent, within
from layoutgen.tuning.solving import FAR, FINENESS
from layoutgen.units import Mm


def etched(pattern: Pattern, shift: Mm) -> Pattern:
    """With every edge moved outwards, and the ports where they were."""
    if not shift:
        return pattern
    reach = 3 * abs(shift)
    leads = [p.pose.place(shapely.box(-reach, -p.width / 2, reach, p.width / 2)) for p in pattern.ports]
    beyond = [
        p.pose.place(shapely.box(0, -p.width / 2 - reach, 2 * reach, p.width / 2 + reach))
        for p in pattern.ports
    ]
    moved = merge([pattern.strip, *leads]).simplify(1e-6).buffer(shift, join_style="mitre")
    strip = as_area(moved.difference(merge(beyond)).simplify(1e-6))
    if len(strip.geoms) != len(pattern.strip.geoms):
        raise InputError(
            f"edges that move {abs(shift):.3g} mm {'close a gap' if shift > 0 else 'cut a strip'}."
        )
    return replace(
        pattern,
        strip=strip,
        ports=tuple(replace(port, width=port.width + 2 * shift) for port in pattern.ports),
        chips=tuple(
            replace(
                chip,
                start=chip.start.moved(shift),
                length=chip.length - 2 * shift,
                width=chip.width + 2 * min(shift, 0.0),
            )
            for chip in pattern.chips
        ),
    )


@dataclass(frozen=True, eq=False)
class SolvedCopper:
    stretches: tuple[tuple[Floats, Solution], ...]  # frequencies, and the solve that covers them

    def response(self, lossless: bool) -> Response:
        each = [solution.response(own, lossless=lossless) for own, solution in self.stretches]
        frequencies, s = (
            np.concatenate(own) for own in zip(*((r.frequencies, r.s) for r in each), strict=True)
        )
        return Response(frequencies, s, each[0].impedances)

    def as_made(self, made: Stackup) -> "SolvedCopper":
        """The mesh is bent to fit, so that a small change is not lost in a new mesh's noise."""
        plain, stretches = replace(made, edge_shift=0.0), []
        for frequencies, drawn in self.stretches:
            plan = replan(drawn.plan, drawn.pattern.strip, plain, drawn.band[1])
            # The mesh keeps the growth that it was made with, so the copper takes up the change.
            pattern = etched(drawn.pattern, made.edge_shift + plan.growth - drawn.plan.growth)
            earlier = replace(drawn, plan=replace(plan, growth=drawn.plan.growth))
            stretches.append((frequencies, solve_planar(pattern, plain, drawn.band, earlier)))
        return SolvedCopper(tuple(stretches))


def solve_copper(design: Design, frequencies: Floats, progress: Progress = silent) -> SolvedCopper:
    """Far frequencies have a solve of their own, whose fine mesh does not slow the rest."""
    far = frequencies > FAR * design.part.operating_band()[1]
    stretches = [own for own in (frequencies[~far], frequencies[far]) if len(own)]
    solved = []
    for n, own in enumerate(stretches):
        told = within(progress, n / len(stretches), (n + 1) / len(stretches))
        band = float(own[0]), float(own[-1])
        solved.append((own, solve_planar(design.pattern, design.context.stackup, band, FINENESS, told)))
    return SolvedCopper(tuple(solved))
