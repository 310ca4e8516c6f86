/* Turns a primitive of a glTF 2 mesh into a part of the assembly. */
#include "io/model/gltf_scene.h"

#include <stdio.h>
#include <stdlib.h>

#include "io/model/gltf_accessors.h"

enum { POINTS, TRIANGLES = 4, TRIANGLE_STRIP, TRIANGLE_FAN };

typedef struct {
    gn_gltf_scene *scene;
    const cJSON *primitive, *attributes;
    const gn_gltf_holder *holder;
    gn_draco_mesh *draco; /* It is NULL unless the primitive is compressed with Draco. */
    const cJSON *draco_attributes;
    gn_mesh_part part;
} reader;

/* Reads an attribute of the primitive or of one of its targets. One that is absent has no elements. */
static bool read_attribute(reader *in, const cJSON *attributes, const char *name, int least, int most,
                           gn_gltf_numbers *numbers, gn_error *error) {
    const cJSON *number = gn_json_field(attributes, name),
                *packed = attributes == in->attributes ? gn_json_field(in->draco_attributes, name) : NULL;
    *numbers = (gn_gltf_numbers){0};
    if (!number)
        return true;
    if (!gn_gltf_read_draco(in->scene->gltf, number, least, most, in->draco, packed, numbers, error))
        return gn_fail_in(error, name);
    if (numbers->count < in->part.vertex_count)
        return gn_fail(error, "its %s has fewer elements than it has vertices", name);
    if (in->part.vertices)
        numbers->count = in->part.vertex_count;
    return true;
}

static bool read_numbered(reader *in, const char *stem, int set, int least, int most,
                          gn_gltf_numbers *numbers, gn_error *error) {
    char name[32];
    snprintf(name, sizeof name, "%s_%d", stem, set);
    return read_attribute(in, in->attributes, name, least, most, numbers, error);
}

static bool read_shape(reader *in, const gn_material *material, gn_error *error) {
    gn_mesh_part *part = &in->part;
    gn_gltf_numbers positions, normals = {0}, tangents = {0};
    bool ok = read_attribute(in, in->attributes, "POSITION", 3, 3, &positions, error) &&
              (positions.count <= GN_MAX_MODEL_VERTICES || gn_fail_for_size(error)) &&
              GN_APPEND(part->vertices, part->vertex_count, (size_t)positions.count, error) &&
              read_attribute(in, in->attributes, "NORMAL", 3, 4, &normals, error) &&
              (!normals.count || !gn_material_needs_tangents(material) ||
               read_attribute(in, in->attributes, "TANGENT", 3, 4, &tangents, error));
    part->is_flat = !normals.count;
    for (int v = 0; ok && v < part->vertex_count; v++) {
        gn_vertex *vertex = &part->vertices[v];
        *vertex = (gn_vertex){.position = gn_gltf_vector(&positions, v),
                              .normal = gn_gltf_vector(&normals, v),
                              .colour = gn_grey(1)};
        if (tangents.count)
            vertex->tangent = glms_vec4(gn_gltf_vector(&tangents, v),
                                        tangents.width == 4 && tangents.values[4 * v + 3] < 0 ? -1 : 1);
    }
    free(positions.values);
    free(normals.values);
    free(tangents.values);
    return ok;
}

static bool read_colours(reader *in, const gn_material *material, gn_error *error) {
    gn_gltf_numbers colours;
    const bool ok = read_numbered(in, "COLOR", 0, 3, 4, &colours, error),
               has_alpha = colours.width == 4 && (material->is_blended || gn_material_has_holes(material));
    for (int v = 0; ok && v < colours.count; v++) {
        gn_vertex *vertex = &in->part.vertices[v];
        vertex->colour = gn_saturate(glms_vec3_divs(gn_gltf_vector(&colours, v), colours.full_scale));
        if (has_alpha)
            vertex->transparency = 1 - gn_share(colours.values[4 * v + 3] / colours.full_scale);
    }
    free(colours.values);
    return ok;
}

static bool read_coordinates(reader *in, const gn_material *material, gn_error *error) {
    gn_uv_plan plan = in->scene->materials.made[in->part.material].uv;
    /* Anisotropy with no texture and no tangents follows the first set. */
    if (!plan.count && gn_material_needs_tangents(material) && in->part.vertices[0].tangent.w == 0)
        plan = (gn_uv_plan){.count = 1, .transform = GN_UV_IDENTITY};
    bool ok = true;
    for (int slot = 0; ok && slot < plan.count; slot++) {
        gn_gltf_numbers set;
        ok = read_numbered(in, "TEXCOORD", plan.sets[slot], 2, 4, &set, error);
        if (ok && !set.count && in->scene->materials.made[in->part.material].uv.count)
            gn_import_note_unsupported(in->scene->gltf->import,
                                       "textures on parts that lack their coordinates");
        for (int v = 0; ok && v < set.count; v++)
            gn_uv_plan_apply(&plan, slot, gn_xy(gn_gltf_vector(&set, v)), &in->part.vertices[v]);
        free(set.values);
    }
    return ok;
}

static bool read_influences(reader *in, gn_error *error) {
    bool ok = true, has_more = in->holder->joint_count > 0;
    for (int set = 0; ok && has_more; set++) {
        gn_gltf_numbers joints, weights = {0};
        ok = read_numbered(in, "JOINTS", set, 4, 4, &joints, error) &&
             read_numbered(in, "WEIGHTS", set, 4, 4, &weights, error);
        has_more = joints.count && weights.count;
        for (int i = 0; ok && has_more && i < 4 * joints.count; i++) {
            const float joint = joints.values[i], weight = weights.values[i] / weights.full_scale;
            if (joint >= 0 && joint < (float)in->holder->joint_count)
                ok = gn_mesh_part_add_influence(
                    &in->part, i / 4, (gn_influence){in->holder->first_joint + (int)joint, weight}, error);
            else if (weight > 0)
                ok = gn_fail(error, "a vertex follows joint %g, which its skin lacks", joint);
        }
        free(joints.values);
        free(weights.values);
    }
    return ok;
}

static bool read_target(reader *in, const cJSON *target, int morph, gn_error *error) {
    const gn_assembly *assembly = &in->scene->assembly;
    if (!gn_assembly_is_animated(assembly) && gn_assembly_rig(assembly)->morphs[morph] == 0)
        return true;
    if (gn_json_field(target, "TEXCOORD_0") || gn_json_field(target, "TEXCOORD_1") ||
        gn_json_field(target, "COLOR_0"))
        gn_import_note_unsupported(assembly->import, "morphs of colours and texture coordinates");
    gn_gltf_numbers positions, normals = {0};
    bool ok = read_attribute(in, target, "POSITION", 3, 3, &positions, error) &&
              (in->part.is_flat || read_attribute(in, target, "NORMAL", 3, 3, &normals, error));
    for (int v = 0; ok && v < gn_max(positions.count, normals.count); v++)
        ok = gn_mesh_part_add_delta(
            &in->part, v, (gn_delta){morph, gn_gltf_vector(&positions, v), gn_gltf_vector(&normals, v)},
            error);
    free(positions.values);
    free(normals.values);
    return ok;
}

static bool read_targets(reader *in, gn_error *error) {
    int morph = in->holder->node->first_morph;
    const cJSON *target;
    cJSON_ArrayForEach(target, gn_json_field(in->primitive, "targets")) {
        if (!read_target(in, target, morph++, error))
            return false;
    }
    return true;
}

/* Returns the place among a primitive's indices of a triangle's corner. */
static int place_of(int64_t mode, int triangle, int corner) {
    if (mode == TRIANGLE_STRIP)
        return triangle + (corner && triangle % 2 ? 3 - corner : corner);
    if (mode == TRIANGLE_FAN)
        return corner == 2 ? 0 : triangle + corner + 1;
    return 3 * triangle + corner;
}

static bool add_corners(gn_mesh_part *part, int64_t triangles, gn_error *error) {
    return (triangles <= GN_MAX_MODEL_TRIANGLES || gn_fail_for_size(error)) &&
           GN_APPEND(part->corners, part->corner_count, 3 * (size_t)triangles, error);
}

/* A few triangles whose vertices do not exist leave the rest usable. */
static bool drop_stray_triangles(reader *in, gn_error *error) {
    gn_mesh_part *part = &in->part;
    const int before = part->corner_count;
    part->corner_count = 0;
    for (const uint32_t *at = part->corners; at < part->corners + before; at += 3)
        if (at[0] != UINT32_MAX && at[1] != UINT32_MAX && at[2] != UINT32_MAX) {
            memmove(part->corners + part->corner_count, at, sizeof(uint32_t[3]));
            part->corner_count += 3;
        }
    if (part->corner_count < before)
        gn_import_note_unsupported(in->scene->gltf->import, "triangles whose vertices do not exist");
    return part->corner_count || !before ||
           gn_fail(error, "its triangles use vertices beyond the %d that it has", part->vertex_count);
}

static bool read_corners(reader *in, int64_t mode, gn_error *error) {
    const cJSON *number = in->draco ? NULL : gn_json_field(in->primitive, "indices");
    gn_mesh_part *part = &in->part;
    gn_gltf_numbers indices = {.count = part->vertex_count};
    bool ok = (!number || gn_gltf_read_accessor(in->scene->gltf, number, 1, 1, &indices, error)) &&
              add_corners(part,
                          in->draco           ? gn_draco_triangle_count(in->draco)
                          : mode == TRIANGLES ? indices.count / 3
                                              : gn_max(indices.count - 2, 0),
                          error);
    if (ok && in->draco)
        gn_draco_read_corners(in->draco, part->corners);
    for (int i = 0; ok && i < part->corner_count; i++) {
        const int place = place_of(mode, i / 3, i % 3);
        const double index = in->draco ? (double)part->corners[i]
                             : number  ? (double)indices.values[place]
                                       : place;
        part->corners[i] = index >= 0 && index < part->vertex_count ? (uint32_t)index : UINT32_MAX;
    }
    free(indices.values);
    return ok && drop_stray_triangles(in, error);
}

static bool open_draco(reader *in, gn_error *error) {
    const cJSON *packing = gn_gltf_extension(in->primitive, "KHR_draco_mesh_compression");
    gn_span bytes;
    in->draco_attributes = gn_json_field(packing, "attributes");
    return !packing || (gn_gltf_view(in->scene->gltf, gn_json_field(packing, "bufferView"), &bytes, error) &&
                        (in->draco = gn_draco_decode(bytes.data, bytes.size, error)));
}

static bool read_part(reader *in, int64_t mode, gn_error *error) {
    if (!gn_gltf_material_for(&in->scene->materials, in->primitive, in->holder->scale, &in->part.material,
                              error))
        return false;
    const gn_material *material = &in->scene->gltf->import->mesh->materials[in->part.material];
    return open_draco(in, error) && read_shape(in, material, error) && read_corners(in, mode, error) &&
           (!in->part.corner_count ||
            (read_colours(in, material, error) && read_coordinates(in, material, error) &&
             read_influences(in, error) && read_targets(in, error)));
}

bool gn_gltf_add_primitive(gn_gltf_scene *scene, const cJSON *primitive, const gn_gltf_holder *holder,
                           gn_error *error) {
    const int64_t mode = gn_gltf_whole(gn_json_field(primitive, "mode"), TRIANGLES);
    reader in = {.scene = scene,
                 .primitive = primitive,
                 .attributes = gn_json_field(primitive, "attributes"),
                 .holder = holder,
                 .part = {.joint = holder->joint}};
    if (mode < POINTS || mode > TRIANGLE_FAN)
        return gn_fail(error, "the mode of a primitive is not one of glTF's");
    if (mode < TRIANGLES) {
        scene->gltf->import->has_points |= mode == POINTS;
        gn_import_note_unsupported(scene->gltf->import, mode == POINTS ? "points" : "lines");
        return true;
    }
    /* The specification has a primitive without positions skipped. */
    const bool ok = !gn_json_field(in.attributes, "POSITION") ||
                    (read_part(&in, mode, error) && gn_assembly_add_part(&scene->assembly, &in.part, error));
    gn_draco_destroy(&in.draco);
    gn_mesh_part_free(&in.part);
    return ok;
}
