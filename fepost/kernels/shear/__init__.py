"""The quantities of one closed cycle on planes, with each measure of the shear amplitude."""
