// Preparing a design whose registers are to be built.

#pragma once

#include "cpp/hierarchy.h"
#include "cpp/lower.h"

namespace renesis {

bool has_registers(const std::vector<Candidate> &candidates);

// A machine has one timing from its inputs to its outputs, so each candidate takes in those that are below it.
// They cease to be candidates, and leave `design` if nothing else uses them. Returns their names, parents first.
std::vector<RTLIL::IdString> flatten(RTLIL::Design *design, std::vector<Candidate> &candidates);

// Splits flip-flops into bits, and moves their enables and synchronous resets into logic. If asked, it takes
// asynchronous resets for synchronous ones.
void lower_flip_flops(RTLIL::Design *design, const std::vector<Candidate> &candidates, bool resets_are_synchronous);

// Removes those of `names`, which are parents first, that no cell of `design` is an instance of.
void remove_unused(RTLIL::Design *design, const std::vector<RTLIL::IdString> &names);

} // namespace renesis
