// Names and marks that all parts of the pass share.

#pragma once

#include "kernel/yosys.h"

#include "bridge.rs.h"

namespace renesis {

namespace RTLIL = Yosys::RTLIL;
using Yosys::dict;
using Yosys::GetSize;
using Yosys::pool;

// Set on the modules and inverters that the pass creates, so that a second call leaves them alone.
inline RTLIL::IdString generated_attribute() { return RTLIL::IdString("\\renesis"); }

inline RTLIL::IdString power_clock_port() { return RTLIL::IdString("\\renesis_phi"); }

inline RTLIL::IdString reset_port() { return RTLIL::IdString("\\renesis_reset"); }

// On a cell of a fixed library: what tells it from another of the same name.
inline RTLIL::IdString switches_attribute() { return RTLIL::IdString("\\renesis_switches"); }

inline bool is_public(const RTLIL::IdString &id) { return id.c_str()[0] == '\\'; }

// A name as the user wrote it.
inline std::string plain_name(const RTLIL::IdString &id) { return id.str().substr(is_public(id) ? 1 : 0); }

inline RTLIL::IdString public_id(const rust::String &name) { return RTLIL::IdString("\\" + std::string(name)); }

inline RTLIL::IdString anonymous_id()
{
	return RTLIL::IdString("$renesis$" + std::to_string(Yosys::autoidx++));
}

} // namespace renesis
