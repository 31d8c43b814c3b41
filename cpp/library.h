// The standard cells of the libraries that `-lib` names.

#pragma once

#include "cpp/common.h"
#include "kernel/sigtools.h"

namespace renesis {

class Library
{
public:
	explicit Library(const Session &session) : session(session) {}

	bool is_empty() const { return !has_library(session); }

	// Null if no library has a cell of this type. Throws if one does, but its entry is faulty.
	const LibraryCell *find(const RTLIL::IdString &type) const;
	bool has(const RTLIL::IdString &type) const { return is_public(type) && has_cell(session, plain_name(type)); }

	// What the pins of `facts` are connected to in `instance`, leaving out the supplies.
	dict<int, RTLIL::SigBit> pin_bits(RTLIL::Cell *instance, const LibraryCell &facts) const;

	// The port of `instance`, by name or by position, that holds `pin`, and the pin's place in it.
	std::pair<RTLIL::IdString, int> locate(RTLIL::Cell *instance, const LibraryCell &facts, uint32_t pin) const;

	bool is_supply_pin(RTLIL::Cell *instance, const RTLIL::IdString &port) const;

	// The inout ports that lead to nothing but supply pins.
	pool<RTLIL::Wire *> supply_ports(RTLIL::Module *module, const Yosys::SigMap &sigmap) const;

	// A filler, a tap, a decoupling capacitor or an antenna diode: it belongs to a layout, and computes nothing.
	bool is_physical(RTLIL::Cell *instance) const;

private:
	const Session &session;
	// A std::map, because its entries stay where they are.
	mutable std::map<std::string, LibraryCell> cells;
};

} // namespace renesis
