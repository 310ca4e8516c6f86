/* Attributes for functions whose loops are written for the vectoriser. A GN_VECTORISED function is compiled
 * once for each instruction set, and the loader picks one version. No version fuses or reorders arithmetic,
 * so all give the same results. The attributes do not affect which threads may call a function. */
#pragma once

#include <stdint.h> /* Any header of the C library defines __GLIBC__, if that library is glibc. */

/* The sanitizers' checks keep loops from becoming vector code, so their builds get one version. (The loader
 * would also pick a version before ThreadSanitizer had started, which crashes.) */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__SANITIZE_THREAD__) && \
    !defined(__SANITIZE_ADDRESS__)
#define GN_VECTORISED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define GN_VECTORISED
#endif

/* Forces inlining, so that a function takes on its caller's instruction set and constant sizes. */
#define GN_INLINED static inline __attribute__((always_inline))
