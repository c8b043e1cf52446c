"""The hollow specimen: `python -m sample_models.generate.specimen`.

The gauge's diameters are those of specimen S2 in Fojtik, Papuga, Fusek and Halama (2021), Materials 14:116.
The lengths and the shape of the waist are our own.
"""

from pathlib import Path

import gmsh
import numpy as np

from sample_models.generate.calculix import Part, gmsh_session, quadratic_mesh, save, solve

BORE_RADIUS, GAUGE_RADIUS, GRIP_RADIUS = 9.0, 10.0, 12.5
PARALLEL_END, GAUGE_END, WAIST_END, END = 8.0, 11.0, 40.0, 58.0  # distances from the middle
STATIONS = [0, 2, 4, 6, 8, 11, 14, 17, 20, 24, 28, 32, 36, 40, 46, 52, 58]
ELEMENTS_AROUND, ELEMENTS_THROUGH = 32, 2


def outer_radius(x: float) -> float:
    """A cubic leaves the gauge with no step in curvature, so the wall bends far less than at a circular blend."""
    along = np.clip((abs(x) - PARALLEL_END) / (WAIST_END - PARALLEL_END), 0, 1)
    return float(GAUGE_RADIUS + (GRIP_RADIUS - GAUGE_RADIUS) * along**3)


def mesh() -> Part:
    """A straight tube of bricks, whose nodes are then moved out to the profile."""
    geo = gmsh.model.geo
    stations = np.array([-x for x in STATIONS[:0:-1]] + STATIONS, float)
    length = stations[-1] - stations[0]
    spokes = [(1, geo.addLine(geo.addPoint(-END, BORE_RADIUS, 0), geo.addPoint(-END, GAUGE_RADIUS, 0)))]
    geo.mesh.setTransfiniteCurve(spokes[0][1], ELEMENTS_THROUGH + 1)
    heights = list((stations[1:] + END) / length)
    section = geo.extrude(spokes, length, 0, 0, [1] * len(heights), heights, recombine=True)[1]
    for _ in range(4):
        section = geo.revolve([section], 0, 0, 0, 1, 0, 0, np.pi / 2, [ELEMENTS_AROUND // 4], recombine=True)[0]
    geo.synchronize()
    part = quadratic_mesh(3)
    radius = np.hypot(part.points[:, 1], part.points[:, 2])
    through = np.round((radius - BORE_RADIUS) / (GAUGE_RADIUS - BORE_RADIUS) * 2 * ELEMENTS_THROUGH)
    wall = np.array([outer_radius(x) for x in part.points[:, 0]]) - BORE_RADIUS
    part.points[:, 1:] *= ((BORE_RADIUS + wall * through / (2 * ELEMENTS_THROUGH)) / radius)[:, None]
    return part


def main() -> None:
    with gmsh_session():
        part = mesh()
    along, radius = np.abs(part.points[:, 0]), np.hypot(part.points[:, 1], part.points[:, 2])
    bore, gauge = np.isclose(radius, BORE_RADIUS), along <= GAUGE_END + 1e-6
    cases = {
        "tension": part.end_load(force_x=1000),
        "bending": part.end_load(moment_z=-10_000),  # tension at positive y
        "torsion": part.end_load(moment_x=10_000),
        "pressure": part.pressure(bore, 1.0),  # open ends: no axial force
    }
    sets = {
        "gauge": gauge,
        "gauge_inner": gauge & bore,
        "gauge_outer": gauge & (radius > GAUGE_RADIUS - 1e-6),
        "grips": along >= WAIST_END - 1e-6,
    }
    path = Path(__file__).parents[1] / "specimen" / "specimen.vtu"
    save(path, part, solve(part, part.held_at_both_ends(), cases), sets)


if __name__ == "__main__":
    main()
