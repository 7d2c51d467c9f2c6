"""Runs figures/knock.py."""

import runpy

runpy.run_module("figures.knock", run_name="__main__", alter_sys=True)
