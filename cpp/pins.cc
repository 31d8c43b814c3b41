#include "cpp/pins.h"

#include "kernel/celltypes.h"

USING_YOSYS_NAMESPACE

namespace renesis {
namespace {

using Paths = std::vector<RTLIL::SigSig>;

Paths unclocked_reads(RTLIL::Cell *memory)
{
	Paths paths;
	int address_width = memory->getParam(ID::ABITS).as_int(), width = memory->getParam(ID::WIDTH).as_int();
	RTLIL::SigSpec clocked = memory->getParam(ID::RD_CLK_ENABLE);
	for (int port = 0; port < memory->getParam(ID::RD_PORTS).as_int(); port++)
		if (clocked[port] != RTLIL::SigBit(RTLIL::State::S1))
			paths.emplace_back(memory->getPort(ID::RD_ADDR).extract(port * address_width, address_width),
					   memory->getPort(ID::RD_DATA).extract(port * width, width));
	return paths;
}

// Bit by bit, or a carry chain that is written with vectors would look like a loop.
Paths bitwise_paths(RTLIL::Cell *cell)
{
	Paths paths;
	RTLIL::SigSpec result = cell->getPort(ID::Y);
	int width = GetSize(result);
	bool is_signed = cell->hasParam(ID::A_SIGNED) && cell->getParam(ID::A_SIGNED).as_bool();
	for (auto &connection : cell->connections()) {
		RTLIL::SigSpec operand = connection.second;
		if (connection.first.in(ID::S, ID::EN))
			paths.emplace_back(operand, result);
		if (!connection.first.in(ID::A, ID::B))
			continue;
		if (cell->type != ID($pmux))
			operand.extend_u0(width, is_signed);
		for (int offset = 0; offset < GetSize(operand); offset++)
			paths.emplace_back(operand[offset], result[offset % width]);
	}
	return paths;
}

bool is_logic(const RTLIL::IdString &type)
{
	static const std::set<std::string> logic = [] {
		CellTypes types;
		types.setup_internals_eval();
		types.setup_stdcells_eval();
		std::set<std::string> names = {"$_TBUF_"};
		for (auto &entry : types.cell_types)
			names.insert(entry.first.str());
		return names;
	}();
	return logic.count(type.str());
}

} // namespace

Paths combinational_paths(RTLIL::Cell *cell)
{
	if (cell->type.in(ID($mem), ID($mem_v2)))
		return unclocked_reads(cell);
	if (cell->type.in(ID($memrd), ID($memrd_v2)) && !cell->getParam(ID::CLK_ENABLE).as_bool())
		return {{cell->getPort(ID::ADDR), cell->getPort(ID::DATA)}};
	if (cell->type.in(ID($not), ID($pos), ID($and), ID($or), ID($xor), ID($xnor), ID($mux), ID($pmux), ID($tribuf)))
		return bitwise_paths(cell);
	if (!is_logic(cell->type))
		return {};
	RTLIL::SigSig path;
	for (auto &connection : cell->connections())
		(cell->output(connection.first) ? path.second : path.first).append(connection.second);
	return {path};
}

bool is_timing_pin(RTLIL::Cell *cell, const RTLIL::IdString &pin)
{
	if (RTLIL::Module *module = cell->module->design->module(cell->type))
		return module->wire(pin) && module->wire(pin)->get_bool_attribute(ID::clkbuf_sink);
	if (is_public(cell->type))
		return false;
	// `TRG` triggers a `$check` or a `$print` in newer versions of Yosys.
	if (pin.in(ID::CLK, ID::ARST, ID::ALOAD, ID::SET, ID::CLR, ID::RD_CLK, ID::RD_ARST, ID::WR_CLK, ID(TRG)))
		return true;
	if (!cell->hasPort(ID::Q))
		return false;
	if (pin.in(ID::EN, ID::E))
		return !cell->hasPort(ID::CLK) && !cell->hasPort(ID::C);
	return pin.in(ID::C, ID::S, ID::L) || (pin == ID::R && !cell->type.begins_with("$_SDFF"));
}

} // namespace renesis
