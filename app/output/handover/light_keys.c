#include "output/handover/light_keys.h"

#include <string.h>

/* A light starts a new key if its shape differs by this share from its stretch's mean. That is about what a
 * lamp does by moving five degrees, and several times an estimate's noise. */
static const float NEW_KEY_CHANGE = 0.08f;

static gn_light_shape shape_of(const gn_light *light, vec3s point_mm) {
    gn_light scratch;
    const gn_light *there = gn_light_at(light, point_mm, &scratch);
    const vec3s shade = glms_vec3_maxv(gn_light_desk_shade(there), gn_grey(1e-6f));
    gn_light_shape shape, without_lobes;
    gn_light_harmonics(there, shape.terms, without_lobes.terms);
    for (int k = 0; k < GN_NINE_HARMONICS; k++)
        shape.terms[k] = glms_vec3_div(shape.terms[k], shade);
    return shape;
}

static float change_between(const gn_light_shape *a, const gn_light_shape *b) {
    float difference = 0, size = 1e-12f;
    for (int k = 0; k < GN_NINE_HARMONICS; k++) {
        difference += glms_vec3_distance2(a->terms[k], b->terms[k]);
        size += (glms_vec3_norm2(a->terms[k]) + glms_vec3_norm2(b->terms[k])) / 2;
    }
    return sqrtf(difference / size);
}

/* The longer of two neighbours takes over the shorter's frames, where that does the least harm. */
static void merge_two(gn_light_keys *keys) {
    int best = 0;
    float least = INFINITY;
    for (int i = 0; i + 1 < keys->count; i++) {
        const gn_light_key *a = &keys->keys[i], *b = a + 1;
        const float harm =
            change_between(&a->shape, &b->shape) * (float)gn_min(a->frame_count, b->frame_count);
        if (harm < least) {
            least = harm;
            best = i;
        }
    }
    gn_light_key *pair = &keys->keys[best];
    const int first_frame = pair[0].first_frame, frame_count = pair[0].frame_count + pair[1].frame_count,
              gone = best + (pair[0].frame_count >= pair[1].frame_count);
    memmove(&keys->keys[gone], &keys->keys[gone + 1], (size_t)(--keys->count - gone) * sizeof *pair);
    pair->first_frame = first_frame;
    pair->frame_count = frame_count;
}

void gn_light_keys_add(gn_light_keys *keys, int frame, const gn_light *light, vec3s point_mm) {
    const gn_light_shape shape = shape_of(light, point_mm);
    if (!keys->count || change_between(&shape, &keys->keys[keys->count - 1].mean_shape) > NEW_KEY_CHANGE) {
        if (keys->count == GN_MAX_LIGHT_KEYS)
            merge_two(keys);
        keys->keys[keys->count++] = (gn_light_key){frame, 1, *light, shape, shape};
        return;
    }
    gn_light_key *key = &keys->keys[keys->count - 1];
    key->frame_count++;
    for (int k = 0; k < GN_NINE_HARMONICS; k++)
        key->mean_shape.terms[k] =
            glms_vec3_lerp(key->mean_shape.terms[k], shape.terms[k], 1 / (float)key->frame_count);
    if (change_between(&shape, &key->mean_shape) <= change_between(&key->shape, &key->mean_shape)) {
        key->light = *light;
        key->shape = shape;
    }
}

int gn_light_key_at(const gn_light_keys *keys, int frame) {
    int index = keys->count - 1;
    while (index > 0 && keys->keys[index].first_frame > frame)
        index--;
    return index;
}

int gn_light_main_key(const gn_light_keys *keys) {
    int longest = 0;
    for (int i = 1; i < keys->count; i++)
        longest = keys->keys[i].frame_count >= keys->keys[longest].frame_count ? i : longest;
    return longest;
}

/* Returns the share of a disc that stands above the desk. */
static float share_above_desk(const gn_lobe *lobe) {
    const float height =
        glm_clamp(gn_lobe_position_mm(lobe).z /
                      (gn_lobe_radius_mm(lobe) * glms_vec2_norm(gn_xy(lobe->direction)) + 1e-6f),
                  0, 1);
    return 1 - (acosf(height) - height * sqrtf(1 - height * height)) / GLM_PIf;
}

/* The disc gives a surface at the origin that faces it the lobe's irradiance, which is its power times the
 * mean cosine of its directions. All of a lobe's light arrives, so the disc makes up for any part under the
 * desk. */
static gn_disc_lamp disc_of(const gn_lobe *lobe) {
    const float radius_mm = gn_lobe_radius_mm(lobe),
                form_factor =
                    glm_pow2(radius_mm) / (glm_pow2(radius_mm) + glm_pow2(gn_lobe_distance_mm(lobe))),
                mean_cosine = 1 / tanhf(lobe->sharpness) - 1 / lobe->sharpness;
    return (gn_disc_lamp){.position_mm = gn_lobe_position_mm(lobe),
                          .radius_mm = radius_mm,
                          .radiance = glms_vec3_scale(
                              lobe->rgb, mean_cosine / (GLM_PIf * form_factor * share_above_desk(lobe)))};
}

int gn_light_split_lamps(const gn_light *light, gn_light *sky, gn_disc_lamp lamps[GN_MAX_LOBES]) {
    int count = 0;
    *sky = *light;
    sky->lobe_count = 0;
    for (const gn_lobe *lobe = light->lobes; lobe < light->lobes + gn_light_added_lobes(light); lobe++)
        if (lobe->nearness_per_mm > 0)
            lamps[count++] = disc_of(lobe);
        else
            sky->lobes[sky->lobe_count++] = *lobe;
    return count;
}
