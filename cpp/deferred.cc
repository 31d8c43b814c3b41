#include "cpp/deferred.h"

USING_YOSYS_NAMESPACE

namespace renesis {
namespace {

// The modules that nothing instantiates, once all are built with their default parameters.
std::vector<RTLIL::IdString> roots(RTLIL::Design *design)
{
	RTLIL::Design built;
	for (auto module : design->modules())
		built.add(module->clone());
	for (auto module : built.modules().to_vector())
		if (is_deferred(module))
			module->derive(&built, dict<RTLIL::IdString, RTLIL::Const>());
	pool<RTLIL::IdString> used;
	for (auto module : built.modules())
		for (auto cell : module->cells())
			used.insert(cell->type);
	std::vector<RTLIL::IdString> found;
	for (auto module : built.modules()) {
		if (module->get_bool_attribute(ID::top) && !is_deferred(module))
			return {module->name};
		if (!is_deferred(module) && !module->get_blackbox_attribute() && !used.count(module->name))
			found.push_back(module->name);
	}
	return found;
}

} // namespace

void elaborate_deferred(RTLIL::Design *design)
{
	std::vector<RTLIL::IdString> tops = roots(design);
	if (tops.size() == 1)
		return Pass::call(design, std::vector<std::string>{"hierarchy", "-top", plain_name(tops[0])});
	// Only the roots: a module that is used with other parameters alone would count as a design of its own.
	for (auto &top : tops)
		if (!design->module(top) && design->module("$abstract" + top.str()))
			design->module("$abstract" + top.str())->derive(design, dict<RTLIL::IdString, RTLIL::Const>());
	Pass::call(design, "hierarchy");
	for (auto module : design->modules().to_vector())
		if (is_deferred(module))
			design->remove(module);
}

} // namespace renesis
