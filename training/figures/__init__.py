"""Measures the instruments against real recordings. `training/ID_figures.py` runs one."""
