/* The scene: the virtual objects on the desk. Positions are in the board frame.
 *
 * The types are plain values that own no memory. Threads may share one that none of them changes. */
#pragma once

#include "core/geometry/voxels.h"
#include "io/model/model_file.h"
#include "io/path.h"
#include "scene/model/model.h"

enum { GN_MAX_OBJECTS = 64, GN_MAX_BLOCK_EDITS = 32768, GN_MAX_PARTS = 32, GN_MAX_PART_FILES = 64 };

#define GN_BUILTIN_PREFIX "builtin:"
#define GN_MIN_DESK_ROUGHNESS 0.05f
#define GN_MIN_SIZE_MM 0.1f
#define GN_MAX_LENGTH_MM 1e5f

/* A source says which model to load, and how. Objects with equal sources share one baked model. */
typedef struct {
    gn_path name; /* A path, or GN_BUILTIN_PREFIX and the name of a model that ships with Gnomon. */
    gn_up_axis up;
    /* If true, the model is placed by the centre of its footprint and its lowest point. Otherwise it is
     * placed by its file's origin. */
    bool stand;
    int voxels;      /* The number of cells along the longest side to voxelise a mesh to; 0 keeps the mesh. */
    gn_name variant; /* The glTF variant whose materials the model takes, or empty for the default. */
} gn_model_source;

/* A paint for those of a model's materials that have one name. */
typedef struct {
    gn_name name;
    gn_paint paint;
    int brdf, illuminant; /* Each is an entry in the scene's `part_files`, counted from 1, or 0 for none. */
} gn_part_paint;

/* How an object moves by itself, on the input's clock. Zeroed, it rests. */
typedef struct {
    gn_name animation;    /* The name of the model's animation that loops, or empty. */
    int animation_number; /* In place of a name, this is the animation's index plus 1. */
    float start_s;        /* The animation is this far along at the first frame. */
    bool is_paused;       /* It stays there. */
    float turntable_s;    /* The object turns once in this time, and clockwise if it is negative. 0 is off. */
} gn_playback;

#define GN_QUICKEST_TURNTABLE_S 0.1f

static inline bool gn_playback_is_animated(const gn_playback *playback) {
    return playback->animation.text[0] || playback->animation_number;
}

/* Returns how far along the animation is, before looping, at a time since the input's first frame. */
static inline double gn_playback_time_s(const gn_playback *playback, double time_s) {
    return playback->start_s + (playback->is_paused ? 0 : time_s);
}

typedef struct {
    uint32_t id;    /* The id is unique within the scene and its history, and is never 0. */
    gn_name name;   /* What the user calls it. If this is empty, it goes by its model's name. */
    bool is_hidden; /* It is neither drawn nor loaded, and has no effect on the others. */
    gn_model_source source;
    vec2s at_mm;
    float lift_mm;  /* The height above the desk of the point that would otherwise lie on it. */
    vec2s tilt_deg; /* The rotations about the board's +X and then +Y, which come before the turn. */
    float turn_deg; /* The rotation about +Z, anticlockwise as seen from above. */
    float size_mm;  /* The length of the longest side; 0 keeps the true size. */
    int last_edit;  /* The object's newest entry in the scene's `edits`, counted from 1, or 0 for none. */
    gn_paint paint;
    gn_path brdf;       /* The paint's name if gn_paint_has_name, and otherwise empty. */
    gn_path illuminant; /* The illuminant of a fluorescent paint, or empty for the default. */
    gn_playback playback;
    int part_count;
    gn_part_paint parts[GN_MAX_PARTS]; /* These take precedence over `paint`. */
} gn_object;

typedef struct {
    gn_block block;
    int previous; /* The same object's previous edit, counted from 1, or 0 for none. */
} gn_block_edit;

/* A scene is large, so keep it off small stacks. A zeroed one is empty. */
typedef struct {
    int count;
    uint32_t last_id;
    gn_object objects[GN_MAX_OBJECTS];
    float desk_roughness; /* It runs from GN_MIN_DESK_ROUGHNESS for a mirror to 1 for matte; 0 measures it. */
    bool objects_are_apart; /* They cast shadows on one another, but exchange no soft light or reflections. */
    gn_path look;           /* A name or path for gn_look_load, or empty if the scene names none. */

    /* Edits and files are only ever appended, so an old copy of an object still refers to its own. */
    int edit_count;
    gn_block_edit edits[GN_MAX_BLOCK_EDITS];
    int part_file_count;
    gn_path part_files[GN_MAX_PART_FILES];
} gn_scene;

/* Returns a built-in model's name, with its prefix, or NULL past the last. */
const char *gn_builtin_model(int index);

bool gn_is_builtin(const char *name);

/* Resolves a model's name to the path of its file. */
bool gn_model_path(const char *name, gn_path *path, gn_error *error);

bool gn_model_source_equal(const gn_model_source *a, const gn_model_source *b);
bool gn_object_equal(const gn_object *a, const gn_object *b);

/* Returns the object's own name, or else its model's without a folder or a prefix. It points into `object`.
 */
const char *gn_object_label(const gn_object *object);

/* Copies only the entries that are in use, which is much quicker than an assignment. */
void gn_scene_copy(const gn_scene *scene, gn_scene *copy);

/* Adds a copy of an object under a new id. Returns the copy, or NULL if the scene is full. */
gn_object *gn_scene_add(gn_scene *scene, const gn_object *object, gn_error *error);

/* Returns a position beside the sheet that is clear of other objects, in millimetres. */
vec2s gn_scene_free_spot(const gn_scene *scene);

/* Makes an object of a model that stands on the desk at a default size. It has no id yet. */
bool gn_object_standing(const char *name, vec2s at_mm, gn_object *object, gn_error *error);

/* Adds such an object. Returns it, or NULL on failure. */
gn_object *gn_scene_stand(gn_scene *scene, const char *name, vec2s at_mm, gn_error *error);

/* Returns the object with this id, or NULL. Removing an object moves those after it, so do not keep the
 * pointer. */
gn_object *gn_scene_find(gn_scene *scene, uint32_t id);
void gn_scene_remove(gn_scene *scene, uint32_t id);

/* A paint with the names that it needs, which are as in gn_object. */
typedef struct {
    gn_paint paint;
    gn_path brdf, illuminant;
} gn_named_paint;

/* These functions get and set the paint of one part, or of the whole object if `part` is NULL. Setting
 * GN_PAINT_NONE removes a part's paint. That fails only beyond the limits on parts and their files. */
gn_named_paint gn_object_paint(const gn_scene *scene, const gn_object *object, const gn_name *part);
bool gn_object_set_paint(gn_scene *scene, gn_object *object, const gn_name *part, const gn_named_paint *paint,
                         gn_error *error);
