"""Runs figures/impact.py."""

import runpy

runpy.run_module("figures.impact", run_name="__main__", alter_sys=True)
