#include "kit/guide/settings.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "io/path.h"

/* Common printers manage an overhang of 60 degrees from the vertical, and small patches beyond that. */
static const float SHALLOWEST_DEG = 30, LEVEL_DEG = 1, HARMLESS_OVERHANG_MM2 = 150;
/* A part may come loose if it is this many times as tall as the square root of its area on the bed. */
static const float SLENDER = 2.5f;
static const float ON_BED_MM = 0.01f, PLA_GRAMS_PER_MM3 = 1.24e-3f;

gn_print_needs gn_print_needs_of(const gn_mesh *mesh) {
    gn_print_needs needs = {0};
    for (int t = 0; t < mesh->triangle_count; t++) {
        const vec3s area = gn_mesh_area_vector(mesh, t);
        const float area_mm2 = glms_vec3_norm(area),
                    height_mm = gn_mesh_interpolate(mesh, t, gn_grey(1.0f / 3)).position.z;
        needs.volume_mm3 += area.z * height_mm;
        if (-area.z > area_mm2 * cosf(glm_rad(LEVEL_DEG)))
            needs.contact_mm2 += height_mm < ON_BED_MM ? area_mm2 : 0;
        else if (-area.z > area_mm2 * cosf(glm_rad(SHALLOWEST_DEG)))
            needs.overhang_mm2 += area_mm2;
    }
    return needs;
}

bool gn_part_needs_supports(const gn_part *part) {
    return gn_print_needs_of(&part->mesh).overhang_mm2 > HARMLESS_OVERHANG_MM2 * (float)part->copies;
}

bool gn_part_needs_brim(const gn_part *part) {
    return gn_mesh_bounds(&part->mesh).max.z >
           SLENDER * sqrtf(gn_print_needs_of(&part->mesh).contact_mm2 / (float)part->copies);
}

static GN_PRINTF(3) void add(gn_settings *settings, const char *name, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(settings->rows[settings->count].value, sizeof settings->rows->value, format, arguments);
    va_end(arguments);
    settings->rows[settings->count++].name = name;
}

/* Adds a row that names the parts that need something. */
static void add_for_parts(gn_settings *settings, const char *name, const gn_parts *parts,
                          bool (*needs)(const gn_part *), const char *otherwise) {
    char list[sizeof settings->rows->value] = "";
    for (const gn_part *part = parts->parts; part < parts->parts + parts->count; part++)
        if (part->copies && needs(part)) {
            const size_t length = strlen(list);
            const char *file = gn_path_name(part->file);
            snprintf(list + length, sizeof list - length, "%s%.*s", length ? ", " : "For ",
                     (int)strcspn(file, "."), file);
        }
    add(settings, name, "%s", list[0] ? list : otherwise);
}

static float grams_of(const gn_parts *parts, bool is_white) {
    float volume_mm3 = 0;
    for (const gn_part *part = parts->parts; part < parts->parts + parts->count; part++)
        if (part->copies && part->is_white == is_white)
            volume_mm3 += gn_print_needs_of(&part->mesh).volume_mm3;
    return ceilf(volume_mm3 * PLA_GRAMS_PER_MM3);
}

static void add_for_slicer(gn_settings *settings, const gn_parts *parts, float nozzle_mm) {
    const gn_kit *kit = parts->kit;
    add(settings, "Filament", "Matte PLA, at most\n%.0f g black and %.0f g white", grams_of(parts, false),
        grams_of(parts, true));
    add(settings, "Nozzle", "%g mm, with %g mm layers", nozzle_mm, nozzle_mm / 2);
    /* A wall gets perimeters from both of its sides. */
    const float perimeters = fmaxf(2, ceilf(kit->wall_mm / (2 * nozzle_mm) - 0.01f));
    if (kit->type == GN_PROBE_BARE)
        add(settings, "Perimeters", "3");
    else
        add(settings, "Perimeters", "%.0f, to fill the %g mm walls", perimeters, kit->wall_mm);
    add(settings, "Infill", "20%%");
    add_for_parts(settings, "Supports", parts, gn_part_needs_supports, "None; let flat ceilings bridge");
    add_for_parts(settings, "Brim", parts, gn_part_needs_brim, "None");
    add(settings, "Placing", "As loaded, at 100%%, in mm");
    add(settings, "Fit", "Press fits clear by %g\u00a0mm. Sand any that are too tight.", GN_PRESS_FIT_MM);
    add(settings, "Finish", "If light shows through a white part, paint it matte white.");
}

static void add_for_paper(gn_settings *settings) {
    add(settings, "Probe", "Matte white card, 160\u00a0to\u00a0250\u00a0g/m\u00b2");
    add(settings, "Sheet", "Matte white paper");
    add(settings, "Scale", "100%% or \u201cActual size\u201d, never \u201cFit\u00a0to\u00a0page\u201d");
    add(settings, "Layout", "Landscape, on one side");
    add(settings, "Ink", "Full black, with draft mode and toner saving off");
    add(settings, "Tools", "Scissors, glue, a coin, a ruler, and a blunt knife to score the folds");
}

gn_settings gn_settings_for(const gn_parts *parts, float nozzle_mm) {
    gn_settings settings = {0};
    if (parts->kit->type == GN_PROBE_PAPER)
        add_for_paper(&settings);
    else
        add_for_slicer(&settings, parts, nozzle_mm);
    return settings;
}
