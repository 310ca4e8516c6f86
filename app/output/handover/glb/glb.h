/* Builds a binary glTF 2.0 file in memory. Indices are those of the file's own lists. A failure is remembered
 * until the file is written, so the steps before that need no checks. Use a builder from one thread at a
 * time. */
#pragma once

#include "core/math/vec.h"
#include "io/json.h"

/* Zero all but the times to start. Every animated property has one key at each of them. */
typedef struct {
    const float *times_s; /* They are borrowed, and rise strictly from 0. */
    int frame_count;

    /* This names the first thing that glTF has no exact form for, or is NULL. The caller may clear it. */
    const char *approximation;

    /* The rest is private. */
    cJSON *root;
    uint8_t *bytes;
    int byte_count;
    struct gn_glb_view *views;
    int view_count;
    int times_number; /* This is the index of the times' accessor plus 1, or 0 until it is needed. */
    gn_error failure;
} gn_glb;

/* Writes the file atomically unless a step has failed, and frees the builder's memory. */
bool gn_glb_finish(gn_glb *glb, const char *path, gn_error *error);

/* Works like gn_alloc. */
void *gn_glb_alloc(gn_glb *glb, size_t count, size_t size);

/* Returns a builder's error, for a call that may fail. */
static inline gn_error *gn_glb_error(gn_glb *glb) {
    return &glb->failure;
}

/* Appends an object to one of the file's lists, such as "nodes", and writes its index. */
cJSON *gn_glb_add(gn_glb *glb, const char *list, int *index);
cJSON *gn_glb_item(gn_glb *glb, const char *list, int index);

/* These return an object's list or object of this name, and add an empty one if there is none. */
cJSON *gn_glb_list(cJSON *owner, const char *name);
cJSON *gn_glb_object(cJSON *owner, const char *name);

/* Appends an empty object to an object's list, and returns it. */
cJSON *gn_glb_append(cJSON *owner, const char *list);

/* Returns an object's extension of this name, which it adds and declares if need be. */
cJSON *gn_glb_extension(gn_glb *glb, cJSON *owner, const char *name);

/* Adds a number if `count` is 1, and otherwise a list of them. */
static inline void gn_glb_set(cJSON *owner, const char *name, const float *values, int count) {
    cJSON_AddItemToObject(owner, name, gn_json_from_floats(values, count));
}

typedef enum { GN_GLB_OTHER = 0, GN_GLB_VERTICES = 34962, GN_GLB_INDICES = 34963 } gn_glb_use;

/* Copies bytes into the file, and returns their view's index. Equal bytes are stored once. */
int gn_glb_add_view(gn_glb *glb, const void *data, size_t size, gn_glb_use use);

typedef enum { GN_GLB_UINT16 = 5123, GN_GLB_UINT32 = 5125, GN_GLB_FLOAT = 5126 } gn_glb_component;

typedef struct {
    const void *values;
    int count; /* There is at least one element. */
    int width; /* An element has 1 to 4 components, or 16 for a matrix. */
    gn_glb_component component;
    gn_glb_use use;
    bool has_bounds; /* glTF wants the bounds of positions and of times. */
} gn_glb_array;

/* Copies an array into the file, and returns its accessor's index. */
int gn_glb_add_array(gn_glb *glb, const gn_glb_array *array);

/* Does the same for bounded vectors, and stores only those that are not zero. */
int gn_glb_add_sparse(gn_glb *glb, const vec3s *vectors, int count);

/* Returns a vector of the board's axes, in which +Z is up, in glTF's, in which +Y is. */
static inline vec3s gn_glb_axes(vec3s v) {
    return gn_vec3(v.x, v.z, -v.y);
}
