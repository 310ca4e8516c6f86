#include "core/geometry/rig.h"

#include <stdlib.h>

#define ARRAY(items, count) \
    { offsetof(gn_rig, items), offsetof(gn_rig, count), sizeof *((gn_rig *)0)->items }

static const struct {
    size_t items, count, item_size;
} ARRAYS[GN_RIG_ARRAYS] = {
    ARRAY(nodes, node_count),     ARRAY(joints, joint_count), ARRAY(influences, influence_count),
    ARRAY(morphs, morph_count),   ARRAY(deltas, delta_count), ARRAY(bindings, binding_count),
    ARRAY(numbers, number_count), ARRAY(tracks, track_count), ARRAY(clips, clip_count),
};

gn_rig_array gn_rig_get_array(const gn_rig *rig, int index) {
    gn_rig_array array = {.item_size = ARRAYS[index].item_size};
    memcpy((void *)&array.items, (const char *)rig + ARRAYS[index].items, sizeof array.items);
    memcpy(&array.count, (const char *)rig + ARRAYS[index].count, sizeof array.count);
    return array;
}

void gn_rig_set_array(gn_rig *rig, int index, void *items, int count) {
    memcpy((char *)rig + ARRAYS[index].items, (const void *)&items, sizeof items);
    memcpy((char *)rig + ARRAYS[index].count, &count, sizeof count);
}

void gn_rig_free(gn_rig *rig) {
    for (int i = 0; i < GN_RIG_ARRAYS; i++)
        free(gn_rig_get_array(rig, i).items);
    *rig = (gn_rig){0};
}

bool gn_rig_copy(const gn_rig *rig, gn_rig *copy, gn_error *error) {
    *copy = (gn_rig){0};
    for (int i = 0; i < GN_RIG_ARRAYS; i++) {
        const gn_rig_array array = gn_rig_get_array(rig, i);
        void *items = gn_duplicate(array.items, (size_t)array.count, array.item_size, error);
        if (!items)
            return false;
        gn_rig_set_array(copy, i, items, array.count);
    }
    return true;
}

static bool spans(int64_t first, int64_t count, int size) {
    return first >= 0 && count >= 0 && first + count <= size;
}

static bool are_finite(const void *floats, size_t size) {
    return gn_all_finite(floats, size / sizeof(float));
}

static bool is_valid_skeleton(const gn_rig *rig) {
    bool ok = true;
    for (int i = 0; i < rig->node_count; i++)
        ok &= spans((int64_t)rig->nodes[i].parent + 1, 0, i) &&
              are_finite(&rig->nodes[i].fixed, sizeof(gn_affine)) &&
              are_finite(&rig->nodes[i].rest, sizeof(gn_trs));
    for (int i = 0; i < rig->joint_count; i++)
        ok &= spans(rig->joints[i].node, 1, rig->node_count) &&
              are_finite(&rig->joints[i].node_from_bind, sizeof(gn_affine));
    return ok;
}

static bool is_valid_skin(const gn_rig *rig) {
    bool ok = are_finite(rig->morphs, (size_t)rig->morph_count * sizeof(float));
    for (int i = 0; i < rig->influence_count; i++)
        ok &= spans(rig->influences[i].joint, 1, rig->joint_count) && isfinite(rig->influences[i].weight);
    for (int i = 0; i < rig->delta_count; i++)
        ok &= spans(rig->deltas[i].morph, 1, rig->morph_count) && gn_finite3(rig->deltas[i].position) &&
              gn_finite3(rig->deltas[i].normal);
    for (int i = 0; i < rig->binding_count; i++) {
        const gn_binding_point *point = &rig->bindings[i];
        ok &= gn_finite3(point->position) && gn_finite3(point->normal) && gn_finite3(point->tangent) &&
              point->influence_count > 0 &&
              spans(point->first_influence, point->influence_count, rig->influence_count) &&
              spans(point->first_delta, point->delta_count, rig->delta_count);
    }
    return ok;
}

static bool is_valid_track(const gn_rig *rig, const gn_track *track) {
    const int64_t values = (int64_t)track->key_count * (track->interpolation == GN_KEYS_CUBIC ? 3 : 1);
    return spans(track->path, 0, GN_PATH_WEIGHT) && spans(track->interpolation, 0, GN_KEYS_CUBIC) &&
           spans(track->target, 1, track->path == GN_PATH_WEIGHT ? rig->morph_count : rig->node_count) &&
           track->key_count > 0 && spans(track->first_time, track->key_count, rig->number_count) &&
           spans(track->first_value, values * gn_track_width(track), rig->number_count);
}

bool gn_rig_is_valid(const gn_rig *rig) {
    bool ok = is_valid_skeleton(rig) && is_valid_skin(rig) &&
              are_finite(rig->numbers, (size_t)rig->number_count * sizeof(float));
    for (int i = 0; i < rig->track_count; i++)
        ok &= is_valid_track(rig, &rig->tracks[i]);
    for (int i = 0; i < rig->clip_count; i++) {
        const gn_clip *clip = &rig->clips[i];
        ok &= !clip->name.text[GN_NAME_SIZE - 1] && isfinite(clip->duration_s) && clip->duration_s >= 0 &&
              spans(clip->first_track, clip->track_count, rig->track_count);
    }
    return ok;
}

bool gn_rig_add_ensemble(gn_rig *rig, gn_error *error) {
    enum { PATHS = GN_PATH_WEIGHT + 1 };
    gn_clip ensemble = {.name = gn_name_of("all"), .track_count = rig->track_count};
    bool *moved = gn_alloc(PATHS * (size_t)gn_max(rig->node_count, rig->morph_count), sizeof *moved, error);
    if (!moved)
        return false;
    bool fits = rig->clip_count > 1;
    for (const gn_track *track = rig->tracks; fits && track < rig->tracks + rig->track_count; track++) {
        fits = !moved[PATHS * track->target + track->path];
        moved[PATHS * track->target + track->path] = true;
    }
    free(moved);
    for (int clip = 0; clip < rig->clip_count; clip++) {
        fits &= !gn_name_equal(&rig->clips[clip].name, &ensemble.name);
        ensemble.duration_s = fmaxf(ensemble.duration_s, rig->clips[clip].duration_s);
    }
    if (!fits)
        return true;
    gn_clip *clips = gn_alloc((size_t)rig->clip_count + 1, sizeof *clips, error);
    if (!clips)
        return false;
    memcpy(clips, rig->clips, (size_t)rig->clip_count * sizeof *clips);
    clips[rig->clip_count++] = ensemble;
    free(rig->clips);
    rig->clips = clips;
    return true;
}
