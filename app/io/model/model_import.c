#include "io/model/model_import.h"

#include <stdio.h>
#include <stdlib.h>

#define MAX_ARRAY_SIZE GN_MEGABYTES(1536)

/* Nearer to the origin than this many units, a float loses nothing that shows. */
static const double NEAR = 1000;

/* An array holds the next power of two of its items. */
static size_t capacity_for(size_t count) {
    return count <= 16 ? 16 : (size_t)1 << (64 - __builtin_clzll(count - 1));
}

void *gn_append(void *array, int *count, size_t more, size_t item_size, gn_error *error) {
    const size_t before = (size_t)*count, after = before + more;
    char *items;
    if (more > MAX_ARRAY_SIZE || after * item_size > MAX_ARRAY_SIZE) {
        gn_error_set(error, "the model needs more memory than is allowed; reduce it");
        return NULL;
    }
    memcpy((void *)&items, array, sizeof items);
    if (!items || after > capacity_for(before)) {
        char *grown = realloc(items, capacity_for(after) * item_size);
        if (!grown) {
            gn_error_set(error, "out of memory for the model");
            return NULL;
        }
        items = grown;
        memcpy(array, (const void *)&items, sizeof items);
    }
    *count = (int)after;
    return memset(items + before * item_size, 0, more * item_size);
}

void gn_import_note_unsupported(gn_import *import, const char *feature) {
    const size_t length = strlen(import->unsupported);
    if (!strstr(import->unsupported, feature))
        snprintf(import->unsupported + length, sizeof import->unsupported - length, "%s%.80s",
                 length ? ", " : "", feature);
}

void gn_import_anchor(gn_import *import, const double point[3]) {
    for (int i = 0; i < 3 && !import->has_origin; i++)
        import->origin[i] = fabs(point[i]) > NEAR && isfinite((float)point[i]) ? round(point[i]) : 0;
    import->has_origin = true;
}

bool gn_import_add_material(gn_import *import, const gn_material *material, uint32_t *index,
                            gn_error *error) {
    if (import->mesh->material_count == GN_MAX_MATERIALS)
        return gn_fail(error, "the model has more than the limit of %d materials", GN_MAX_MATERIALS);
    *index = (uint32_t)import->mesh->material_count;
    return gn_mesh_add_material(import->mesh, *material, error);
}

bool gn_fail_for_size(gn_error *error) {
    return gn_fail(error, "the model has more than the limit of %d triangles; reduce it",
                   GN_MAX_MODEL_TRIANGLES);
}

bool gn_import_add_vertex(gn_import *import, const gn_vertex *vertex, uint32_t *index, gn_error *error) {
    gn_mesh *mesh = import->mesh;
    if (!gn_finite3(vertex->position))
        return gn_fail(error, "the model has a vertex that is not a finite number");
    if (mesh->vertex_count == GN_MAX_MODEL_VERTICES)
        return gn_fail_for_size(error);
    *index = (uint32_t)mesh->vertex_count;
    gn_vertex *added = GN_APPEND(mesh->vertices, mesh->vertex_count, 1, error);
    if (added)
        *added = *vertex;
    return added != NULL;
}

bool gn_import_add_triangle(gn_import *import, gn_triangle triangle, gn_error *error) {
    gn_mesh *mesh = import->mesh;
    if (mesh->triangle_count == GN_MAX_MODEL_TRIANGLES)
        return gn_fail_for_size(error);
    gn_triangle *added = GN_APPEND(mesh->triangles, mesh->triangle_count, 1, error);
    if (added)
        *added = triangle;
    return added != NULL;
}
