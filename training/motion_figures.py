"""Runs figures/motion.py."""

import runpy

runpy.run_module("figures.motion", run_name="__main__", alter_sys=True)
