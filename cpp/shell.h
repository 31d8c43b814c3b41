// The Verilog of all that stays around the mapped logic.

#pragma once

#include "cpp/common.h"

namespace renesis {

// `modules`, which stay as they are, as Verilog that needs no library of Yosys's cells.
std::string shell_verilog(const std::vector<RTLIL::Module *> &modules);

} // namespace renesis
