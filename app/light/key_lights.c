#include "light/key_lights.h"

static const float HYSTERESIS = 1.3f; /* A lobe must score this many times higher to take another's slot. */
static const float MIN_SCORE = 0.01f; /* Least score of a key light, relative to the desk's shade. */

static const float SHARP_SPREAD_RAD = 0.09f, WIDE_SPREAD_RAD = 0.14f;

/* A change above this size, in units of the least visible change, is followed at once. */
static const float SUDDEN_CHANGE = 8;

/* A light with this fraction of the desk's shade casts a bold shadow. A fainter shadow must move farther
 * before its change is visible. */
static const float BOLD_SHARE = 0.4f;

/* A change of nearness is judged by how it turns the light this far from the origin. */
static const float USUAL_REACH_MM = 150;
enum { GRADUAL_EVERY_FRAMES = 6 };

vec3s gn_key_lights_remainder(const gn_key_light keys[GN_KEY_LIGHTS]) {
    vec3s remainder = gn_grey(1);
    for (int slot = 0; slot < GN_KEY_LIGHTS; slot++)
        remainder = glms_vec3_sub(remainder, keys[slot].desk_share);
    return gn_saturate(remainder);
}

float gn_key_light_sharp_share(const gn_key_light *key) {
    return 1 - glm_smoothstep(SHARP_SPREAD_RAD, WIDE_SPREAD_RAD, key->spread_rad);
}

void gn_key_lights_paint_wide(const gn_key_light keys[GN_KEY_LIGHTS], const gn_map *map) {
    for (const gn_key_light *key = keys; key < keys + GN_KEY_LIGHTS; key++)
        if (key->spread_rad > SHARP_SPREAD_RAD)
            gn_lobe_paint(
                &(gn_lobe){.direction = key->direction,
                           .rgb = glms_vec3_scale(key->shade, GLM_PIf * (1 - gn_key_light_sharp_share(key))),
                           .sharpness = gn_sharpness_of_spread(key->spread_rad)},
                map);
}

/* Returns how far the lobe differs from the key light as aimed, in units of the least visible change. */
static float change_of(const gn_key_light *key, const gn_lobe *lobe) {
    float visible_rad = 0.003f + 0.12f * key->spread_rad;
    return (glms_vec3_distance(key->direction, lobe->direction) +
            USUAL_REACH_MM * fabsf(key->nearness_per_mm - lobe->nearness_per_mm) +
            fabsf(key->spread_rad - gn_lobe_spread_rad(lobe)) / 2) /
           visible_rad;
}

static int slot_near(const gn_key_lights *lights, const gn_lobe *lobe, unsigned taken) {
    int nearest = -1;
    float least = 3 * SUDDEN_CHANGE;
    for (int slot = 0; slot < GN_KEY_LIGHTS; slot++)
        if (lights->keys[slot].aim && !(taken >> slot & 1) && change_of(&lights->keys[slot], lobe) < least) {
            least = change_of(&lights->keys[slot], lobe);
            nearest = slot;
        }
    return nearest;
}

/* Scores the gain from casting a lobe's shadow. Narrow lobes gain most, as harmonics represent them worst. */
static float score_of(const gn_key_lights *lights, const gn_lobe *lobe) {
    float width = gn_lobe_spread_rad(lobe) / GN_WIDEST_SPREAD_RAD;
    return width > 1.01f ? 0
                         : gn_mean3(lobe->rgb) / GLM_PIf * sqrtf(fmaxf(lobe->direction.z, 0.1f)) *
                               (1 - 0.6f * width) * (slot_near(lights, lobe, 0) >= 0 ? HYSTERESIS : 1);
}

/* Writes the indices of the best lobes to `chosen`, best first, and returns their number. */
static int choose(const gn_key_lights *lights, const gn_light *light, float desk_shade, int *chosen) {
    float scores[GN_MAX_LOBES] = {0};
    for (int i = 0; i < gn_light_added_lobes(light); i++)
        scores[i] = score_of(lights, &light->lobes[i]);
    for (int count = 0; count < GN_KEY_LIGHTS - lights->disabled_count; count++) {
        int best = 0;
        for (int i = 0; i < GN_MAX_LOBES; i++)
            best = scores[i] > scores[best] ? i : best;
        if (scores[best] <= MIN_SCORE * desk_shade)
            return count;
        chosen[count] = best;
        scores[best] = 0;
    }
    return GN_KEY_LIGHTS - lights->disabled_count;
}

/* Gives each chosen lobe the slot that it had, or else a free one. */
static void assign_slots(gn_key_lights *lights, const gn_light *light, const int *chosen, int count,
                         const gn_lobe *assigned[GN_KEY_LIGHTS]) {
    int slots[GN_KEY_LIGHTS];
    unsigned taken = 0;
    for (int i = 0; i < count; i++)
        if ((slots[i] = slot_near(lights, &light->lobes[chosen[i]], taken)) >= 0)
            taken |= 1u << slots[i];
    lights->reassigned = __builtin_popcount(taken) < count;
    for (int slot = 0; slot < GN_KEY_LIGHTS; slot++)
        if (!(taken >> slot & 1)) {
            lights->reassigned |= lights->keys[slot].aim != 0;
            lights->keys[slot] = (gn_key_light){0};
        }
    lights->lobes = 0;
    for (int i = 0; i < count; i++) {
        int slot = slots[i] >= 0 ? slots[i] : __builtin_ctz(~taken);
        taken |= 1u << slot;
        assigned[slot] = &light->lobes[chosen[i]];
        lights->lobes |= 1u << chosen[i];
    }
}

static void aim(gn_key_lights *lights, gn_key_light *key, const gn_lobe *lobe) {
    key->aim = ++lights->last_aim;
    key->direction = key->axis = lobe->direction;
    key->nearness_per_mm = lobe->nearness_per_mm;
    key->spread_rad = gn_lobe_spread_rad(lobe);
}

static void set_strength(gn_key_light *key, const gn_lobe *lobe, vec3s desk_shade) {
    key->shade = glms_vec3_div(glms_vec3_divs(lobe->rgb, GLM_PIf), desk_shade);
    key->desk_share = glms_vec3_div(gn_lobe_desk_shade(lobe), desk_shade);
}

gn_local_light gn_local_light_at(const gn_key_lights *lights, const gn_light *light, vec3s point_mm) {
    gn_light scratch;
    const gn_light *there = gn_light_at(light, point_mm, &scratch);
    gn_local_light local = {.point_mm = point_mm,
                            .desk_shade = glms_vec3_maxv(gn_light_desk_shade(there), gn_grey(1e-6f))};
    for (int slot = 0; slot < GN_KEY_LIGHTS; slot++) {
        gn_key_light *key = &local.keys[slot];
        *key = lights->keys[slot];
        if (key->aim)
            set_strength(key, &there->lobes[key->lobe], local.desk_shade);
        if (key->nearness_per_mm == 0)
            continue;
        const gn_lobe seen = gn_lobe_at(&(gn_lobe){.direction = key->direction,
                                                   .sharpness = gn_sharpness_of_spread(key->spread_rad),
                                                   .nearness_per_mm = key->nearness_per_mm},
                                        point_mm);
        key->direction = seen.direction;
        key->spread_rad = gn_lobe_spread_rad(&seen);
        key->nearness_per_mm = seen.nearness_per_mm;
        key->axis = glms_vec3_divs(key->axis, fmaxf(glms_vec3_dot(key->axis, seen.direction), 0.1f));
        local.has_near_keys = true;
    }
    return local;
}

void gn_key_lights_follow(gn_key_lights *lights, const gn_light *light) {
    vec3s desk_shade = glms_vec3_maxv(gn_light_desk_shade(light), gn_grey(1e-6f));
    const gn_lobe *assigned[GN_KEY_LIGHTS] = {0};
    int chosen[GN_KEY_LIGHTS], stalest = -1;
    assign_slots(lights, light, chosen, choose(lights, light, gn_mean3(desk_shade), chosen), assigned);

    float greatest_change = 1;
    for (int slot = 0; slot < GN_KEY_LIGHTS; slot++) {
        gn_key_light *key = &lights->keys[slot];
        if (!assigned[slot])
            continue;
        key->lobe = (int)(assigned[slot] - light->lobes);
        set_strength(key, assigned[slot], desk_shade);
        float contrast = fminf(sqrtf(gn_mean3(key->desk_share) / BOLD_SHARE), 1),
              change = key->aim ? contrast * change_of(key, assigned[slot]) : INFINITY;
        if (change > SUDDEN_CHANGE) {
            aim(lights, key, assigned[slot]);
        } else if (change > greatest_change) {
            greatest_change = change;
            stalest = slot;
        }
    }
    lights->frames_to_wait = gn_max(lights->frames_to_wait - 1, 0);
    if (stalest >= 0 && !lights->frames_to_wait) {
        aim(lights, &lights->keys[stalest], assigned[stalest]);
        lights->frames_to_wait = GRADUAL_EVERY_FRAMES;
    }
}
