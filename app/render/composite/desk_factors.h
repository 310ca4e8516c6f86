/* Draws what all the objects do to the desk's light, as factors for the frame's codes. The effects are
 * gathered first and applied once, so that overlapping shadows remove each light only once. The factors
 * are a pinhole camera's picture, with a margin around the frame, which is wide while the camera moves. They
 * are computed at a quarter of the frame's resolution, and at half where the key lights' shadows lie. A draft
 * has those at a quarter too, and is refined over the next few frames. Use them on the thread that owns the
 * OpenGL context. */
#pragma once

#include "camera/view.h"
#include "core/filter/grain.h"
#include "core/filter/terms.h"
#include "render/composite/desk_transfer.h"
#include "render/composite/mirror_pass.h"
#include "render/relight/gathering.h"
#include "render/shadow/casters.h"

enum { GN_FACTOR_STEP_PX = 2 }; /* One texel of the result spans this many pixels. */

/* The targets of one resolution. Those of the shadows are made when they are first needed. */
typedef struct {
    gn_target ratio, past_objects, past_probe, tints;
} gn_desk_level;

/* The factors own their image and their OpenGL objects. Zeroed, they are empty. */
typedef struct {
    gn_camera camera; /* The factors were drawn for this camera, whose pixels have the frame's scale. */
    gn_pose camera_from_board;
    gn_image result; /* These are the factors, encoded for gn_warp_multiply. */
    gn_rect changed; /* Every factor outside these pixels of that camera is 1. */

    /* The newest drawing is for this camera. It is on its way in this one of the transfers, and the result
     * may still be that of the other. */
    gn_camera canvas;
    gn_pose canvas_from_board;
    gn_desk_transfer transfers[2];
    int newest;
    bool is_behind;

    bool is_draft; /* The coarse target holds the key lights' shadows too. */
    gn_rect soft,
        fine_part; /* The coarse target is valid in the first pixels, and the fine one in the second. */

    /* So many rows of the shadows are still to be drawn finely, from this one on and then from the top. */
    int rows_owed, next_row;
    float opacity; /* They are drawn with this. */

    /* The shadows lie in these pixels. They are of these revisions of each caster's maps. */
    gn_rect shadowed;
    struct {
        uint32_t revision;
        gn_rect rect;
    } shadows[GN_MAX_ROWS][GN_KEY_LIGHTS];

    /* The rest is scratch space and programs. shaders/composite/desk_ratio.frag describes the targets. */
    gn_lens lens;
    gn_target changes;
    gn_desk_level coarse, fine;
    GLuint ground, page, shadow, tint, no_attributes;
    gn_variants ratios;
    gn_mirror_pass mirror;
} gn_desk_factors;

/* One frame's inputs. Everything is borrowed for the call. */
typedef struct {
    const gn_view *view;
    const gn_lens *lens;
    const gn_key_light *keys; /* There are GN_KEY_LIGHTS of them. */
    const gn_drawn *drawn;    /* These three have an entry for each row of the table of drawn objects. */
    const gn_ground_light *grounds;
    const gn_caster *casters;
    const gn_lit_object *rows; /* These are as in gn_objects_job. The desk mirrors them. */
    int row_count;
    bool is_busy;     /* The scene keeps changing, so the factors will not serve for long. */
    bool is_live;     /* Under a still camera, the sharp shadows may follow a change over several frames. */
    bool wants_draft; /* Quickness matters more than sharp shadows. */
    bool may_lag;     /* The result may be one drawing behind, so that the frame does not wait for a GPU. */
    gn_varnish varnish;
    float page_albedo;
    vec3s page_radiance;        /* The unshadowed page has this radiance, which the frame clips at 1. */
    float opacity;              /* It runs from 0 to 1. */
    gn_blur blur;               /* This is the camera's blur, in the frame's pixels. */
    const gn_grain_tile *grain; /* It may be NULL. */
} gn_desk_job;

bool gn_desk_factors_init(gn_desk_factors *factors, const gn_lens *lens, gn_error *error);
void gn_desk_factors_free(gn_desk_factors *factors);

bool gn_desk_factors_draw(gn_desk_factors *factors, const gn_desk_job *job, gn_error *error);

/* Returns whether later frames would still improve the result. */
bool gn_desk_factors_are_pending(const gn_desk_factors *factors);

/* Returns the pixels in which the casters' maps have changed since the factors were drawn. It is not empty
 * while the result is behind, or rows are to be refined. */
gn_rect gn_desk_factors_outdated(const gn_desk_factors *factors, const gn_desk_job *job);

/* Draws only those pixels again, for the same camera. Nothing but the maps may have changed. */
bool gn_desk_factors_patch(gn_desk_factors *factors, const gn_desk_job *job, gn_rect outdated,
                           gn_error *error);

/* Maps a pinhole camera's pixels to rays. The pixels have their centres on halves, and include the margin. */
static inline mat3s gn_ray_from_pixel(const gn_camera *camera, vec2s margin_px) {
    vec2s step = glms_vec2_div(gn_vec2(1, 1), camera->focal_px),
          corner = glms_vec2_mul(glms_vec2_adds(glms_vec2_add(camera->centre_px, margin_px), 0.5f), step);
    return (mat3s){{{step.x, 0, 0}, {0, step.y, 0}, {-corner.x, -corner.y, 1}}};
}
