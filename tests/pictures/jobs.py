"""A real run on a small bar, for the tests that need the engine."""

import numpy as np

from tests.pictures.made_up import lattice

HOSTILE = "<script>alert('x')</script> & $a_$"
MATERIAL = """
[material]
name = "steel <b>"
tensile_strength = 800
axial = { amplitude = 240, cycles = 2e6, slope = 10 }
torsion = { amplitude = 160, cycles = 2e6, slope = 10 }
"""


def write_job(folder, rest, material=MATERIAL):
    """A bar 40 by 10 by 10. For unit loads, `pull` gives 1 MPa of xx and `twist` 1 MPa of xy at (10, 10, 5).

    A second peak, 0.9 of the first, lies on the opposite face at (30, 0, 5).
    """
    grid = lattice(21, 5, 5, shape=lambda x, y, z: (40 * x, 10 * y, 10 * z)).cast_to_unstructured_grid()
    near, far = (np.exp(-np.sum((grid.points - centre) ** 2, axis=1) / 40) for centre in ([10, 10, 5], [30, 0, 5]))
    for name, component in (("pull", 0), ("twist", 3)):
        grid[name] = np.outer(np.maximum(near, 0.9 * far), np.eye(6)[component])
    grid[f"set:{HOSTILE}"] = (grid.points[:, 0] < 20).astype(np.uint8)
    grid.save(folder / "bar.vtk")
    channels = "".join(f'[[channel]]\nname = "{name}"\ncase = "{name}"\n' for name in ("pull", "twist"))
    job = folder / "bar.toml"
    job.write_text(f'[model]\nfile = "bar.vtk"\n{channels}{material}{rest}', encoding="utf-8")
    return job
