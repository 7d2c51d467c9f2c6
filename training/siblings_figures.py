"""Runs figures/siblings.py."""

import runpy

runpy.run_module("figures.siblings", run_name="__main__", alter_sys=True)
