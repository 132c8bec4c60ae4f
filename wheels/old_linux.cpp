// Lets kernels that were compiled on a recent Linux load on any with glibc 2.17 (manylinux2014).
//
// They would otherwise take four functions from newer versions of the system's libraries. This file
// is linked into each kernel, and defines those functions from older ones. If a kernel comes to
// need another, `auditwheel` refuses the wheel.

#include <new>
#include <stdexcept>

#pragma GCC visibility push(hidden)

namespace std {
[[noreturn]] void __throw_bad_array_new_length() { throw bad_alloc(); }
[[noreturn]] void __throw_out_of_range_fmt(const char*, ...) { __throw_out_of_range("out of range"); }
}

// glibc 2.29 gave these a new version, which differs only in how it reports errors.
#ifdef __x86_64__
#define FIRST_VERSION "GLIBC_2.2.5"
#else
#define FIRST_VERSION "GLIBC_2.17"
#endif
#pragma GCC visibility push(default)
extern "C" double old_exp(double);
extern "C" double old_log(double);
#pragma GCC visibility pop
__asm__(".symver old_exp, exp@" FIRST_VERSION);
__asm__(".symver old_log, log@" FIRST_VERSION);
extern "C" double __wrap_exp(double x) { return old_exp(x); }
extern "C" double __wrap_log(double x) { return old_log(x); }
