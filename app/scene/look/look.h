/* A stylised way to draw the virtual objects. docs/looks.md gives each field's meaning and range. Colours are
 * coded as the picture's are, and lengths in pixels are for a frame 720 high. */
#pragma once

#include "core/filter/recipe.h"
#include "io/path.h"

typedef enum { GN_CHANNEL_COLOUR, GN_CHANNEL_NORMAL, GN_CHANNEL_OCCLUSION, GN_CHANNELS } gn_channel;

static inline const char *gn_channel_name(gn_channel channel) {
    return (const char *[]){"colour", "normal", "occlusion"}[channel];
}

/* What becomes of a surface's own colour. */
typedef struct {
    float saturation;
    float wash; /* the share that is replaced by a ramp between these two, by its luma */
    vec3s dark, light;
} gn_palette;

typedef struct {
    bool gloss;
    float bands; /* 0 leaves the light smooth */
    float occlusion, mottle, dabs, hatching;
    float mark_mm; /* the size of those */
} gn_look_shading;

typedef struct {
    float strength, width_px, crease_deg;
    vec3s colour;
} gn_look_edges;

typedef enum { GN_FOCUS_NONE, GN_FOCUS_SELECTION, GN_FOCUS_DISTANCE, GN_FOCUS_KINDS } gn_focus_kind;

/* GN_FOCUS_KINDS of them. */
const char *const *gn_focus_names(void);
bool gn_focus_kind_from_name(const char *name, gn_focus_kind *kind);

typedef struct {
    gn_focus_kind by;
    float distance_mm; /* from the camera; 0 takes the selected object's */
    float within_mm, fade_mm;
    float abstraction; /* the share of the palette, the shading and the edges that is left in focus */
    float blur_px;     /* of what is out of focus */
    gn_recipe recipes[GN_CHANNEL_OCCLUSION]; /* in focus */
} gn_look_focus;

enum { GN_MAX_LAYERS = 4 };

#define GN_MAX_FOCUS_BLUR_PX 8.0f

typedef struct {
    gn_path name; /* as it was asked for; empty for no look */
    gn_recipe recipes[GN_CHANNELS];
    gn_palette palette;
    gn_look_shading shading;
    gn_look_edges edges;
    float unsharp, unsharp_px;
    gn_look_focus focus;
    float opacity, layers;
} gn_look;

/* It changes nothing. */
gn_look gn_plain_look(void);

static inline bool gn_look_is_on(const gn_look *look) {
    return look->name.text[0] || look->focus.by != GN_FOCUS_NONE;
}

/* Those in assets/looks, or NULL after the last. */
const char *gn_shipped_look(int index);

/* One of those, "none", or a file whose name ends in .json. */
bool gn_check_look_name(const char *name, gn_error *error);

/* Leaves `look` as it was on failure. A key that means nothing is told to the listener. */
bool gn_look_load(const char *name, gn_listener listener, gn_look *look, gn_error *error);

/* Whether a JSON file holds a look rather than a scene. */
bool gn_is_look_file(const char *path);

/* The twin of washed() in shaders/look/style.glsl. */
vec3s gn_palette_apply(const gn_palette *palette, vec3s coded);

/* A channel's filters, and for the colour the palette too. Allocates `result`. */
bool gn_look_apply(const gn_look *look, gn_channel channel, const gn_texture *texture, gn_progress progress,
                   gn_image *result, gn_error *error);

/* The texture that a material has in a channel; its number is 0 if there is none. */
gn_texture_use gn_material_channel(const gn_material *material, gn_channel channel);
