"""Runs factory/texture.py."""

import runpy

runpy.run_module("factory.texture", run_name="__main__", alter_sys=True)
