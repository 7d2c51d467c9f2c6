"""Runs figures/steps.py."""

import runpy

runpy.run_module("figures.steps", run_name="__main__", alter_sys=True)
