"""Runs factory/knock.py."""

import runpy

runpy.run_module("factory.knock", run_name="__main__", alter_sys=True)
