"""Runs factory/actions.py."""

import runpy

runpy.run_module("factory.actions", run_name="__main__", alter_sys=True)
