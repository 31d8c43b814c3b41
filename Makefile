# `make` leaves the command in build/renesis, the Yosys plugin in build/renesis.so, and the C library in
# build/librenesis.so with its header in build/include.
# docs/install.md describes `make install`, `make uninstall` and `make dist`.

CARGO ?= cargo
YOSYS_CONFIG ?= yosys-config
YOSYS ?= $(YOSYS_CONFIG:-config=)
export YOSYS
# `dev` builds sooner and runs slower.
PROFILE ?= release
BUILD ?= build
CARGO_TARGET_DIR ?= target
export CARGO_TARGET_DIR

RUST_OUT := $(CARGO_TARGET_DIR)/$(patsubst dev,debug,$(PROFILE))
BRIDGE := $(CARGO_TARGET_DIR)/cxxbridge
OBJECTS := $(patsubst %.cc,$(BUILD)/%.o,$(wildcard cpp/*.cc plugin/*.cc))

# Yosys's headers count as system headers, so that the warnings are about our code alone.
YOSYS_CXXFLAGS = $(patsubst -I%,-isystem %,$(filter-out -I/usr/include -g -ggdb,$(shell $(YOSYS_CONFIG) --cxxflags)))
WARNINGS ?= -Wall -Wextra -Werror

.PHONY: all command plugin library rust-libraries install uninstall dist test clean FORCE
.DELETE_ON_ERROR:

all: command plugin library
command: $(BUILD)/renesis
plugin: $(BUILD)/renesis.so
library: $(BUILD)/librenesis.so $(BUILD)/include/renesis.h

# Cargo knows what is stale. Copying only what differs keeps make from relinking.
define copy_if_changed
@mkdir -p $(@D)
@cmp -s $(1) $@ || { cp $(1) $@.new && mv $@.new $@; }
endef

# Both name the whole workspace, or Cargo would build the dependencies twice, with different features.
$(BUILD)/renesis: FORCE
	$(CARGO) build --profile $(PROFILE) --workspace --bin renesis
	$(call copy_if_changed,$(RUST_OUT)/renesis)

rust-libraries:
	$(CARGO) build --profile $(PROFILE) --workspace --lib

$(BUILD)/librenesis.so: rust-libraries
	$(call copy_if_changed,$(RUST_OUT)/librenesis_capi.so)

$(BUILD)/include/renesis.h: rust/capi/renesis.h
	$(call copy_if_changed,$<)

$(BUILD)/librenesis_ffi.a: rust-libraries
	$(call copy_if_changed,$(RUST_OUT)/librenesis_ffi.a)

# The second header includes the first by this path.
$(BUILD)/include/renesis-ffi/src/records.rs.h: $(BUILD)/librenesis_ffi.a
	$(call copy_if_changed,$(BRIDGE)/renesis-ffi/src/records.rs.h)

$(BUILD)/include/bridge.rs.h: $(BUILD)/librenesis_ffi.a $(BUILD)/include/renesis-ffi/src/records.rs.h
	$(call copy_if_changed,$(BRIDGE)/renesis-ffi/src/bridge.rs.h)

# A plugin fits one Yosys, so another one, or an upgrade, must rebuild it.
$(BUILD)/yosys-version: FORCE
	@mkdir -p $(@D)
	@{ $(YOSYS) -V && $(YOSYS_CONFIG) --cxxflags; } >$@.new
	@if cmp -s $@.new $@; then rm $@.new; else mv $@.new $@; fi

$(BUILD)/%.o: %.cc $(BUILD)/include/bridge.rs.h $(BUILD)/include/renesis-ffi/src/records.rs.h $(BUILD)/yosys-version
	@mkdir -p $(@D)
	$(CXX) $(YOSYS_CXXFLAGS) $(WARNINGS) $(CXXFLAGS) -MD -MP -I. -isystem $(BUILD)/include -c $< -o $@

# The objects are linked directly: from inside an archive, the pass's registration would be dropped.
# The rename spares a Yosys that starts meanwhile from loading half a file.
$(BUILD)/renesis.so: $(OBJECTS) $(BUILD)/librenesis_ffi.a
	$(CXX) -shared $(LDFLAGS) -Wl,-z,now,--gc-sections,--exclude-libs,ALL $^ -pthread -ldl -o $@.new
	mv $@.new $@

# PREFIX, DESTDIR and PLUGINDIR reach the installer through the environment, so they need no quoting.
# Under sudo nothing is built: root has no Rust toolchain, and must not own files in the checkout.
install: $(if $(SUDO_USER),,all)
	scripts/package.sh install $(BUILD)

uninstall:
	scripts/installer.sh --uninstall

dist: all
	scripts/package.sh archive $(BUILD)

test:
	scripts/install-models.sh
	scripts/install-solvers.sh
	scripts/install-designs.sh
	$(CARGO) test --workspace

clean:
	rm -rf $(BUILD) $(CARGO_TARGET_DIR)

-include $(OBJECTS:.o=.d)
