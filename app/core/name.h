/* The names that a model gives to its materials, variants and animations. They are plain values. */
#pragma once

#include <stdbool.h>
#include <string.h>

enum { GN_NAME_SIZE = 128 };

/* UTF-8 text. Every byte after it is zero, so a name may be hashed or stored whole. */
typedef struct {
    char text[GN_NAME_SIZE];
} gn_name;

/* Copies a text, which may be NULL. One that is too long is cut between two characters. */
static inline gn_name gn_name_of(const char *text) {
    gn_name name = {""};
    size_t length = text ? strnlen(text, GN_NAME_SIZE - 1) : 0;
    while (length && (text[length] & 0xc0) == 0x80)
        length--;
    if (length)
        memcpy(name.text, text, length);
    return name;
}

static inline bool gn_name_equal(const gn_name *a, const gn_name *b) {
    return strcmp(a->text, b->text) == 0;
}
