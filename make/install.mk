# Installing and packaging. The program holds its templates, so it needs no other file to run.
PREFIX ?= /usr/local
ZSH_COMPLETIONS ?= $(PREFIX)/share/zsh/site-functions
VERSION := $(shell sed -n 's/.*define CCBF_VERSION "\(.*\)"/\1/p' generator/base/context.h)
PACKAGING_PACKAGES = binutils dpkg-dev
INTEGRATION_PACKAGES += $(PACKAGING_PACKAGES) git make lintian groff-base zsh fish python3-jsonschema

SHARE = $(DESTDIR)$(PREFIX)/share
# $(call each_installed,ACTION) runs ACTION with a file, its place and its mode, for every file.
define each_installed
$(call $1,$(BUILD)/ccbf,$(DESTDIR)$(PREFIX)/bin/ccbf,755)
$(call $1,$(BUILD)/ccbf.1,$(SHARE)/man/man1/ccbf.1,644)
$(call $1,packaging/ccbf.bash,$(SHARE)/bash-completion/completions/ccbf,644)
$(call $1,packaging/ccbf.zsh,$(DESTDIR)$(ZSH_COMPLETIONS)/_ccbf,644)
$(call $1,packaging/ccbf.fish,$(SHARE)/fish/vendor_completions.d/ccbf.fish,644)
$(call $1,packaging/ccbf.schema.json,$(SHARE)/ccbf/ccbf.schema.json,644)
$(call $1,templates/LICENSE,$(SHARE)/doc/ccbf/LICENSE.generated,644)
$(foreach file,$(wildcard specs/*.*),$(call $1,$(file),$(SHARE)/ccbf/$(file),644))
$(foreach file,$(wildcard LICENSE README.md docs/*.* docs/images/*.*),$(call $1,$(file),$(SHARE)/doc/ccbf/$(file),644))
endef
define install_file
@place="$2"; umask 022; mkdir -p "$${place%/*}" && install -m $3 $1 "$$place"

endef
define remove_file
@rm -f "$2"

endef

.PHONY: install uninstall dist deb

$(BUILD)/ccbf.1: $(BUILD)/ccbf packaging/ccbf.1.in packaging/man.sh
	sh packaging/man.sh $< > $@

install: $(BUILD)/ccbf $(BUILD)/ccbf.1 ## install under PREFIX (/usr/local), inside DESTDIR if it is set
	$(call each_installed,install_file)
	@echo "installed $(DESTDIR)$(PREFIX)/bin/ccbf"

uninstall: ## remove what 'make install' put there
	$(call each_installed,remove_file)
	@for folder in ccbf/specs ccbf doc/ccbf/docs/images doc/ccbf/docs doc/ccbf; do \
	    rmdir "$(SHARE)/$$folder" 2>/dev/null || :; done

dist: ## pack the last commit as build/ccbf-VERSION.tar.gz
	@test -e .git || { echo "'make dist' needs a git checkout" >&2; exit 1; }
	@git diff --quiet HEAD || echo "warning: changes that are not committed are left out" >&2
	@mkdir -p $(BUILD)
	git archive --prefix=ccbf-$(VERSION)/ -o $(BUILD)/ccbf-$(VERSION).tar.gz HEAD

deb: ## build a Debian package in build/
	@$(NEED) $(BUILD_PACKAGES) $(PACKAGING_PACKAGES)
	rm -rf $(BUILD)/package
	@$(MAKE) -s $(PARALLEL) install DESTDIR=$(BUILD)/package PREFIX=/usr \
	    ZSH_COMPLETIONS=/usr/share/zsh/vendor-completions
	sh packaging/debian/build.sh $(BUILD)/package $(VERSION) $(BUILD)
