PREFIX ?= /usr/local
BUILD ?= build
JOBS ?= $(shell nproc 2> /dev/null || getconf _NPROCESSORS_ONLN)
# More options for CMake, for the benchmarks and for the peers, and the seconds for each fuzz target.
CMAKE_FLAGS ?=
BENCH_FLAGS ?=
PEERS_FLAGS ?= --out results
FUZZ_SECONDS ?= 600

PACKAGES := $(shell awk '/^[a-z]/ { print $$1 }' scripts/packages.txt)
CLANG_PACKAGES := clang libomp-dev libclang-rt-dev
# The checks that .ci/run takes from outside the project need these.
CHECK_PACKAGES := python3-h5py python3-skimage
PAGE_PACKAGES := chromium chromium-driver python3-selenium python3-numpy
LINT_PACKAGES := $(CLANG_PACKAGES) clang-format clang-tidy node-typescript shellcheck python3-venv
ARM_PACKAGES := g++-aarch64-linux-gnu qemu-user
ARM_LIBRARIES := libstdc++-12-dev $(filter-out g++ cmake ninja-build pkgconf gnuplot-nox fonts-%,$(PACKAGES))
# Archer tells ThreadSanitizer how OpenMP orders its threads. It lies two folders above Clang's own.
ARCHER = "$$(clang++ -print-resource-dir)/../../libarcher.so"
RUFF := build/tools/bin/ruff
# One test loads the OpenMP runtime of LLVM beside that of GCC.
PYTHON_PACKAGES := libomp-dev python3-dev python3-venv patchelf
PYTHON_TOOLS := nanobind==2.9.2 scikit-build-core==0.11.6 auditwheel==6.4.2 mypy==1.18.2 pytest==8.4.2 \
  numpy==2.2.6 scipy==1.15.3 scikit-image==0.25.2 h5py==3.14.0 hdf5plugin==5.1.0 pdoc==15.0.4 \
  tifffile==2025.5.10 pynrrd==1.1.3 mrcfile==1.5.4 pydicom==3.0.1 pillow==11.3.0
VENV := $(CURDIR)/build/venv
PYTHON := $(VENV)/bin/python
PEERS := $(CURDIR)/build/peers

PANELS := fig1 fig2 fig3 fig4 fig1a fig1b fig2a fig2b fig3a fig3b fig3c fig3d fig4a fig4b
CODE = $(shell find benchmarks cli core examples experiments io phantom planning projector python runs solvers tests tomography -name '*.?pp' -o -name '*.js')
require = @scripts/require-packages $(1)
compile = @cmake --build $(1) --parallel $(JOBS) $(if $(2),--target $(2))
install_module = cd "$(1)"/lib/*/site-packages && rm -rf suptomo && \
  cmake --install "$(abspath $(BUILD))" --component python --prefix "$$PWD" > /dev/null

.DEFAULT_GOAL := figures
.NOTPARALLEL:
.PHONY: figures $(PANELS) validate studies build packages configure test test-sanitizers test-long \
  test-newest test-arm test-install test-pages python-module test-python wheel test-slurm fuzz coverage api bench \
  peers challenge lint format install package clean help

figures: build ## run the paper's experiments, write results/ and validate (the default)
	$(BUILD)/suptomo experiment all

$(PANELS): build
	$(BUILD)/suptomo experiment $@

validate: build ## the published against the measured values
	$(BUILD)/suptomo validate

studies: build ## the spread over seeds and the studies beyond the paper, in results/stud*.md
	$(BUILD)/suptomo experiment studies

packages: ## install all that the build and the checks need
	$(call require,$(PACKAGES) $(LINT_PACKAGES) $(PAGE_PACKAGES) $(CHECK_PACKAGES) $(PYTHON_PACKAGES))

configure:
	$(call require,$(PACKAGES))
	@if [ ! -e $(BUILD)/build.ninja ] || [ -n "$(CMAKE_FLAGS)" ]; then \
	  cmake --preset default -B $(BUILD) $(CMAKE_FLAGS); fi

build: configure ## build build/suptomo
	$(call compile,$(BUILD),suptomo_program suptomo_library)

test: configure ## build and run the tests
	$(call compile,$(BUILD))
	ctest --test-dir $(BUILD) --output-on-failure

test-sanitizers: ## the tests under the address and undefined-behavior sanitizers
	$(call require,$(PACKAGES) $(CLANG_PACKAGES))
	cmake --preset sanitize
	$(call compile,build/sanitize,suptomo_tests)
	OMP_NUM_THREADS=2 OMP_WAIT_POLICY=passive ctest --preset sanitize --parallel $(JOBS)

test-long: configure ## the race detector, and the seeded tests that are too long for every change
	$(call require,$(CLANG_PACKAGES))
	$(call compile,$(BUILD),suptomo_tests)
	$(BUILD)/tests/suptomo_tests '[seeded]'
	cmake --preset race
	$(call compile,build/race,suptomo_tests)
	OMP_TOOL_LIBRARIES=$(ARCHER) ctest --preset race --parallel $(JOBS)

test-newest: ## the tests with the newest GCC, Clang and libraries of conda-forge; needs conda
	scripts/test-newest gcc
	scripts/test-newest clang

build/arm-sysroot/ready: scripts/packages.txt scripts/arm-sysroot
	scripts/arm-sysroot build/arm-sysroot $(ARM_LIBRARIES)
	touch $@

test-arm: build/arm-sysroot/ready ## the quick tests for 64-bit ARM, under QEMU
	$(call require,$(PACKAGES) $(ARM_PACKAGES))
	cmake --preset arm
	$(call compile,build/arm,suptomo_tests)
	build/arm/tests/suptomo_program.sh doctor
	OMP_WAIT_POLICY=passive ctest --preset arm --parallel $(JOBS)

test-install: build ## install into a scratch folder, and build the examples against that
	tests/system/install.sh $(BUILD)

test-pages: build ## use index.html and report.html in headless Chromium
	$(call require,$(PAGE_PACKAGES))
	/usr/bin/python3 tests/system/pages.py $(BUILD)/suptomo

build/venv/ready: Makefile
	$(call require,$(PYTHON_PACKAGES))
	/usr/bin/python3 -m venv build/venv
	"$(PYTHON)" -m pip install --quiet $(PYTHON_TOOLS)
	touch $@

python-module: build build/venv/ready
	cmake -B $(BUILD) -DSUPTOMO_PYTHON=ON -DPython_EXECUTABLE="$(PYTHON)"
	$(call compile,$(BUILD),_core)

test-python: python-module $(RUFF) ## the Python package's tests, ruff and mypy
	$(call install_module,$(VENV))
	$(RUFF) format --no-cache --check
	$(RUFF) check --no-cache
	"$(PYTHON)" -m mypy
	SUPTOMO_PROGRAM=$(BUILD)/suptomo "$(PYTHON)" -B -m pytest -q

wheel: build/venv/ready ## a wheel that needs no system package, in build/
	$(call require,$(PACKAGES))
	rm -rf build/plain-wheel
	"$(PYTHON)" -m pip wheel --no-deps --no-build-isolation --config-settings build-dir=build/wheel -w build/plain-wheel .
	"$(PYTHON)" -m auditwheel repair -w build build/plain-wheel/*.whl

test-slurm: python-module ## run jobs through a Slurm of its own; needs root
	$(call require,slurm-wlm munge)
	$(call install_module,$(VENV))
	tests/system/slurm.sh $(BUILD)/suptomo "$(PYTHON)"

fuzz: ## fuzz the parsers
	$(call require,$(PACKAGES) $(CLANG_PACKAGES))
	cmake --preset fuzz
	$(call compile,build/fuzz,suptomo_fuzz)
	tests/fuzz/run.sh build/fuzz/tests/suptomo_fuzz build/fuzz/corpus $(FUZZ_SECONDS)

coverage: ## the lines that the quick tests reach, in build/coverage/index.html
	$(call require,$(PACKAGES) gcovr)
	cmake --preset coverage
	$(call compile,build/coverage,suptomo_tests)
	find build/coverage -name '*.gcda' -delete
	OMP_NUM_THREADS=1 ctest --preset coverage --parallel $(JOBS)
	gcovr --exclude tests/ --exclude build/ --gcov-ignore-parse-errors --print-summary \
	  --html-details build/coverage/index.html build/coverage

api: python-module ## the reference of the C++ and Python interfaces, in build/api/
	$(call require,doxygen)
	$(call install_module,$(VENV))
	rm -rf build/api && mkdir build/api
	doxygen docs/Doxyfile
	"$(PYTHON)" -B -m pdoc --no-show-source --output-directory build/api/python suptomo

# A run with flags may be partial, so its page stays in the build.
bench: configure ## measure beside the stored-matrix baseline, in results/speed.md
	$(call compile,$(BUILD),suptomo_benchmarks)
	$(BUILD)/benchmarks/suptomo_benchmarks $(BENCH_FLAGS) $(if $(BENCH_FLAGS),$(BUILD),results)

# A peer that will not install is left out, and the page lists it as skipped.
peers: python-module ## measure beside other programs from PyPI, in results/benchmarks.md
	/usr/bin/python3 -m venv "$(PEERS)"
	"$(PEERS)"/bin/python -m pip install --quiet -r benchmarks/peers/requirements.txt
	-xargs -n 1 "$(PEERS)"/bin/python -m pip install --quiet -c benchmarks/peers/requirements.txt \
	  < benchmarks/peers/peers.txt
	$(call install_module,$(PEERS))
	SUPTOMO_PROGRAM=$(BUILD)/suptomo PYTHONPATH=benchmarks "$(PEERS)"/bin/python -B -m peers $(PEERS_FLAGS)

challenge: build ## score the Helsinki challenge's scans in the folder DATA, in results/helsinki.md
	$(if $(DATA),,$(error give the folder of the scans, as in make challenge DATA=helsinki))
	$(call require,python3-matplotlib python3-scipy)
	/usr/bin/python3 -B benchmarks/challenge.py $(BUILD)/suptomo '$(subst ','\'',$(DATA))' results

$(RUFF):
	$(call require,python3-venv)
	/usr/bin/python3 -m venv build/tools
	build/tools/bin/pip install --quiet ruff==0.14.0

lint: $(RUFF) build/venv/ready ## the formatters, the folders' layering, ruff, shellcheck, the viewer's types, and clang-tidy
	$(call require,$(PACKAGES) $(LINT_PACKAGES))
	@clang-format --dry-run --Werror $(CODE)
	scripts/check-layers
	shellcheck --severity=warning .ci/run $(filter-out %.txt,$(wildcard scripts/*)) tests/*/*.sh
	$(RUFF) format --no-cache --check
	$(RUFF) check --no-cache
	tsc --noEmit --allowJs --checkJs --strict --target es2022 io/viewer/*.js
	cmake --preset lint -DSUPTOMO_PYTHON=ON -DPython_EXECUTABLE="$(PYTHON)"
	run-clang-tidy -quiet -j $(JOBS) -p build/lint -config "$$(cat .clang-tidy)"

format: $(RUFF) ## reformat the code
	$(call require,clang-format)
	@clang-format -i $(CODE)
	$(RUFF) format --no-cache

install: build ## install under PREFIX
	cmake --install $(BUILD) --prefix '$(subst ','\'',$(PREFIX))'

package: build ## a .deb and a source archive, in build/
	$(call require,dpkg-dev file)
	cd $(BUILD) && cpack && cpack --config CPackSourceConfig.cmake

clean: ## remove the build, and the runs and data under results/
	rm -rf $(BUILD) results/data results/runs results/index.html results/times.md

help: ## this list
	@sed -n 's/^\([a-z-]*\):.*## /\1:/p' Makefile | awk -F: '{ printf "make %-16s %s\n", $$1, $$2 }'
	@printf 'make %-16s %s\n' 'fig2b, fig3, ...' 'one panel or figure'
