/* Lays out a kit's assembly page: its parts, their print settings, the steps that join them, and how to set
 * the probe on its sheet. Use a guide from one thread at a time. */
#pragma once

#include "kit/print/parts.h"

/* A kit that someone is about to make. The pointers are borrowed. */
typedef struct {
    const gn_kit *kit;
    const cJSON *description; /* The kit's JSON. */
    const char *source;       /* The file that it came from, which names a kit that has no "name". */
    float nozzle_mm;
} gn_kit_order;

typedef struct gn_guide gn_guide;

/* Makes the illustrations. The order and the parts must outlive the guide. Returns NULL on failure. */
gn_guide *gn_guide_create(const gn_kit_order *order, const gn_parts *parts, gn_error *error);
void gn_guide_destroy(gn_guide **guide);

/* Writes the page as a PDF, for US Letter or else for A4. It names the other files of that paper size. */
bool gn_guide_write(const gn_guide *guide, const char *path, bool is_letter, gn_error *error);
