TARGET = $(or $(CARGO_TARGET_DIR),target)
PYTHON = $(TARGET)/python/bin/python
PYTEST = VISCID="$(abspath $(TARGET))/debug/viscid" $(PYTHON) -m pytest
IS_DEMO = $(filter demo,$(MAKECMDGOALS))
SUDO = $(if $(filter 0,$(shell id -u)),,sudo)
INSTALL = $(SUDO) apt-get update && $(SUDO) env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends

.PHONY: demo test lint slurm build driver browser ffmpeg swiftshader validate cross

# Runs a buckling jet, and says where its movie is.
demo: driver
	cargo run --release --locked -- run scenes/jet-2d.toml --force

test: driver browser ffmpeg $(TARGET)/python/ready
	cargo test --workspace --locked
	cp "$(TARGET)"/debug/libviscid_native.$(if $(filter Darwin,$(shell uname)),dylib,so) python/viscid/_native.abi3.so
	$(PYTEST)

# Tests sweeps on a private Slurm of two nodes, which the tests start on this machine and stop again.
slurm: build $(TARGET)/python/ready
	@test -x /usr/sbin/slurmctld -a -x /usr/sbin/slurmd -a -x /usr/sbin/munged -a -x /usr/bin/sbatch || { \
	    echo "Slurm was not found, so it will now be installed with apt-get."; \
	    $(INSTALL) slurmctld slurmd slurm-client munge; }
	$(PYTEST) tests/slurm

lint: $(TARGET)/python/ready
	$(PYTHON) -m ruff check
	$(PYTHON) -m ruff format --check
	$(PYTHON) -m mypy
	cargo fmt --all --check
	cargo check --locked
	cargo clippy --workspace --locked --all-targets -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc --locked --no-deps

# Runs the quick verification on a second driver, which Debian ships with Chromium. Nothing is installed.
SWIFTSHADER = $(CURDIR)/target/swiftshader
swiftshader: $(SWIFTSHADER)/usr/lib/chromium/vk_swiftshader_icd.json
	VK_ICD_FILENAMES=$< cargo run --release --locked -- verify --adapter SwiftShader --out target/swiftshader/verify

$(SWIFTSHADER)/usr/lib/chromium/vk_swiftshader_icd.json:
	mkdir -p $(SWIFTSHADER)
	cd $(SWIFTSHADER) && apt-get download chromium-common && dpkg -x chromium-common_*.deb . && rm chromium-common_*.deb

# Runs the quick verification under Khronos's validation layer, with synchronisation validation, and fails if
# that reports anything. It does just what a real GPU does. Debian has the layer as vulkan-validationlayers.
VALIDATION = target/validation
validate:
	cargo build --release --locked
	mkdir -p $(VALIDATION)
	echo 'khronos_validation.report_flags = error,warn,perf,info' >$(VALIDATION)/vk_layer_settings.txt
	echo 'khronos_validation.debug_action = VK_DBG_LAYER_ACTION_LOG_MSG' >>$(VALIDATION)/vk_layer_settings.txt
	VISCID_TUNING=hardware VK_LAYER_SETTINGS_PATH=$(VALIDATION)/vk_layer_settings.txt \
	VK_INSTANCE_LAYERS=VK_LAYER_KHRONOS_validation \
	VK_LAYER_ENABLES=VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT \
	    cargo run --release --locked -- verify $(CASES) --out $(VALIDATION) >$(VALIDATION)/log 2>&1 \
	    || { tail $(VALIDATION)/log; false; }
	@grep -q 'Current Enables.*SYNCHRONIZATION_VALIDATION' $(VALIDATION)/log \
	    || { echo "The validation layer is not installed."; false; }
	! grep -E 'Validation (Error|Warning|Performance)|VUID-|SYNC-HAZARD' $(VALIDATION)/log

# Checks the code for Windows and macOS. `rustup target add` installs their standard libraries.
cross:
	cargo check --locked --target x86_64-pc-windows-msvc --target aarch64-apple-darwin

build:
	cargo build $(if $(IS_DEMO),--release,--workspace --all-targets) --locked

# Installs Mesa's software driver on a Debian-like machine that has no adapter.
# The program that it asks is the one that `demo` or `test` needs anyway.
driver: build
	@"$(TARGET)"/$(if $(IS_DEMO),release,debug)/viscid adapters 2>/dev/null || { \
	    echo "No GPU adapter was found, so mesa-vulkan-drivers will now be installed with apt-get."; \
	    $(INSTALL) mesa-vulkan-drivers libvulkan1; }

# The reports are tested in Chromium, which CHROMIUM may name.
browser:
	@command -v "$${CHROMIUM:-chromium}" || command -v chromium-browser || command -v google-chrome || { \
	    echo "No browser was found, so chromium will now be installed with apt-get."; \
	    $(INSTALL) chromium; }

# MP4 is tested with the program that makes it.
ffmpeg:
	@command -v ffprobe || { \
	    echo "ffmpeg was not found, so it will now be installed with apt-get."; \
	    $(INSTALL) ffmpeg; }

$(TARGET)/python/ready: tests/python/requirements.txt
	python3 -m venv --clear $(@D) || { $(INSTALL) python3-venv && python3 -m venv --clear $(@D); }
	$(PYTHON) -m pip install --quiet --requirement $<
	touch $@
