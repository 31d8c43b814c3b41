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

std::string vector_name(RTLIL::Wire *wire)
{
	std::pair<int, int> range = declared_range(wire);
	return plain_name(wire->name) + "[" + std::to_string(range.first) + ":" + std::to_string(range.second) + "]";
}

// Of the wires on one net, that of the highest rank names it.
int name_rank(RTLIL::Wire *wire)
{
	if (!is_public(wire->name))
		return 0;
	return wire->port_input ? 4 : wire->port_output ? 3 : wire->get_bool_attribute(ID::keep) ? 2 : 1;
}

// A black box or an undefined module, unless the user has marked its clock.
bool is_unknown(RTLIL::Cell *cell)
{
	RTLIL::Module *module = cell->module->design->module(cell->type);
	if (!module)
		return is_public(cell->type);
	auto is_clock = [&](const RTLIL::IdString &port) { return is_timing_pin(cell, port); };
	return module->get_blackbox_attribute() && !module->get_bool_attribute(generated_attribute()) &&
	       std::none_of(module->ports.begin(), module->ports.end(), is_clock);
}

} // namespace

Export::Export(RTLIL::Module *module, const Candidate *candidate, const dict<RTLIL::IdString, int> &positions,
	       const Library &library)
    : module(module), sigmap(module), name_ranks(2)
{
	source.selected = candidate != nullptr;
	source.name = rust::String::lossy(plain_name(module->name));
	source.only_gates = !module->has_memories() && !module->wire(power_clock_port());
	source.nets.push_back(Net{});
	source.nets.push_back(Net{});
	pool<RTLIL::Wire *> supplies = library.supply_ports(module, sigmap);
	for (auto wire : module->wires())
		add_wire(wire, supplies.count(wire));
	for (auto &port : module->ports)
		add_port(module->wire(port), supplies.count(module->wire(port)));
	FfInitVals initial_values(&sigmap, module);
	for (auto cell : module->cells()) {
		size_t gates_before = gates.size(), unused_before = unused_cells.size();
		std::string pins(gate_pins(cell->type.str()));
		bool may_move = candidate && candidate->may_replace(cell, sigmap);
		if (may_move && library.is_physical(cell)) {
			unused_cells.push_back(cell);
		} else if (library.find(cell->type)) {
			add_standard_cell(cell, library, may_move);
		} else if (may_move && !pins.empty()) {
			add_gate(cell, pins);
		} else {
			add_fixed_cell(cell, candidate && !is_public(cell->type) && candidate->may_float(cell, sigmap), library);
			if (positions.count(cell->type))
				add_child(cell, positions.at(cell->type));
			if (candidate && is_unknown(cell) && !library.is_physical(cell))
				add_unknown_cell(cell);
		}
		if (candidate && gates.size() == gates_before && unused_cells.size() == unused_before && cell->type != ID($scopeinfo))
			describe(cell, may_move, initial_values);
	}
}

// A cell that is no gate.
void Export::describe(RTLIL::Cell *cell, bool may_move, const FfInitVals &initial_values)
{
	RTLIL::SigSpec state = cell->hasPort(ID::Q) ? cell->getPort(ID::Q) : RTLIL::SigSpec();
	if (may_move && cell->type.in(ID($_DFF_P_), ID($_DFF_N_))) {
		source.flip_flops.push_back({net_of(cell->getPort(ID::C).as_bit()), cell->type == ID($_DFF_P_),
					     net_of(cell->getPort(ID::D).as_bit()), net_of(state.as_bit()),
					     initial_values(state.as_bit()) == RTLIL::State::S1});
		flip_flops.push_back(cell);
		driven_bits[net_of(state.as_bit())] = state.as_bit();
		return;
	}
	std::string name = plain_name(cell->hasParam(ID::MEMID) ? RTLIL::IdString(cell->getParam(ID::MEMID).decode_string()) : cell->name);
	if (!is_public(cell->name) && !state.empty() && !net(state[0]).name.empty())
		name = std::string(net(state[0]).name);
	Path pins{};
	for (auto &connection : cell->connections())
		for (auto bit : connection.second)
			(cell->output(connection.first) ? pins.to : pins.from).push_back(net_of(bit));
	source.fixed_cells.push_back({rust::String::lossy(cell->type.str()), rust::String::lossy(name), std::move(pins)});
}

void Export::note_place(uint32_t net, const RTLIL::AttrObject *object, Nearness nearness)
{
	if (net >= 2 && object->attributes.count(ID::src) && (!places.count(net) || places.at(net).first < nearness))
		places[net] = {nearness, object};
}

std::string Export::place_of(uint32_t net) const
{
	return places.count(net) ? places.at(net).second->get_src_attribute() : module->get_src_attribute();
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
	return read_bits.count(net) ? read_bits.at(net) : driven_bits.count(net) ? driven_at(net) : named_bits.at(net);
}

void Export::add_wire(RTLIL::Wire *wire, bool is_supply)
{
	bool kept = wire->get_bool_attribute(ID::keep) && wire->port_id == 0;
	bool is_inout = wire->port_input && wire->port_output, exposed = kept || (is_inout && !is_supply);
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
		net.other_drivers += wire->port_input && !is_inout;
		net.firm_drivers += wire->port_input && !is_inout;
		net.may_be_driven |= is_inout;
		net.is_recoded |= wire->get_bool_attribute(ID::onehot);
		if (rank > 0)
			net.aliases.push_back(rust::String::lossy(bit_name(bit)));
		if (rank > 0 && wire->width > 1)
			net.aliases.push_back(rust::String::lossy(vector_name(wire)));
		note_place(number, wire, WIRE);
		if (rank > name_ranks[number] || !named_bits.count(number))
			named_bits[number] = bit;
		if (rank > name_ranks[number]) {
			name_ranks[number] = rank;
			net.name = rust::String::lossy(bit_name(bit));
		}
	}
}

void Export::add_port(RTLIL::Wire *wire, bool is_supply)
{
	source.only_gates &= is_public(wire->name) && wire->width > 0;
	SourcePort port{};
	port.port.name = rust::String::lossy(plain_name(wire->name));
	port.port.is_output = wire->port_output;
	std::tie(port.port.left, port.port.right) = declared_range(wire);
	port.is_input = wire->port_input;
	port.is_signed = wire->is_signed;
	port.is_supply = is_supply;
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
	std::vector<RTLIL::SigBit> inputs;
	for (char pin : pins)
		inputs.push_back(bit_at(pin));
	add_gate(std::move(gate), inputs, {cell, ID::Y, 0});
}

void Export::add_gate(Gate gate, const std::vector<RTLIL::SigBit> &inputs, const GateOutput &output)
{
	for (auto bit : inputs) {
		gate.inputs.push_back(net_of(bit));
		read_bits[gate.inputs.back()] = bit;
	}
	RTLIL::SigBit driven = output.cell->getPort(output.port)[output.offset];
	gate.output = net_of(driven);
	driven_bits[gate.output] = driven;
	note_place(gate.output, output.cell, DRIVER);
	source.gates.push_back(std::move(gate));
	gates.push_back(output);
}

// A combinational one becomes a gate for each output that is connected.
void Export::add_standard_cell(RTLIL::Cell *cell, const Library &library, bool may_move)
{
	const LibraryCell &facts = *library.find(cell->type);
	dict<int, RTLIL::SigBit> bits = library.pin_bits(cell, facts);
	std::vector<std::pair<uint32_t, std::vector<RTLIL::SigBit>>> outputs;
	may_move &= facts.is_combinational;
	for (uint32_t pin = 0; pin < facts.pins.size(); pin++) {
		if (!facts.pins[pin].is_output || !bits.count(pin))
			continue;
		outputs.emplace_back(pin, std::vector<RTLIL::SigBit>());
		for (uint32_t input : facts.pins[pin].follows) {
			if (bits.count(input)) {
				outputs.back().second.push_back(bits.at(input));
			} else if (facts.is_combinational) {
				std::string name = plain_name(cell->name) + "." + std::string(facts.pins[input].name);
				source.open_pins.push_back(rust::String::lossy(name));
				may_move = false;
			}
		}
	}
	if (may_move && outputs.empty())
		unused_cells.push_back(cell);
	for (auto &output : outputs) {
		uint32_t pin = output.first;
		auto &inputs = output.second;
		if (may_move) {
			Gate gate{};
			gate.kind = rust::String::lossy(cell->type.str());
			gate.pin = pin;
			auto place = library.locate(cell, facts, pin);
			add_gate(std::move(gate), inputs, {cell, place.first, place.second});
			continue;
		}
		Path path{};
		for (auto bit : inputs)
			path.from.push_back(net_of(bit));
		path.to.push_back(net_of(bits.at(pin)));
		source.paths.push_back(std::move(path));
	}
	if (may_move)
		return;
	source.only_gates = false;
	for (size_t pin = 0; pin < facts.pins.size(); pin++)
		if (bits.count(pin))
			add_pin(cell, bits.at(pin), facts.pins[pin], !facts.pins[pin].floats);
	name_nets_after_readers(cell);
}

void Export::add_fixed_cell(RTLIL::Cell *cell, bool floats, const Library &library)
{
	// Newer versions of Yosys leave one for each instance that they flatten; it has no ports.
	if (cell->type == ID($scopeinfo))
		return;
	source.only_gates = false;
	bool is_instance = is_public(cell->type) || module->design->module(cell->type);
	for (auto &connection : cell->connections()) {
		// A port of unknown direction counts as a reader: if a gate drives the net, it is one.
		bool is_unknown = !cell->input(connection.first) && !cell->output(connection.first);
		LibraryPin pin{};
		pin.is_output = cell->output(connection.first);
		pin.is_input = cell->input(connection.first) || is_unknown;
		pin.is_timing = is_timing_pin(cell, connection.first);
		pin.floats = floats;
		bool is_supply = is_instance && library.is_supply_pin(cell, connection.first);
		for (auto bit : connection.second) {
			add_pin(cell, bit, pin, !is_instance && !floats);
			net(bit).may_be_driven |= is_unknown || is_supply;
		}
	}
	name_nets_after_readers(cell);
	add_paths(cell);
}

// One bit on a cell that stays.
void Export::add_pin(RTLIL::Cell *cell, RTLIL::SigBit bit, const LibraryPin &pin, bool is_firm)
{
	if (!sigmap(bit).wire)
		return;
	bool only_drives = pin.is_output && !pin.is_input, is_inout = pin.is_output && pin.is_input;
	Net &facts = net(bit);
	// The register that holds a value names it better than a port that shows it.
	if (only_drives && is_public(bit.wire->name))
		facts.name = rust::String::lossy(bit_name(bit));
	facts.observed |= pin.is_input;
	facts.fixed_readers += pin.is_input;
	facts.exposed |= is_inout;
	facts.may_be_driven |= is_inout;
	facts.other_drivers += only_drives;
	facts.firm_drivers += only_drives && is_firm;
	facts.may_float |= pin.is_output && pin.floats;
	facts.on_timing_pin |= pin.is_timing;
	if (pin.is_input)
		note_place(net_of(bit), cell, READER);
}

void Export::add_unknown_cell(RTLIL::Cell *cell)
{
	UnknownCell unknown{};
	unknown.kind = rust::String::lossy(plain_name(cell->type));
	for (auto &connection : cell->connections()) {
		Connection pin{};
		pin.port = rust::String::lossy(plain_name(connection.first));
		for (auto bit : connection.second)
			pin.bits.push_back(net_of(bit));
		unknown.pins.push_back(std::move(pin));
	}
	source.unknown_cells.push_back(std::move(unknown));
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
	RTLIL::Module *inner = module->design->module(instance->type);
	Child child{};
	child.module = position;
	for (auto &port : inner->ports) {
		RTLIL::SigSpec signal = instance->hasPort(port) ? instance->getPort(port) : RTLIL::SigSpec();
		signal.extend_u0(inner->wire(port)->width);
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
