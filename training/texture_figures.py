"""Runs figures/texture.py."""

import runpy

runpy.run_module("figures.texture", run_name="__main__", alter_sys=True)
