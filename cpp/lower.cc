#include "cpp/lower.h"

#include "kernel/celltypes.h"

USING_YOSYS_NAMESPACE

namespace renesis {
namespace {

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

void lower_processes(RTLIL::Design *design, const std::vector<Candidate> &candidates)
{
	RTLIL::Selection modules(false);
	bool any = false;
	for (auto &candidate : candidates)
		if (candidate.module->has_processes()) {
			modules.select(candidate.module);
			any = true;
		}
	// A case table is logic to map, not a ROM.
	if (any)
		Pass::call_on_selection(design, modules, "proc -norom");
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
	return !unselected_cells.count(cell->name) && !cell->get_bool_attribute(ID::keep) &&
	       !cell->get_bool_attribute(generated_attribute()) && !is_tristate(cell, sigmap);
}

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

void lower(RTLIL::Design *design, std::vector<Candidate> &candidates)
{
	lower_processes(design, candidates);
	for (auto &candidate : candidates)
		for (auto cell : candidate.module->cells())
			if (!candidate.wholly_selected && !candidate.selected_cells.count(cell->name))
				candidate.unselected_cells.insert(cell->name);
	lower_cells(design, candidates);
}

} // namespace renesis
