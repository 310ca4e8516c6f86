/* The built-in kits, in the words of someone who has one on the desk. */
#pragma once

typedef struct {
    const char *name, *description;
} gn_named_kit;

enum { GN_NAMED_KITS = 10 };

/* The commonest come first. */
extern const gn_named_kit gn_named_kits[GN_NAMED_KITS];
