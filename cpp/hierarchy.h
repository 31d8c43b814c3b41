// Who instantiates whom, and the power clocks' way down to the mapped logic.

#pragma once

#include "cpp/common.h"

namespace renesis {

// A port with a bit for each phase, and what it carries: the power clocks, or a control pulse.
struct Bus {
	RTLIL::IdString port;
	std::string clocking, waveforms;
};

// The instances of a design at one moment. Throws if a module contains itself.
class Hierarchy
{
public:
	explicit Hierarchy(RTLIL::Design *design);

	// Parents before their children, and the top module before any other that has no parent.
	const std::vector<RTLIL::Module *> &top_down() const { return order; }

	// How often `module` occurs below the modules that have no parent; those occur once.
	uint64_t occurrences(RTLIL::Module *module) const { return counts.at(module); }

	// The same below the module that is marked as the top, if there is one.
	uint64_t occurrences_in_top(RTLIL::Module *module) const { return counts_in_top.at(module); }

	// `roots` and all that is below them.
	pool<RTLIL::Module *> below(pool<RTLIL::Module *> roots) const;

	// Connects that bus of the `changed` modules up to the top, and adds the modules on the way.
	void thread(const Bus &bus, pool<RTLIL::Module *> &changed) const;

private:
	void visit(RTLIL::Module *module, pool<RTLIL::Module *> &open);

	// Mapping deletes the instances of standard cells, so after it only those of mapped modules may be read.
	dict<RTLIL::Module *, std::vector<RTLIL::Cell *>> instances_of;
	dict<RTLIL::Module *, pool<RTLIL::Module *>> parents_of;
	dict<RTLIL::Module *, uint64_t> counts, counts_in_top;
	std::vector<RTLIL::Module *> order;
};

// The first `phases` bits of that bus in `module`, whose port is added or widened as needed.
RTLIL::SigSpec bus_bits(RTLIL::Module *module, const Bus &bus, int phases);

} // namespace renesis
