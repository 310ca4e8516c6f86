/* A look: a stylised way to draw the virtual objects. docs/looks.md gives each field's range and default.
 * Strengths run from 0 to 1. Colours are encoded as the picture's are, from 0 to 1, and lengths in pixels are
 * for a frame 720 high. A look is a plain value, so threads may share it. */
#pragma once

#include "core/filter/recipe.h"
#include "io/path.h"

typedef enum { GN_CHANNEL_COLOUR, GN_CHANNEL_NORMAL, GN_CHANNEL_OCCLUSION, GN_CHANNELS } gn_channel;

static inline const char *gn_channel_name(gn_channel channel) {
    return (const char *[]){"colour", "normal", "occlusion"}[channel];
}

/* Recolours a surface. */
typedef struct {
    float saturation;  /* Factor on the colour's saturation; 1 changes nothing. */
    float wash;        /* Fraction of the colour that the ramp replaces. */
    vec3s dark, light; /* Ends of the ramp, which the colour's luma indexes. */
} gn_palette;

typedef struct {
    bool gloss;  /* Whether glossy reflections are drawn. */
    float bands; /* Number of steps that the light is quantised to; 0 leaves it smooth. */
    /* Strengths of the occlusion texture and of three kinds of mark. */
    float occlusion, mottle, dabs, hatching;
    float mark_mm; /* Size of the mottle, dabs and hatching on the surface. */
} gn_look_shading;

typedef struct {
    float strength, width_px, crease_deg;
    vec3s colour;
} gn_look_edges;

/* What is kept in focus: no region, the region around the selected object, or a range of distances. */
typedef enum { GN_FOCUS_NONE, GN_FOCUS_SELECTION, GN_FOCUS_DISTANCE, GN_FOCUS_KINDS } gn_focus_kind;

/* Returns a static array of names, indexed by gn_focus_kind. */
const char *const *gn_focus_names(void);
bool gn_focus_kind_from_name(const char *name, gn_focus_kind *kind);

typedef struct {
    gn_focus_kind by;
    float distance_mm;        /* Distance of the focus from the camera; 0 takes the selected object's. */
    float within_mm, fade_mm; /* Reach of the full focus, and width of the fade beyond it. */
    float abstraction;        /* Fraction of the palette, shading and edges that remains in focus. */
    float blur_px;            /* Blur of whatever is out of focus. */
    gn_recipe recipes[GN_CHANNEL_OCCLUSION]; /* Filters for the colour and normal textures in focus. */
} gn_look_focus;

enum { GN_MAX_LAYERS = 4 };

#define GN_MAX_FOCUS_BLUR_PX 8.0f

typedef struct {
    gn_path name;                   /* The name that the user gave; empty for no look. */
    gn_recipe recipes[GN_CHANNELS]; /* Filters for each channel's textures. */
    gn_palette palette;
    gn_look_shading shading;
    gn_look_edges edges;
    float unsharp, unsharp_px; /* Strength and radius of the darkening just behind a depth edge. */
    gn_look_focus focus;
    float opacity, layers; /* Opacity of each surface, and how many surfaces show through one another. */
} gn_look;

/* Returns the look that changes nothing. */
gn_look gn_plain_look(void);

static inline bool gn_look_is_on(const gn_look *look) {
    return look->name.text[0] || look->focus.by != GN_FOCUS_NONE;
}

/* Returns the name of a look in assets/looks, or NULL past the last. */
const char *gn_shipped_look(int index);

/* Fails unless the name is a shipped look's, is "none", or ends in .json. Reads no file. The message names
 * `key`. */
bool gn_check_look_name(const char *key, const char *name, gn_error *error);

/* Resolves a look's name to the path of its file. */
bool gn_look_path(const char *name, gn_path *path, gn_error *error);

/* Loads a look by name or path, and leaves `look` alone on failure. An unknown key is reported to the
 * listener and ignored. */
bool gn_look_load(const char *name, gn_listener listener, gn_look *look, gn_error *error);

/* Returns whether a JSON file holds a look rather than a scene. */
bool gn_is_look_file(const char *path);

/* Applies the palette to an encoded colour. Its GLSL twin is apply_palette() in shaders/look/style.glsl. */
vec3s gn_palette_apply(const gn_palette *palette, vec3s coded);

/* Applies a channel's filters to a texture, and for the colour channel the palette too. The caller frees
 * `result`. */
bool gn_look_apply(const gn_look *look, gn_channel channel, const gn_texture *texture, gn_progress progress,
                   gn_image *result, gn_error *error);

/* Returns a material's texture in a channel. The texture's number is 0 if there is none. */
gn_texture_use gn_material_channel(const gn_material *material, gn_channel channel);
