"""Runs factory/takes.py."""

import runpy

runpy.run_module("factory.takes", run_name="__main__", alter_sys=True)
