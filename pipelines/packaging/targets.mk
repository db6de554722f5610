# Dependencies, installation and packages.
PREFIX ?= /usr/local

BUILD_PACKAGES := gcc libc6-dev make pkg-config libgsl-dev libopenblas-dev liblapacke-dev libnetcdf-dev \
  librandom123-dev liblbfgs-dev gnuplot-nox libexpat1-dev libzip-dev libproj-dev libgeotiff-dev \
  libunistring-dev tzdata
# The tools need no Python. The tests run the Python module, and open our files as users' xarray would.
TEST_PACKAGES := bats libcmocka-dev libsuitesparse-dev netcdf-bin cdo gdal-bin python3-xarray python3-netcdf4 \
  clang-format clang-tidy libomp-dev shellcheck dpkg-dev lintian git man-db zip unzip time procps \
  libopenblas0-openmp python3-numpy flake8 mypy

.PHONY: deps deps-build install uninstall dist deb
deps:
	@pipelines/scripts/install-packages $(BUILD_PACKAGES) $(TEST_PACKAGES)
deps-build:
	@pipelines/scripts/install-packages $(BUILD_PACKAGES)

# The public library, and the Python module where it finds that. Raise the number if permscope.h breaks a caller.
SONAME := libpermscope.so.1
PYTHON_SOURCES := $(wildcard lib/python/permscope/*.py) lib/python/permscope/py.typed
PUBLIC := $(BUILD)/libpermscope.so $(PYTHON_SOURCES:lib/%=$(BUILD)/%)
programs: $(PUBLIC)
$(BUILD)/$(SONAME): $(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard lib/public/*.c)) $(LIBRARY) pipelines/packaging/exports.map
	@$(CC) $(CFLAGS) $(LDFLAGS) -shared -Wl,-soname,$(SONAME),-z,defs,--version-script=$(filter %.map,$^) \
	  $(filter-out %.map,$^) $(PSC_LIBS) -o $@
$(BUILD)/libpermscope.so: $(BUILD)/$(SONAME)
	@ln -sf $(SONAME) $@
$(BUILD)/python/%: lib/python/%
	@install -D -m 644 $< $@
# Under /usr/local, Debian's Python looks only in the folder of its own version.
python_version = $(shell python3 -c 'import sys; print("3.%d" % sys.version_info[1])' 2>/dev/null)
PYTHON_DIR ?= lib/python$(or $(if $(filter /usr/local,$(PREFIX)),$(python_version)),3)/dist-packages

$(BUILD)/man/permscope-%.1: $(BUILD)/bin/%
	@mkdir -p $(@D)
	@$< --help-man > $@
$(BUILD)/man/permscope.1: pipelines/packaging/permscope.1.in $(PROGRAMS)
	@mkdir -p $(@D)
	@sed 's/@VERSION@/$(VERSION)/' $< > $@
	@for tool in $(sort $(TOOLS)); do \
	  $(BUILD)/bin/$$tool --help | sed -n '1s/^\([^:]*\): /.TP\n.BR permscope-\1 (1)\n/p'; done >> $@
MANUALS := $(BUILD)/man/permscope.1 $(TOOLS:%=$(BUILD)/man/permscope-%.1)

root = $(DESTDIR)$(PREFIX)
install: all
	@$(MAKE) --silent $(MANUALS)
	install -D -t "$(root)/bin" pipelines/scripts/permscope
	install -D -t "$(root)/libexec/permscope" $(PROGRAMS) pipelines/scripts/slurm-launch
	install -D -m 644 -t "$(root)/share/permscope" pipelines/stages.mk
	install -D -m 644 -t "$(root)/share/permscope/stages" pipelines/stages/*
	install -D -m 644 -t "$(root)/share/permscope/templates" pipelines/templates/*.mk
	for file in $$(find data -type f ! -name make); do install -D -m 644 $$file "$(root)/share/permscope/$$file" || exit; done
	install -D -m 644 -t "$(root)/share/man/man1" $(MANUALS)
	install -D -m 644 -t "$(root)/share/doc/permscope" docs/* pipelines/packaging/copyright
	install -D -m 644 pipelines/packaging/permscope.bash "$(root)/share/bash-completion/completions/permscope"
	install -D -m 644 -t "$(root)/include" include/permscope.h
	install -D -m 644 -t "$(root)/lib" $(BUILD)/$(SONAME)
	ln -sf $(SONAME) "$(root)/lib/libpermscope.so"
	sed 's/@VERSION@/$(VERSION)/' pipelines/packaging/permscope.pc.in > $(BUILD)/permscope.pc
	install -D -m 644 -t "$(root)/lib/pkgconfig" $(BUILD)/permscope.pc
	install -D -m 644 -t "$(root)/$(PYTHON_DIR)/permscope" $(PYTHON_SOURCES)
	@[ "$(root)" != /usr/local ] || ldconfig 2>/dev/null || echo "Run ldconfig as root, so that programs find $(SONAME)."

uninstall:
	rm -f $(foreach file,include/permscope.h lib/$(SONAME) lib/libpermscope.so lib/pkgconfig/permscope.pc,"$(root)/$(file)")
	rm -rf "$(root)/$(PYTHON_DIR)/permscope" "$(root)/libexec/permscope" "$(root)/share/permscope" "$(root)/share/doc/permscope"
	rm -f "$(root)/bin/permscope" "$(root)/share/bash-completion/completions/permscope" \
	  $(foreach page,$(notdir $(MANUALS)),"$(root)/share/man/man1/$(page)")

dist:
	@mkdir -p $(BUILD)
	tar --create --gzip --sort=name --owner=0 --group=0 --transform 's,^,permscope-$(VERSION)/,' \
	  --file $(BUILD)/permscope-$(VERSION).tar.gz Makefile README.md .ci .clang-format .clang-tidy .gitignore \
	  data docs include lib pipelines tests tools

DEB_ROOT = $(BUILD)/deb/debian/permscope
# The project has no address, so whoever passes a package on should give their own.
MAINTAINER ?= permscope maintainers <maintainers@permscope.example>
fill_in = s/@VERSION@/$(VERSION)/; s|@MAINTAINER@|$(MAINTAINER)|; s/@DATE@/$$(date -Ru -r Makefile)/; \
  s/@ARCHITECTURE@/$$(dpkg --print-architecture)/
deb: all
	rm -rf $(BUILD)/deb
	@$(MAKE) --silent install DESTDIR=$(DEB_ROOT) PREFIX=/usr
	strip $(TOOLS:%=$(DEB_ROOT)/usr/libexec/permscope/%)
	strip --strip-unneeded $(DEB_ROOT)/usr/lib/$(SONAME)
	gzip -9n $(DEB_ROOT)/usr/share/man/man1/*
	sed "$(fill_in)" pipelines/packaging/changelog.in | gzip -9n > $(DEB_ROOT)/usr/share/doc/permscope/changelog.gz
	mkdir $(DEB_ROOT)/DEBIAN && touch $(BUILD)/deb/debian/control
	echo "libpermscope $(SONAME:libpermscope.so.%=%) permscope (>= $(VERSION))" > $(DEB_ROOT)/DEBIAN/shlibs
	echo "activate-noawait ldconfig" > $(DEB_ROOT)/DEBIAN/triggers
	depends=$$(cd $(BUILD)/deb && dpkg-shlibdeps -O --warnings=0 debian/permscope/usr/lib/$(SONAME) \
	  $(TOOLS:%=debian/permscope/usr/libexec/permscope/%)) && \
	  sed "$(fill_in); s/@DEPENDS@/$${depends#*=}/" pipelines/packaging/control.in > $(DEB_ROOT)/DEBIAN/control
	chmod -R u=rwX,go=rX $(DEB_ROOT)
	dpkg-deb --root-owner-group -Zgzip --build $(DEB_ROOT) $(BUILD)
