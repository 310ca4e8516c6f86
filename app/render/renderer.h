/* Composites lit objects and their shadows into camera frames. It knows the light's types, and nothing of how
 * they were measured. Use a renderer on one thread, with an OpenGL context current from its creation to its
 * destruction. */
#pragma once

#include "camera/optics.h"
#include "render/composite/composite.h"
#include "render/composite/separation.h"
#include "render/look/look_textures.h"
#include "render/reflect/reflections.h"

typedef struct gn_renderer gn_renderer;

typedef struct {
    const gn_camera *camera; /* Its size and its distortion hold for every frame. */
    const gn_mesh *occluder; /* This is the mesh of every frame's gn_real_scene. It is borrowed. */
    gn_listener listener;    /* It hears of what the driver's limits keep from being drawn. */
    /* A live frame waits for nothing that OpenGL draws, so the desk's shadows may be a frame late. Set it for
     * a GPU, which works while the processor goes on. */
    bool never_waits;
} gn_renderer_options;

/* What the user may change between frames. Zeroed, they are the defaults. */
typedef struct {
    gn_reflection_settings reflections;
    gn_fill_method fill;    /* This method fills in the slots that a voxel probe lacks. */
    int disabled_keys;      /* This many shadow-casting lights are turned off, 0 to GN_KEY_LIGHTS. */
    bool objects_are_apart; /* This is the scene's. */
    /* A look's focus is on the object with this id, or on the first object if none has it. */
    uint32_t focus_id;
} gn_render_settings;

/* One frame to draw. All that it points to is borrowed for the call, but see gn_instance. */
typedef struct gn_render_job {
    gn_view view;
    gn_optics optics; /* Zeroed, it leaves the objects sharp and clean. */
    const gn_light *light;
    const gn_captured_slots *captured; /* A voxel probe's slots light the block models. It may be NULL. */
    gn_real_scene real;
    const gn_instance *instances;
    int instance_count; /* There are at most GN_MAX_OBJECTS. */
    /* All that is virtual has this opacity, from 0 to 1. At 0, the frame comes out as it is. */
    float opacity;

    gn_render_settings settings;
    const gn_look *look; /* It may be NULL. */
    bool blocking;       /* Filter all of the look's textures that are in view, however long that takes. */
    gn_frame_pace pace;
    bool has_leapt; /* Time has leapt since the last frame, so what lags behind a moving object is useless. */
} gn_render_job;

gn_renderer *gn_renderer_create(const gn_renderer_options *options, gn_error *error);
void gn_renderer_destroy(gn_renderer **renderer);

/* Does the part of a model's set-up that needs no light, so that its first frame is quicker. The model is
 * borrowed as an instance's is. */
bool gn_renderer_admit(gn_renderer *renderer, const gn_model *model, gn_error *error);

bool gn_renderer_draw(gn_renderer *renderer, const gn_render_job *job, gn_error *error);

/* Tells how far the last frame got with a look's textures. */
gn_filtering_report gn_renderer_filtering(const gn_renderer *renderer);

/* Returns whether the objects would look different in a later frame, even under the same camera and light. */
bool gn_renderer_is_moving(const gn_renderer *renderer);

/* Returns the estimated cost of the refreshes in the last frame; see render/drawn/budget.h. */
float gn_renderer_refresh_ms(const gn_renderer *renderer);

/* Returns the last composite. It holds only for as long as its job's frame does. */
const gn_composite *gn_renderer_composite(const gn_renderer *renderer);

/* Allocates a copy of that. */
bool gn_renderer_read(const gn_renderer *renderer, gn_image *copy, gn_error *error);

/* Takes the last composite apart. All that its job pointed to must still be there. Frames that are not taken
 * apart cost nothing more. Free the separation whether or not this succeeds. */
bool gn_renderer_separate(gn_renderer *renderer, gn_separation *separation, gn_error *error);

/* Allocates a matte of the hands and other real things in the last composite, or leaves it empty if there
 * were none. Green is the share of a pixel that they cover, and red the share in which they hide objects. */
bool gn_renderer_read_foreground(const gn_renderer *renderer, gn_image *matte, gn_error *error);
