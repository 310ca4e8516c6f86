/* Makes a picture of the real desk's albedo from one frame of a shot, for virtual objects to reflect, refract
 * and take bounced light from. Use it from one thread at a time. */
#pragma once

#include "output/sink.h"

/* It owns its frame, and points into itself. A zeroed one is empty. */
typedef struct {
    int merit; /* This tells how well the kept frame shows the desk. It is 0 if there is none. */
    gn_kept_view view;
    gn_light light;
    gn_real_scene real; /* It has no occluder and no foreground. */
    vec3s albedo;       /* The desk is given this wherever the frame does not show it. */
    vec2s centre_mm;    /* The picture shows a square around this point. */
    float side_mm;
    gn_foreground foreground;
} gn_desk_texture;

void gn_desk_texture_free(gn_desk_texture *desk);

/* Keeps a shot if it shows the desk around `centre_mm` better than the earlier ones do. `frame` counts from
 * 0. */
bool gn_desk_texture_consider(gn_desk_texture *desk, const gn_shot *shot, int frame, vec2s centre_mm,
                              gn_error *error);

/* Writes the picture in sRGB, with +Y at the top. Alpha is 1 where the desk has its varnish, and 0 on the
 * page. A shot must have been kept, and `occluder` is its real occluder's mesh. */
bool gn_desk_texture_write(const gn_desk_texture *desk, const gn_mesh *occluder, const char *path,
                           gn_error *error);
