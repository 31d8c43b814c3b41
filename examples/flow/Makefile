# `make` maps the RTL, checks the result in ABC, Icarus, OpenSTA and ngspice, and prints PASS.
# For a design of your own, change the two lines below. renesis.mk lists the other settings.

RENESIS_TOP = mac
RENESIS_RTL = mac.v adder.v

RENESIS_FAMILY = ecrl
# The registers stay flip-flops, so that ABC can prove the result too. `-state pipeline` takes less energy.
RENESIS_OPTIONS = -state boundary -vectors 16

all: renesis-check
clean: renesis-clean
.PHONY: all clean

include renesis.mk
