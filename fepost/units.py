"""The stress units that input may come in. Inside the package every stress is in MPa."""

MPA_PER_UNIT = {"Pa": 1e-6, "kPa": 1e-3, "MPa": 1.0, "GPa": 1e3, "psi": 6.894757293168e-3, "ksi": 6.894757293168}
