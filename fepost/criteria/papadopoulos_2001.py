"""Papadopoulos (2001): Dang Van's formula with Ta, the resolved shear amplitude averaged over a plane's directions."""

from dataclasses import replace

from fepost.criteria import dang_van

CRITERION = replace(
    dang_van.CRITERION,
    name="papadopoulos_2001",
    shear_measure="resolved_rms",
    counts=None,
    source="Papadopoulos (2001); Skibicki and Pejkowski, Eqs. 2.25 to 2.30",
)
