// The `renesis` pass: its arguments, its help and its errors.

#include "cpp/transaction.h"

USING_YOSYS_NAMESPACE
PRIVATE_NAMESPACE_BEGIN

// Keeps the headers of the passes that we call one level below ours, also when an error unwinds.
struct LogSection {
	LogSection() { log_push(); }
	~LogSection() { log_pop(); }
};

struct RenesisPass : public Pass {
	RenesisPass() : Pass("renesis", "map logic to dual-rail adiabatic gates") {}

	void help() override
	{
		// Newer versions of Yosys rebuild the entry from single lines.
		std::istringstream manual{std::string(renesis::help_text())};
		for (std::string line; std::getline(manual, line);)
			log("%s\n", line.c_str());
	}

	void execute(std::vector<std::string> args, RTLIL::Design *design) override
	{
		log_header(design, "Executing RENESIS pass (adiabatic mapping).\n");
		try {
			std::vector<std::string> options = leading_options(args);
			extra_args(args, 1 + options.size(), design);
			LogSection section;
			std::string summary = renesis::map_design(design, options);
			log("\n%s", summary.c_str());
		} catch (const std::exception &error) {
			log_cmd_error("%s\n", error.what());
		}
	}

	// The words before the selection. Rust declares the options and parses their values.
	static std::vector<std::string> leading_options(const std::vector<std::string> &args)
	{
		std::vector<std::string> options;
		size_t next = 1;
		while (next < args.size()) {
			int values = renesis::option_arity(args[next]);
			if (values < 0)
				break;
			options.push_back(args[next++]);
			for (; values > 0 && next < args.size(); values--) {
				options.push_back(args[next++]);
				rewrite_filename(options.back());
			}
		}
		return options;
	}
} RenesisPass;

PRIVATE_NAMESPACE_END
