"""Fits and trains the factory models, and writes their credits. `training/ID_factory.py` runs one."""
