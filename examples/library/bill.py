"""Prints the bill of a netlist: python3 bill.py NETLIST [OPTIONS OF renesis map]."""

import json
import os
import sys
from ctypes import CDLL, POINTER, c_char_p, c_size_t, c_void_p
from pathlib import Path

lib = CDLL("librenesis.so")
lib.renesis_map.argtypes = [c_char_p, c_void_p, c_size_t, POINTER(c_char_p)]
lib.renesis_map.restype = c_void_p
lib.renesis_error.argtypes = [c_void_p]
lib.renesis_error.restype = c_char_p
lib.renesis_text.argtypes = [c_void_p, c_char_p]
lib.renesis_text.restype = c_char_p
lib.renesis_free.argtypes = [c_void_p]
lib.renesis_free.restype = None


def mapped(path: Path, options: list[str], kind: str) -> str:
    netlist = path.read_bytes()
    words = (c_char_p * (len(options) + 1))(*map(os.fsencode, options), None)
    run = lib.renesis_map(os.fsencode(path), netlist, len(netlist), words)
    try:
        text: bytes | None = lib.renesis_text(run, kind.encode())
        if text is None:
            raise ValueError(lib.renesis_error(run).decode())
        return text.decode()
    finally:
        lib.renesis_free(run)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    try:
        report = json.loads(mapped(Path(sys.argv[1]), sys.argv[2:], "report"))
    except (OSError, ValueError) as error:
        sys.exit(f"error: {error}")
    print(report["energy"]["total_pj"], "pJ,", report["verification"])
