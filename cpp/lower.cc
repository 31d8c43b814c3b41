#include "cpp/lower.h"

#include "kernel/celltypes.h"

USING_YOSYS_NAMESPACE

namespace renesis {
namespace {

bool is_tristate(RTLIL::Cell *cell, const SigMap &sigmap)
{
	if (cell->type.in(ID($tribuf), ID($_TBUF_)))
		return true;
	for (auto &connection : cell->connections())
		for (auto bit : sigmap(connection.second))
			if (bit == RTLIL::SigBit(RTLIL::State::Sz))
				return true;
	return false;
}

std::vector<RTLIL::Cell *> word_level_logic(const Candidate &candidate)
{
	CellTypes word_level;
	word_level.setup_internals_eval();
	SigMap sigmap(candidate.module);
	std::vector<RTLIL::Cell *> cells;
	for (auto cell : candidate.module->cells())
		if (word_level.cell_known(cell->type) && candidate.may_replace(cell, sigmap))
			cells.push_back(cell);
	return cells;
}

// Newer versions of `proc` put an inverter and a one-input OR before a plain asynchronous reset or load, and
// count on their optimiser to remove them. They would pass for logic of the user's on that pin.
void connect_resets_directly(RTLIL::Module *module, const std::set<RTLIL::Cell *> &earlier)
{
	dict<RTLIL::SigSpec, RTLIL::Cell *> relays;
	for (auto cell : module->cells())
		if (!earlier.count(cell) && cell->type.in(ID($not), ID($reduce_or)) && GetSize(cell->getPort(ID::A)) == 1)
			relays[cell->getPort(ID::Y)] = cell;
	for (auto cell : module->cells()) {
		if (earlier.count(cell) || !cell->type.in(ID($adff), ID($aldff)))
			continue;
		bool loads = cell->type == ID($aldff);
		RTLIL::IdString pin = loads ? ID(ALOAD) : ID(ARST);
		RTLIL::IdString polarity = loads ? ID(ALOAD_POLARITY) : ID(ARST_POLARITY);
		while (relays.count(cell->getPort(pin))) {
			RTLIL::Cell *relay = relays.at(cell->getPort(pin));
			cell->setPort(pin, relay->getPort(ID::A));
			if (relay->type == ID($not))
				cell->setParam(polarity, RTLIL::Const(cell->getParam(polarity).as_bool() ? 0 : 1, 1));
		}
	}
}

// Only as a ROM does Yosys see that a table with unsized labels is full, and needs no latch. It is still logic
// to map, so the new ROMs go again.
void call_proc(RTLIL::Design *design, const RTLIL::Selection &selection)
{
	std::set<RTLIL::Memory *> earlier;
	std::set<RTLIL::Cell *> earlier_cells;
	for (auto module : design->modules()) {
		for (auto &memory : module->memories)
			earlier.insert(memory.second);
		for (auto cell : module->cells())
			earlier_cells.insert(cell);
	}
	// Optimising would touch cells that stay, and cut a ring of inverters.
	Pass::call_on_selection(design, selection, "proc -noopt");
	for (auto module : design->modules())
		connect_resets_directly(module, earlier_cells);
	RTLIL::Selection tables(false);
	bool any = false;
	for (auto module : design->modules())
		for (auto &memory : module->memories)
			if (!earlier.count(memory.second)) {
				tables.select(module, memory.second);
				any = true;
			}
	if (any)
		Pass::call_on_selection(design, tables, "memory_map");
}

// The cells of a process outside the selection stay, but only they show what it reads and drives.
void lower_staying_processes(RTLIL::Design *design, Candidate &candidate)
{
	RTLIL::Selection processes(false);
	bool any = false;
	for (auto &process : candidate.module->processes)
		if (candidate.staying.count(process.first)) {
			processes.select(candidate.module, process.second);
			any = true;
		}
	if (!any)
		return;
	pool<RTLIL::IdString> earlier_cells;
	for (auto cell : candidate.module->cells())
		earlier_cells.insert(cell->name);
	call_proc(design, processes);
	for (auto cell : candidate.module->cells())
		if (!earlier_cells.count(cell->name))
			candidate.staying.insert(cell->name);
}

void lower_processes(RTLIL::Design *design, std::vector<Candidate> &candidates)
{
	RTLIL::Selection modules(false);
	bool any = false;
	for (auto &candidate : candidates)
		if (candidate.module->has_processes()) {
			lower_staying_processes(design, candidate);
			modules.select(candidate.module);
			any = true;
		}
	if (!any)
		return;
	call_proc(design, modules);
	// The back ends want the constants that initialise a memory right on the pins.
	Pass::call(design, "opt_expr -keepdc t:$meminit*");
}

// Lowering turns a $pmux into sums of products, which would drive a value where it handed on a `z`.
void find_floating_multiplexers(Candidate &candidate)
{
	SigMap sigmap(candidate.module);
	dict<RTLIL::SigBit, std::vector<RTLIL::Cell *>> readers;
	dict<RTLIL::SigBit, int> drivers;
	std::vector<RTLIL::Cell *> open;
	for (auto cell : candidate.module->cells()) {
		if (!cell->type.in(ID($mux), ID($pmux), ID($tribuf), ID($_MUX_), ID($_TBUF_)))
			continue;
		for (auto bit : sigmap(cell->getPort(ID::Y)))
			drivers[bit]++;
		if (is_tristate(cell, sigmap))
			open.push_back(cell);
		else
			for (auto bit : sigmap(RTLIL::SigSpec{cell->getPort(ID::A), cell->getPort(ID::B)}))
				readers[bit].push_back(cell);
	}
	// A bus or a pad is read for its resolved value.
	for (auto wire : candidate.module->wires())
		if (wire->port_input)
			for (auto bit : sigmap(wire))
				drivers[bit]++;
	while (!open.empty()) {
		RTLIL::Cell *cell = open.back();
		open.pop_back();
		for (auto bit : sigmap(cell->getPort(ID::Y)))
			if (drivers.at(bit) == 1 && readers.count(bit))
				for (auto reader : readers.at(bit))
					if (candidate.floating.insert(reader->name).second)
						open.push_back(reader);
	}
}

void lower_cells(RTLIL::Design *design, const std::vector<Candidate> &candidates)
{
	// A multiplier becomes adders that are outside techmap's selection, so one call is not enough.
	std::set<std::pair<std::string, std::string>> tried;
	for (;;) {
		RTLIL::Selection cells(false);
		size_t tried_before = tried.size();
		for (auto &candidate : candidates)
			for (auto cell : word_level_logic(candidate))
				if (tried.emplace(candidate.module->name.str(), cell->name.str()).second)
					cells.select(candidate.module, cell);
		if (tried.size() == tried_before)
			break;
		Pass::call_on_selection(design, cells, "techmap");
	}
	for (auto &candidate : candidates)
		for (auto cell : word_level_logic(candidate))
			log_warning("module `%s`: Yosys cannot lower the %s cell `%s`; it stays unmapped.\n",
				    plain_name(candidate.module->name).c_str(), cell->type.c_str(),
				    plain_name(cell->name).c_str());
}

} // namespace

bool Candidate::may_replace(RTLIL::Cell *cell, const SigMap &sigmap) const
{
	return !staying.count(cell->name) && !cell->get_bool_attribute(ID::keep) &&
	       !cell->get_bool_attribute(generated_attribute()) && !may_float(cell, sigmap);
}

bool Candidate::may_float(RTLIL::Cell *cell, const SigMap &sigmap) const
{
	return is_tristate(cell, sigmap) || (cell->type == ID($pmux) && floating.count(cell->name));
}

void lower(RTLIL::Design *design, std::vector<Candidate> &candidates, const std::function<void()> &between)
{
	lower_processes(design, candidates);
	between();
	for (auto &candidate : candidates)
		find_floating_multiplexers(candidate);
	lower_cells(design, candidates);
}

} // namespace renesis
