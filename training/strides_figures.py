"""Runs figures/strides.py."""

import runpy

runpy.run_module("figures.strides", run_name="__main__", alter_sys=True)
