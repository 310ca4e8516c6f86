/* The one error type, allocation that reports through it, and the channel for warnings. A function that can
 * fail returns false or NULL and fills in a gn_error, unless its comment says otherwise. The functions are
 * thread-safe, but each thread needs its own gn_error. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define GN_COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))
#define GN_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

enum { GN_MESSAGE_SIZE = 1024 };

/* A sentence for the user: the file, the cause and, where there is one, the remedy.
 * Every function that takes a gn_error accepts NULL. */
typedef struct {
    char message[GN_MESSAGE_SIZE];
} gn_error;

/* Replaces the message. The arguments may point into the old message. */
void gn_error_set(gn_error *error, const char *format, ...) GN_PRINTF(2);

/* Puts "subject: " before the message. */
void gn_error_prefix(gn_error *error, const char *subject);

/* These macros set or prefix the message and yield false, for `return gn_fail(...)`. They are not functions,
 * so that static analysis sees the value. */
#define gn_fail(error, ...) (gn_error_set(error, __VA_ARGS__), gn_false())
#define gn_fail_in(error, subject) (gn_error_prefix(error, subject), gn_false())

static inline bool gn_false(void) {
    return false;
}

/* Returns zeroed memory for `count` items (which may be 0), or NULL on failure. The caller frees it with
 * free(). */
void *gn_alloc(size_t count, size_t size, gn_error *error);

/* Returns a copy of `count` items, as gn_alloc would. `items` may be NULL if there are none. */
void *gn_duplicate(const void *items, size_t count, size_t size, gn_error *error);

/* Asks the kernel to back a block with huge pages, which are several times quicker to fault in. Use it only
 * for a block that will be filled. `block` may be NULL. */
void gn_advise_huge_pages(void *block, size_t size);

/* Allocates `size` bytes with gn_alloc, and applies gn_advise_huge_pages to them. */
void *gn_alloc_dense(size_t size, gn_error *error);

/* Receives warnings and notices, from any thread. A zeroed listener drops them. */
typedef struct {
    void (*on_message)(void *context,
                       const char *message); /* Callback. The message lasts only for the call. */
    void *context;
} gn_listener;

/* Formats a message and passes it to the listener, on the calling thread. */
void gn_tell(gn_listener listener, const char *format, ...) GN_PRINTF(2);
