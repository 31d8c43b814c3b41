#include "cpp/splice.h"

#include "cpp/import.h"

USING_YOSYS_NAMESPACE

namespace renesis {
namespace {

// Clears up after the removed gates. Yosys's `clean` would also drop unused flip-flops and instances.
class WireSweep
{
public:
	WireSweep(RTLIL::Module *module, const Export &exported, const Rewrite &rewrite)
	    : module(module), exported(exported), dead(exported.source.nets.size())
	{
		for (uint32_t net : rewrite.dead_nets)
			dead[net] = true;
		for (auto cell : module->cells())
			for (auto &connection : cell->connections())
				for (auto bit : connection.second)
					if (bit.wire)
						on_cells.insert(bit.wire);
		for (auto &connection : module->connections())
			for (auto bit : connection.first)
				assignments[bit]++;
	}

	void run()
	{
		pool<RTLIL::Wire *> removed;
		for (auto wire : module->wires())
			if (is_removable(wire))
				removed.insert(wire);
		module->new_connections(connections_without(removed));
		module->remove(removed);
	}

private:
	bool is_dead(RTLIL::SigBit bit) const
	{
		return bit.wire && bit.wire->port_id == 0 && dead[exported.net_of(bit)];
	}

	// A wire goes if it has lost its driver, or is only an anonymous copy of other wires.
	bool is_removable(RTLIL::Wire *wire) const
	{
		if (wire->port_id != 0 || on_cells.count(wire) || wire->get_bool_attribute(ID::keep) ||
		    wire->attributes.count(ID::init))
			return false;
		for (auto bit : RTLIL::SigSpec(wire))
			if (!is_dead(bit) && (is_public(wire->name) || assignments.at(bit, 0) != 1))
				return false;
		return true;
	}

	std::vector<RTLIL::SigSig> connections_without(const pool<RTLIL::Wire *> &removed) const
	{
		SigMap originals;
		std::vector<std::pair<RTLIL::SigBit, RTLIL::SigBit>> links;
		for (auto &connection : module->connections())
			for (int offset = 0; offset < GetSize(connection.first); offset++)
				links.emplace_back(connection.first[offset], connection.second[offset]);
		for (auto &link : links)
			if (removed.count(link.first.wire) && !is_dead(link.first))
				originals.add(link.first, link.second);
		for (auto &link : links)
			if (link.second.wire && !removed.count(link.second.wire))
				originals.add(link.second);

		std::vector<RTLIL::SigSig> connections;
		for (auto &connection : module->connections()) {
			RTLIL::SigSig kept;
			for (int offset = 0; offset < GetSize(connection.first); offset++) {
				RTLIL::SigBit target = connection.first[offset];
				RTLIL::SigBit original = originals(connection.second[offset]);
				// An original that goes was only assigned to itself.
				if (removed.count(target.wire) || is_dead(target) || removed.count(original.wire))
					continue;
				kept.first.append(target);
				kept.second.append(original);
			}
			if (GetSize(kept.first) > 0)
				connections.push_back(kept);
		}
		return connections;
	}

	RTLIL::Module *module;
	const Export &exported;
	std::vector<bool> dead;
	pool<RTLIL::Wire *> on_cells;
	dict<RTLIL::SigBit, int> assignments;
};

// A standard cell with several outputs stays if one of them does, and lets go of the others.
void remove_gates(RTLIL::Module *module, const Export &exported, const Rewrite &rewrite)
{
	dict<RTLIL::Cell *, int> staying_outputs;
	for (auto &gate : exported.gates)
		staying_outputs[gate.cell]++;
	for (uint32_t gate : rewrite.removed_gates)
		staying_outputs[exported.gates[gate].cell]--;
	for (uint32_t gate : rewrite.removed_gates) {
		auto &output = exported.gates[gate];
		if (staying_outputs.at(output.cell) == 0)
			continue;
		RTLIL::SigSpec signal = output.cell->getPort(output.port);
		signal.replace(output.offset, module->addWire(anonymous_id()));
		output.cell->setPort(output.port, signal);
	}
	std::vector<RTLIL::Cell *> removed(exported.unused_cells);
	for (auto &entry : staying_outputs)
		if (entry.second == 0)
			removed.push_back(entry.first);
	for (auto cell : removed)
		module->remove(cell);
}

// Empties the module, and returns its inputs and then its outputs. Any inout is a supply.
RTLIL::SigSpec clear_body(RTLIL::Module *module)
{
	pool<RTLIL::Wire *> inner;
	for (auto wire : module->wires())
		if (wire->port_id == 0)
			inner.insert(wire);
	module->new_connections({});
	module->remove(inner);

	RTLIL::SigSpec inputs, outputs;
	for (auto &port : module->ports)
		if (port != power_clock_port() && module->wire(port)->port_input != module->wire(port)->port_output)
			(module->wire(port)->port_output ? outputs : inputs).append(module->wire(port));
	inputs.append(outputs);
	return inputs;
}

RTLIL::SigSpec region_bits(RTLIL::Module *module, const Export &exported, const Rewrite &rewrite)
{
	RTLIL::SigSpec bits;
	for (auto &port : rewrite.boundary.ports)
		for (int bit = std::abs(port.left - port.right); bit >= 0 && size_t(GetSize(bits)) < rewrite.boundary_nets.size(); bit--) {
			uint32_t net = rewrite.boundary_nets[GetSize(bits)];
			if (GetSize(bits) == rewrite.reset_bit)
				bits.append(module->wire(reset_port()));
			else if (port.is_output && net == 0)
				bits.append(module->addWire(anonymous_id()));
			else
				bits.append(port.is_output ? exported.driven_at(net) : exported.read_at(net));
		}
	return bits;
}

void remove_flip_flops(RTLIL::Module *module, const Export &exported, const Rewrite &rewrite)
{
	if (rewrite.removed_flip_flops.empty())
		return;
	SigMap sigmap(module);
	FfInitVals initial_values(&sigmap, module);
	for (uint32_t flip_flop : rewrite.removed_flip_flops) {
		initial_values.remove_init(exported.flip_flops[flip_flop]->getPort(ID::Q));
		module->remove(exported.flip_flops[flip_flop]);
	}
}

} // namespace

RTLIL::Cell *splice(RTLIL::Module *module, const Export &exported, const Rewrite &rewrite,
		    const RTLIL::SigSpec &power_clocks)
{
	remove_gates(module, exported, rewrite);
	remove_flip_flops(module, exported, rewrite);
	RTLIL::SigSpec port_bits = rewrite.replaces_body ? clear_body(module) : region_bits(module, exported, rewrite);
	port_bits.append(power_clocks);
	RTLIL::Cell *instance = add_instance(module, rewrite.boundary, port_bits);
	if (!rewrite.replaces_body) {
		for (auto &tie : rewrite.ties)
			module->connect(exported.driven_at(tie.target), exported.read_at(tie.source));
		WireSweep(module, exported, rewrite).run();
	}
	return instance;
}

} // namespace renesis
