#include "cpp/library.h"

USING_YOSYS_NAMESPACE

namespace renesis {
namespace {

std::runtime_error instance_error(RTLIL::Cell *instance, const std::string &problem)
{
	return std::runtime_error("module `" + plain_name(instance->module->name) + "`: the instance `" +
				  plain_name(instance->name) + "` of `" + plain_name(instance->type) + "` " + problem);
}

// A connection by position has a name only if the design has a module for the cell.
std::string port_name(RTLIL::Cell *instance, const RTLIL::IdString &port)
{
	RTLIL::Module *module = instance->module->design->module(instance->type);
	int position = is_public(port) ? 0 : atoi(port.c_str() + 1);
	bool is_listed = module && position > 0 && position <= GetSize(module->ports);
	return plain_name(is_listed ? module->ports[position - 1] : port);
}

const LibraryPort *find_port(const LibraryCell &facts, const std::string &name)
{
	for (auto &port : facts.ports)
		if (std::string(port.name) == name)
			return &port;
	return nullptr;
}

} // namespace

const LibraryCell *Library::find(const RTLIL::IdString &type) const
{
	auto known = cells.find(type.str());
	if (known != cells.end())
		return &known->second;
	return has(type) ? &cells.emplace(type.str(), library_cell(session, plain_name(type))).first->second : nullptr;
}

dict<int, RTLIL::SigBit> Library::pin_bits(RTLIL::Cell *instance, const LibraryCell &facts) const
{
	dict<int, RTLIL::SigBit> bits;
	for (auto &connection : instance->connections()) {
		if (is_supply_pin(instance, connection.first))
			continue;
		std::string name = port_name(instance, connection.first);
		const LibraryPort *port = find_port(facts, name);
		if (!port && name[0] == '$')
			throw instance_error(instance, "connects by position, and a Liberty library gives the pins no order; "
						       "connect them by name, or read the cells' Verilog with `read_verilog -lib`");
		if (!port)
			throw instance_error(instance, "connects the pin `" + name + "`, which the library's cell does not have");
		for (int offset = 0; offset < std::min<int>(port->pins.size(), GetSize(connection.second)); offset++)
			bits[port->pins[offset]] = connection.second[offset];
	}
	return bits;
}

std::pair<RTLIL::IdString, int> Library::locate(RTLIL::Cell *instance, const LibraryCell &facts, uint32_t pin) const
{
	for (auto &connection : instance->connections())
		if (const LibraryPort *port = find_port(facts, port_name(instance, connection.first)))
			for (size_t offset = 0; offset < port->pins.size(); offset++)
				if (port->pins[offset] == pin)
					return {connection.first, int(offset)};
	throw instance_error(instance, "has lost a pin");
}

bool Library::is_supply_pin(RTLIL::Cell *instance, const RTLIL::IdString &port) const
{
	const LibraryCell *facts = find(instance->type);
	std::string name = port_name(instance, port);
	const LibraryPort *declared = facts ? find_port(*facts, name) : nullptr;
	if (!declared)
		return is_supply(session, name);
	const LibraryPin &pin = facts->pins[declared->pins[0]];
	return !pin.is_input && !pin.is_output;
}

pool<RTLIL::Wire *> Library::supply_ports(RTLIL::Module *module, const SigMap &sigmap) const
{
	pool<RTLIL::Wire *> supplies;
	for (auto &port : module->ports)
		if (!is_empty() && module->wire(port)->port_input && module->wire(port)->port_output)
			supplies.insert(module->wire(port));
	if (supplies.empty())
		return supplies;
	dict<RTLIL::SigBit, int> uses;
	for (auto &port : module->ports)
		for (auto bit : sigmap(module->wire(port)))
			uses[bit]++;
	for (auto cell : module->cells())
		for (auto &connection : cell->connections())
			if (!is_public(cell->type) || !is_supply_pin(cell, connection.first))
				for (auto bit : sigmap(connection.second))
					uses[bit]++;
	for (auto &port : module->ports)
		for (auto bit : sigmap(module->wire(port)))
			if (!bit.wire || uses.at(bit) > 1)
				supplies.erase(module->wire(port));
	return supplies;
}

bool Library::is_physical(RTLIL::Cell *instance) const
{
	if (const LibraryCell *facts = find(instance->type))
		return facts->is_combinational &&
		       std::none_of(facts->pins.begin(), facts->pins.end(), [](const LibraryPin &pin) { return pin.is_output; });
	// Libraries often leave these cells out.
	RTLIL::Module *module = instance->module->design->module(instance->type);
	if (is_empty() || !is_public(instance->type) || (module && !module->get_blackbox_attribute()))
		return false;
	for (auto &connection : instance->connections())
		if (!is_supply_pin(instance, connection.first))
			return false;
	return !module || std::all_of(module->ports.begin(), module->ports.end(),
				      [&](const RTLIL::IdString &port) { return is_supply_pin(instance, port); });
}

} // namespace renesis
