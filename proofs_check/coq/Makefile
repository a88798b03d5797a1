# Everything is built in a copy of this folder under $(BUILD).
MAKEFLAGS += --no-print-directory
ROOT := ../..
BUILD ?= $(ROOT)/build
WORK := $(BUILD)/coq
MODEL := $(BUILD)/osd-model
PACKAGES := coq libcoq-stdlib ocaml-findlib libzarith-ocaml-dev libyojson-ocaml-dev

SOURCES := $(sort $(patsubst ./%,%,$(shell find . -name '*.v')))
PROJECT := -Q . OSD $(SOURCES)
WRAPPER := native.ml extracted.mli extracted.ml json.ml reader.ml main.ml
COQ_MAKE = $(MAKE) -s -C $(WORK) -f Makefile.coq

.PHONY: all check model compare tools packages copy
.DELETE_ON_ERROR:

all: check
	@$(MAKE) model

check: copy
	+@$(COQ_MAKE)
	@Model/check-assumptions $(WORK) $(SOURCES)

model: $(MODEL)

$(WORK)/Model/Extraction.vo: copy
	+@$(COQ_MAKE) Model/Extraction.vo

$(MODEL): $(WORK)/Model/Extraction.vo $(wildcard Model/*.ml) Makefile
	@cp Model/*.ml $(WORK)
	cd $(WORK) && ocamlfind ocamlopt -inline 100 -package str,zarith,yojson -linkpkg \
		$(WRAPPER) -o osd-model
	@mv $(WORK)/osd-model $@

# `osd diff` on CASES cases for each of `paper`, `repaired` and `memoryless` with one server, and
# for `memoryless` with several. Where it may take several servers, every other case has one.
OSD ?= $(ROOT)/.venv/bin/osd
CASES ?= 100000
diff = $(OSD) diff --canonical --reading $1 --servers $2 --cases $3 $(DIFF_OPTIONS) \
	--output $(BUILD)/model-failure -- $(MODEL) --reading $1 --detail

compare: export OSD_CONTRACTS ?= off
compare: $(MODEL)
	$(call diff,memoryless,4,$$((2 * $(CASES))))
	$(call diff,paper,1,$(CASES))
	$(call diff,repaired,1,$(CASES))

# If a file has gone we start afresh, so that nothing can rest on it.
copy: tools
	@for file in $$(cd $(WORK) 2>/dev/null && find . -name '*.v'); do \
		test -f $$file || rm -rf $(WORK); done
	@for file in $(SOURCES); do \
		cmp -s $$file $(WORK)/$$file || install -D -m 644 $$file $(WORK)/$$file || exit; done
	@cd $(WORK) && { echo $(PROJECT) | cmp -s - _CoqProject || { \
		coq_makefile $(PROJECT) -o Makefile.coq && echo $(PROJECT) > _CoqProject; }; }

tools:
	@{ test -f "$$(coqc -where)/theories/QArith/QArith.vo" && coqchk -v && \
		ocamlfind ocamlopt -version && ocamlfind query zarith yojson; } >/dev/null 2>&1 || { \
		echo "The proofs need Coq 8.16, and OCaml with zarith and yojson. On Debian 12:"; \
		echo "    apt-get install $(PACKAGES)"; exit 1; } >&2

packages:
	@echo $(PACKAGES)
