"""Runs figures/elements.py."""

import runpy

runpy.run_module("figures.elements", run_name="__main__", alter_sys=True)
