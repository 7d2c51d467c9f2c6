"""Runs factory/impact.py."""

import runpy

runpy.run_module("factory.impact", run_name="__main__", alter_sys=True)
