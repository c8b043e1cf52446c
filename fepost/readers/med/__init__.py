"""MED files (HDF5), as code_aster and Salome write them."""

from fepost.readers.med.fields import read

__all__ = ["read"]
