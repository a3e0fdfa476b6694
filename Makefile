.PHONY: demo test lint driver swiftshader

# Runs a buckling jet, and says where its movie is.
demo: driver
	cargo run --release --locked -- run scenes/jet-2d.toml --force

test: driver
	cargo test --locked

lint:
	cargo fmt --check
	cargo check --locked
	cargo clippy --locked --all-targets -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc --locked --no-deps

# Runs the quick verification on a second driver, which Debian ships with Chromium. Nothing is installed.
SWIFTSHADER = $(CURDIR)/target/swiftshader
swiftshader: $(SWIFTSHADER)/usr/lib/chromium/vk_swiftshader_icd.json
	VK_ICD_FILENAMES=$< cargo run --release --locked -- verify --adapter SwiftShader --out target/swiftshader/verify

$(SWIFTSHADER)/usr/lib/chromium/vk_swiftshader_icd.json:
	mkdir -p $(SWIFTSHADER)
	cd $(SWIFTSHADER) && apt-get download chromium-common && dpkg -x chromium-common_*.deb . && rm chromium-common_*.deb

# Installs Mesa's software driver on a Debian-like machine that has no adapter.
# The program that it asks is the one that `demo` or `test` needs anyway.
driver: IS_DEMO = $(filter demo,$(MAKECMDGOALS))
driver: SUDO = $(if $(filter 0,$(shell id -u)),,sudo)
driver:
	cargo $(if $(IS_DEMO),build --release,test --no-run) --locked
	@"$${CARGO_TARGET_DIR:-target}"/$(if $(IS_DEMO),release,debug)/viscid adapters 2>/dev/null || { \
	    echo "No GPU adapter was found, so mesa-vulkan-drivers will now be installed with apt-get."; \
	    $(SUDO) apt-get update && \
	    $(SUDO) env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends mesa-vulkan-drivers libvulkan1; }
