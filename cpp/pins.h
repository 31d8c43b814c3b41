// What the pins of Yosys's own cells do, for the cells that stay around the mapped logic.

#pragma once

#include "cpp/common.h"

namespace renesis {

// Pairs of signals: each bit of the second follows all of the first, with no storage between them.
std::vector<RTLIL::SigSig> combinational_paths(RTLIL::Cell *cell);

// Whether `pin` acts at once, on an edge or a level: a clock, a latch enable, an asynchronous set, reset or load.
bool is_timing_pin(RTLIL::Cell *cell, const RTLIL::IdString &pin);

} // namespace renesis
