AC_PREREQ([2.69])
AC_INIT([cuckoolab], [1.1.0])
AC_CONFIG_SRCDIR([src/cuckoolab.h])
AC_CONFIG_AUX_DIR([.autotools])
AC_CONFIG_MACRO_DIR([.autotools])
AC_CONFIG_HEADERS([config.h])
AC_REQUIRE_AUX_FILE([tap-driver.sh])
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_PROG_CXX
AC_PROG_AWK
AC_PROG_LN_S
AM_PROG_AR
LT_INIT([pic-only])
PKG_PROG_PKG_CONFIG
PKG_INSTALLDIR
AC_ARG_VAR([EMULATOR], [what runs the programs of a cross build, such as qemu-aarch64])

AC_CHECK_TYPE([unsigned __int128], [], [AC_MSG_ERROR([cuckoolab needs a 64-bit target])])
AC_TYPE_LONG_DOUBLE_WIDER
AS_IF([test "$ac_cv_type_long_double_wider" != yes],
  [AC_MSG_WARN([long double is only a double here, so the theory of large tables loses digits])])
AC_SEARCH_LIBS([log], [m])
AC_SEARCH_LIBS([pthread_create], [pthread])
AC_SEARCH_LIBS([iconv_open], [iconv])

dnl CKL_CLEAN_FLAGS(PREFIX) mends PREFIX_CFLAGS and PREFIX_LIBS. Warnings are for this project's
dnl code, not for its dependencies' headers. A .pc file may hold a placeholder that its own build
dnl never filled in, as M4RI's does on Debian 13, and compilers take that for a file of options.
AC_DEFUN([CKL_CLEAN_FLAGS],
  [ckl_unfilled='s|  *@[[A-Za-z0-9_]]*@||g'
   $1_CFLAGS=$(echo " $$1_CFLAGS " | sed "$ckl_unfilled; s| -I/usr/include | |g; s| -I| -isystem |g")
   $1_LIBS=$(echo " $$1_LIBS" | sed "$ckl_unfilled")])

dnl bootstrap holds these versions too.
PKG_CHECK_MODULES([DEPS],
  [igraph >= 0.10 gsl >= 2.0 sqlite3 >= 3.37 m4ri libxxhash >= 0.8 zlib jansson >= 2.14 libxml-2.0])
CKL_CLEAN_FLAGS([DEPS])
AC_CHECK_HEADER([Random123/philox.h], [],
  [AC_MSG_ERROR([Random123 is missing (Debian: librandom123-dev)])])

dnl FLINT 3 holds Arb. Before that, Arb was a library of its own, under two names.
AC_SEARCH_LIBS([__gmpz_init], [gmp], [], [AC_MSG_ERROR([GMP is missing (Debian: libgmp-dev)])])
AC_SEARCH_LIBS([fmpz_set_str], [flint], [],
  [AC_MSG_ERROR([FLINT is missing (Debian: libflint-dev)])])
AC_SEARCH_LIBS([arb_exp], [flint-arb arb], [],
  [AC_MSG_ERROR([Arb is missing (Debian: libflint-arb-dev, or FLINT 3)])])
AC_CHECK_HEADERS([flint/arb.h])

PKG_CHECK_MODULES([CMOCKA], [cmocka], [have_cmocka=yes], [have_cmocka=no])
CKL_CLEAN_FLAGS([CMOCKA])
AC_PATH_PROG([BATS], [bats], [no])
AM_CONDITIONAL([HAVE_TEST_TOOLS], [test "$have_cmocka" = yes && test "$BATS" != no])

AC_CACHE_CHECK([whether the linker has --wrap], [ckl_cv_linker_wraps],
  [ckl_ldflags=$LDFLAGS
   LDFLAGS="$LDFLAGS -Wl,--wrap=absent"
   AC_LINK_IFELSE(
     [AC_LANG_PROGRAM([[int absent(void), __wrap_absent(void);
                        int __wrap_absent(void) { return 0; }]], [[return absent();]])],
     [ckl_cv_linker_wraps=yes], [ckl_cv_linker_wraps=no])
   LDFLAGS=$ckl_ldflags])
AS_IF([test "$ckl_cv_linker_wraps" = yes],
  [WRAP_ALLOCATOR=-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=posix_memalign,--wrap=free
   AC_DEFINE([HAVE_LINKER_WRAP], [1], [Define if the tests can wrap the allocator.])])
AC_SUBST([WRAP_ALLOCATOR])

AC_ARG_WITH([mpi], [AS_HELP_STRING([--without-mpi], [do not build cuckoolab-mpi])],
  [], [with_mpi=check])
have_mpi=no
AS_IF([test "$with_mpi" != no],
  [for module in mpi-c ompi-c mpich; do
     AS_IF([test "$have_mpi" = no && $PKG_CONFIG --exists $module],
       [have_mpi=yes
        MPI_CFLAGS=$($PKG_CONFIG --cflags $module)
        MPI_LIBS=$($PKG_CONFIG --libs $module)])
   done])
AS_IF([test "$with_mpi" = yes && test "$have_mpi" = no],
  [AC_MSG_ERROR([--with-mpi was given, but pkg-config finds no MPI (Debian: libopenmpi-dev)])])
CKL_CLEAN_FLAGS([MPI])
AC_SUBST([MPI_CFLAGS])
AC_SUBST([MPI_LIBS])
AM_CONDITIONAL([HAVE_MPI], [test "$have_mpi" = yes])

dnl The Python package goes into a folder under the prefix that Python searches, if there is one.
AC_ARG_VAR([PYTHON], [the Python to install the package for (default: python3)])
AC_ARG_WITH([python-folder], [AS_HELP_STRING([--with-python-folder=DIR], [install the Python package here])],
  [python_folder=$withval],
  [ckl_prefix=$prefix
   test "$ckl_prefix" != NONE || ckl_prefix=$ac_default_prefix
   ckl_usual= ckl_searched=
   for ckl_python in ${PYTHON:-python3 /usr/bin/python3}; do
     test -n "$ckl_usual" || ckl_usual=$("$ckl_python" -c \
       'import sys; print("lib/python%d.%d/site-packages" % sys.version_info[[:2]])' 2>/dev/null)
     test -n "$ckl_searched" || ckl_searched=$("$ckl_python" -c 'import os, site, sys
folders = [[os.path.relpath(folder, sys.argv[1]) for folder in site.getsitepackages()]]
print(*[[folder for folder in folders if folder.startswith("lib")][:1]])' "$ckl_prefix" 2>/dev/null)
   done
   python_folder='${prefix}/'${ckl_searched:-${ckl_usual:-lib/python3/site-packages}}])
AC_SUBST([python_folder])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
AM_CONDITIONAL([WERROR], [test "$enable_werror" = yes])

AC_ARG_ENABLE([assertions],
  [AS_HELP_STRING([--enable-assertions], [check invariants (default: only with a sanitizer)])], [],
  [AS_CASE([$CFLAGS], [*-fsanitize=*], [enable_assertions=yes])])
AS_IF([test "$enable_assertions" != yes], [ASSERTIONS=-DNDEBUG])
AC_SUBST([ASSERTIONS])

AC_CONFIG_FILES([Makefile cuckoolab.pc:src/cuckoolab.pc.in])
AC_OUTPUT
