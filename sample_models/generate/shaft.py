"""The stepped shaft with a fillet and a cross hole: `python -m sample_models.generate.shaft`."""

from pathlib import Path

import gmsh
import numpy as np

from sample_models.generate.calculix import Part, gmsh_session, grade_mesh, quadratic_mesh, save, solve

# The shaft lies along x with its shoulder at 0. The hole lies along y.
LARGE_RADIUS, SMALL_RADIUS, FILLET_RADIUS, HOLE_RADIUS = 18.0, 15.0, 2.5, 3.0
LARGE_END, SMALL_END, HOLE_CENTRE = -75.0, 55.0, -32.0
GRIP_LENGTH = 12.0


def mesh() -> Part:
    occ = gmsh.model.occ
    corners = [
        (FILLET_RADIUS, SMALL_RADIUS),
        (SMALL_END, SMALL_RADIUS),
        (SMALL_END, 0),
        (LARGE_END, 0),
        (LARGE_END, LARGE_RADIUS),
        (0, LARGE_RADIUS),
        (0, SMALL_RADIUS + FILLET_RADIUS),
    ]
    points = [occ.addPoint(x, 0, z) for x, z in corners]
    outline = [occ.addLine(start, end) for start, end in zip(points, points[1:], strict=False)]
    centre = occ.addPoint(FILLET_RADIUS, 0, SMALL_RADIUS + FILLET_RADIUS)
    outline.append(occ.addCircleArc(points[-1], centre, points[0]))
    profile = [(2, occ.addPlaneSurface([occ.addCurveLoop(outline)]))]
    body = [entity for entity in occ.revolve(profile, 0, 0, 0, 1, 0, 0, 2 * np.pi) if entity[0] == 3]
    occ.cut(body, [(3, occ.addCylinder(HOLE_CENTRE, -2 * LARGE_RADIUS, 0, 0, 4 * LARGE_RADIUS, 0, HOLE_RADIUS))])
    occ.remove([*profile, (0, centre)])
    occ.synchronize()

    def between(dimension: int, low: float, high: float) -> list[int]:
        return [tag for _, tag in gmsh.model.getEntitiesInBoundingBox(low, -99, -99, high, 99, 99, dimension)]

    hole = (HOLE_CENTRE - HOLE_RADIUS - 1, HOLE_CENTRE + HOLE_RADIUS + 1)
    mouths = [tag for tag in between(1, *hole) if gmsh.model.getType(1, tag) != "Line"]
    return quadratic_mesh(
        3,
        grade_mesh(1, between(1, FILLET_RADIUS - 0.1, FILLET_RADIUS + 0.1), 0.8, 5.0, 1.8, 9.0),
        grade_mesh(1, mouths, 0.5, 5.0, 1.2, 10.0),
        grade_mesh(2, between(2, *hole), 1.4, 5.0, 0.5, 7.0),
    )


def main() -> None:
    with gmsh_session():
        part = mesh()
    x, y, z = part.points.T
    cases = {
        "bending": part.end_load(moment_z=-100_000),  # tension at positive y
        "torque": part.end_load(moment_x=100_000),
        "axial": part.end_load(force_x=10_000),
    }
    sets = {
        "fillet": np.hypot(x - FILLET_RADIUS, np.hypot(y, z) - SMALL_RADIUS - FILLET_RADIUS) < 2 * FILLET_RADIUS,
        "cross_hole": np.hypot(x - HOLE_CENTRE, z) < 2 * HOLE_RADIUS,
        "grips": (x < LARGE_END + GRIP_LENGTH) | (x > SMALL_END - GRIP_LENGTH),
    }
    save(Path(__file__).parents[1] / "shaft" / "shaft.vtu", part, solve(part, part.held_at_both_ends(), cases), sets)


if __name__ == "__main__":
    main()
