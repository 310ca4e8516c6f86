#include "scene/placement.h"

#include <stdlib.h>

#include "core/geometry/animation.h"
#include "core/math/pose.h"

bool gn_stance_equal(const gn_stance *a, const gn_stance *b) {
    return a->clip_number == b->clip_number && a->clip_s == b->clip_s &&
           glms_vec2_eqv(a->tilt_deg, b->tilt_deg) && glms_vec3_eqv(a->shift, b->shift);
}

static mat3s tilt_of(const gn_stance *stance) {
    return glms_mat4_pick3(glms_rotate_x(glms_rotate_y(glms_mat4_identity(), glm_rad(stance->tilt_deg.y)),
                                         glm_rad(stance->tilt_deg.x)));
}

bool gn_stance_apply(const gn_stance *stance, const gn_mesh *mesh, gn_vertex *vertices, gn_error *error) {
    bool ok = true;
    if (stance->clip_number) {
        gn_rig_pose pose;
        if ((ok = gn_rig_pose_init(&pose, &mesh->rig, error)))
            gn_rig_pose_set(&pose, stance->clip_number - 1, stance->clip_s);
        ok = ok && gn_mesh_deform(mesh, &pose, vertices, error);
        gn_rig_pose_free(&pose);
    } else {
        memcpy(vertices, mesh->vertices, (size_t)mesh->vertex_count * sizeof *vertices);
    }
    const gn_affine upright_from_model = gn_affine_of(tilt_of(stance), stance->shift);
    for (int v = 0; ok && v < mesh->vertex_count; v++) {
        gn_vertex_transform(&vertices[v], &upright_from_model);
        /* A broken animation may throw a vertex farther than ray casting and drawing can follow. */
        if (!(glms_vec3_norm2(vertices[v].position) < 1e12f) || !gn_finite3(vertices[v].normal))
            vertices[v] = mesh->vertices[v];
    }
    return ok;
}

float gn_object_size_mm(const gn_object *object, const gn_model *model) {
    return object->size_mm > 0 ? object->size_mm : model->asset.size_mm;
}

int gn_playback_clip(const gn_playback *playback, const gn_rig *rig) {
    for (int clip = 0; playback->animation.text[0] && clip < rig->clip_count; clip++)
        if (gn_name_equal(&rig->clips[clip].name, &playback->animation))
            return clip;
    return playback->animation_number <= rig->clip_count ? playback->animation_number - 1 : GN_REST_POSE;
}

static float lowest_after(mat3s tilt, const gn_mesh *mesh) {
    const vec3s up = glms_mat3_transpose(tilt).col[2];
    float lowest = INFINITY;
    for (int v = 0; v < mesh->vertex_count; v++)
        lowest = glm_min(lowest, glms_vec3_dot(up, mesh->vertices[v].position));
    return lowest;
}

/* The model tilts about its anchor. One that stands then rests on its new lowest point. */
static gn_stance stance_of(const gn_object *object, const gn_mesh *mesh, vec2s anchor, float size_mm,
                           double time_s) {
    const int clip = gn_playback_clip(&object->playback, &mesh->rig);
    gn_stance stance = {.clip_number = clip + 1,
                        .clip_s = clip < 0 ? 0
                                           : gn_clip_looped_s(&mesh->rig.clips[clip],
                                                              gn_playback_time_s(&object->playback, time_s)),
                        .tilt_deg = object->tilt_deg};
    if (stance.tilt_deg.x != 0 || stance.tilt_deg.y != 0) {
        const vec3s pivot = gn_vec3(anchor.x, anchor.y, 0);
        stance.shift = glms_vec3_sub(pivot, glms_mat3_mulv(tilt_of(&stance), pivot));
        if (object->source.stand)
            stance.shift.z = -lowest_after(tilt_of(&stance), mesh);
    }
    stance.shift.z += object->lift_mm / size_mm;
    return stance;
}

gn_placement gn_object_placement(const gn_object *object, const gn_model *model, double time_s) {
    const gn_block_grid *grid = model->asset.grid;
    const float period_s = object->playback.turntable_s,
                turn_deg = object->turn_deg + (period_s != 0 ? (float)(360 * fmod(time_s / period_s, 1)) : 0);
    gn_placement placement = {.turn_deg = grid && grid->quarter_turns ? 90 * roundf(turn_deg / 90) : turn_deg,
                              .size_mm = gn_object_size_mm(object, model) * (grid ? grid->growth : 1)};
    const vec2s foot = grid ? grid->base_centre : gn_vec2(0, 0),
                anchor = object->source.stand ? foot : model->asset.origin;
    placement.centre_mm = glms_vec2_muladds(glms_vec2_rotate(anchor, glm_rad(placement.turn_deg)),
                                            -placement.size_mm, object->at_mm);
    placement.stance = stance_of(object, &model->asset.mesh, anchor, placement.size_mm, time_s);
    return placement;
}

mat4s gn_board_from_upright(gn_placement placement) {
    mat4s moved = glms_translate_make(gn_vec3(placement.centre_mm.x, placement.centre_mm.y, 0));
    return glms_scale_uni(glms_rotate_z(moved, glm_rad(placement.turn_deg)), placement.size_mm);
}

mat4s gn_board_from_model(gn_placement placement) {
    return glms_mat4_mul(gn_board_from_upright(placement),
                         gn_pose_matrix(&(gn_pose){tilt_of(&placement.stance), placement.stance.shift}));
}

bool gn_placed_mesh(const gn_model *model, gn_placement placement, gn_mesh *placed, gn_error *error) {
    const gn_affine board_from_upright = gn_affine_of_matrix(gn_board_from_upright(placement));
    *placed = model->asset.mesh;
    placed->vertices = gn_alloc((size_t)placed->vertex_count, sizeof(gn_vertex), error);
    if (!placed->vertices || !gn_stance_apply(&placement.stance, &model->asset.mesh, placed->vertices, error))
        return false;
    for (int v = 0; v < placed->vertex_count; v++)
        gn_vertex_transform(&placed->vertices[v], &board_from_upright);
    return true;
}
