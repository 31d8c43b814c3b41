// The bridge to RTLIL.

#pragma once

#include "cpp/common.h"

namespace renesis {

// The `src` attribute for an instance's `origin`.
using Places = std::function<std::string(uint32_t)>;

// Adds `netlist` to the design as a module of its own.
void add_module(RTLIL::Design *design, const Netlist &netlist, const Places &places);

// Adds an instance of `netlist` to `module`, with `port_bits` on its ports, in their order.
RTLIL::Cell *add_instance(RTLIL::Module *module, const Netlist &netlist, const RTLIL::SigSpec &port_bits);

// Replaces such an instance by the contents of `netlist`, and returns the last cell of those.
RTLIL::Cell *expand_instance(RTLIL::Cell *instance, const Netlist &netlist);

} // namespace renesis
