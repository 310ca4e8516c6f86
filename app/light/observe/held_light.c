#include "light/observe/held_light.h"

static const float EASING_S = 0.3f;

void gn_held_light_recall(gn_held_light *held, vec3s log_gain, gn_light *light) {
    held->share = held->was_read ? held->share : 0;
    held->was_read = false;
    if (!held->has_light)
        return;
    const vec3s change = glms_vec3_sub(log_gain, held->log_gain);
    *light = held->light;
    gn_light_scale(light, gn_vec3(expf(change.x), expf(change.y), expf(change.z)));
}

void gn_held_light_take(gn_held_light *held, const gn_light *reading, vec3s log_gain, double time_s,
                        gn_light *light) {
    /* The first reading after a pause has no interval of its own. */
    const float before = held->share,
                step = before > 0 ? (float)fabs(time_s - held->read_s) / EASING_S : 0.1f;
    held->share = held->has_light ? fminf(before + step, 1) : 1;
    if (held->share < 1)
        gn_light_blend(light, reading, step / (1 - before));
    else
        *light = *reading;
    held->light = *light;
    held->log_gain = log_gain;
    held->read_s = time_s;
    held->has_light = held->was_read = true;
}
