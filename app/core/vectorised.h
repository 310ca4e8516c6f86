/* Marks a function whose loops are written for the vectoriser. It is compiled once for each instruction set,
 * and the loader picks one. None of them fuses or reorders arithmetic, so all give the same results. */
#pragma once

#include <stdint.h> /* any header of the C library says whether it is glibc */

/* The choice is made before ThreadSanitizer has started, which it does not survive. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__SANITIZE_THREAD__)
#define GN_VECTORISED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define GN_VECTORISED
#endif

/* For a function that must take on its caller's instruction set, or its constant sizes. */
#define GN_INLINED static inline __attribute__((always_inline))
