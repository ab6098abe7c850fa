PYTHON ?= python3
# PyTorch's build: cpu, cuda or none. By default it is cuda only where an NVIDIA GPU answers.
TORCH ?= $(shell nvidia-smi -L >/dev/null 2>&1 && echo cuda || echo cpu)

BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --quiet --disable-pip-version-check
TESTED_TORCH := $(shell sed -n 's/^torch==//p' constraints.txt)
CPU_INDEX := https://download.pytorch.org/whl/cpu
NEEDED := slurm,dev
INSTALLED := .venv/installed-$(TORCH)

# Numba takes an LLVM toolchain to build, so an older wheel is better than its source.
extras = $(PIP) -c constraints.txt --only-binary numba,llvmlite -e '.[$1]' \
	|| { echo '==> The tested versions cannot be installed here; trying others'; \
	     $(PIP) --prefer-binary -e '.[$1]'; }

# On Linux the usual wheel brings CUDA. The one without is in pip's own sources, or in PyTorch's.
torch.cpu = [ "$$(uname -s)" = Linux ] \
	&& { $(PIP) 'torch==$(TESTED_TORCH)+cpu' 2>/dev/null \
	     || $(PIP) --retries 1 --index-url $(CPU_INDEX) 'torch==$(TESTED_TORCH)'; } \
	|| { $(usual_torch); }
usual_torch = { [ "$$(uname -s)" != Linux ] \
	|| echo '==> This PyTorch brings about 3 GB of CUDA libraries; TORCH=none leaves it out'; } \
	&& { $(PIP) 'torch===$(TESTED_TORCH)' || $(PIP) --prefer-binary -e '.[learned]'; }
torch.cuda = $(usual_torch)
torch.none = false

.PHONY: install run test test-quick lint

install: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt
	$(if $(torch.$(TORCH)),,$(error TORCH is '$(TORCH)'; choose cpu, cuda or none))
	@$(PYTHON) -m venv .venv
	@echo '==> 1 of 4: the solver, the harness and the test tools'
	@$(call extras,$(NEEDED))
	@echo '==> 2 of 4: Gurobi and PDLP'
	@$(call extras,gurobi) || echo '==> Going on without Gurobi; HiGHS solves the LPs'
	@$(call extras,pdlp) || echo '==> Going on without PDLP'
	@echo '==> 3 of 4: PyTorch ($(TORCH))'
	@$(torch.$(TORCH)) || echo '==> Going on without PyTorch, and so without the learned methods'
	@echo "==> 4 of 4: the solver's kernels"
	@$(BIN)/python -m ssdo compile
	@rm -f .venv/installed-*
	@touch $@

run: install
	@$(BIN)/python -m experiments.run +exp=quick

test: install
	$(BIN)/python -m pytest -n 2 --dist worksteal

test-quick: install
	$(BIN)/python -m pytest -n 2 --dist worksteal -m 'not slow' tests/ssdo

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
