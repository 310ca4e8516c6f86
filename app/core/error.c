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
    gn_error fresh; /* A copy is needed, since the arguments may point into *error. */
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

#ifdef __AVX__ /* With AVX, cglm's matrices need more alignment than calloc gives. */
static void *aligned_calloc(size_t count, size_t size) {
    void *memory = NULL;
    return count <= PTRDIFF_MAX / (size ? size : 1) && posix_memalign(&memory, 32, count * size) == 0
               ? memset(memory, 0, count * size)
               : NULL;
}
#else
#define aligned_calloc calloc
#endif

void *gn_alloc(size_t count, size_t size, gn_error *error) {
    void *memory = aligned_calloc(count ? count : 1, size);
    if (!memory)
        gn_error_set(error, "out of memory (%.0f MB wanted)", (double)count * (double)size / 1e6);
    return memory;
}

void gn_advise_huge_pages(void *block, size_t size) {
    const size_t huge_page = (size_t)2 << 20, skipped = -(uintptr_t)block % huge_page;
    if (block && size >= skipped + huge_page)
        madvise((char *)block + skipped, (size - skipped) / huge_page * huge_page, MADV_HUGEPAGE);
}

void *gn_alloc_dense(size_t size, gn_error *error) {
    void *block = gn_alloc(size, 1, error);
    gn_advise_huge_pages(block, size);
    return block;
}

void gn_tell(gn_listener listener, const char *format, ...) {
    if (!listener.on_message)
        return;
    char message[GN_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    listener.on_message(listener.context, message);
}

void *gn_duplicate(const void *items, size_t count, size_t size, gn_error *error) {
    void *copy = gn_alloc(count, size, error);
    return copy && count ? memcpy(copy, items, count * size) : copy;
}
