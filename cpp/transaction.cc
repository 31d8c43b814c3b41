#include "cpp/transaction.h"

#include "cpp/deferred.h"
#include "cpp/hierarchy.h"
#include "cpp/import.h"
#include "cpp/registers.h"
#include "cpp/shell.h"
#include "cpp/splice.h"

USING_YOSYS_NAMESPACE

namespace renesis {
namespace {

rust::Box<Session> start_session(RTLIL::Design *design, const std::vector<std::string> &options)
{
	std::vector<std::string> names, sources(yosys_input_files.begin(), yosys_input_files.end());
	Before before{};
	for (auto module : design->modules()) {
		names.push_back(plain_name(module->name));
		std::string place = module->get_src_attribute();
		sources.push_back(place.substr(0, place.rfind(':')));
		rust::String name = rust::String::lossy(names.back());
		if (module->has_attribute(switches_attribute()))
			before.cells.push_back({name, rust::String::lossy(module->get_string_attribute(switches_attribute()))});
		else if (module->get_bool_attribute(generated_attribute()) && module->wire(power_clock_port()))
			before.networks.push_back(name);
	}
	return start(options, names, sources, before);
}

// Copies the modules, and says whether that included building the deferred ones.
bool copy_design(RTLIL::Design *design, RTLIL::Design *copy)
{
	bool any_deferred = false, all_selected = true;
	for (auto module : design->modules()) {
		copy->add(module->clone());
		any_deferred |= is_deferred(module);
		all_selected &= module->get_blackbox_attribute() || design->selected_whole_module(module->name);
	}
	if (any_deferred && !all_selected)
		log_warning("some modules are not elaborated yet, and no selection reaches them; run `hierarchy` first.\n");
	if (any_deferred && all_selected)
		elaborate_deferred(copy);
	return any_deferred && all_selected;
}

void log_warnings(const rust::Vec<rust::String> &warnings)
{
	for (auto &warning : warnings)
		log_warning("%s.\n", std::string(warning).c_str());
}

// All modules, from the top down: a loop or a clock may pass through one that is not selected.
std::vector<Export> export_modules(const Hierarchy &hierarchy, const std::vector<Candidate> &candidates,
				   const Library &library)
{
	dict<RTLIL::IdString, int> positions;
	for (auto module : hierarchy.top_down())
		positions.emplace(module->name, GetSize(positions));
	std::vector<const Candidate *> candidate_at(positions.size());
	for (auto &candidate : candidates)
		candidate_at[positions.at(candidate.module->name)] = &candidate;

	// A call that keeps away from the top has totals of its own.
	bool reaches_top = std::any_of(candidates.begin(), candidates.end(),
				       [&](const Candidate &candidate) { return hierarchy.occurrences_in_top(candidate.module) > 0; });
	std::vector<Export> exports;
	exports.reserve(positions.size());
	for (auto module : hierarchy.top_down()) {
		exports.emplace_back(module, candidate_at[exports.size()], positions, library);
		exports.back().source.instances = hierarchy.occurrences(module);
		exports.back().source.counted = reaches_top ? hierarchy.occurrences_in_top(module) : hierarchy.occurrences(module);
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

Bus reset_bus() { return {reset_port(), "", ""}; }

class Transaction
{
public:
	Transaction(RTLIL::Design *design, const std::vector<std::string> &options)
	    : design(design), is_elaborated(copy_design(design, &copy)), session(start_session(&copy, options)),
	      library(*session)
	{
	}

	std::string run()
	{
		Hierarchy hierarchy(&copy);
		std::vector<Candidate> candidates = selected_candidates(hierarchy);
		bool has_state = builds_state(*session, has_registers(candidates));
		if (has_state) {
			flattened = flatten(&copy, candidates);
			hierarchy = Hierarchy(&copy);
			selected.clear();
			for (auto &candidate : candidates)
				selected.insert(candidate.module);
		}
		lower(&copy, candidates, [&] {
			if (has_state)
				lower_flip_flops(&copy, candidates, takes_resets_as_synchronous(*session));
		});
		log_header(design, "Mapping to dual-rail logic.\n");
		std::vector<Export> exports = export_modules(hierarchy, candidates, library);
		find_hazards(exports);
		for (size_t position = 0; position < exports.size(); position++)
			if (exports[position].source.selected)
				map(hierarchy.top_down()[position], exports[position]);
		hierarchy.thread(reset_bus(), with_reset);
		hierarchy.thread(power_clocks, changed);
		std::string verilog = writes_verilog(*session) ? surroundings(hierarchy) : "";
		for (auto &pending : boundaries)
			connect_controls(expand_instance(pending.first, pending.second));
		for (auto &bus : controls)
			hierarchy.thread(bus, changed);
		copy.check();

		// An output may go to the terminal too, and must not overtake the log.
		log_flush();
		Finish finish = write_files(*session, verilog);
		commit();
		publish(finish);
		return std::string(finish.summary);
	}

private:
	std::vector<Candidate> selected_candidates(const Hierarchy &hierarchy)
	{
		std::vector<Candidate> candidates;
		for (auto module : hierarchy.top_down()) {
			bool is_selected = is_elaborated || design->selected_module(module->name);
			if (!is_selected || module->get_blackbox_attribute() || is_deferred(module))
				continue;
			selected.insert(module);
			// `read_liberty` without `-lib` leaves a module for each standard cell.
			if (module->get_bool_attribute(generated_attribute()) || library.has(module->name))
				continue;
			Candidate candidate{module, {}, {}};
			for (auto cell : module->cells())
				if (!is_elaborated && !design->selected_member(module->name, cell->name))
					candidate.staying.insert(cell->name);
			for (auto &process : module->processes)
				if (!is_elaborated && !design->selected_member(module->name, process.first))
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
		if (!exported.unused_cells.empty())
			log("Module %s: %d cells that drive nothing, such as fillers and taps, are removed.\n",
			    plain_name(module->name).c_str(), GetSize(exported.unused_cells));
		for (auto &netlist : rewrite.new_modules)
			add_module(&copy, netlist, [&](uint32_t net) { return exported.place_of(net); });
		std::string scheme(clocking(*session));
		power_clocks = {power_clock_port(), scheme, std::string(rewrite.waveforms)};
		controls.clear();
		for (auto &control : rewrite.controls)
			controls.push_back({public_id(control.name), scheme, std::string(control.waveforms)});
		if (rewrite.reset_bit >= 0) {
			bus_bits(module, reset_bus(), 1);
			with_reset.insert(module);
		}
		RTLIL::SigSpec clocks = bus_bits(module, power_clocks, rewrite.phases);
		RTLIL::Cell *instance = splice(module, exported, rewrite, clocks);
		boundaries.emplace_back(instance, std::move(rewrite.boundary));
		changed.insert(module);
	}

	// After the Verilog is made, in which the single-rail view of the logic has no such ports.
	void connect_controls(RTLIL::Cell *dual_rail) const
	{
		for (auto &bus : controls)
			dual_rail->setPort(bus.port, bus_bits(dual_rail->module, bus, GetSize(dual_rail->getPort(bus.port))));
	}

	// The Verilog of all that stays around the mapped logic, while each boundary is still one instance.
	std::string surroundings(const Hierarchy &hierarchy) const
	{
		std::vector<RTLIL::Module *> modules;
		pool<RTLIL::Module *> wanted = hierarchy.below(selected);
		for (auto module : hierarchy.top_down()) {
			bool is_generated = module->get_bool_attribute(generated_attribute());
			if (is_generated ? defines_cell(*session, plain_name(module->name)) : module->get_blackbox_attribute())
				continue;
			if (wanted.count(module) && !written_by_rust.count(module))
				modules.push_back(module);
		}
		return shell_verilog(modules);
	}

	void commit()
	{
		if (is_elaborated)
			for (auto module : design->modules().to_vector())
				design->remove(module);
		for (auto module : copy.modules()) {
			RTLIL::Module *old = design->module(module->name);
			if (old && !changed.count(module))
				continue;
			if (old)
				design->remove(old);
			design->add(module->clone());
		}
		remove_unused(design, flattened);
	}

	// For later passes, and for Yosys's `-E`.
	void publish(const Finish &finish)
	{
		log_warnings(finish.warnings);
		std::vector<std::string> stale;
		for (auto &entry : design->scratchpad)
			if (entry.first.rfind("renesis.", 0) == 0)
				stale.push_back(entry.first);
		for (auto &name : stale)
			design->scratchpad_unset(name);
		for (auto &figure : finish.figures)
			design->scratchpad_set_string("renesis." + std::string(figure.name), std::string(figure.value));
		for (auto &file : finish.files_read)
			yosys_input_files.insert(std::string(file));
		for (auto &file : finish.files_written)
			yosys_output_files.insert(std::string(file));
	}

	RTLIL::Design *design;
	RTLIL::Design copy;
	// Whether `copy` has other modules than `design`, all of them selected.
	bool is_elaborated;
	rust::Box<Session> session;
	Library library;
	Bus power_clocks;
	std::vector<Bus> controls;
	std::vector<RTLIL::IdString> flattened;
	// All of these point into `copy`.
	pool<RTLIL::Module *> selected, changed, with_reset, written_by_rust;
	std::vector<std::pair<RTLIL::Cell *, Netlist>> boundaries;
};

} // namespace

std::string map_design(RTLIL::Design *design, const std::vector<std::string> &options)
{
	return Transaction(design, options).run();
}

} // namespace renesis
