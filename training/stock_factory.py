"""Runs factory/stock.py."""

import runpy

runpy.run_module("factory.stock", run_name="__main__", alter_sys=True)
