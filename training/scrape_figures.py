"""Runs figures/scrape.py."""

import runpy

runpy.run_module("figures.scrape", run_name="__main__", alter_sys=True)
