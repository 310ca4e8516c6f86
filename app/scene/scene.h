/* The objects on the desk. A plain value, but a large one: keep it off small stacks. */
#pragma once

#include "core/geometry/voxels.h"
#include "io/model/model_file.h"
#include "io/path.h"
#include "scene/model/model.h"

enum { GN_MAX_OBJECTS = 64, GN_MAX_BLOCK_EDITS = 32768 };

#define GN_BUILTIN_PREFIX "builtin:"
#define GN_MIN_SIZE_MM 0.1f
#define GN_MAX_LENGTH_MM 1e5f

/* What to bake. Objects with equal sources share one baked model. */
typedef struct {
    gn_path name; /* a path, or GN_BUILTIN_PREFIX and the name of a model that ships with Gnomon */
    gn_up_axis up;
    bool stand; /* placed by the middle of its footprint and its lowest point, and not by its origin */
    int voxels; /* turns a mesh into so many along its longest side; 0 leaves it */
} gn_model_source;

typedef struct {
    uint32_t id; /* unique within the scene and its history; never 0 */
    gn_model_source source;
    vec2s at_mm;
    float turn_deg; /* anticlockwise, seen from above */
    float size_mm;  /* of the longest side; 0 keeps the true size */
    int last_edit;  /* of its blocks, counted from 1 in the scene's edits; 0 if there is none */
    gn_paint paint;
    gn_path brdf;       /* the paint's name, if it has one; else empty */
    gn_path illuminant; /* under which a fluorescent paint glows; empty for the default */
} gn_object;

typedef struct {
    gn_block block;
    int before; /* the same object's edit before this one */
} gn_block_edit;

typedef struct {
    int count;
    uint32_t last_id;
    gn_object objects[GN_MAX_OBJECTS];

    /* These are only ever added to, so a copy of an object from any time in the past stays valid. */
    int edit_count;
    gn_block_edit edits[GN_MAX_BLOCK_EDITS];
} gn_scene;

/* The names of the built-in models, with their prefix; NULL past the last. */
const char *gn_builtin_model(int index);

bool gn_is_builtin(const char *name);

/* The file that a model's name stands for. */
bool gn_model_path(const char *name, gn_path *path, gn_error *error);

bool gn_model_source_equal(const gn_model_source *a, const gn_model_source *b);
bool gn_object_equal(const gn_object *a, const gn_object *b);

/* Adds a copy under a new id, and returns it, or NULL. */
gn_object *gn_scene_add(gn_scene *scene, const gn_object *object, gn_error *error);

/* A place beside the sheet where no object is yet. */
vec2s gn_scene_free_spot(const gn_scene *scene);

/* Adds a model, standing on the desk at a sensible size. */
gn_object *gn_scene_stand(gn_scene *scene, const char *name, vec2s at_mm, gn_error *error);

gn_object *gn_scene_find(gn_scene *scene, uint32_t id);
void gn_scene_remove(gn_scene *scene, uint32_t id);

/* Of its longest side, before any blocks were set. */
float gn_object_size_mm(const gn_object *object, const gn_model *model);

/* Where an object puts its baked model. */
typedef struct {
    vec2s centre_mm; /* of the footprint */
    float turn_deg, size_mm;
} gn_placement;

gn_placement gn_object_placement(const gn_object *object, const gn_model *model);
mat4s gn_board_from_model(gn_placement placement);
