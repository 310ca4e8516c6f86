/* Adds a model's textures to its mesh, each once and within the limits, and plans the coordinates that they
 * read. Use an import from one thread at a time. */
#pragma once

#include "io/model/model_import.h"

typedef enum {
    GN_AS_COLOUR, /* It is a material's colour texture, in sRGB. */
    GN_AS_SRGB,
    GN_AS_LINEAR,
    GN_AS_ALPHA /* Only its alpha is read, so a texture of either kind serves. */
} gn_texture_kind;

gn_texture_kind gn_texture_kind_of(gn_texture_role role);

typedef struct {
    const char *name; /* Messages call the texture this. */
    uint64_t key;     /* Requests with equal keys give equal texels. */
    gn_texture_kind kind;
    /* This makes the texels, with at most `max_side` a side. It is called only for a new texture. */
    bool (*make)(const void *context, int max_side, gn_image *image, gn_error *error);
    const void *context;
} gn_texture_request;

/* Writes the texture's number in the mesh, counted from 1. One that cannot be made, or is beyond the limit,
 * gets 0 and a warning. Fails only for memory, or beyond GN_MAX_TEXTURES colour textures. */
bool gn_import_texture(gn_import *import, const gn_texture_request *request, int32_t *number,
                       gn_error *error);

typedef enum { GN_ALPHA_OPAQUE, GN_ALPHA_CUT_OUT, GN_ALPHA_GRADED } gn_alpha_kind;

/* Tells how an image uses alpha. A cut-out is clear or solid, but for its soft edges. */
gn_alpha_kind gn_alpha_of(const gn_image *image);

/* Which of the file's sets of coordinates a material's vertices carry. A zeroed plan has none. */
typedef struct {
    int count;
    int sets[2];               /* These go to a vertex's uv and to its second_uv. */
    gn_uv_transform transform; /* This is baked into uv. */
} gn_uv_plan;

/* Finds a place for a texture that reads a set through a transform, and writes from_vertex and on_second_uv.
 * The first texture gets uv as it is. Returns false if the material already has two other sets. */
bool gn_uv_plan_add(gn_uv_plan *plan, int set, const gn_uv_transform *transform, gn_texture_use *use);

/* Gives a vertex the file's coordinates from sets[slot], which have v downwards. */
void gn_uv_plan_apply(const gn_uv_plan *plan, int slot, vec2s coordinates, gn_vertex *vertex);
