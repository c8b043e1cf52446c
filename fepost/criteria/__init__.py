"""The fatigue criteria: each file holds a calibration, a formula, a valid range and a source."""
