"""McDiarmid as first published: on the plane of largest shear amplitude."""

from dataclasses import replace

from fepost.criteria import mcdiarmid

CRITERION = replace(
    mcdiarmid.CRITERION,
    name="mcdiarmid_mssr",
    plane="largest_shear",
    source="McDiarmid (1991); Margetin et al., Eq. 10; Skibicki and Pejkowski, Eq. 2.2",
)
