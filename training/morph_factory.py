"""Runs factory/morph.py."""

import runpy

runpy.run_module("factory.morph", run_name="__main__", alter_sys=True)
