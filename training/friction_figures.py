"""Runs figures/friction.py."""

import runpy

runpy.run_module("figures.friction", run_name="__main__", alter_sys=True)
