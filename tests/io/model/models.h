/* What the tests of the model readers share. */
#pragma once

#include "core/geometry/animation.h"
#include "io/image_file.h"
#include "io/model/model_file.h"
#include "support/check.h"

static gn_error heard; /* This is the last notice of the last model that was loaded. */

static inline gn_mesh load(const char *path) {
    gn_mesh mesh;
    heard.message[0] = '\0';
    assert_ok(gn_mesh_read(path, GN_UP_BY_FORMAT, listen_into(&heard), &mesh, &error));
    return mesh;
}

/* Loads a file by its path from the top of the source tree. */
static inline gn_mesh load_from_source(const char *name) {
    gn_path path;
    assert_ok(gn_path_of_data(name, &path, &error));
    return load(path.text);
}

static inline void assert_unreadable(const char *path, const char *words) {
    assert_refused(gn_mesh_read(path, GN_UP_BY_FORMAT, (gn_listener){0}, &(gn_mesh){0}, &error), words);
    assert_non_null(strstr(error.message, path));
}

#define assert_heard(words) \
    require(strstr(heard.message, words), "expected '%s', heard '%s'", words, heard.message)

static inline vec3s size_of(const gn_mesh *mesh) {
    return gn_box_size(gn_mesh_bounds(mesh));
}

static inline double area_of(const gn_mesh *mesh) {
    double area = 0;
    for (int t = 0; t < mesh->triangle_count; t++)
        area += glms_vec3_norm(gn_mesh_area_vector(mesh, t));
    return area;
}

static inline const gn_material *material_of(const gn_mesh *mesh, int triangle) {
    return &mesh->materials[mesh->triangles[triangle].material];
}

static inline gn_scattering centre_of(const gn_mesh *mesh, int triangle) {
    return gn_mesh_scattering(mesh, triangle, gn_grey(1.0f / 3));
}

/* Checks that the rig gives the mesh at rest, and returns the bounds at a moment of a clip. */
static inline gn_box bounds_at(const gn_mesh *mesh, int clip, float time_s) {
    gn_rig_pose rest, pose;
    gn_box box = gn_box_empty();
    assert_true(gn_rig_is_valid(&mesh->rig) && clip < mesh->rig.clip_count);
    assert_ok(gn_rig_pose_init(&rest, &mesh->rig, &error) && gn_rig_pose_init(&pose, &mesh->rig, &error));
    gn_rig_pose_set(&pose, clip, time_s);
    const float tolerance = 1e-5f * glms_vec3_norm(size_of(mesh));
    for (int v = 0; v < mesh->vertex_count; v++) {
        gn_vertex vertex = mesh->vertices[v];
        assert_in_range(vertex.binding, 1, mesh->rig.binding_count);
        gn_rig_pose_apply(&rest, &vertex);
        assert_near3(vertex.position, mesh->vertices[v].position, tolerance);
        gn_rig_pose_apply(&pose, &vertex);
        box = gn_box_with(box, vertex.position);
    }
    gn_rig_pose_free(&rest);
    gn_rig_pose_free(&pose);
    return box;
}

/* Writes a picture of one row. Each texel is a number 0xAARRGGBB. */
static inline void write_row(const char *path, int width, const uint32_t *texels) {
    gn_image image;
    assert_ok(gn_image_alloc(&image, width, 1, &error));
    memcpy(image.pixels, texels, (size_t)width * sizeof *texels);
    assert_ok(gn_texture_write(path, &image, &error));
    gn_image_free(&image);
}
