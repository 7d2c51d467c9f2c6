"""Runs figures/morph.py."""

import runpy

runpy.run_module("figures.morph", run_name="__main__", alter_sys=True)
