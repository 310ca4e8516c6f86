/* The state that the steps of reading one model share, whatever its format. A reader fills the mesh in the
 * file's own units and axes. Use an import from one thread at a time. */
#pragma once

#include "io/file.h"
#include "io/model/model_file.h"

/* A model may have GN_MAX_TEXTURES colour textures, and as many again of all other kinds together. */
enum {
    GN_MAX_MATERIALS = 4096,
    GN_MAX_TEXTURES = 128,
    GN_MAX_NODE_DEPTH = 512,
    GN_MAX_MODEL_VERTICES = 3 * GN_MAX_MODEL_TRIANGLES
};

/* A surface that has neither a material nor colours gets this grey. */
#define GN_UNPAINTED_ALBEDO 0.7f

typedef struct {
    uint64_t key; /* This is a hash of all that decides the texels. */
    bool is_srgb;
    int32_t number; /* It counts the mesh's textures from 1, and is 0 if the texture cannot be read. */
} gn_known_texture;

typedef struct {
    const char *path, *variant; /* Both are borrowed. An empty variant means the default materials. */
    gn_listener listener;
    gn_bytes content; /* The import owns these bytes of the model's file, and a reader may change them. */
    gn_mesh *mesh;    /* It is borrowed. Its vertices and triangles grow only through gn_append. */
    bool is_up_given; /* Whether the user chose `up`, so that the file has no say. */

    /* These start as the format's defaults, and a reader changes them if its file says otherwise. */
    gn_up_axis up;
    float unit_mm; /* It is 0 if the file has no unit. */

    /* This point of the file is the mesh's origin, so that floats can hold a model that lies far away. */
    double origin[3];
    bool has_origin;

    bool has_points; /* Whether the file has vertices that no face or line joins. */
    char unsupported[GN_MESSAGE_SIZE / 2];

    gn_known_texture textures[2 * GN_MAX_TEXTURES];
    int texture_count, colour_texture_count;
    bool warned_of_texture_count, warned_of_texels;
} gn_import;

/* Adds `more` zeroed items to the array whose pointer lies at `array`, raises the count, and returns the
 * first new item, or NULL on failure. The array must be NULL or have grown only in this way, since its
 * capacity follows from its count. The caller may lower the count, and frees the array with free(). */
void *gn_append(void *array, int *count, size_t more, size_t item_size, gn_error *error);

#define GN_APPEND(array, count, more, error) gn_append(&(array), &(count), more, sizeof *(array), error)

/* Adds a feature to the list of those that the listener hears were left out. */
void gn_import_note_unsupported(gn_import *import, const char *feature);

/* Chooses the import's origin from a point of the model, unless it has one. */
void gn_import_anchor(gn_import *import, const double point[3]);

/* Appends a material, and writes its index. Fails beyond GN_MAX_MATERIALS. */
bool gn_import_add_material(gn_import *import, const gn_material *material, uint32_t *index, gn_error *error);

/* Appends a vertex, and writes its index. Fails beyond the limit, or if its position is not finite. */
bool gn_import_add_vertex(gn_import *import, const gn_vertex *vertex, uint32_t *index, gn_error *error);

/* Appends a triangle. Fails beyond GN_MAX_MODEL_TRIANGLES. */
bool gn_import_add_triangle(gn_import *import, gn_triangle triangle, gn_error *error);

/* Fails with the message for a model that is over the limit on triangles. */
bool gn_fail_for_size(gn_error *error);

static inline bool gn_points_span_area(vec3s a, vec3s b, vec3s c) {
    return !glms_vec3_eq(glms_vec3_cross(glms_vec3_sub(b, a), glms_vec3_sub(c, a)), 0);
}

/* Clamps a colour in sRGB, and returns it in linear light. */
static inline vec3s gn_colour_from_srgb(vec3s coded) {
    coded = gn_saturate(coded);
    return gn_vec3(gn_linear_from_srgb(coded.x), gn_linear_from_srgb(coded.y), gn_linear_from_srgb(coded.z));
}

/* Clamps a number to the range from 0 to 1. NaN becomes 0. */
static inline float gn_share(float value) {
    return fminf(fmaxf(value, 0), 1);
}
