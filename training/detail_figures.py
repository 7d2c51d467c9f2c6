"""Runs figures/detail.py."""

import runpy

runpy.run_module("figures.detail", run_name="__main__", alter_sys=True)
