"""CalculiX results (.frd), ASCII or binary, plain or compressed with gzip."""

from fepost.readers.frd.assembly import read

__all__ = ["read"]
