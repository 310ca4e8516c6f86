/* The one error type, and the channel for remarks that are not failures. */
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

void gn_error_set(gn_error *error, const char *format, ...) GN_PRINTF(2);

/* Puts "subject: " before the message. */
void gn_error_prefix(gn_error *error, const char *subject);

/* For `return gn_fail(...)`. Macros, so that static analysis sees the value. */
#define gn_fail(error, ...) (gn_error_set(error, __VA_ARGS__), gn_false())
#define gn_fail_in(error, subject) (gn_error_prefix(error, subject), gn_false())

static inline bool gn_false(void) {
    return false;
}

/* Zeroed memory for `count` items (which may be 0), or NULL and an error. Release it with free(). */
void *gn_alloc(size_t count, size_t size, gn_error *error);

/* Asks for huge pages wherever they fit in a block that will be filled. They come several times sooner. */
void gn_expect_dense(void *block, size_t size);

/* gn_alloc for such a block. */
void *gn_alloc_dense(size_t size, gn_error *error);

/* Receives warnings and notices, from any thread. A zeroed listener drops them. */
typedef struct {
    void (*hear)(void *context, const char *message);
    void *context;
} gn_listener;

void gn_tell(gn_listener listener, const char *format, ...) GN_PRINTF(2);
