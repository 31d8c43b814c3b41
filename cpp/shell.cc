#include "cpp/shell.h"

USING_YOSYS_NAMESPACE

namespace renesis {
namespace {

// Icarus takes a connection to a port that starts with a star for `.*`, so such an instance connects by position.
void avoid_wildcards(RTLIL::Cell *instance, RTLIL::Module *child)
{
	auto is_starred = [&](const RTLIL::IdString &port) { return port.begins_with("\\*") && instance->hasPort(port); };
	if (std::none_of(child->ports.begin(), child->ports.end(), is_starred))
		return;
	for (auto &port : child->ports) {
		RTLIL::Wire *wire = child->wire(port);
		RTLIL::SigSpec signal = instance->hasPort(port) ? instance->getPort(port) : RTLIL::SigSpec();
		if (signal.empty())
			signal = instance->module->addWire(anonymous_id(), wire->width);
		instance->unsetPort(port);
		instance->setPort("$" + std::to_string(wire->port_id), signal);
	}
}

// The back end writes the word-level cell as an expression, but the single-bit one as an instance.
void widen_tristate(RTLIL::Cell *cell)
{
	cell->type = ID($tribuf);
	cell->setParam(ID::WIDTH, 1);
	cell->setPort(ID::EN, RTLIL::SigSpec(cell->getPort(ID::E)));
	cell->unsetPort(ID::E);
}

// Kept and unselected cells that the back end has no expression for. Each step may make cells for a later one.
void lower_unwritable_cells(RTLIL::Design *shell)
{
	const std::pair<const char *, const char *> steps[] = {
	    {"$fsm", "fsm_map"}, {"$macc", "maccmap"}, {"$macc_v2", "maccmap"}, {"$alu", "techmap"},
	    {"$lcu", "techmap"}, {"$fa", "techmap"},   {"$sop", "techmap"},
	};
	for (auto &step : steps) {
		bool present = false;
		for (auto module : shell->modules())
			for (auto cell : module->cells())
				present |= cell->type == step.first;
		if (present)
			Pass::call(shell, std::string(step.second) + " t:" + step.first);
	}
}

} // namespace

std::string shell_verilog(const std::vector<RTLIL::Module *> &modules)
{
	if (modules.empty())
		return "";
	// The back end changes what it writes, so it gets copies.
	RTLIL::Design shell;
	for (auto original : modules) {
		RTLIL::Module *module = original->clone();
		shell.add(module);
		// The cells of an earlier call with `-blackbox` still have their bodies.
		module->set_bool_attribute(ID::blackbox, false);
		// One that is not selected may still have processes, which the back end cannot write faithfully.
		if (module->has_processes())
			Pass::call_on_module(&shell, module, "proc -norom");
		for (auto cell : module->cells())
			if (RTLIL::Module *child = original->design->module(cell->type))
				avoid_wildcards(cell, child);
			else if (cell->type == ID($_TBUF_))
				widen_tristate(cell);
	}
	lower_unwritable_cells(&shell);
	Pass::call(&shell, "setattr -unset src");
	Pass::call(&shell, "setattr -mod -unset src");
	std::ostringstream text;
	text << "\n";
	Backend::backend_call(&shell, &text, "<renesis>", "verilog");
	return text.str();
}

} // namespace renesis
