/* Builds the composite in five stages, which are called in this order for each frame:
 *
 *   1. plate    The camera's frame, untouched.
 *   2. matte    The pixels in which a real thing stands in front of the desk.
 *   3. desk     The plate times the virtual shadows, bounced light and reflections, where the matte is clear.
 *   4. objects  The virtual objects, in layers of their own, and hidden by the real occluder's depths. Glass
 *               refracts the shaded plate. The objects' shadow on the occluder is a layer too. A layer
 *               serves later frames for as long as its objects would look the same.
 *   5. encode   The layers over the plate, through the camera's lens, blur, response, sharpening and grain.
 *               Hands, and things that stand nearer than a layer, stay in front of it.
 *
 * Stages 2 to 4 may be left out, and pixels that nothing touches come out as they went in. Use a compositor
 * on the thread that owns the OpenGL context. */
#pragma once

#include "camera/optics.h"
#include "render/composite/composite.h"
#include "render/composite/cpu_encoder.h"
#include "render/composite/deferred_pass.h"
#include "render/composite/desk_pass.h"
#include "render/composite/see_through.h"
#include "render/gl/depth_pass.h"
#include "render/shadow/catcher.h"

/* A compositor is large, so allocate it. A zeroed one is empty. */
typedef struct {
    const gn_lens *lens; /* The lens is borrowed. */
    gn_plate plate;
    gn_matte matte;
    gn_foreground_matte foreground;
    bool has_foreground; /* That matte was drawn from this frame. */
    gn_desk_pass desk;
    gn_mesh_programs mesh_programs;
    gn_see_through_pass see_through;
    gn_layer_pass layering;
    /* A software OpenGL is left only the shading, and these two do the rest where they can. */
    bool is_software;
    gn_deferred_pass deferred;
    gn_cpu_encoder cpu_encoder;

    /* Objects that may hide one another share a layer. The others get their own, to spare the desk between
     * them, and so do those that a real thing stands between. A layer has the index of its first object's
     * row. */
    gn_layer layers[GN_MAX_ROWS];
    gn_layer_job layer_jobs[GN_MAX_ROWS];
    bool layer_is_drawn[GN_MAX_ROWS];
    /* Each layer's objects appeared so when it was drawn, and last the occluder if it could hide them. The
     * compositor owns the lists. A count of 0 keeps a layer from being reused. */
    struct {
        gn_appearance *list;
        int count;
    } contents[GN_MAX_ROWS];

    /* OpenGL gets the shaded plate here only if glass refracts it, or if it is to encode the layers over it.
     */
    gn_target uploaded;
    bool has_uploaded;
    gn_composite composite; /* This is the last picture to be finished. */
} gn_compositor;

/* The lens is borrowed. Free the compositor whether or not this succeeds. */
bool gn_compositor_init(gn_compositor *compositor, const gn_lens *lens, gn_error *error);
void gn_compositor_free(gn_compositor *compositor);

/* The frame is borrowed for as long as its composite is used. */
void gn_compositor_take_plate(gn_compositor *compositor, const gn_image *frame);

/* `foreground` may be NULL. */
bool gn_compositor_draw_matte(gn_compositor *compositor, const gn_camera *camera, const gn_drawn *occluder,
                              const gn_foreground *foreground, gn_error *error);

bool gn_compositor_shade_desk(gn_compositor *compositor, const gn_desk_job *job, gn_budget *budget,
                              gn_error *error);

/* Everything here is borrowed until the composite is encoded. */
typedef struct {
    const gn_view *view;
    const gn_optics *optics;
    const gn_grain_tile *grain; /* It may be NULL. */
    const gn_style *style;
    const gn_depth_pass *depths;
    gn_budget *budget;
    const gn_catcher *catcher;       /* It is NULL unless a shadow falls on the occluder. */
    const gn_foreground *foreground; /* This is the one that the matte was drawn from, or NULL. */
    float opacity;                   /* It runs from 0 to 1. */
    const gn_lit_object *rows; /* Each row of the table has one. Of the occluder's, only `drawn` is read. */
    int row_count;
} gn_objects_job;

bool gn_compositor_draw_objects(gn_compositor *compositor, const gn_objects_job *job, gn_error *error);

/* Finishes the picture in `composite`. */
bool gn_compositor_encode(gn_compositor *compositor, gn_error *error);
