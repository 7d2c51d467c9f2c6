"""Runs factory/elements.py."""

import runpy

runpy.run_module("factory.elements", run_name="__main__", alter_sys=True)
