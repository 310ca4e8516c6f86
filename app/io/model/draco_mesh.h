/* The C face of Draco's decoder, for KHR_draco_mesh_compression. Use a mesh from one thread at a time. */
#pragma once

#include <stdint.h>

#include "core/error.h"

typedef struct gn_draco_mesh gn_draco_mesh;

/* Returns NULL on failure. */
gn_draco_mesh *gn_draco_decode(const void *data, size_t size, gn_error *error);
void gn_draco_destroy(gn_draco_mesh **draco);

int64_t gn_draco_vertex_count(const gn_draco_mesh *draco);
int64_t gn_draco_triangle_count(const gn_draco_mesh *draco);

/* Writes three indices for each triangle. */
void gn_draco_read_corners(const gn_draco_mesh *draco, uint32_t *corners);

/* Writes `width` numbers for each vertex from the attribute with this id. Integers are not normalised. */
bool gn_draco_read_attribute(gn_draco_mesh *draco, int64_t id, int width, float *values, bool *is_integer,
                             gn_error *error);
