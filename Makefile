PREFIX ?= /usr/local
BUILD ?= build
JOBS ?= $(shell nproc)
# More options for CMake, for the benchmarks, and the seconds for each fuzz target.
CMAKE_FLAGS ?=
BENCH_FLAGS ?=
FUZZ_SECONDS ?= 600

PACKAGES := g++ cmake ninja-build pkgconf libeigen3-dev libfmt-dev libhwy-dev libcli11-dev \
  libtomlplusplus-dev nlohmann-json3-dev libxxhash-dev libpng-dev libtiff-dev libhdf5-dev \
  libmatio-dev libzip-dev zlib1g-dev bitshuffle hdf5-filter-plugin \
  hdf5-filter-plugin-blosc-serial libcmark-dev catch2 libbenchmark-dev gnuplot-nox fonts-dejavu-core
CLANG_PACKAGES := clang libomp-dev libclang-rt-dev
# The checks that .ci/run takes from outside the project need these.
CHECK_PACKAGES := python3-h5py python3-skimage
PAGE_PACKAGES := chromium chromium-driver python3-selenium python3-numpy
LINT_PACKAGES := $(CLANG_PACKAGES) clang-format clang-tidy node-typescript python3-venv
RUFF := build/tools/bin/ruff

PANELS := fig1 fig2 fig3 fig4 fig1a fig1b fig2a fig2b fig3a fig3b fig3c fig3d fig4a fig4b
CODE = $(shell find benchmarks cli core examples experiments io phantom planning projector runs solvers tests tomography -name '*.?pp' -o -name '*.js')
require = @scripts/require-packages $(1)
compile = @cmake --build $(1) --parallel $(JOBS) $(if $(2),--target $(2))

.DEFAULT_GOAL := figures
.NOTPARALLEL:
.PHONY: figures $(PANELS) validate studies build packages configure test test-sanitizers test-install \
  test-pages test-slurm fuzz bench lint format install package clean help

figures: build ## run the paper's experiments, write results/ and validate (the default)
	$(BUILD)/suptomo experiment all

$(PANELS): build
	$(BUILD)/suptomo experiment $@

validate: build ## the published against the measured values
	$(BUILD)/suptomo validate

studies: build ## the spread over seeds and the studies beyond the paper, in results/stud*.md
	$(BUILD)/suptomo experiment studies

packages: ## install all that the build and the checks need
	$(call require,$(PACKAGES) $(LINT_PACKAGES) $(PAGE_PACKAGES) $(CHECK_PACKAGES))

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

test-install: build ## install into a scratch folder, and build the examples against that
	tests/system/install.sh $(BUILD)

test-pages: build ## use index.html and report.html in headless Chromium
	$(call require,$(PAGE_PACKAGES))
	/usr/bin/python3 tests/system/pages.py $(BUILD)/suptomo

test-slurm: build ## run jobs through a Slurm of its own; needs root
	$(call require,slurm-wlm munge)
	tests/system/slurm.sh $(BUILD)/suptomo

fuzz: ## fuzz the parsers
	$(call require,$(PACKAGES) $(CLANG_PACKAGES))
	cmake --preset fuzz
	$(call compile,build/fuzz,suptomo_fuzz)
	tests/fuzz/run.sh build/fuzz/tests/suptomo_fuzz build/fuzz/corpus $(FUZZ_SECONDS)

bench: configure ## the benchmarks, beside the stored-matrix baseline
	$(call compile,$(BUILD),suptomo_benchmarks)
	cd $(BUILD) && benchmarks/suptomo_benchmarks $(BENCH_FLAGS)

$(RUFF):
	$(call require,python3-venv)
	/usr/bin/python3 -m venv build/tools
	build/tools/bin/pip install --quiet ruff==0.14.0

lint: $(RUFF) ## the formatters, the folders' layering, ruff, the viewer's types, and clang-tidy
	$(call require,$(PACKAGES) $(LINT_PACKAGES))
	@clang-format --dry-run --Werror $(CODE)
	scripts/check-layers
	$(RUFF) format --no-cache --check
	$(RUFF) check --no-cache
	tsc --noEmit --allowJs --checkJs --strict --target es2022 io/viewer/*.js
	cmake --preset lint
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
