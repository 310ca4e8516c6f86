#include "core/operator/mixture.h"

#include <stdlib.h>

void gn_mixture_free(gn_mixture *mixture) {
    free(mixture->parts);
    *mixture = (gn_mixture){0};
}

/* Appends a part for the caller to fill in. Returns NULL on failure. */
static gn_gaussian *extend(gn_mixture *mixture, gn_error *error) {
    if (mixture->count == GN_MAX_MIXTURE) {
        gn_error_set(error, "the result has over %d Gaussians; sample or merge them", GN_MAX_MIXTURE);
        return NULL;
    }
    if (mixture->count == mixture->capacity) {
        int capacity = gn_max(2 * mixture->capacity, 16);
        gn_gaussian *parts = realloc(mixture->parts, (size_t)capacity * sizeof *parts);
        if (!parts) {
            gn_error_set(error, "out of memory");
            return NULL;
        }
        mixture->capacity = capacity;
        mixture->parts = parts;
    }
    return &mixture->parts[mixture->count++];
}

bool gn_mixture_add(gn_mixture *mixture, const gn_gaussian *part, gn_error *error) {
    gn_gaussian *added = extend(mixture, error);
    if (added)
        *added = *part;
    return added != NULL;
}

void gn_mixture_value(const gn_mixture *mixture, const double *point, double value[3]) {
    value[0] = value[1] = value[2] = 0;
    for (int i = 0; i < mixture->count; i++) {
        double density = gn_gaussian_density(&mixture->parts[i], point);
        for (int c = 0; c < 3; c++)
            value[c] += mixture->parts[i].weight[c] * density;
    }
}

bool gn_mixture_contract(const gn_mixture *a, const gn_mixture *b, int shared, bool cull, gn_mixture *sum,
                         gn_error *error) {
    for (int i = 0; i < a->count; i++)
        for (int j = 0; j < b->count; j++) {
            const gn_gaussian *left = &a->parts[i], *right = &b->parts[j];
            if (cull && !gn_gaussians_overlap(left, left->dimensions - shared, right, shared))
                continue;
            gn_gaussian *result = extend(sum, error);
            if (!result)
                return false;
            gn_gaussian_contract(left, right, shared, result);
        }
    return true;
}

bool gn_mixture_multiply(const gn_mixture *a, int first, const gn_mixture *factor, bool cull, gn_mixture *sum,
                         gn_error *error) {
    for (int j = 0; j < factor->count; j++)
        for (int i = 0; i < a->count; i++) {
            const gn_gaussian *left = &a->parts[i], *right = &factor->parts[j];
            if (cull && !gn_gaussians_overlap(left, first, right, right->dimensions))
                continue;
            gn_gaussian *result = extend(sum, error);
            if (!result)
                return false;
            gn_gaussian_multiply(left, first, right, result);
        }
    return true;
}

enum { STRATA = 128 };

typedef struct {
    double importance;
    double probability; /* Probability with which the part was drawn, or 0 if it was not. */
    int next;           /* Next part in the stratum, counted from 1, or 0 at the end. */
} draw;

/* Returns the importance from which a part is sure to be kept, such that the probabilities add up to `count`
 * (Fearnhead and Clifford's resampling). */
static double keep_threshold(const draw *draws, int draw_count, int count) {
    double threshold = INFINITY;
    for (int before = -1;;) {
        double rest = 0;
        int sure = 0;
        for (int i = 0; i < draw_count; i++) {
            sure += draws[i].importance >= threshold;
            rest += draws[i].importance >= threshold ? 0 : draws[i].importance;
        }
        if (sure <= before || sure >= count || !(rest > 0))
            return threshold;
        threshold = rest / (count - sure);
        before = sure;
    }
}

/* Links the parts into strata of equal width along the first dimension, which serves as well as sorting. */
static void stratify(const gn_mixture *mixture, draw *draws, int firsts[STRATA]) {
    double low = INFINITY, high = -INFINITY;
    for (const gn_gaussian *part = mixture->parts; part < mixture->parts + mixture->count; part++) {
        low = part->mean[0] < low ? part->mean[0] : low;
        high = part->mean[0] > high ? part->mean[0] : high;
    }
    for (int i = 0; i < mixture->count; i++) {
        double position = (mixture->parts[i].mean[0] - low) / (high - low);
        int *first = &firsts[position > 0 ? (int)(position * (STRATA - 1)) : 0];
        draws[i].next = *first;
        *first = i + 1;
    }
}

bool gn_mixture_sample(gn_mixture *mixture, int count, double (*importance)(const gn_gaussian *part),
                       gn_random *random, gn_error *error) {
    if (mixture->count <= count)
        return true;
    draw *draws = gn_alloc((size_t)mixture->count, sizeof *draws, error);
    if (!draws)
        return false;
    int firsts[STRATA] = {0}, kept = 0;
    for (int i = 0; i < mixture->count; i++)
        draws[i].importance = importance(&mixture->parts[i]);
    stratify(mixture, draws, firsts);
    double threshold = keep_threshold(draws, mixture->count, count), credit = gn_random_float(random);
    for (int stratum = 0; stratum < STRATA; stratum++)
        for (int number = firsts[stratum]; number; number = draws[number - 1].next) {
            draw *each = &draws[number - 1];
            double probability = each->importance < threshold ? each->importance / threshold : 1;
            credit += probability;
            each->probability = credit >= 1 ? probability : 0;
            credit -= credit >= 1;
        }
    for (int i = 0; i < mixture->count && kept < count; i++)
        if (draws[i].probability > 0) {
            gn_gaussian *part = &mixture->parts[kept++];
            *part = mixture->parts[i];
            for (int c = 0; c < 3; c++)
                part->weight[c] /= draws[i].probability;
        }
    mixture->count = kept;
    free(draws);
    return true;
}

/* A part's best known merge. */
typedef struct {
    double entropy; /* The part's mass times its log volume. */
    double loss;    /* Loss from merging the part with its partner. */
    int partner;    /* Index of the best partner, or -1 if it has yet to be found. */
} merge_candidate;

static double entropy_of(const gn_gaussian *part) {
    return gn_gaussian_mass(part) * gn_gaussian_log_volume(part);
}

/* The loss is Runnalls's bound on the Kullback-Leibler divergence. */
static void find_partner(const gn_mixture *mixture, merge_candidate *candidates, int index) {
    const gn_gaussian *own = &mixture->parts[index];
    candidates[index].loss = INFINITY;
    candidates[index].partner = index;
    for (int i = 0; i < mixture->count; i++) {
        const double *weight = mixture->parts[i].weight;
        if (i == index || weight[0] * own->weight[0] < 0 || weight[1] * own->weight[1] < 0 ||
            weight[2] * own->weight[2] < 0)
            continue;
        gn_gaussian both = gn_gaussian_merge(own, &mixture->parts[i]);
        double loss = entropy_of(&both) - candidates[index].entropy - candidates[i].entropy;
        if (loss < candidates[index].loss)
            candidates[index] =
                (merge_candidate){.entropy = candidates[index].entropy, .loss = loss, .partner = i};
    }
}

static void merge_with_partner(gn_mixture *mixture, merge_candidate *candidates, int index) {
    int kept = gn_min(index, candidates[index].partner), removed = gn_max(index, candidates[index].partner),
        last = --mixture->count;
    mixture->parts[kept] = gn_gaussian_merge(&mixture->parts[kept], &mixture->parts[removed]);
    candidates[kept] =
        (merge_candidate){.entropy = entropy_of(&mixture->parts[kept]), .loss = -INFINITY, .partner = -1};
    mixture->parts[removed] = mixture->parts[last];
    candidates[removed] = candidates[last];
    for (merge_candidate *each = candidates; each < candidates + mixture->count; each++)
        each->partner = each->partner == kept || each->partner == removed ? -1
                        : each->partner == last                           ? removed
                                                                          : each->partner;
}

/* A part that has lost its partner looks for another only when its old loss is the smallest of all. */
bool gn_mixture_merge(gn_mixture *mixture, int count, gn_error *error) {
    if (mixture->count > GN_MAX_MERGED)
        return gn_fail(error, "%d Gaussians are too many to merge; the limit is %d", mixture->count,
                       GN_MAX_MERGED);
    merge_candidate *candidates = gn_alloc((size_t)mixture->count, sizeof *candidates, error);
    if (!candidates)
        return false;
    for (int i = 0; i < mixture->count; i++)
        candidates[i] =
            (merge_candidate){.entropy = entropy_of(&mixture->parts[i]), .loss = -INFINITY, .partner = -1};
    while (mixture->count > gn_max(count, 1)) {
        int best = 0;
        for (int i = 1; i < mixture->count; i++)
            best = candidates[i].loss < candidates[best].loss ? i : best;
        if (candidates[best].loss == INFINITY)
            break;
        if (candidates[best].partner < 0)
            find_partner(mixture, candidates, best);
        else
            merge_with_partner(mixture, candidates, best);
    }
    free(candidates);
    return true;
}
