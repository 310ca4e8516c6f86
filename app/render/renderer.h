/* Composites lit objects and their shadows into camera frames. It needs a current OpenGL context from
 * creation to destruction. Pixels that nothing touches come out as they went in. */
#pragma once

#include "camera/optics.h"
#include "camera/view.h"
#include "render/look/look_textures.h"
#include "render/reflect/reflections.h"

typedef struct gn_renderer gn_renderer;

typedef struct {
    const gn_camera *camera; /* its size and distortion hold for every frame */
    const gn_mesh *probe;    /* borrowed; the real probe, which hides what is behind it */
} gn_renderer_options;

typedef struct {
    gn_view view;
    const gn_light *light;
    gn_pose board_from_probe;
    const gn_instance *instances;
    int instance_count; /* at most GN_MAX_OBJECTS */
    float opacity;      /* of all that is virtual; at 0 only view.image is read */
    vec2s page_half_mm; /* with its albedo, this tells where and how far the frame may be overexposed */
    float page_albedo;
    bool in_the_air;                   /* there is no desk in the frame, to shade or to reflect */
    const gn_captured_slots *captured; /* may be NULL; see gn_room_light */
    gn_fill_method fill;
    gn_reflection_settings reflections;
    int withheld_keys;   /* see gn_key_lights */
    gn_optics optics;    /* zeroed, it leaves them sharp and clean */
    const gn_look *look; /* may be NULL */
    uint32_t focus_id;   /* of the instance that a look's focus is on; the first if there is no such one */
    bool patient;        /* filter all of the look's textures that are in view, however long it takes */
} gn_render_job;

gn_renderer *gn_renderer_create(const gn_renderer_options *options, gn_error *error);
void gn_renderer_destroy(gn_renderer **renderer);

/* Before the first frame, does ahead what up to GN_MAX_OBJECTS models need whatever the light. Each is
 * borrowed as an instance's is. */
bool gn_renderer_admit(gn_renderer *renderer, const gn_model *model, gn_error *error);

bool gn_renderer_draw(gn_renderer *renderer, const gn_render_job *job, gn_error *error);

gn_filtering_report gn_renderer_filtering(const gn_renderer *renderer);

/* Allocates a copy of the last composite. */
bool gn_renderer_read(const gn_renderer *renderer, gn_image *composite, gn_error *error);

/* Holds the last composite, top row first. */
GLuint gn_renderer_framebuffer(const gn_renderer *renderer);
