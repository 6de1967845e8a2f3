# One makefile for the whole tree. Each folder lists its own files in local.am.
ACLOCAL_AMFLAGS = -I .autotools

warnings = -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes \
	-Wmissing-prototypes -Wformat=2 -Wundef -Wvla -Wwrite-strings
if WERROR
warnings += -Werror
endif

# Under -std=c11, each C library hides its extensions behind a macro of its own.
extensions = -D_GNU_SOURCE -D_DARWIN_C_SOURCE -D_REENTRANT
AM_CPPFLAGS = $(extensions) $(ASSERTIONS) -I$(srcdir)/src -I$(srcdir)/tests $(DEPS_CFLAGS)
AM_CFLAGS = -std=c11 -pthread -fvisibility=hidden -ffp-contract=off $(warnings)
AM_CXXFLAGS = -std=c++17 -pthread -Wall -Wextra

# All code is position-independent, so libtool need not compile each file again for the static
# library. Only that library's link step keeps both kinds.
AM_LIBTOOLFLAGS = --tag=disable-static
libcuckoolab_la_LIBTOOLFLAGS =

# The command and the tests link the library's code directly, so that the installed library can
# export the public header and nothing else.
noinst_LTLIBRARIES = libinternal.la
libinternal_la_SOURCES =
libinternal_la_LIBADD = $(DEPS_LIBS)

lib_LTLIBRARIES = libcuckoolab.la
libcuckoolab_la_SOURCES =
libcuckoolab_la_LIBADD = libinternal.la
libcuckoolab_la_LDFLAGS = -version-info 2:0:1 -no-undefined
include_HEADERS = src/cuckoolab.h
pkgconfig_DATA = cuckoolab.pc

EXTRA_DIST = bootstrap
CLEANFILES =

include src/base/local.am
include src/graph/local.am
include src/stats/local.am
include src/structure/local.am
include src/theory/local.am
include src/table/local.am
include src/formats/local.am
include src/measure/local.am
include src/runner/local.am
include src/diagnose/local.am
include src/rare/local.am
include src/store/local.am
include src/plan/local.am
include src/report/local.am
include src/commands/local.am
include src/cli/local.am
include src/python/local.am
include queries/local.am
include docs/local.am
include examples/local.am
include tests/local.am
include tests/bench/local.am
include tests/fuzz/local.am
