"""Runs factory/steps.py."""

import runpy

runpy.run_module("factory.steps", run_name="__main__", alter_sys=True)
