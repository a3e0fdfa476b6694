.PHONY: demo test lint driver

# Runs a buckling jet, and says where its movie is.
demo: driver
	cargo run --release --locked -- run scenes/jet-2d.toml --force

test: driver
	cargo test --locked

lint:
	cargo fmt --check
	cargo check --locked
	cargo clippy --locked --all-targets -- -D warnings

# Installs Mesa's software driver on a Debian-like machine that has no adapter.
driver: PROFILE = $(if $(filter demo,$(MAKECMDGOALS)),--release)
driver: SUDO = $(if $(filter 0,$(shell id -u)),,sudo)
driver:
	cargo build $(PROFILE) --locked
	@cargo run $(PROFILE) --quiet -- adapters 2>/dev/null || { \
	    echo "No GPU adapter was found, so mesa-vulkan-drivers will now be installed with apt-get."; \
	    $(SUDO) apt-get update && \
	    $(SUDO) env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends mesa-vulkan-drivers libvulkan1; }
