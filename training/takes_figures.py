"""Runs figures/takes.py."""

import runpy

runpy.run_module("figures.takes", run_name="__main__", alter_sys=True)
