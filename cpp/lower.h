// Turning processes and word-level logic into single-bit gates.

#pragma once

#include "cpp/common.h"
#include "kernel/sigtools.h"

namespace renesis {

// A selected module, in the working copy of the design.
struct Candidate {
	RTLIL::Module *module;
	bool wholly_selected;
	// Only of a module that is selected in part.
	pool<RTLIL::IdString> selected_cells;
	// Filled by `lower`, so that the gates it makes of selected cells count as selected.
	pool<RTLIL::IdString> unselected_cells;

	// Whether the pass is allowed to replace `cell`, whatever its type.
	bool may_replace(RTLIL::Cell *cell, const Yosys::SigMap &sigmap) const;
};

// Whether `cell` can drive a `z`.
bool is_tristate(RTLIL::Cell *cell, const Yosys::SigMap &sigmap);

// Lowers the logic of `candidates`, and warns of any that Yosys cannot lower. Storage stays as it is.
void lower(RTLIL::Design *design, std::vector<Candidate> &candidates);

} // namespace renesis
