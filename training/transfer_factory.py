"""Runs factory/transfer.py."""

import runpy

runpy.run_module("factory.transfer", run_name="__main__", alter_sys=True)
