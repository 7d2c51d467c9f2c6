"""Runs figures/library.py."""

import runpy

runpy.run_module("figures.library", run_name="__main__", alter_sys=True)
