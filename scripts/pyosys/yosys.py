#!/usr/bin/env python3
"""As much of the yosys command as the tests need, on the pyosys package in the folder above."""

import argparse
import importlib
import sys
from pathlib import Path


def main() -> None:
    parser = argparse.ArgumentParser(prog="yosys", description=__doc__)
    parser.add_argument("-V", dest="version", action="store_true", help="print the version")
    parser.add_argument("-m", dest="plugins", action="append", default=[], help="load this plugin")
    parser.add_argument("-p", dest="scripts", action="append", default=[], help="run these commands")
    arguments = parser.parse_args()

    sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
    yosys = importlib.import_module("pyosys.libyosys")
    if arguments.version:
        print(yosys.Globals.yosys_version_str)
        return
    for plugin in arguments.plugins:
        yosys.load_plugin(plugin, [])
    for script in arguments.scripts:
        yosys.run_pass(script)
    if not arguments.scripts:
        # With the design from yosys_get_design(), the function shell() ends in a crash at exit.
        yosys.run_pass("shell")


if __name__ == "__main__":
    main()
