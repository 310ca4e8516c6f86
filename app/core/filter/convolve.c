#include "core/filter/convolve.h"

#include <stdlib.h>
#include <string.h>

#include "core/math/solve.h"

/* A narrower Gaussian falls between the pixels, so three taps stand in for it. */
static const float THREE_TAP_VARIANCE = 0.5f;

/* Threads pay for their start only above this number of multiplications. */
static const double MIN_PARALLEL_WORK = 1e7;

gn_blur_pass gn_blur_pass_between(float from_variance, float to_variance, float radius_in_sigmas) {
    gn_blur_pass pass = {.variance = fminf(to_variance, fmaxf(4 * from_variance, 4))};
    float added = pass.variance - from_variance;
    if (added <= THREE_TAP_VARIANCE)
        return (gn_blur_pass){
            .radius = 1, .step_px = 1, .weights = {1 - added, added / 2}, .variance = pass.variance};

    /* At this step, the aliases are under exp(-2 pi^2 / 1.2^2), which is a millionth. */
    pass.step_px = gn_max((int)(1.2f * sqrtf(from_variance * added / pass.variance)), 1);
    const float wanted = added / (float)(pass.step_px * pass.step_px);
    pass.radius = gn_clamp((int)(radius_in_sigmas * sqrtf(wanted) + 0.5f), 2, GN_MAX_BLUR_RADIUS);
    float sampled_variance = wanted, sum = 1;
    for (int round = 0; round < 5; round++) {
        float moment = 0;
        sum = -1;
        for (int i = 0; i <= pass.radius; i++) {
            sum += 2 * (pass.weights[i] = expf(-(float)(i * i) / (2 * sampled_variance)));
            moment += 2 * (float)(i * i) * pass.weights[i];
        }
        sampled_variance *= wanted * sum / moment;
    }
    for (int i = 0; i <= pass.radius; i++)
        pass.weights[i] /= sum;
    return pass;
}

/* Returns the number of pixels after which a mirrored picture repeats. */
static int period_of(int size) {
    return gn_max(2 * size - 2, 1);
}

static int within_period(int coordinate, int size) {
    int rest = coordinate % period_of(size);
    return rest < 0 ? rest + period_of(size) : rest;
}

static int mirrored(int coordinate, int size) {
    int rest = within_period(coordinate, size);
    return rest < size ? rest : period_of(size) - rest;
}

typedef struct {
    int x, y;
    float weight;
} tap;

typedef struct {
    const gn_map *from; /* Source. Each row holds a whole mirrored period, unless every tap has an x of 0. */
    const tap *taps;
    int count;
    const gn_map *to;
    bool adds;
} tap_job;

static void tap_row(void *context, int y) {
    const tap_job *job = context;
    const int width = job->to->width;
    vec3s *row = gn_map_at(job->to, 0, y);
    if (!job->adds)
        memset(row, 0, (size_t)width * sizeof *row);
    for (const tap *it = job->taps; it < job->taps + job->count; it++) {
        const vec3s *source = gn_map_at(job->from, 0, mirrored(y + it->y, job->to->height));
        int start = within_period(it->x, width), first = gn_min(width, job->from->width - start);
        gn_add_scaled((float *)row, (const float *)(source + start), it->weight, 3 * first);
        gn_add_scaled((float *)(row + first), (const float *)source, it->weight, 3 * (width - first));
    }
}

static void apply_taps(tap_job job) {
    if ((double)job.count * job.to->width * job.to->height > MIN_PARALLEL_WORK)
        gn_parallel_for(job.to->height, tap_row, &job, (gn_progress){0});
    else
        for (int y = 0; y < job.to->height; y++)
            tap_row(&job, y);
}

/* One level of blur, which is blurred further in place, and its scratch maps. */
typedef struct {
    gn_map level, blurred_across, unfolded;
    float variance;
} prefilter;

static void free_prefilter(prefilter *work) {
    gn_map_free(&work->level);
    gn_map_free(&work->blurred_across);
    gn_map_free(&work->unfolded);
}

static bool copy_map(const gn_map *from, gn_map *to, gn_error *error) {
    return gn_map_crop(from, (gn_rect){0, 0, from->width, from->height}, to, error);
}

static void unfold(const prefilter *work) {
    const int width = work->level.width, period = work->unfolded.width;
    for (int y = 0; y < work->level.height; y++) {
        const vec3s *from = gn_map_at(&work->level, 0, y);
        vec3s *to = memcpy(gn_map_at(&work->unfolded, 0, y), from, (size_t)width * sizeof *from);
        for (int x = width; x < period; x++)
            to[x] = from[period - x];
    }
}

static bool start_prefilter(prefilter *work, const gn_map *picture, gn_error *error) {
    *work = (prefilter){0};
    if (!copy_map(picture, &work->level, error) ||
        !gn_map_alloc(&work->blurred_across, picture->width, picture->height, error) ||
        !gn_map_alloc(&work->unfolded, period_of(picture->width), picture->height, error))
        return false;
    unfold(work);
    return true;
}

static void blur_to(prefilter *work, float variance) {
    while (work->variance < variance) {
        gn_blur_pass pass = gn_blur_pass_between(work->variance, variance, GN_EXACT_SIGMAS);
        tap across[2 * GN_MAX_BLUR_RADIUS + 1], down[GN_COUNT(across)];
        for (int i = -pass.radius; i <= pass.radius; i++) {
            across[pass.radius + i] = (tap){.x = i * pass.step_px, .y = 0, .weight = pass.weights[abs(i)]};
            down[pass.radius + i] = (tap){.x = 0, .y = i * pass.step_px, .weight = pass.weights[abs(i)]};
        }
        apply_taps((tap_job){.from = &work->unfolded,
                             .taps = across,
                             .count = 2 * pass.radius + 1,
                             .to = &work->blurred_across,
                             .adds = false});
        apply_taps((tap_job){.from = &work->blurred_across,
                             .taps = down,
                             .count = 2 * pass.radius + 1,
                             .to = &work->level,
                             .adds = false});
        unfold(work);
        work->variance = pass.variance;
    }
}

/* Writes a term's bilinear taps, leaving out those with no weight. Returns their number, up to 4. */
static int taps_of(const gn_kernel_term *term, tap *taps) {
    float left = floorf(term->offset_px.x), top = floorf(term->offset_px.y),
          across = term->offset_px.x - left, down = term->offset_px.y - top;
    int count = 0;
    for (int corner = 0; corner < 4; corner++) {
        float fraction = (corner & 1 ? across : 1 - across) * (corner & 2 ? down : 1 - down);
        if (fraction > 0)
            taps[count++] = (tap){.x = (int)left + (corner & 1),
                                  .y = (int)top + (corner >> 1),
                                  .weight = fraction * term->weight};
    }
    return count;
}

bool gn_convolve(const gn_map *picture, const gn_terms *terms, gn_progress progress, gn_map *result,
                 gn_error *error) {
    prefilter work;
    *result = (gn_map){0};
    tap *taps = NULL;
    bool ok = start_prefilter(&work, picture, error) &&
              (taps = gn_alloc(4 * (size_t)terms->count, sizeof *taps, error)) &&
              gn_map_alloc(result, picture->width, picture->height, error);
    for (int next = 0; ok && next < terms->count;) {
        float variance = terms->terms[next].variance;
        int count = 0;
        while (next < terms->count && terms->terms[next].variance == variance)
            count += taps_of(&terms->terms[next++], taps + count);
        blur_to(&work, variance);
        apply_taps(
            (tap_job){.from = &work.unfolded, .taps = taps, .count = count, .to = result, .adds = true});
        ok = gn_progress_report(progress, (float)next / (float)terms->count) || gn_fail(error, "interrupted");
    }
    free(taps);
    free_prefilter(&work);
    if (!ok)
        gn_map_free(result);
    return ok;
}

int gn_scale_levels_for(float variance) {
    int count = 2;
    while (count < GN_MAX_SCALE_LEVELS && gn_scale_level_variance(count - 1) < variance)
        count++;
    return count;
}

bool gn_scale_space_build(gn_scale_space *space, const gn_map *picture, float largest_variance,
                          gn_error *error) {
    *space = (gn_scale_space){.count = gn_scale_levels_for(largest_variance), .levels = {*picture}};
    prefilter work;
    bool ok = start_prefilter(&work, picture, error);
    for (int index = 1; ok && index < space->count; index++) {
        blur_to(&work, gn_scale_level_variance(index));
        ok = copy_map(&work.level, &space->levels[index], error);
    }
    free_prefilter(&work);
    if (!ok)
        gn_scale_space_free(space);
    return ok;
}

void gn_scale_space_free(gn_scale_space *space) {
    for (int index = 1; index < space->count; index++)
        gn_map_free(&space->levels[index]);
    *space = (gn_scale_space){0};
}

/* Red, green and blue, and an unused fourth lane. */
typedef float colour __attribute__((vector_size(16)));

/* Interpolates between a pixel and the next one in its row. */
static inline colour pair_at(const vec3s *first, float fraction) {
    colour here, next;
    memcpy(&here, first, sizeof here);
    memcpy(&next, (const float *)first + 2, sizeof next);
    return here + fraction * ((colour){next[1], next[2], next[3], next[0]} - here);
}

/* Mirrors a coordinate into the picture. The result stops short of the last pixel, so that a next pixel
 * exists. */
static inline float folded(float coordinate, int size) {
    float last = (float)(size - 1);
    if (coordinate >= 0 && coordinate < last)
        return coordinate;
    return fminf(fabsf(coordinate - 2 * last * rintf(coordinate / (2 * last))), last * (1 - 0x1p-22f));
}

static vec3s nearest_pixel(const gn_map *picture, vec2s at) {
    return *gn_map_at(picture, mirrored((int)lroundf(at.x), picture->width),
                      mirrored((int)lroundf(at.y), picture->height));
}

vec3s gn_scale_space_filter(const gn_scale_space *space, const gn_terms *terms, const gn_kernel_pose *pose,
                            int x, int y) {
    const int width = space->levels->width, height = space->levels->height;
    const gn_map *finer = space->levels;
    float last_variance = -1, fraction = 0;
    colour sum = {0};
    for (const gn_kernel_term *term = terms->terms; term < terms->terms + terms->count; term++) {
        if (term->variance != last_variance) {
            float variance = glm_max(
                      pose->scale * pose->scale * (last_variance = term->variance) - GN_BILINEAR_VARIANCE, 0),
                  below = 0, above = GN_FINEST_VARIANCE;
            for (finer = space->levels; above < variance && finer < space->levels + space->count - 2; finer++)
                above = 2 * (below = above);
            fraction = glm_min((variance - below) / (above - below), 1);
        }
        vec2s at = glms_vec2_add(gn_vec2((float)x, (float)y), gn_posed_offset(pose, term->offset_px));
        if (width < 2 || height < 2) { /* A picture this thin has no pixels to interpolate between. */
            vec3s nearest = glms_vec3_lerp(nearest_pixel(finer, at), nearest_pixel(finer + 1, at), fraction);
            sum += term->weight * (colour){nearest.x, nearest.y, nearest.z};
            continue;
        }
        float u = folded(at.x, width), v = folded(at.y, height), across = u - (float)(int)u,
              down = v - (float)(int)v;
        for (int i = 0; i < 2; i++) {
            const vec3s *corner = gn_map_at(finer + i, (int)u, (int)v);
            colour upper = pair_at(corner, across), lower = pair_at(corner + width, across);
            sum += term->weight * (i ? fraction : 1 - fraction) * (upper + down * (lower - upper));
        }
    }
    return gn_vec3(sum[0], sum[1], sum[2]);
}

float gn_largest_variance(const gn_terms *terms, const gn_map *poses) {
    float scale = 0;
    for (const vec3s *pose = poses->texels; pose < gn_map_at(poses, 0, poses->height); pose++)
        scale = glm_max(scale, fabsf(pose->y));
    return terms->count ? scale * scale * terms->terms[terms->count - 1].variance : 0;
}

typedef struct {
    gn_scale_space space;
    const gn_terms *terms;
    const gn_map *poses, *result;
} varying_job;

static void vary_row(void *context, int y) {
    const varying_job *job = context;
    for (int x = 0; x < job->result->width; x++) {
        const vec3s *wanted = gn_map_at(job->poses, x, y);
        gn_kernel_pose pose = gn_kernel_pose_of(wanted->x, wanted->y);
        *gn_map_at(job->result, x, y) = gn_scale_space_filter(&job->space, job->terms, &pose, x, y);
    }
}

bool gn_convolve_varying(const gn_map *picture, const gn_terms *terms, const gn_map *poses,
                         gn_progress progress, gn_map *result, gn_error *error) {
    varying_job job = {.terms = terms, .poses = poses, .result = result};
    *result = (gn_map){0};
    bool ok = gn_scale_space_build(&job.space, picture, gn_largest_variance(terms, poses), error) &&
              gn_map_alloc(result, picture->width, picture->height, error) &&
              (gn_parallel_for(picture->height, vary_row, &job, progress) || gn_fail(error, "interrupted"));
    gn_scale_space_free(&job.space);
    if (!ok)
        gn_map_free(result);
    return ok;
}
