#include "cpp/hierarchy.h"

USING_YOSYS_NAMESPACE

namespace renesis {
namespace {

std::runtime_error module_error(RTLIL::Module *module, const std::string &problem)
{
	return std::runtime_error("module `" + plain_name(module->name) + "` " + problem);
}

// `hierarchy` would later build such an instance anew from the source, without the mapping.
void require_elaborated(RTLIL::Cell *instance)
{
	bool by_position = false;
	for (auto &connection : instance->connections())
		by_position |= !is_public(connection.first) && isdigit(connection.first.c_str()[1]);
	if (by_position || !instance->parameters.empty())
		throw module_error(instance->module, "has an instance `" + plain_name(instance->name) +
							 "` that is not elaborated yet; run `hierarchy -top NAME` first");
}

} // namespace

Hierarchy::Hierarchy(RTLIL::Design *design)
{
	std::vector<RTLIL::Module *> modules = design->modules().to_vector();
	for (auto module : modules) {
		instances_of[module];
		parents_of[module];
	}
	for (auto module : modules)
		for (auto cell : module->cells())
			if (RTLIL::Module *child = design->module(cell->type)) {
				instances_of[child].push_back(cell);
				parents_of[child].insert(module);
			}

	auto rank = [](RTLIL::Module *module) {
		return std::make_pair(!module->get_bool_attribute(ID::top), module->name.str());
	};
	std::sort(modules.begin(), modules.end(), [&](RTLIL::Module *a, RTLIL::Module *b) { return rank(a) < rank(b); });
	pool<RTLIL::Module *> open;
	for (auto module : modules)
		visit(module, open);
}

void Hierarchy::visit(RTLIL::Module *module, pool<RTLIL::Module *> &open)
{
	if (counts.count(module))
		return;
	if (!open.insert(module).second)
		throw module_error(module, "instantiates itself; run `hierarchy -top NAME` first");
	uint64_t count = instances_of.at(module).empty() ? 1 : 0, in_top = 0;
	for (auto instance : instances_of.at(module)) {
		visit(instance->module, open);
		count += counts.at(instance->module);
		in_top += counts_in_top.at(instance->module);
	}
	counts[module] = count;
	counts_in_top[module] = std::max<uint64_t>(in_top, module->get_bool_attribute(ID::top));
	order.push_back(module);
}

pool<RTLIL::Module *> Hierarchy::below(pool<RTLIL::Module *> roots) const
{
	for (auto module : order)
		for (auto parent : parents_of.at(module))
			if (roots.count(parent))
				roots.insert(module);
	return roots;
}

void Hierarchy::thread(const Bus &bus, pool<RTLIL::Module *> &changed) const
{
	for (auto child = order.rbegin(); child != order.rend(); ++child) {
		if (!changed.count(*child))
			continue;
		int phases = (*child)->wire(bus.port)->width;
		for (auto instance : instances_of.at(*child)) {
			require_elaborated(instance);
			instance->setPort(bus.port, bus_bits(instance->module, bus, phases));
			changed.insert(instance->module);
		}
	}
}

RTLIL::SigSpec bus_bits(RTLIL::Module *module, const Bus &bus, int phases)
{
	RTLIL::Wire *port = module->wire(bus.port);
	if (port ? !port->port_input || port->port_output : module->count_id(bus.port) > 0)
		throw module_error(module, "uses the name `" + plain_name(bus.port) + "`, which the power clocks need; rename it");
	if (!port) {
		port = module->addWire(bus.port, phases);
		port->port_input = true;
		port->port_id = GetSize(module->ports) + 1;
		module->fixup_ports();
	}
	auto require = [&](const RTLIL::IdString &attribute, const std::string &wanted) {
		std::string earlier = port->get_string_attribute(attribute);
		if (!earlier.empty() && earlier != wanted)
			throw module_error(module, "already has " + earlier + " power clocks, which cannot drive logic that needs " +
						       wanted + " ones");
		port->set_string_attribute(attribute, wanted);
	};
	require(ID(renesis_clocking), bus.clocking);
	require(ID(renesis_waveforms), bus.waveforms);
	port->width = std::max(port->width, phases);
	return RTLIL::SigSpec(port, 0, phases);
}

} // namespace renesis
