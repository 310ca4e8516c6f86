#include "core/error.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

void gn_error_set(gn_error *error, const char *format, ...) {
    if (!error)
        return;
    gn_error fresh; /* the arguments may point into *error */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.message, sizeof fresh.message, format, arguments);
    va_end(arguments);
    *error = fresh;
}

void gn_error_prefix(gn_error *error, const char *subject) {
    if (error)
        gn_error_set(error, "%s: %s", subject, error->message);
}

#ifdef __AVX__ /* cglm's matrices then need more alignment than calloc gives */
static void *zeroed(size_t count, size_t size) {
    void *memory = NULL;
    return count <= PTRDIFF_MAX / (size ? size : 1) && posix_memalign(&memory, 32, count * size) == 0
               ? memset(memory, 0, count * size)
               : NULL;
}
#else
#define zeroed calloc
#endif

void *gn_alloc(size_t count, size_t size, gn_error *error) {
    void *memory = zeroed(count ? count : 1, size);
    if (!memory)
        gn_error_set(error, "out of memory (%.0f MB wanted)", (double)count * (double)size / 1e6);
    return memory;
}

void gn_expect_dense(void *block, size_t size) {
    const size_t huge_page = (size_t)2 << 20, skipped = -(uintptr_t)block % huge_page;
    if (block && size >= skipped + huge_page)
        madvise((char *)block + skipped, (size - skipped) / huge_page * huge_page, MADV_HUGEPAGE);
}

void *gn_alloc_dense(size_t size, gn_error *error) {
    void *block = gn_alloc(size, 1, error);
    gn_expect_dense(block, size);
    return block;
}

void gn_tell(gn_listener listener, const char *format, ...) {
    if (!listener.hear)
        return;
    char message[GN_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    listener.hear(listener.context, message);
}
