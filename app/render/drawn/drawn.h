/* One row of the table of drawn objects (render/table.h), as every pass sees it. Use it on the thread that
 * owns the OpenGL context. */
#pragma once

#include "core/rect.h"
#include "light/key_lights.h"
#include "render/gl/gpu_mesh.h"
#include "scene/coating.h"
#include "scene/placement.h"

/* One virtual object, as the renderer's caller describes it in each frame. */
typedef struct {
    const gn_model *model; /* It is borrowed until a frame has been drawn without it. */
    gn_coating coating;    /* Its tables are borrowed like the model. */
    uint32_t id;           /* It is unique in a frame, the same from frame to frame, and never 0. */
    gn_placement placement;
    vec3s desk_albedo; /* The desk around the object has this albedo, which is at most 1. */
    bool is_turning;   /* It stands on a turntable. */
} gn_instance;

/* Returns whether an object moves by itself. */
static inline bool gn_instance_moves(const gn_instance *instance) {
    return instance->is_turning || instance->placement.stance.clip_number;
}

/* Each number changes when that aspect of an object does. A cache keeps the revisions that it was made for,
 * and is stale when one that it depends on differs. None is ever 0, so a zeroed cache is stale. */
typedef struct {
    uint32_t geometry; /* Its stance changed, or which of it is see-through. No two rows share one. */
    uint32_t pose;     /* The object moved, turned or changed its size. */
    uint32_t turn; /* The object turned. What is cached in its own frame survives any other change of pose. */
    uint32_t material;   /* Its coating changed. */
    uint32_t light;      /* Its lightmaps were drawn again. */
    uint32_t light_jump; /* They changed so much that whatever shows them must follow in the same frame. */
    /* Some map over its surface was drawn again: a lightmap, its shadows, or what it reflects. */
    uint32_t shading;
} gn_revisions;

/* An object's caches are as fine as its size on screen needs. Class 0 is the largest and the finest. */
enum { GN_SIZE_CLASSES = 4 };

/* Returns the greatest diameter of a bounding sphere in a class. */
static inline float gn_size_class_limit_px(int size_class) {
    return (const float[GN_SIZE_CLASSES]){INFINITY, 220, 130, 70}[size_class];
}

/* The real occluder casts shadows and hides objects as they do, so it has the first row. */
enum { GN_OCCLUDER_ROW, GN_FIRST_OBJECT_ROW, GN_MAX_ROWS = GN_FIRST_OBJECT_ROW + GN_MAX_OBJECTS };

typedef struct {
    mat4s board_from_mesh;
    gn_instance instance; /* It is zeroed in the occluder's row. */
    uint32_t serial;      /* No two rows share one, and an object gets a new row when its model changes. */
    /* This is the baked mesh in the upright frame, with its materials painted. The table owns it. */
    const gn_gpu_mesh *mesh;
    gn_box bounds;  /* This is the box around that mesh. */
    float turn_deg; /* This turn about +Z is part of board_from_mesh. */
    gn_revisions revisions;
    bool has_changed; /* Its pose or its geometry differs from the last frame's. */
    bool is_placed;   /* Some frame has shown it, or tried to. */
    /* In this frame it takes over from a row of the same object, so its shadows would blink if they waited.
     */
    bool is_successor;
    bool is_away; /* It neither shows nor casts shadows in this frame. */
    /* It is animated, turning by itself, or being tilted or lifted, or live being turned. Its caches are then
     * coarse and quick, and some lag behind. */
    bool is_moving;
    bool is_baked;       /* The model's transfer holds for it. Otherwise its light is gathered. */
    bool is_see_through; /* Some of its materials are. */
    bool is_tinted;      /* Some of them colour the light that they pass. */
    bool shows_backs;    /* Its stance may show faces that rested on the desk from behind. */

    gn_local_light light; /* This is the light at the centre of the bounding sphere, in this frame. */

    /* The remaining fields tell how the camera sees the object in this frame. */
    mat4s camera_from_mesh, clip_from_mesh;
    gn_rect rect; /* It can touch these ideal pixels; see render/gl/lens.h. */
    /* This mesh and this level of it suit the object's size on screen. It is `mesh`, or a finer one, and has
     * the sharpest textures that are needed. */
    const gn_gpu_mesh *shown;
    int detail_level;
    int size_class;
} gn_drawn;

/* Returns the centre of the mesh's bounding sphere, in the board frame. */
static inline vec3s gn_drawn_centre_mm(const gn_drawn *drawn) {
    return glms_mat4_mulv3(drawn->board_from_mesh, drawn->mesh->centre, 1);
}

/* Returns whether an object's faces look their light up in slots. */
static inline bool gn_drawn_has_slots(const gn_drawn *drawn) {
    return drawn->is_baked && drawn->instance.model->transfer.kind == GN_TRANSFER_SLOTS;
}

static inline float gn_drawn_radius_mm(const gn_drawn *drawn) {
    return drawn->mesh->radius * glms_vec4_norm(drawn->board_from_mesh.col[0]);
}

/* A sphere in the camera's frame. */
typedef struct {
    vec3s centre_mm;
    float radius_mm;
} gn_ball;

/* Returns a virtual object's bounding sphere. */
static inline gn_ball gn_ball_around(const gn_drawn *drawn) {
    return (gn_ball){.centre_mm = glms_mat4_mulv3(drawn->camera_from_mesh, drawn->mesh->centre, 1),
                     .radius_mm = drawn->mesh->radius * drawn->instance.placement.size_mm};
}
