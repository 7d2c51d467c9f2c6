"""Runs figures/transfer.py."""

import runpy

runpy.run_module("figures.transfer", run_name="__main__", alter_sys=True)
