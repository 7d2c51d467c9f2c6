"""Runs factory/motion.py."""

import runpy

runpy.run_module("factory.motion", run_name="__main__", alter_sys=True)
