# From RTL to a checked adiabatic netlist. Set RENESIS_TOP and RENESIS_RTL, then include this file.
#
#   renesis-map       synthesise and map, in Yosys
#   renesis-prove     prove the mapped netlist against the synthesised one, in Yosys
#   renesis-icarus    run the phase-accurate testbench
#   renesis-sta       time the netlist in OpenSTA
#   renesis-spice     simulate the transistors in ngspice
#   renesis-check     all of these, then PASS
#   renesis-clean     remove what they made

# The logic family, and any other options of the pass: see `help renesis` in Yosys.
RENESIS_FAMILY ?= tgate
RENESIS_OPTIONS ?=
# Options of read_verilog, such as -sv -Iinclude -DWIDTH=8.
RENESIS_READ_OPTIONS ?=
# The Yosys commands between reading and mapping. They must leave one flat module.
RENESIS_SYNTH ?= synth -flatten -top $(RENESIS_TOP)
RENESIS_BUILD ?= build

YOSYS ?= yosys
IVERILOG ?= iverilog
VVP ?= vvp
STA ?= sta
NGSPICE ?= ngspice

# The plugin that was installed or built with the `renesis` on the PATH, or else the one that Yosys knows by name.
ifndef RENESIS_PLUGIN
RENESIS_PLUGIN := $(shell folder=$$(dirname "$$(realpath -q "$$(command -v renesis)")"); \
	for plugin in "$$folder/../lib/renesis/renesis.so" "$$folder/renesis.so"; do \
		realpath -eq "$$plugin" && exit; \
	done; echo renesis)
endif

$(if $(filter grouped-target,$(.FEATURES)),,$(error renesis.mk needs GNU make 4.3 or later))
$(if $(RENESIS_TOP),,$(error set RENESIS_TOP to the top module before including renesis.mk))
$(if $(RENESIS_RTL),,$(error set RENESIS_RTL to the Verilog files before including renesis.mk))

renesis_out := $(RENESIS_BUILD)/$(RENESIS_TOP)
renesis_mapped := $(addprefix $(renesis_out).,v structural.v lib sdc tb.v sp json)
renesis_checks := prove icarus sta spice
renesis_scripts := synth.ys map.ys prove.ys icarus.sh sta.tcl spice.sh

.PHONY: renesis-check renesis-map $(addprefix renesis-,$(renesis_checks)) renesis-clean renesis-changed

renesis-check: $(addprefix renesis-,$(renesis_checks))
	@echo PASS
renesis-map: $(renesis_mapped)
$(addprefix renesis-,$(renesis_checks)): renesis-%: $(renesis_out).%.ok

renesis-clean:
	rm -f $(renesis_mapped) $(addprefix $(renesis_out).,il il.part d d.part vvp $(renesis_scripts) \
		$(addsuffix .log,$(basename $(renesis_scripts))) $(addsuffix .ok,$(renesis_checks)))
	@rmdir $(RENESIS_BUILD) 2>/dev/null || true

# The script of each step. Its file is rewritten when the text changes, and so a new setting reruns the step.

define renesis_synth.ys
# $(YOSYS) -s
read_verilog $(RENESIS_READ_OPTIONS) $(RENESIS_RTL)
$(RENESIS_SYNTH)
setundef -zero
write_rtlil $(renesis_out).il.part
endef

define renesis_map.ys
# $(YOSYS) -m $(RENESIS_PLUGIN) -s
read_rtlil $(renesis_out).il
renesis -family $(RENESIS_FAMILY) $(RENESIS_OPTIONS) \
    -verilog $(renesis_out).v -structural $(renesis_out).structural.v -liberty $(renesis_out).lib \
    -sdc $(renesis_out).sdc -testbench $(renesis_out).tb.v -spice $(renesis_out).sp -report $(renesis_out).json
endef

# Flip-flops are matched by name, and proved by induction.
define renesis_prove.ys
# $(YOSYS) -s
read_rtlil $(renesis_out).il
memory; async2sync; rename $(RENESIS_TOP) gold; design -stash gold
read_verilog $(renesis_out).v
hierarchy -check -top $(RENESIS_TOP); proc; flatten; memory; async2sync
delete -port $(RENESIS_TOP)/renesis_phi; opt_clean; rename $(RENESIS_TOP) gate
design -copy-from gold gold
equiv_make gold gate equiv; hierarchy -top equiv
select -assert-min 1 t:$$equiv
equiv_simple; equiv_induct; equiv_status -assert
endef

define renesis_icarus.sh
$(IVERILOG) -s renesis_testbench -o $(renesis_out).vvp $(renesis_out).tb.v $(renesis_out).structural.v
$(VVP) -n $(renesis_out).vvp
endef

# The mapped logic is TOP_dual_rail, or TOP_logic_dual_rail if flip-flops surround it.
define renesis_sta.tcl
# $(STA) -exit
read_liberty $(renesis_out).lib
read_verilog $(renesis_out).structural.v
regexp -line {^module (\S+_dual_rail)} [read [open $(renesis_out).structural.v]] line logic
link_design $$logic
read_sdc $(renesis_out).sdc
report_checks -path_delay min_max
endef

define renesis_spice.sh
$(NGSPICE) -b $(renesis_out).sp
endef

renesis_same = $(and $(findstring $1,$2),$(findstring $2,$1))
renesis_if_changed = $(if $(call renesis_same,$(strip $(file <$(renesis_out).$1)),$(strip $(renesis_$1))),,renesis-changed)
$(foreach script,$(renesis_scripts),$(eval $(renesis_out).$(script): $(call renesis_if_changed,$(script))))

# Through the environment, the text needs no quoting.
$(addprefix $(renesis_out).,$(renesis_scripts)): export renesis_text = $(renesis_$(@:$(renesis_out).%=%))
$(addprefix $(renesis_out).,$(renesis_scripts)):
	@mkdir -p $(@D)
	@printf '%s\n' "$$renesis_text" >$@.part && mv $@.part $@

# $(call renesis_run,STEP,COMMAND,TEST OF THE LOG): a failure shows the end of the log.
renesis_log = $(renesis_out).$1.log
renesis_run = @echo "$1: $(renesis_log)"; rm -f $(renesis_out).$1.ok; \
	{ $2; } >$(renesis_log) 2>&1 </dev/null && $(or $3,true) || \
	{ { grep -E '^(Error|Warning)|VIOLATED' $(renesis_log) | head; tail $(renesis_log); } >&2; \
	  echo "FAIL: $1, see $(renesis_log)" >&2; exit 1; }
renesis_says_pass = grep -qx ' *PASS *' $(renesis_out).$1.log
# Yosys's own warnings would otherwise be lost in the log.
renesis_show_warnings = @grep '^Warning:' $(renesis_out).$1.log >&2 || true

# Yosys lists the files that it read, `include files too. Those that are gone, such as ABC's, are left out.
$(renesis_out).il: $(RENESIS_RTL) $(renesis_out).synth.ys
	$(call renesis_run,synth,$(YOSYS) -E $(renesis_out).d.part -s $(renesis_out).synth.ys)
	$(call renesis_show_warnings,synth)
	@for file in $$(sed 's/^[^:]*://' $(renesis_out).d.part); do \
		[ ! -f "$$file" ] || printf '%s: %s\n%s:\n' $@ "$$file" "$$file"; \
	done >$(renesis_out).d
	@rm $(renesis_out).d.part && mv $@.part $@
-include $(renesis_out).d

# Any word of the options may name a file to read: a family record, a process, a workload.
renesis_inputs := $(filter-out $(RENESIS_BUILD)/%,$(wildcard $(RENESIS_PLUGIN) $(RENESIS_FAMILY) $(RENESIS_OPTIONS)))

# The pass writes all of its files or none.
$(renesis_mapped) &: $(renesis_out).il $(renesis_out).map.ys $(renesis_inputs)
	$(call renesis_run,map,$(YOSYS) -m '$(RENESIS_PLUGIN)' -s $(renesis_out).map.ys)
	$(call renesis_show_warnings,map)
	@touch -c $(renesis_mapped)

$(renesis_out).prove.ok: $(renesis_out).prove.ys $(renesis_out).il $(renesis_out).v
	$(call renesis_run,prove,$(YOSYS) -s $<)
	@touch $@

$(renesis_out).icarus.ok: $(renesis_out).icarus.sh $(renesis_out).tb.v $(renesis_out).structural.v
	$(call renesis_run,icarus,sh -e $<,$(call renesis_says_pass,icarus))
	@touch $@

# OpenSTA exits with 0 after an error, so its log decides.
renesis_timing_met = grep -q 'slack (MET)' $(renesis_out).sta.log && \
	! grep -Eq '^(Error|Warning)|VIOLATED' $(renesis_out).sta.log
$(renesis_out).sta.ok: $(renesis_out).sta.tcl $(renesis_out).lib $(renesis_out).structural.v $(renesis_out).sdc
	$(call renesis_run,sta,$(STA) -no_init -no_splash -exit $<,$(renesis_timing_met))
	@touch $@

# After Icarus, which finds in a second what takes ngspice minutes.
$(renesis_out).spice.ok: $(renesis_out).spice.sh $(renesis_out).sp | $(renesis_out).icarus.ok
	$(call renesis_run,spice,sh -e $<,$(call renesis_says_pass,spice))
	@touch $@
