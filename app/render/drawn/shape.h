/* Gives each object its meshes: in its stance, with its paints, and as fine as its size on screen needs. Use
 * it on the thread that owns the OpenGL context. */
#pragma once

#include "render/drawn/drawn.h"
#include "render/drawn/model_shape.h"

/* One of a model's meshes as one object has it. It borrows all but its posed vertices. */
typedef struct {
    const gn_gpu_mesh *original;
    gn_stance stance;
    gn_mesh mesh;
    gn_gpu_mesh gpu;
    gn_vertex *posed; /* This and the next are empty in the stance that was baked. */
    gn_gpu_vertices buffer;
} gn_mesh_view;

/* One object's shape, which points into itself. */
typedef struct {
    gn_model_shape *shared; /* The table owns it. */
    gn_material *materials; /* These are the model's, painted. */
    bool is_as_baked;       /* The paints leave each material as see-through as it was, and none is tinted. */
    gn_mesh_view base, fine;
    gn_gpu_mesh shown;
    int fine_number;   /* This fine mesh is shown, counted from 1, or 0 for none. */
    int moving_frames; /* The object counts as moving for this many more frames. */
    /* This casts at the posed mesh, as it was in this stance. */
    gn_raycaster *raycaster;
    gn_stance cast_stance;
} gn_shape;

gn_shape *gn_shape_create(gn_model_shape *shared, gn_error *error);
void gn_shape_destroy(gn_shape **shape);

/* Follows the row's instance, and sets its `mesh` and what follows from that. `reshaped` is set if the
 * shadows that it casts have changed. */
bool gn_shape_update(gn_shape *shape, gn_drawn *drawn, bool repainted, bool *reshaped, gn_error *error);

/* Sets the row's `shown` and `detail_level`, for a model length that covers this many pixels. */
bool gn_shape_show(gn_shape *shape, gn_drawn *drawn, float px_per_length, gn_error *error);

/* Gives the object as rays meet it, which holds until the next update. */
bool gn_shape_body(gn_shape *shape, const gn_drawn *drawn, gn_body *body, gn_error *error);
