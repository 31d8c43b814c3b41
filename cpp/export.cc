#include "cpp/export.h"

#include "cpp/pins.h"

USING_YOSYS_NAMESPACE

namespace renesis {
namespace {

// The indices that Verilog gives to the last and the first bit of `wire`.
std::pair<int, int> declared_range(RTLIL::Wire *wire)
{
	int low = wire->start_offset, high = wire->start_offset + wire->width - 1;
	return wire->upto ? std::make_pair(low, high) : std::make_pair(high, low);
}

std::string bit_name(RTLIL::SigBit bit)
{
	std::string name = plain_name(bit.wire->name);
	if (bit.wire->width == 1 && bit.wire->start_offset == 0)
		return name;
	int index = declared_range(bit.wire).second + (bit.wire->upto ? -bit.offset : bit.offset);
	return name + "[" + std::to_string(index) + "]";
}

// Of the wires on one net, that of the highest rank names it.
int name_rank(RTLIL::Wire *wire)
{
	if (!is_public(wire->name))
		return 0;
	return wire->port_input ? 4 : wire->port_output ? 3 : wire->get_bool_attribute(ID::keep) ? 2 : 1;
}

} // namespace

Export::Export(RTLIL::Module *module, const Candidate *candidate, const dict<RTLIL::IdString, int> &positions)
    : sigmap(module), name_ranks(2)
{
	source.selected = candidate != nullptr;
	source.name = rust::String::lossy(plain_name(module->name));
	source.only_gates = !module->has_memories() && !module->wire(power_clock_port());
	source.nets.push_back(Net{});
	source.nets.push_back(Net{});
	for (auto wire : module->wires())
		add_wire(wire);
	for (auto &port : module->ports)
		add_port(module->wire(port));
	for (auto cell : module->cells()) {
		std::string pins(gate_pins(cell->type.str()));
		if (!pins.empty() && candidate && candidate->may_replace(cell, sigmap))
			add_gate(cell, pins);
		else
			add_fixed_cell(cell, candidate && !is_public(cell->type) && candidate->may_float(cell, sigmap));
		if (positions.count(cell->type))
			add_child(cell, positions.at(cell->type));
	}
}

uint32_t Export::net_of(RTLIL::SigBit bit) const
{
	bit = sigmap(bit);
	// An x may become either value.
	return bit.wire ? numbers.at(bit) : bit.data == RTLIL::State::S1;
}

RTLIL::SigBit Export::read_at(uint32_t net) const
{
	if (net < 2)
		return net ? RTLIL::State::S1 : RTLIL::State::S0;
	return read_bits.count(net) ? read_bits.at(net) : driven_at(net);
}

void Export::add_wire(RTLIL::Wire *wire)
{
	bool kept = wire->get_bool_attribute(ID::keep) && wire->port_id == 0;
	bool exposed = kept || (wire->port_input && wire->port_output);
	source.only_gates &= !exposed;
	int rank = name_rank(wire);
	for (int offset = 0; offset < wire->width; offset++) {
		RTLIL::SigBit bit(wire, offset), canonical = sigmap(bit);
		if (!canonical.wire) {
			source.only_gates &= !wire->port_output || canonical.data != RTLIL::State::Sz;
			continue;
		}
		if (!numbers.count(canonical)) {
			numbers[canonical] = source.nets.size();
			source.nets.push_back(Net{});
			name_ranks.push_back(0);
		}
		uint32_t number = numbers.at(canonical);
		Net &net = source.nets[number];
		net.exposed |= exposed;
		net.observed |= kept || wire->port_output;
		net.other_drivers += wire->port_input && !wire->port_output;
		if (rank > name_ranks[number]) {
			name_ranks[number] = rank;
			net.name = rust::String::lossy(bit_name(bit));
		}
	}
}

void Export::add_port(RTLIL::Wire *wire)
{
	source.only_gates &= is_public(wire->name) && wire->width > 0;
	SourcePort port{};
	port.port.name = rust::String::lossy(plain_name(wire->name));
	port.port.is_output = wire->port_output;
	std::tie(port.port.left, port.port.right) = declared_range(wire);
	port.is_input = wire->port_input;
	port.is_signed = wire->is_signed;
	for (auto bit : RTLIL::SigSpec(wire))
		port.nets.push_back(net_of(bit));
	source.ports.push_back(std::move(port));
}

void Export::add_gate(RTLIL::Cell *cell, std::string pins)
{
	Gate gate{};
	gate.kind = cell->type.str();
	auto bit_at = [&](char pin) { return cell->getPort(RTLIL::IdString(std::string{'\\', pin})).as_bit(); };
	// `proc` leaves a choice between the data and an x before each latch. Were the x a 0, the data would
	// change just as the latch closes.
	for (auto pair : {"AB", "BA"})
		if (gate.kind == "$_MUX_" && sigmap(bit_at(pair[0])) == RTLIL::SigBit(RTLIL::State::Sx)) {
			gate.kind = "$_BUF_";
			pins = pair[1];
		}
	for (char pin : pins) {
		RTLIL::SigBit bit = bit_at(pin);
		gate.inputs.push_back(net_of(bit));
		read_bits[gate.inputs.back()] = bit;
	}
	RTLIL::SigBit output = cell->getPort(ID::Y).as_bit();
	gate.output = net_of(output);
	driven_bits[gate.output] = output;
	source.gates.push_back(std::move(gate));
	gates.push_back(cell);
}

void Export::add_fixed_cell(RTLIL::Cell *cell, bool floats)
{
	// Newer versions of Yosys leave one for each instance that they flatten; it has no ports.
	if (cell->type == ID($scopeinfo))
		return;
	source.only_gates = false;
	for (auto &connection : cell->connections()) {
		// A port of unknown direction counts as a reader: if a gate drives the net, it is one.
		bool drives = cell->output(connection.first), reads = cell->input(connection.first) || !drives;
		bool timing = is_timing_pin(cell, connection.first);
		for (auto bit : connection.second) {
			if (!sigmap(bit).wire)
				continue;
			// The register that holds a value names it better than a port that shows it.
			if (drives && !reads && is_public(bit.wire->name))
				net(bit).name = rust::String::lossy(bit_name(bit));
			net(bit).observed |= reads;
			net(bit).exposed |= reads && drives;
			net(bit).other_drivers += drives && !reads;
			net(bit).may_float |= drives && floats;
			net(bit).on_timing_pin |= timing;
		}
	}
	name_nets_after_readers(cell);
	add_paths(cell);
}

void Export::add_paths(RTLIL::Cell *cell)
{
	for (auto &signals : combinational_paths(cell)) {
		Path path{};
		for (auto bit : signals.first)
			path.from.push_back(net_of(bit));
		for (auto bit : signals.second)
			path.to.push_back(net_of(bit));
		source.paths.push_back(std::move(path));
	}
}

void Export::add_child(RTLIL::Cell *instance, int position)
{
	RTLIL::Module *module = instance->module->design->module(instance->type);
	Child child{};
	child.module = position;
	for (auto &port : module->ports) {
		RTLIL::SigSpec signal = instance->hasPort(port) ? instance->getPort(port) : RTLIL::SigSpec();
		signal.extend_u0(module->wire(port)->width);
		for (auto bit : signal)
			child.nets.push_back(net_of(bit));
	}
	source.children.push_back(std::move(child));
}

// The next state of `count[2]` has no name of its own after synthesis, and becomes `count[2].D`.
void Export::name_nets_after_readers(RTLIL::Cell *cell)
{
	RTLIL::SigSpec state = cell->hasPort(ID::Q) ? cell->getPort(ID::Q) : RTLIL::SigSpec();
	for (auto &connection : cell->connections()) {
		std::string pin = "." + plain_name(connection.first);
		int width = GetSize(connection.second);
		for (int offset = 0; offset < width; offset++) {
			RTLIL::SigBit bit = sigmap(connection.second[offset]);
			if (!bit.wire || !net(bit).name.empty())
				continue;
			std::string index = width == 1 ? "" : "[" + std::to_string(offset) + "]";
			if (offset < GetSize(state) && !net(state[offset]).name.empty())
				net(bit).name = std::string(net(state[offset]).name) + pin;
			else if (is_public(cell->name))
				net(bit).name = rust::String::lossy(plain_name(cell->name) + pin + index);
		}
	}
}

} // namespace renesis
