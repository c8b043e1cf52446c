"""XDMF 2 and 3: unstructured grids and their series in time, with the data in HDF5, binary files or the XML."""

from fepost.readers.xdmf.grids import read

__all__ = ["read"]
