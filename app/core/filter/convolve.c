#include "core/filter/convolve.h"

#include <stdlib.h>
#include <string.h>

#include "core/math/solve.h"

static const float THREE_TAP_VARIANCE = 0.5f; /* a narrower Gaussian falls between the pixels */

static const double WORTH_THREADS = 1e7; /* products */

gn_blur_pass gn_blur_pass_between(float from_variance, float to_variance, float reach_in_spreads) {
    gn_blur_pass pass = {.variance = fminf(to_variance, fmaxf(4 * from_variance, 4))};
    float added = pass.variance - from_variance;
    if (added <= THREE_TAP_VARIANCE)
        return (gn_blur_pass){1, 1, {1 - added, added / 2}, pass.variance};

    /* At this step, the aliases are under exp(-2 pi^2 / 1.2^2), which is a millionth. */
    pass.step_px = gn_max((int)(1.2f * sqrtf(from_variance * added / pass.variance)), 1);
    const float wanted = added / (float)(pass.step_px * pass.step_px);
    pass.radius = gn_clamp((int)(reach_in_spreads * sqrtf(wanted) + 0.5f), 2, GN_MAX_BLUR_RADIUS);
    float drawn = wanted, sum = 1;
    for (int round = 0; round < 5; round++) {
        float moment = 0;
        sum = -1;
        for (int i = 0; i <= pass.radius; i++) {
            sum += 2 * (pass.weights[i] = expf(-(float)(i * i) / (2 * drawn)));
            moment += 2 * (float)(i * i) * pass.weights[i];
        }
        drawn *= wanted * sum / moment;
    }
    for (int i = 0; i <= pass.radius; i++)
        pass.weights[i] /= sum;
    return pass;
}

/* A mirrored picture repeats after so many pixels. */
static int period_of(int size) {
    return gn_max(2 * size - 2, 1);
}

static int within_period(int place, int size) {
    int rest = place % period_of(size);
    return rest < 0 ? rest + period_of(size) : rest;
}

static int mirrored(int place, int size) {
    int rest = within_period(place, size);
    return rest < size ? rest : period_of(size) - rest;
}

typedef struct {
    int x, y;
    float weight;
} tap;

typedef struct {
    const gn_map *from; /* with a whole period in each row, unless no tap is to the side */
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
    if ((double)job.count * job.to->width * job.to->height > WORTH_THREADS)
        gn_parallel_for(job.to->height, tap_row, &job, (gn_progress){0});
    else
        for (int y = 0; y < job.to->height; y++)
            tap_row(&job, y);
}

/* One level, blurred in place, and room to work. */
typedef struct {
    gn_map level, half_done, unfolded;
    float variance;
} prefilter;

static void free_prefilter(prefilter *work) {
    gn_map_free(&work->level);
    gn_map_free(&work->half_done);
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
        !gn_map_alloc(&work->half_done, picture->width, picture->height, error) ||
        !gn_map_alloc(&work->unfolded, period_of(picture->width), picture->height, error))
        return false;
    unfold(work);
    return true;
}

static void blur_to(prefilter *work, float variance) {
    while (work->variance < variance) {
        gn_blur_pass pass = gn_blur_pass_between(work->variance, variance, GN_EXACT_REACH);
        tap across[2 * GN_MAX_BLUR_RADIUS + 1], down[GN_COUNT(across)];
        for (int i = -pass.radius; i <= pass.radius; i++) {
            across[pass.radius + i] = (tap){i * pass.step_px, 0, pass.weights[abs(i)]};
            down[pass.radius + i] = (tap){0, i * pass.step_px, pass.weights[abs(i)]};
        }
        apply_taps((tap_job){&work->unfolded, across, 2 * pass.radius + 1, &work->half_done, false});
        apply_taps((tap_job){&work->half_done, down, 2 * pass.radius + 1, &work->level, false});
        unfold(work);
        work->variance = pass.variance;
    }
}

/* One for each of the four pixels around it that has a share. Returns how many. */
static int taps_of(const gn_kernel_term *term, tap *taps) {
    float left = floorf(term->offset_px.x), top = floorf(term->offset_px.y),
          across = term->offset_px.x - left, down = term->offset_px.y - top;
    int count = 0;
    for (int corner = 0; corner < 4; corner++) {
        float share = (corner & 1 ? across : 1 - across) * (corner & 2 ? down : 1 - down);
        if (share > 0)
            taps[count++] = (tap){(int)left + (corner & 1), (int)top + (corner >> 1), share * term->weight};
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
        apply_taps((tap_job){&work.unfolded, taps, count, result, true});
        ok = gn_progress_report(progress, (float)next / (float)terms->count) || gn_fail(error, "interrupted");
    }
    free(taps);
    free_prefilter(&work);
    if (!ok)
        gn_map_free(result);
    return ok;
}

int gn_rungs_for(float variance) {
    int count = 2;
    while (count < GN_MAX_RUNGS && gn_rung_variance(count - 1) < variance)
        count++;
    return count;
}

bool gn_ladder_build(gn_ladder *ladder, const gn_map *picture, float largest_variance, gn_error *error) {
    *ladder = (gn_ladder){gn_rungs_for(largest_variance), {*picture}};
    prefilter work;
    bool ok = start_prefilter(&work, picture, error);
    for (int rung = 1; ok && rung < ladder->count; rung++) {
        blur_to(&work, gn_rung_variance(rung));
        ok = copy_map(&work.level, &ladder->rungs[rung], error);
    }
    free_prefilter(&work);
    if (!ok)
        gn_ladder_free(ladder);
    return ok;
}

void gn_ladder_free(gn_ladder *ladder) {
    for (int rung = 1; rung < ladder->count; rung++)
        gn_map_free(&ladder->rungs[rung]);
    *ladder = (gn_ladder){0};
}

/* Three channels, and a fourth lane that holds nothing of use. */
typedef float colour __attribute__((vector_size(16)));

/* A pixel and the one after it, mixed. */
static inline colour pair_at(const vec3s *first, float share) {
    colour here, next;
    memcpy(&here, first, sizeof here);
    memcpy(&next, (const float *)first + 2, sizeof next);
    return here + share * ((colour){next[1], next[2], next[3], next[0]} - here);
}

/* Short of the last pixel, so that there is one after it. */
static inline float folded(float place, int size) {
    float last = (float)(size - 1);
    if (place >= 0 && place < last)
        return place;
    return fminf(fabsf(place - 2 * last * rintf(place / (2 * last))), last * (1 - 0x1p-22f));
}

static vec3s filter_thin(const gn_map *picture, vec2s at) {
    return *gn_map_at(picture, mirrored((int)lroundf(at.x), picture->width),
                      mirrored((int)lroundf(at.y), picture->height));
}

vec3s gn_ladder_filter(const gn_ladder *ladder, const gn_terms *terms, const gn_kernel_pose *pose, int x,
                       int y) {
    const int width = ladder->rungs->width, height = ladder->rungs->height;
    const gn_map *finer = ladder->rungs;
    float known = -1, share = 0;
    colour sum = {0};
    for (const gn_kernel_term *term = terms->terms; term < terms->terms + terms->count; term++) {
        if (term->variance != known) {
            float variance =
                      glm_max(pose->scale * pose->scale * (known = term->variance) - GN_BILINEAR_VARIANCE, 0),
                  below = 0, above = GN_FINEST_RUNG;
            for (finer = ladder->rungs; above < variance && finer < ladder->rungs + ladder->count - 2;
                 finer++)
                above = 2 * (below = above);
            share = glm_min((variance - below) / (above - below), 1);
        }
        vec2s at = glms_vec2_add(gn_vec2((float)x, (float)y), gn_posed_offset(pose, term->offset_px));
        if (width < 2 || height < 2) { /* nothing to read between */
            vec3s nearest = glms_vec3_lerp(filter_thin(finer, at), filter_thin(finer + 1, at), share);
            sum += term->weight * (colour){nearest.x, nearest.y, nearest.z};
            continue;
        }
        float u = folded(at.x, width), v = folded(at.y, height), across = u - (float)(int)u,
              down = v - (float)(int)v;
        for (int i = 0; i < 2; i++) {
            const vec3s *corner = gn_map_at(finer + i, (int)u, (int)v);
            colour upper = pair_at(corner, across), lower = pair_at(corner + width, across);
            sum += term->weight * (i ? share : 1 - share) * (upper + down * (lower - upper));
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
    gn_ladder ladder;
    const gn_terms *terms;
    const gn_map *poses, *result;
} varying_job;

static void vary_row(void *context, int y) {
    const varying_job *job = context;
    for (int x = 0; x < job->result->width; x++) {
        const vec3s *wanted = gn_map_at(job->poses, x, y);
        gn_kernel_pose pose = gn_kernel_pose_of(wanted->x, wanted->y);
        *gn_map_at(job->result, x, y) = gn_ladder_filter(&job->ladder, job->terms, &pose, x, y);
    }
}

bool gn_convolve_varying(const gn_map *picture, const gn_terms *terms, const gn_map *poses,
                         gn_progress progress, gn_map *result, gn_error *error) {
    varying_job job = {.terms = terms, .poses = poses, .result = result};
    *result = (gn_map){0};
    bool ok = gn_ladder_build(&job.ladder, picture, gn_largest_variance(terms, poses), error) &&
              gn_map_alloc(result, picture->width, picture->height, error) &&
              (gn_parallel_for(picture->height, vary_row, &job, progress) || gn_fail(error, "interrupted"));
    gn_ladder_free(&job.ladder);
    if (!ok)
        gn_map_free(result);
    return ok;
}
