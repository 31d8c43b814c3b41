#include "cpp/registers.h"

USING_YOSYS_NAMESPACE

namespace renesis {
namespace {

bool is_flip_flop(RTLIL::Cell *cell)
{
	return !is_public(cell->type) && cell->hasPort(ID::Q) && (cell->hasPort(ID::CLK) || cell->hasPort(ID::C));
}

void call_on_flip_flops(RTLIL::Design *design, const std::vector<Candidate> &candidates, const std::string &command)
{
	RTLIL::Selection cells(false);
	bool any = false;
	for (auto &candidate : candidates) {
		SigMap sigmap(candidate.module);
		for (auto cell : candidate.module->cells())
			if (is_flip_flop(cell) && candidate.may_replace(cell, sigmap)) {
				cells.select(candidate.module, cell);
				any = true;
			}
	}
	if (any)
		Pass::call_on_selection(design, cells, command);
}

// The type of such a flip-flop spells the edge of its clock, the active level of its reset, and the value.
void make_reset_synchronous(RTLIL::Cell *cell)
{
	std::string type = cell->type.str();
	if (type.rfind("$_DFF_", 0) != 0 || type.size() != std::string("$_DFF_PP0_").size())
		return;
	RTLIL::SigBit next = cell->getPort(ID::D), value = type[8] == '1' ? RTLIL::State::S1 : RTLIL::State::S0;
	if (type[7] == 'N')
		std::swap(next, value);
	cell->setPort(ID::D, cell->module->MuxGate(anonymous_id(), next, value, cell->getPort(ID::R)));
	cell->unsetPort(ID::R);
	cell->type = type[6] == 'P' ? ID($_DFF_P_) : ID($_DFF_N_);
}

} // namespace

bool has_registers(const std::vector<Candidate> &candidates)
{
	for (auto &candidate : candidates) {
		for (auto cell : candidate.module->cells())
			if (is_flip_flop(cell))
				return true;
		for (auto &process : candidate.module->processes)
			for (auto sync : process.second->syncs)
				if (sync->type == RTLIL::STp || sync->type == RTLIL::STn)
					return true;
	}
	return false;
}

std::vector<RTLIL::IdString> flatten(RTLIL::Design *design, std::vector<Candidate> &candidates)
{
	pool<RTLIL::IdString> whole, below;
	for (auto &candidate : candidates)
		if (candidate.staying.empty() && !candidate.module->get_bool_attribute(ID::keep_hierarchy))
			whole.insert(candidate.module->name);
	RTLIL::Selection roots(false);
	std::vector<Candidate> kept;
	std::vector<RTLIL::IdString> taken;
	for (auto &candidate : candidates) {
		for (auto cell : candidate.module->cells())
			below.insert(cell->type);
		if (below.count(candidate.module->name)) {
			taken.push_back(candidate.module->name);
			continue;
		}
		if (candidate.staying.empty())
			roots.select(candidate.module);
		kept.push_back(std::move(candidate));
	}
	candidates = std::move(kept);
	if (taken.empty())
		return taken;
	std::vector<RTLIL::Module *> guarded;
	for (auto module : design->modules())
		if (!whole.count(module->name) && !module->get_bool_attribute(ID::keep_hierarchy))
			guarded.push_back(module);
	for (auto module : guarded)
		module->set_bool_attribute(ID::keep_hierarchy);
	Pass::call_on_selection(design, roots, "flatten");
	for (auto module : guarded)
		module->set_bool_attribute(ID::keep_hierarchy, false);
	remove_unused(design, taken);
	return taken;
}

void lower_flip_flops(RTLIL::Design *design, const std::vector<Candidate> &candidates, bool resets_are_synchronous)
{
	call_on_flip_flops(design, candidates, "dffunmap");
	call_on_flip_flops(design, candidates, "simplemap");
	for (auto &candidate : candidates) {
		SigMap sigmap(candidate.module);
		for (auto cell : candidate.module->cells().to_vector())
			if (resets_are_synchronous && candidate.may_replace(cell, sigmap))
				make_reset_synchronous(cell);
	}
}

void remove_unused(RTLIL::Design *design, const std::vector<RTLIL::IdString> &names)
{
	dict<RTLIL::IdString, int> instances;
	for (auto module : design->modules())
		for (auto cell : module->cells())
			instances[cell->type]++;
	for (auto &name : names)
		if (design->module(name) && instances[name] == 0) {
			for (auto cell : design->module(name)->cells())
				instances[cell->type]--;
			design->remove(design->module(name));
		}
}

} // namespace renesis
