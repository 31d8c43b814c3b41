// One call of the pass on a design.

#pragma once

#include "cpp/common.h"

namespace renesis {

// Maps the selected modules in a copy of `design`, writes the files, and only then changes `design`.
// Returns the summary; on any error it throws a std::exception and has changed nothing.
std::string map_design(RTLIL::Design *design, const std::vector<std::string> &options);

} // namespace renesis
