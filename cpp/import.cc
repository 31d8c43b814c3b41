#include "cpp/import.h"

USING_YOSYS_NAMESPACE

namespace renesis {
namespace {

int width_of(const Port &port) { return std::abs(port.left - port.right) + 1; }

RTLIL::IdString port_id(const Netlist &netlist, const Port &port)
{
	size_t position = &port - netlist.ports.data() + 1;
	return port.name.empty() ? RTLIL::IdString("$" + std::to_string(position)) : public_id(port.name);
}

RTLIL::IdString free_id(RTLIL::Module *module, const rust::String &name)
{
	return name.empty() ? anonymous_id() : module->uniquify(public_id(name));
}

// Returns the last cell.
RTLIL::Cell *add_contents(RTLIL::Module *module, const Netlist &netlist, const RTLIL::SigSpec &port_bits, const Places &places)
{
	std::vector<RTLIL::SigBit> bits = {RTLIL::State::S0, RTLIL::State::S1};
	for (auto bit : port_bits)
		bits.push_back(bit);
	for (auto &name : netlist.wires)
		bits.push_back(module->addWire(free_id(module, name)));

	bool among_user_cells = !module->get_bool_attribute(generated_attribute());
	RTLIL::Cell *cell = nullptr;
	for (auto &instance : netlist.instances) {
		cell = module->addCell(free_id(module, instance.name), std::string(instance.kind));
		cell->set_src_attribute(places(instance.origin));
		if (among_user_cells)
			cell->set_bool_attribute(generated_attribute());
		for (auto &connection : instance.connections) {
			RTLIL::SigSpec signal;
			for (uint32_t bit : connection.bits)
				signal.append(bits.at(bit));
			cell->setPort(public_id(connection.port), signal);
		}
	}
	for (auto &assignment : netlist.assignments)
		module->connect(bits.at(assignment.target), bits.at(assignment.source));
	for (auto &value : netlist.initial)
		bits.at(value.target).wire->attributes[ID::init] = RTLIL::Const(bits.at(value.source).data);
	return cell;
}

} // namespace

void add_module(RTLIL::Design *design, const Netlist &netlist, const Places &places)
{
	RTLIL::Module *module = design->addModule(public_id(netlist.name));
	module->set_bool_attribute(generated_attribute());
	module->set_src_attribute(places(0));
	module->set_string_attribute(switches_attribute(), std::string(netlist.switches));
	// It keeps its body, so a proof need only take the attribute off.
	module->set_bool_attribute(ID::blackbox, netlist.is_black_box);
	RTLIL::SigSpec port_bits;
	int position = 0;
	for (auto &port : netlist.ports) {
		RTLIL::Wire *wire = module->addWire(public_id(port.name), width_of(port));
		wire->port_id = ++position;
		wire->port_input = !port.is_output;
		wire->port_output = port.is_output;
		wire->start_offset = std::min(port.left, port.right);
		wire->upto = port.left < port.right;
		port_bits.append(wire);
	}
	module->fixup_ports();
	add_contents(module, netlist, port_bits, places);
}

RTLIL::Cell *add_instance(RTLIL::Module *module, const Netlist &netlist, const RTLIL::SigSpec &port_bits)
{
	RTLIL::Cell *instance = module->addCell(free_id(module, "renesis_logic"), public_id(netlist.name));
	std::vector<RTLIL::SigBit> bits = port_bits.to_sigbit_vector();
	auto next = bits.begin();
	for (auto &port : netlist.ports) {
		instance->setPort(port_id(netlist, port), std::vector<RTLIL::SigBit>(next, next + width_of(port)));
		next += width_of(port);
	}
	return instance;
}

RTLIL::Cell *expand_instance(RTLIL::Cell *instance, const Netlist &netlist)
{
	RTLIL::Module *module = instance->module;
	RTLIL::SigSpec port_bits;
	for (auto &port : netlist.ports)
		port_bits.append(instance->getPort(port_id(netlist, port)));
	module->remove(instance);
	return add_contents(module, netlist, port_bits, [&](uint32_t) { return module->get_src_attribute(); });
}

} // namespace renesis
