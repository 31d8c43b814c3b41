// RTLIL to the bridge.

#pragma once

#include "cpp/library.h"
#include "cpp/lower.h"
#include "kernel/ffinit.h"

namespace renesis {

// A module as Rust sees it, and the way back from Rust's numbers to the module.
class Export
{
public:
	// `positions` numbers the modules of the design. Without a `candidate`, all cells count as staying.
	Export(RTLIL::Module *module, const Candidate *candidate, const dict<RTLIL::IdString, int> &positions,
	       const Library &library);

	struct GateOutput {
		RTLIL::Cell *cell;
		RTLIL::IdString port;
		int offset;
	};

	Source source{};
	// What is behind each of `source.gates`.
	std::vector<GateOutput> gates;
	// And behind each of `source.flip_flops`.
	std::vector<RTLIL::Cell *> flip_flops;
	// Standard cells that drive nothing, such as fillers. They go with the gates.
	std::vector<RTLIL::Cell *> unused_cells;

	// The `src` of whatever is nearest to a net: its driver, a cell that reads it, its wire, or the module.
	std::string place_of(uint32_t net) const;

	// The net of a bit that the module had when it was exported.
	uint32_t net_of(RTLIL::SigBit bit) const;

	// Where the gates read a net and drive it. RTLIL would take any bit of the net, but an `assign` in
	// the written Verilog has a direction.
	RTLIL::SigBit read_at(uint32_t net) const;
	RTLIL::SigBit driven_at(uint32_t net) const { return driven_bits.at(net); }

private:
	// In the order of nearness.
	enum Nearness { WIRE, READER, DRIVER };

	void add_wire(RTLIL::Wire *wire, bool is_supply);
	void add_port(RTLIL::Wire *wire, bool is_supply);
	void add_gate(RTLIL::Cell *cell, std::string pins);
	void add_gate(Gate gate, const std::vector<RTLIL::SigBit> &inputs, const GateOutput &output);
	void add_standard_cell(RTLIL::Cell *cell, const Library &library, bool may_move);
	void add_fixed_cell(RTLIL::Cell *cell, bool floats, const Library &library);
	void add_pin(RTLIL::Cell *cell, RTLIL::SigBit bit, const LibraryPin &pin, bool is_firm);
	void describe(RTLIL::Cell *cell, bool may_move, const Yosys::FfInitVals &initial_values);
	void add_unknown_cell(RTLIL::Cell *cell);
	void note_place(uint32_t net, const RTLIL::AttrObject *object, Nearness nearness);
	void add_paths(RTLIL::Cell *cell);
	void add_child(RTLIL::Cell *instance, int position);
	void name_nets_after_readers(RTLIL::Cell *cell);
	Net &net(RTLIL::SigBit bit) { return source.nets[net_of(bit)]; }

	RTLIL::Module *module;
	Yosys::SigMap sigmap;
	dict<RTLIL::SigBit, uint32_t> numbers;
	std::vector<int> name_ranks;
	dict<int, RTLIL::SigBit> read_bits, driven_bits, named_bits;
	dict<int, std::pair<Nearness, const RTLIL::AttrObject *>> places;
};

} // namespace renesis
