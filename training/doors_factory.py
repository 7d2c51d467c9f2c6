"""Runs factory/doors.py."""

import runpy

runpy.run_module("factory.doors", run_name="__main__", alter_sys=True)
