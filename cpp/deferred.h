// Modules that Yosys has parsed but not built: those of its command line, of `read`, and of `-defer`.

#pragma once

#include "cpp/common.h"

namespace renesis {

inline bool is_deferred(RTLIL::Module *module) { return module->name.begins_with("$abstract"); }

// Builds them, as `hierarchy` does.
void elaborate_deferred(RTLIL::Design *design);

} // namespace renesis
