# From RTL to a checked adiabatic netlist. Set RENESIS_TOP and RENESIS_RTL, then include this file.
#
#   renesis-map       synthesise and map, in Yosys
#   renesis-prove     prove the mapped netlist against the synthesised one, in Yosys and ABC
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
# The Liberty files of the standard cells that the RTL or the synthesis instantiates.
RENESIS_LIB ?=
# The Yosys commands between reading and mapping. They must leave one flat module.
RENESIS_SYNTH ?= $(renesis_keep_z); synth -flatten -top $(RENESIS_TOP)
RENESIS_BUILD ?= build

YOSYS ?= yosys
# The ABC that came with that Yosys.
ifndef YOSYS_ABC
YOSYS_ABC := $(firstword $(shell for name in $(firstword $(YOSYS))-abc yosys-abc berkeley-abc; do \
	command -v "$$name"; done) abc)
endif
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
# A pipeline has no registers left to cut at, so only the pass's own sequential proof covers it.
renesis_is_pipeline = $(findstring -state pipeline,$(strip $(RENESIS_OPTIONS)))
renesis_scripts := synth.ys map.ys prove.ys prove.awk prove.sh icarus.sh sta.tcl spice.sh
renesis_proof := $(addprefix $(renesis_out).,gold.v $(foreach side,gold gate,$(side).blif $(side).cut.blif $(side).cells))
# Also those that the options name.
renesis_libraries = $(RENESIS_LIB) $(patsubst -lib=%,%,$(filter -lib=%,$(subst -lib ,-lib=,$(strip $(RENESIS_OPTIONS)))))

.PHONY: renesis-check renesis-map $(addprefix renesis-,$(renesis_checks)) renesis-clean renesis-changed

renesis-check: $(addprefix renesis-,$(filter-out $(if $(renesis_is_pipeline),prove),$(renesis_checks)))
	$(if $(renesis_is_pipeline),@echo 'prove: by Renesis alone; ABC cannot match a pipeline with its source')
	@echo PASS
renesis-map: $(renesis_mapped) $(renesis_out).map.ok
$(addprefix renesis-,$(renesis_checks)): renesis-%: $(renesis_out).%.ok

renesis-clean:
	rm -f $(renesis_mapped) $(renesis_proof) $(addprefix $(renesis_out).,il il.part d d.part vvp $(renesis_scripts) \
		$(addsuffix .log,$(basename $(renesis_scripts))) $(addsuffix .ok,map $(renesis_checks)))
	@rmdir $(RENESIS_BUILD) 2>/dev/null || true

# The script of each step. Its file is rewritten when the text changes, and so a new setting reruns the step.

# `synth` takes a z for a free choice. So each z gets a tri-state driver, also in a `case`, and the multiplexers
# that hand it on are black boxes until synthesis is over.
renesis_after_z := t:$$tribuf %co*:+$$tribuf,$$mux,$$pmux,$$_MUX_[A,B,Y]:@ports
define renesis_keep_z
design -push
read_verilog <<END
(* techmap_celltype = "$$pmux" *)
module case_with_z (A, B, S, Y);
  parameter WIDTH = 1, S_WIDTH = 1, _TECHMAP_CONSTVAL_A_ = 0, _TECHMAP_CONSTVAL_B_ = 0;
  input [WIDTH-1:0] A; input [WIDTH*S_WIDTH-1:0] B; input [S_WIDTH-1:0] S; output [WIDTH-1:0] Y;
  localparam WORDS = {_TECHMAP_CONSTVAL_B_, _TECHMAP_CONSTVAL_A_};
  wire _TECHMAP_FAIL_ = WORDS === ~(~WORDS); // Inverting turns a z into an x.
  wire [WIDTH*S_WIDTH-1:0] chain;
  assign chain[0 +: WIDTH] = B[0 +: WIDTH], Y = |S ? chain[WIDTH*(S_WIDTH-1) +: WIDTH] : A;
  genvar k;
  for (k = 1; k < S_WIDTH; k = k + 1)
    assign chain[WIDTH*k +: WIDTH] = S[k] ? B[WIDTH*k +: WIDTH] : chain[WIDTH*(k-1) +: WIDTH];
endmodule
END
design -stash case_with_z; design -pop
read_verilog <<END
(* blackbox *) module renesis_floating (input A, B, S, output Y); endmodule
END
hierarchy -top $(RENESIS_TOP); proc; flatten; techmap -map %case_with_z; opt_clean; tribuf
select -set ports x:*
pmuxtree $(renesis_after_z); simplemap $(renesis_after_z) t:$$mux %i
chtype -map $$_MUX_ renesis_floating $(renesis_after_z)
endef

# Assertions are no hardware. The proof cuts at registers, instances and loops, which need names that Verilog keeps.
define renesis_synth.ys
# $(YOSYS) -s
$(foreach library,$(renesis_libraries),read_liberty -lib -nooverwrite $(library);)
read_verilog $(RENESIS_READ_OPTIONS) $(RENESIS_RTL)
$(RENESIS_SYNTH)
chtype -map renesis_floating $$_MUX_; delete =N:renesis_floating
chformal -remove; delete t:$$print; memory_nordff; opt_clean
setundef -zero
scc -set_attr renesis_loop 1; setattr -set renesis_loop 1 a:renesis_loop %co:+[Y] w:* %i
rename -enumerate -pattern unnamed% t:* %co:+[Q] a:renesis_loop %u w:* %i t:* t:$$* %d
write_rtlil $(renesis_out).il.part
endef

define renesis_map.ys
# $(YOSYS) -m $(RENESIS_PLUGIN) -s
read_rtlil $(renesis_out).il
renesis -family $(RENESIS_FAMILY) $(addprefix -lib ,$(RENESIS_LIB)) $(RENESIS_OPTIONS) \
    -verilog $(renesis_out).v -structural $(renesis_out).structural.v -liberty $(renesis_out).lib \
    -sdc $(renesis_out).sdc -testbench $(renesis_out).tb.v -spice $(renesis_out).sp -report $(renesis_out).json
endef

renesis_registers := t:$$_*DFF* t:$$_DLATCH* %u t:$$_SR_* %u

# $(call renesis_flatten,VERILOG,BLIF): gates, instances, and registers that are named after their outputs.
# A net that floats takes the value of one more input, so a z differs from both 0 and 1.
# `expose -cut` loses the driver of a wire that has an alias, so the aliases are purged first.
define renesis_flatten
design -reset
$(foreach library,$(renesis_libraries),read_liberty -ignore_miss_func -nooverwrite $(library);)
read_verilog -icells $1
hierarchy -top $(RENESIS_TOP); proc -norom -noopt; opt_expr -keepdc -noclkinv
setattr -unset keep_hierarchy; setattr -mod -unset keep_hierarchy; flatten
delete -port w:renesis_phi; memory_collect; memory_map
tribuf -merge; techmap
rename -wire $(renesis_registers)
setattr -set keep 1 $(renesis_registers) c:$$* %d a:renesis_loop
opt_clean -purge; expose -cut a:renesis_loop; splitnets -ports
setattr -set init 0 a:init=1'b0 %a %ci:+[Q] c:* %i
setattr -set init 1 a:init=1'b1 %a %ci:+[Q] c:* %i
read_verilog <<END
module renesis_tristate (input A, E, renesis_float, output Y); assign Y = E ? A : renesis_float; endmodule
END
chtype -map $$_TBUF_ renesis_tristate; add -global_input renesis_float 1
hierarchy -top $(RENESIS_TOP); flatten; techmap; opt_clean -purge
write_blif -noalias -cname -iname -param -attr $2
endef

# Both sides are read from Verilog, which gives their registers the same form.
define renesis_prove.ys
# $(YOSYS) -s
read_rtlil $(renesis_out).il
write_verilog $(renesis_out).gold.v
$(call renesis_flatten,$(renesis_out).gold.v,$(renesis_out).gold.blif)
$(call renesis_flatten,$(renesis_out).v,$(renesis_out).gate.blif)
endef

define renesis_prove.awk
# Cuts the registers and instances out of a BLIF file. Each of their pins, and each port, becomes an output, and
# also an input if no gate drives it. Their types, parameters and initial values go to the file `cells`.
function pin(label, net) { if (!(label in nets)) nets[labels[++count] = label] = net }
BEGIN { print ".model cut"; printf "" >cells }
/^\.(inputs|outputs)/ { for (i = 2; i <= NF; i++) pin($$i, $$i) }
/^\.inputs/ { for (i = 2; i <= NF; i++) outside[$$i] }
# What is read from an inout need not be what was driven.
/^\.names/ && $$NF in outside { $$NF = $$NF ":driven"; pin($$NF, $$NF) }
/^\.names/ { driven[$$NF]; words = 0 }
/^(\.names|[-01])/ { print }
/^\.latch/ { words = split(". " $$4 ",init=" $$6 " D=" $$2 " Q=" $$3 " C=" $$5, cell) }
/^\.subckt/ { words = split($$0, cell) }
/^\.cname/ && words {
    print (name = $$2), cell[2] >cells
    for (i = 3; i <= words; i++) { split(cell[i], ends, "="); pin(name ":" ends[1], ends[2]) }
}
/^\.(param|attr init) / { print name, $$0 >cells }
END {
    for (i = 1; i <= count; i++) {
        net = nets[label = labels[i]]
        if (!(net in driven)) print ".inputs " label ":in\n.names " label ":in " net "\n1 1"
        driven[net]
        print ".outputs " label ":out\n.names " net " " label ":out\n1 1"
    }
    print ".end"
}
endef

define renesis_prove.sh
$(YOSYS) -s $(renesis_out).prove.ys
for side in $(renesis_out).gold $(renesis_out).gate; do
    awk -v cells=$$side.cells -f $(renesis_out).prove.awk $$side.blif >$$side.cut.blif
    sort -o $$side.cells $$side.cells
done
diff $(renesis_out).gold.cells $(renesis_out).gate.cells || { echo 'Error: the registers or instances differ'; exit 1; }
$(YOSYS_ABC) -s -c 'cec -T 3600 -C 1000000 $(renesis_out).gold.cut.blif $(renesis_out).gate.cut.blif'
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
$(renesis_out).il: $(RENESIS_RTL) $(renesis_libraries) $(renesis_out).synth.ys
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

# The pass only warns when its proof runs out of budget.
$(renesis_out).map.ok: $(renesis_out).json
	@rm -f $@; verdicts=$$(grep -o '"verification": *"[^"]*"' $< | cut -d'"' -f4 | sort -u); \
	[ "$$verdicts" = proved ] || { echo "Error: the verification is not 'proved':" $$verdicts >&2; \
		echo "FAIL: map, see $<" >&2; exit 1; }
	@touch $@
$(renesis_checks:%=$(renesis_out).%.ok): | $(renesis_out).map.ok

# ABC exits with 0 whatever it finds.
$(renesis_out).prove.ok: $(addprefix $(renesis_out).,prove.sh prove.ys prove.awk il v)
	$(if $(renesis_is_pipeline),$(error ABC cannot match a pipeline with its source; renesis-map proves it))
	$(call renesis_run,prove,sh -e $<,grep -q '^Networks are equivalent' $(renesis_out).prove.log)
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
