// RTLIL to the bridge.

#pragma once

#include "cpp/lower.h"

namespace renesis {

// A module as Rust sees it, and the way back from Rust's numbers to the module.
class Export
{
public:
	// `positions` numbers the modules of the design. Without a `candidate`, all cells count as staying.
	Export(RTLIL::Module *module, const Candidate *candidate, const dict<RTLIL::IdString, int> &positions);

	Source source{};
	// The cell behind each of `source.gates`.
	std::vector<RTLIL::Cell *> gates;

	// The net of a bit that the module had when it was exported.
	uint32_t net_of(RTLIL::SigBit bit) const;

	// Where the gates read a net and drive it. RTLIL would take any bit of the net, but an `assign` in
	// the written Verilog has a direction.
	RTLIL::SigBit read_at(uint32_t net) const;
	RTLIL::SigBit driven_at(uint32_t net) const { return driven_bits.at(net); }

private:
	void add_wire(RTLIL::Wire *wire);
	void add_port(RTLIL::Wire *wire);
	void add_gate(RTLIL::Cell *cell, std::string pins);
	void add_fixed_cell(RTLIL::Cell *cell, bool floats);
	void add_paths(RTLIL::Cell *cell);
	void add_child(RTLIL::Cell *instance, int position);
	void name_nets_after_readers(RTLIL::Cell *cell);
	Net &net(RTLIL::SigBit bit) { return source.nets[net_of(bit)]; }

	Yosys::SigMap sigmap;
	dict<RTLIL::SigBit, uint32_t> numbers;
	std::vector<int> name_ranks;
	dict<int, RTLIL::SigBit> read_bits, driven_bits;
};

} // namespace renesis
