"""Means over all planes, for the integral criteria."""

from fepost.arrays import Array
from fepost.kernels.blocks import BLOCK, CA, CM, NA, NM, WEIGHT
from fepost.kernels.compiling import kernel
from fepost.kernels.lanes import doubles
from fepost.kernels.maths import total
from fepost.kernels.memory import load, pointer, shift
from fepost.kernels.shear.measure import measure_planes, start_cycle


@kernel
def plane_means(measure: int, tensors: Array, paths: Array, scratch: Array, planes: Array, means: Array) -> None:
    """Fill `means` (sites, 4) with <Ca^2>, <Ca^2 Cm^2>, <Na^2> and <Na^2 Nm> over weighted `planes`."""
    for site in range(len(tensors)):
        measure_planes(start_cycle(measure, tensors, paths, site, pointer(scratch)), pointer(planes), len(planes))
        shear = mean_shear = normal = mean_normal = doubles(0.0)
        for index in range(len(planes)):
            block = shift(pointer(planes), index * BLOCK)
            ca2 = load(block, WEIGHT) * load(block, CA) * load(block, CA)
            na2 = load(block, WEIGHT) * load(block, NA) * load(block, NA)
            shear, mean_shear = shear + ca2, mean_shear + ca2 * load(block, CM) * load(block, CM)
            normal, mean_normal = normal + na2, mean_normal + na2 * load(block, NM)
        means[site, 0], means[site, 1] = total(shear), total(mean_shear)
        means[site, 2], means[site, 3] = total(normal), total(mean_normal)
