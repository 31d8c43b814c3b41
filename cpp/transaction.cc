#include "cpp/transaction.h"

#include "cpp/hierarchy.h"
#include "cpp/import.h"
#include "cpp/shell.h"
#include "cpp/splice.h"

USING_YOSYS_NAMESPACE

namespace renesis {
namespace {

rust::Box<Session> start_session(RTLIL::Design *design, const std::vector<std::string> &options)
{
	std::vector<std::string> names, sources;
	for (auto module : design->modules()) {
		names.push_back(plain_name(module->name));
		std::string place = module->get_src_attribute();
		sources.push_back(place.substr(0, place.rfind(':')));
	}
	return start(options, names, sources);
}

void log_warnings(const rust::Vec<rust::String> &warnings)
{
	for (auto &warning : warnings)
		log_warning("%s.\n", std::string(warning).c_str());
}

// All modules, from the top down: a loop or a clock may pass through one that is not selected.
std::vector<Export> export_modules(const Hierarchy &hierarchy, const std::vector<Candidate> &candidates)
{
	dict<RTLIL::IdString, int> positions;
	for (auto module : hierarchy.top_down())
		positions.emplace(module->name, GetSize(positions));
	std::vector<const Candidate *> candidate_at(positions.size());
	for (auto &candidate : candidates)
		candidate_at[positions.at(candidate.module->name)] = &candidate;

	std::vector<Export> exports;
	exports.reserve(positions.size());
	for (auto module : hierarchy.top_down()) {
		exports.emplace_back(module, candidate_at[exports.size()], positions);
		exports.back().source.instances = hierarchy.occurrences(module);
		exports.back().source.alone = candidates.size() == 1;
	}
	return exports;
}

void find_hazards(std::vector<Export> &exports)
{
	std::vector<Source> sources;
	for (auto &exported : exports)
		sources.push_back(std::move(exported.source));
	log_warnings(mark_hazards({sources.data(), sources.size()}));
	for (size_t position = 0; position < exports.size(); position++)
		exports[position].source = std::move(sources[position]);
}

class Transaction
{
public:
	Transaction(RTLIL::Design *design, const std::vector<std::string> &options)
	    : design(design), session(start_session(design, options))
	{
		for (auto module : design->modules())
			copy.add(module->clone());
	}

	std::string run()
	{
		Hierarchy hierarchy(&copy);
		std::vector<Candidate> candidates = selected_candidates(hierarchy);
		lower(&copy, candidates);
		log_header(design, "Mapping to dual-rail logic.\n");
		std::vector<Export> exports = export_modules(hierarchy, candidates);
		find_hazards(exports);
		for (size_t position = 0; position < exports.size(); position++)
			if (exports[position].source.selected)
				map(hierarchy.top_down()[position], exports[position]);
		hierarchy.thread_power_clocks(changed, std::string(clocking(*session)));
		std::string verilog = writes_verilog(*session) ? surroundings(hierarchy) : "";
		for (auto &pending : boundaries)
			expand_instance(pending.first, pending.second);
		copy.check();

		// An output may go to the terminal too, and must not overtake the log.
		log_flush();
		std::string summary(write_files(*session, verilog));
		commit();
		return summary;
	}

private:
	std::vector<Candidate> selected_candidates(const Hierarchy &hierarchy)
	{
		std::vector<Candidate> candidates;
		for (auto module : hierarchy.top_down()) {
			if (!design->selected_module(module->name) || module->get_blackbox_attribute())
				continue;
			selected.insert(module);
			if (module->get_bool_attribute(generated_attribute()))
				continue;
			Candidate candidate{module, {}, {}};
			for (auto cell : module->cells())
				if (!design->selected_member(module->name, cell->name))
					candidate.staying.insert(cell->name);
			for (auto &process : module->processes)
				if (!design->selected_member(module->name, process.first))
					candidate.staying.insert(process.first);
			candidates.push_back(std::move(candidate));
		}
		return candidates;
	}

	void map(RTLIL::Module *module, const Export &exported)
	{
		Rewrite rewrite = map_module(*session, exported.source);
		log_warnings(take_warnings(*session));
		if (rewrite.verilog_is_module)
			written_by_rust.insert(module);
		if (!rewrite.changes_module) {
			log("Module %s has nothing to map.\n", plain_name(module->name).c_str());
			return;
		}
		log("Module %s: %d gates move into %s.\n", plain_name(module->name).c_str(),
		    int(rewrite.removed_gates.size()), rewrite.new_modules.back().name.c_str());
		for (auto &netlist : rewrite.new_modules)
			add_module(&copy, netlist);
		RTLIL::SigSpec clocks = power_clocks(module, rewrite.phases, std::string(clocking(*session)));
		RTLIL::Cell *instance = splice(module, exported, rewrite, clocks);
		boundaries.emplace_back(instance, std::move(rewrite.boundary));
		changed.insert(module);
	}

	// The Verilog of all that stays around the mapped logic, while each boundary is still one instance.
	std::string surroundings(const Hierarchy &hierarchy) const
	{
		std::vector<RTLIL::Module *> modules;
		pool<RTLIL::Module *> wanted = hierarchy.below(selected);
		for (auto module : hierarchy.top_down())
			if (wanted.count(module) && !written_by_rust.count(module) && !module->get_blackbox_attribute())
				modules.push_back(module);
		return shell_verilog(modules);
	}

	void commit()
	{
		for (auto module : copy.modules()) {
			RTLIL::Module *old = design->module(module->name);
			if (old && !changed.count(module))
				continue;
			if (old)
				design->remove(old);
			design->add(module->clone());
		}
	}

	RTLIL::Design *design;
	RTLIL::Design copy;
	rust::Box<Session> session;
	// All of these point into `copy`.
	pool<RTLIL::Module *> selected, changed, written_by_rust;
	std::vector<std::pair<RTLIL::Cell *, Netlist>> boundaries;
};

} // namespace

std::string map_design(RTLIL::Design *design, const std::vector<std::string> &options)
{
	return Transaction(design, options).run();
}

} // namespace renesis
