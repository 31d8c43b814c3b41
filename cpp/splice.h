// Replacing a module's gates by its mapped logic.

#pragma once

#include "cpp/export.h"

namespace renesis {

// Removes the mapped gates and the wires between them, and returns the instance of `rewrite.boundary`
// that takes their place.
RTLIL::Cell *splice(RTLIL::Module *module, const Export &exported, const Rewrite &rewrite,
		    const RTLIL::SigSpec &power_clocks);

} // namespace renesis
