// Who instantiates whom, and the power clocks' way down to the mapped logic.

#pragma once

#include "cpp/common.h"

namespace renesis {

// The instances of a design at one moment. Throws if a module contains itself.
class Hierarchy
{
public:
	explicit Hierarchy(RTLIL::Design *design);

	// Parents before their children, and the top module before any other that has no parent.
	const std::vector<RTLIL::Module *> &top_down() const { return order; }

	// How often `module` occurs below the modules that have no parent; those occur once.
	uint64_t occurrences(RTLIL::Module *module) const { return counts.at(module); }

	// `roots` and all that is below them.
	pool<RTLIL::Module *> below(pool<RTLIL::Module *> roots) const;

	// Connects the power clocks of the `changed` modules up to the top, and adds the modules on the way.
	void thread_power_clocks(pool<RTLIL::Module *> &changed, const std::string &clocking) const;

private:
	void visit(RTLIL::Module *module, pool<RTLIL::Module *> &open);

	dict<RTLIL::Module *, std::vector<RTLIL::Cell *>> instances_of;
	dict<RTLIL::Module *, uint64_t> counts;
	std::vector<RTLIL::Module *> order;
};

// The first `phases` power clocks of `module`, whose port is added or widened as needed.
RTLIL::SigSpec power_clocks(RTLIL::Module *module, int phases, const std::string &clocking);

} // namespace renesis
