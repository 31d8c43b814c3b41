// Turning processes and word-level logic into single-bit gates.

#pragma once

#include "cpp/common.h"
#include "kernel/sigtools.h"

namespace renesis {

// A selected module, in the working copy of the design.
struct Candidate {
	RTLIL::Module *module;
	// The cells and processes outside the selection. What `lower` makes of the others counts as selected.
	pool<RTLIL::IdString> staying;
	// Filled by `lower`: the multiplexers that hand on the `z` of another cell.
	pool<RTLIL::IdString> floating;

	// Whether the pass is allowed to replace `cell`, whatever its type.
	bool may_replace(RTLIL::Cell *cell, const Yosys::SigMap &sigmap) const;
	// Whether `cell` stays because it can drive a `z`.
	bool may_float(RTLIL::Cell *cell, const Yosys::SigMap &sigmap) const;
};

// Lowers the logic of `candidates`, and warns of any that Yosys cannot lower. Storage stays as it is,
// but for what `between` does once the processes have become cells.
void lower(RTLIL::Design *design, std::vector<Candidate> &candidates, const std::function<void()> &between);

} // namespace renesis
