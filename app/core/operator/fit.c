#include "core/operator/fit.h"

#include <stdlib.h>
#include <string.h>

#include "core/operator/learner.h"
#include "core/operator/split.h"

/* Parts are split in GROWTHS rounds. Each step draws SHARP_DRAWS of the unblurred slices. */
enum { MAX_LEVELS = 5, WORKERS = 4, GROWTHS = 10, SHARP_DRAWS = 64 };

/* The fit starts with FIRST_FRACTION of the parts, and adds the rest during GROWING_FRACTION of the steps. */
static const float FIRST_FRACTION = 0.6f, GROWING_FRACTION = 0.5f;
static const float FIRST_RATE = 0.04f, LAST_RATE = 0.001f;

/* Ratios of the blur and of the loss's weight, from one level to the next wider one. */
static const float BLUR_RATIO = 3, LEVEL_GAIN = 0.5f;

/* A sampled fit draws each part out to this many standard deviations, over its input and output together. */
static const float SAMPLED_REACH = 3.8f;

/* A part with less than this fraction of the mean energy is dropped. */
static const float MIN_ENERGY = 1e-3f;

typedef struct {
    gn_slices slices;
    int draws;        /* Number of slices in each step, for all workers together. */
    int skipped_rows; /* This is as in gn_canvas. */
    float scale;      /* Factor of each slice's loss. */
} level;

/* Each worker sums its part of a step's gradient separately, so that the order of the sums is fixed. */
typedef struct {
    gn_planar_gradient *gradient;
    float *errors, *picture;
    int *drawn;        /* Indices of the parts that overlap the current input. */
    gn_splat *outputs; /* Output of each drawn part for the current input. */
    float *sigmas;     /* Radius to which each is drawn. */
} worker;

typedef struct {
    int index;
    float key;
} rank;

typedef struct {
    level levels[MAX_LEVELS]; /* Slices at each blur. The first level borrows the caller's. */
    int level_count, step, count;
    float rate, reach;
    gn_learner *learners;
    gn_planar *parts; /* Copies of the learners' parts, contiguous for speed. */
    vec2s *cull_radii;
    rank *ranks;
    worker workers[WORKERS];
} fitting;

/* Returns how far a part's output is worth drawing, in its standard deviations. An input far from the part
 * leaves less of the reach. */
static float sigmas_for(const gn_planar *part, const gn_splat *input, float reach) {
    const gn_innovation pair = gn_planar_innovation(part, input);
    const float left2 = reach * reach - pair.scaled_offset[0] * (input->mean.x - part->mean[2]) -
                        pair.scaled_offset[1] * (input->mean.y - part->mean[3]);
    return left2 > 0 ? sqrtf(left2) : 0;
}

static void add_slice_gradient(const fitting *fit, const level *from, int slice, const worker *own) {
    const gn_slices *slices = &from->slices;
    const gn_splat input = gn_slice_input(slices, slice);
    const vec2s cull_radius = gn_cull_radius(input.xx, input.yy);
    const float *target = gn_slice(slices, slice);
    gn_canvas canvas = *slices->canvas;
    canvas.skipped_rows = from->skipped_rows;
    canvas.first_row = (int)(gn_random_bits(&(gn_random){(uint64_t)fit->step << 32 | (uint64_t)slice}) >> 31);
    int count = 0;
    for (int i = 0; i < fit->count; i++) {
        own->drawn[count] = i;
        count += gn_planar_overlaps(&fit->parts[i], fit->cull_radii[i], input.mean, cull_radius);
    }
    /* The picture becomes the residual, target minus outputs, so each output enters with a negative
     * weight. */
    memcpy(own->picture, target, gn_slice_size(slices) * sizeof *target);
    gn_splat negated = input, scaled = input;
    negated.weight = gn_grey(-1);
    for (int i = 0; i < count; i++) {
        const gn_planar *part = &fit->parts[own->drawn[i]];
        if ((canvas.sigmas = own->sigmas[i] =
                 glm_min(slices->canvas->sigmas, sigmas_for(part, &input, fit->reach))) == 0)
            continue;
        own->outputs[i] = gn_planar_output(part, &negated);
        gn_splat_draw(&canvas, &own->outputs[i], slices->channels, own->picture);
    }
    float scale = from->scale * slices->loss_weights[slice], squared_error;
    scaled.weight = gn_grey(-scale);
    for (int i = 0; i < count; i++) {
        const gn_planar *part = &fit->parts[own->drawn[i]];
        gn_splat *output = &own->outputs[i];
        if ((canvas.sigmas = own->sigmas[i]) == 0)
            continue;
        output->weight = glms_vec3_scale(output->weight, scale);
        gn_splat gradient =
            gn_splat_gradient(&canvas, output, slices->channels, own->picture, &squared_error);
        gn_planar_backpropagate(part, &scaled, &gradient, &own->gradient[own->drawn[i]]);
        own->errors[own->drawn[i]] += squared_error * glms_vec3_norm(output->weight);
    }
}

/* Picks each level's slices by the golden-ratio sequence, which spreads every step's slices over the
 * input. */
static void find_gradients(void *context, int index) {
    const fitting *fit = context;
    int turn = 0;
    for (const level *each = fit->levels; each < fit->levels + fit->level_count; each++)
        for (int draw = 0; draw < each->draws; draw++) {
            uint32_t number = (uint32_t)(fit->step * each->draws + draw) * 0x9e3779b9u;
            if (turn++ % WORKERS == index)
                add_slice_gradient(fit, each, (int)((uint64_t)number * (uint64_t)each->slices.count >> 32),
                                   &fit->workers[index]);
        }
}

static void copy_part(const fitting *fit, int index) {
    const gn_planar *part = &fit->learners[index].part;
    fit->parts[index] = *part;
    fit->cull_radii[index] = gn_cull_radius(part->covariance[2][2], part->covariance[3][3]);
}

static void descend(void *context, int worker_index) {
    const fitting *fit = context;
    for (int i = worker_index * fit->count / WORKERS; i < (worker_index + 1) * fit->count / WORKERS; i++) {
        gn_planar_gradient sum = {0};
        for (const worker *each = fit->workers; each < fit->workers + WORKERS; each++) {
            const gn_planar_gradient *gradient = &each->gradient[i];
            sum.weight = glms_vec3_add(sum.weight, gradient->weight);
            for (int j = 0; j < 4; j++) {
                sum.mean[j] += gradient->mean[j];
                for (int k = 0; k < 4; k++)
                    sum.covariance[j][k] += gradient->covariance[j][k];
            }
            fit->learners[i].squared_error += each->errors[i];
            each->gradient[i] = (gn_planar_gradient){0};
            each->errors[i] = 0;
        }
        gn_learner_step(&fit->learners[i], &sum, fit->rate, fit->levels[0].slices.channels == 1);
        copy_part(fit, i);
    }
}

static int by_falling_key(const void *a, const void *b) {
    const rank *first = a, *second = b;
    return first->key != second->key ? (first->key < second->key ? 1 : -1) : first->index - second->index;
}

/* Drops the parts with negligible energy, and splits those with the most error under them, whatever their
 * amplitude. */
static void grow(fitting *fit, int wanted) {
    float mean_energy = 0;
    for (int i = 0; i < fit->count; i++)
        mean_energy += sqrtf(gn_learner_energy(&fit->learners[i])) / (float)fit->count;
    int kept = 0;
    for (int i = 0; i < fit->count; i++) {
        gn_learner learner = fit->learners[i];
        float energy = gn_learner_energy(&learner);
        if (!(energy > MIN_ENERGY * mean_energy * mean_energy))
            continue;
        fit->ranks[kept] = (rank){kept, learner.squared_error * glms_vec3_norm(learner.part.weight) / energy};
        learner.squared_error = 0;
        fit->learners[kept++] = learner;
    }
    qsort(fit->ranks, (size_t)kept, sizeof *fit->ranks, by_falling_key);
    gn_random random = {(uint64_t)fit->step};
    fit->count = kept;
    for (int i = 0; i < kept && fit->count < wanted; i++)
        fit->learners[fit->count++] = gn_learner_split(&fit->learners[fit->ranks[i].index], &random);
    for (int i = 0; i < fit->count; i++)
        copy_part(fit, i);
}

/* Threads take longer to start than a kernel with one slice takes to step. */
static void for_each_worker(fitting *fit, void (*body)(void *context, int index)) {
    if (fit->levels[0].slices.count > 1)
        gn_parallel_for(WORKERS, body, fit, (gn_progress){0});
    else
        for (int i = 0; i < WORKERS; i++)
            body(fit, i);
}

static bool refine(fitting *fit, const gn_fit_options *options) {
    int growths = 0;
    for (fit->step = 0; fit->step < options->steps; fit->step++) {
        float done = (float)fit->step / (float)options->steps,
              decay = fmaxf(done - GROWING_FRACTION, 0) / (1 - GROWING_FRACTION);
        if (growths < GROWTHS && done >= GROWING_FRACTION * (float)(growths + 1) / GROWTHS) {
            growths++;
            grow(fit,
                 (int)lroundf((float)options->count * powf(FIRST_FRACTION, 1 - (float)growths / GROWTHS)));
        }
        fit->rate = glm_lerp(LAST_RATE, FIRST_RATE, (1 - decay) * (1 - decay));
        for_each_worker(fit, find_gradients);
        for_each_worker(fit, descend);
        if (!gn_progress_report(options->progress, done))
            return false;
    }
    return true;
}

/* Adds the blurred levels. Each level's error counts relative to its own energy. A wider level draws fewer
 * slices, since each costs more. */
static bool add_levels(fitting *fit, const gn_slices *slices, const gn_fit_options *options,
                       gn_error *error) {
    const float widest_blur = options->widest_blur;
    int count = 1;
    while (count < MAX_LEVELS && widest_blur >= powf(BLUR_RATIO, (float)count - 1))
        count++;
    fit->levels[0].slices = *slices;
    for (int i = 0; i < count; i++) {
        level *each = &fit->levels[fit->level_count++];
        if (i && !gn_slices_blurred(slices, widest_blur / powf(BLUR_RATIO, (float)(count - 1 - i)),
                                    &each->slices, error))
            return false;
        each->draws = gn_clamp((options->sampled_slices ? options->sampled_slices : SHARP_DRAWS) >> 3 * i, 1,
                               each->slices.count);
        each->skipped_rows = options->sampled_slices && !i;
        each->scale = (float)(1e4 * pow(LEVEL_GAIN, i) * (1 + each->skipped_rows) /
                              (gn_slices_energy(&each->slices) * each->draws + 1e-20));
    }
    return true;
}

static bool allocate(fitting *fit, size_t count, size_t picture_size, gn_error *error) {
    bool ok = (fit->learners = gn_alloc(count, sizeof *fit->learners, error)) &&
              (fit->parts = gn_alloc(count, sizeof *fit->parts, error)) &&
              (fit->cull_radii = gn_alloc(count, sizeof *fit->cull_radii, error)) &&
              (fit->ranks = gn_alloc(count, sizeof *fit->ranks, error));
    for (worker *each = fit->workers; ok && each < fit->workers + WORKERS; each++)
        ok = (each->gradient = gn_alloc(count, sizeof *each->gradient, error)) &&
             (each->errors = gn_alloc(count, sizeof *each->errors, error)) &&
             (each->picture = gn_alloc(picture_size, sizeof *each->picture, error)) &&
             (each->drawn = gn_alloc(count + 1, sizeof *each->drawn, error)) &&
             (each->sigmas = gn_alloc(count, sizeof *each->sigmas, error)) &&
             (each->outputs = gn_alloc(count, sizeof *each->outputs, error));
    return ok;
}

static void release(fitting *fit) {
    for (int i = 1; i < fit->level_count; i++)
        gn_slices_free(&fit->levels[i].slices);
    for (worker *each = fit->workers; each < fit->workers + WORKERS; each++) {
        free(each->gradient);
        free(each->errors);
        free(each->picture);
        free(each->drawn);
        free(each->outputs);
        free(each->sigmas);
    }
    free(fit->learners);
    free(fit->parts);
    free(fit->cull_radii);
    free(fit->ranks);
}

bool gn_kernel_fit(const gn_slices *slices, const gn_fit_options *options, gn_planar_kernel *kernel,
                   gn_error *error) {
    int first_count = options->steps ? (int)ceilf(FIRST_FRACTION * (float)options->count) : options->count;
    if (!gn_kernel_split(slices, first_count, kernel, error))
        return false;
    if (!kernel->count || !options->steps)
        return true;
    fitting fit = {.count = kernel->count, .reach = options->sampled_slices ? SAMPLED_REACH : INFINITY};
    bool ok = allocate(&fit, (size_t)options->count, gn_slice_size(slices), error) &&
              add_levels(&fit, slices, options, error);
    for (int i = 0; ok && i < fit.count; i++) {
        fit.learners[i] = gn_learner_of(&kernel->parts[i], 2 + slices->inputs);
        copy_part(&fit, i);
    }
    ok = ok && (refine(&fit, options) || gn_fail(error, "the fit was cancelled"));
    if (ok) {
        gn_planar *first_parts = kernel->parts;
        *kernel = (gn_planar_kernel){.count = 0, .parts = fit.parts};
        for (int i = 0; i < fit.count; i++)
            if (gn_planar_is_valid(&fit.parts[i]))
                kernel->parts[kernel->count++] = fit.parts[i];
        fit.parts = first_parts;
    }
    release(&fit);
    return ok;
}
