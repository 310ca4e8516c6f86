#include "core/operator/mixture.h"

#include <stdlib.h>

void gn_mixture_free(gn_mixture *mixture) {
    free(mixture->parts);
    *mixture = (gn_mixture){0};
}

/* Returns the new part, to be filled in, or NULL. */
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
    gn_gaussian *place = extend(mixture, error);
    if (place)
        *place = *part;
    return place != NULL;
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
    double worth;
    double chance; /* 0 unless it is drawn */
    int next;      /* in its stratum, counted from 1 */
} ticket;

/* The worth from which a part is sure to be kept, such that the chances add up to `count` (Fearnhead and
 * Clifford's resampling). */
static double sure_worth(const ticket *tickets, int ticket_count, int count) {
    double threshold = INFINITY;
    for (int before = -1;;) {
        double rest = 0;
        int sure = 0;
        for (int i = 0; i < ticket_count; i++) {
            sure += tickets[i].worth >= threshold;
            rest += tickets[i].worth >= threshold ? 0 : tickets[i].worth;
        }
        if (sure <= before || sure >= count || !(rest > 0))
            return threshold;
        threshold = rest / (count - sure);
        before = sure;
    }
}

/* Links the parts into strata of equal width, which is as good as sorting them. */
static void stratify(const gn_mixture *mixture, ticket *tickets, int firsts[STRATA]) {
    double low = INFINITY, high = -INFINITY;
    for (const gn_gaussian *part = mixture->parts; part < mixture->parts + mixture->count; part++) {
        low = part->mean[0] < low ? part->mean[0] : low;
        high = part->mean[0] > high ? part->mean[0] : high;
    }
    for (int i = 0; i < mixture->count; i++) {
        double place = (mixture->parts[i].mean[0] - low) / (high - low);
        int *first = &firsts[place > 0 ? (int)(place * (STRATA - 1)) : 0];
        tickets[i].next = *first;
        *first = i + 1;
    }
}

bool gn_mixture_sample(gn_mixture *mixture, int count, double (*worth)(const gn_gaussian *part),
                       gn_random *random, gn_error *error) {
    if (mixture->count <= count)
        return true;
    ticket *tickets = gn_alloc((size_t)mixture->count, sizeof *tickets, error);
    if (!tickets)
        return false;
    int firsts[STRATA] = {0}, kept = 0;
    for (int i = 0; i < mixture->count; i++)
        tickets[i].worth = worth(&mixture->parts[i]);
    stratify(mixture, tickets, firsts);
    double threshold = sure_worth(tickets, mixture->count, count), credit = gn_random_float(random);
    for (int stratum = 0; stratum < STRATA; stratum++)
        for (int number = firsts[stratum]; number; number = tickets[number - 1].next) {
            ticket *each = &tickets[number - 1];
            double chance = each->worth < threshold ? each->worth / threshold : 1;
            credit += chance;
            each->chance = credit >= 1 ? chance : 0;
            credit -= credit >= 1;
        }
    for (int i = 0; i < mixture->count && kept < count; i++)
        if (tickets[i].chance > 0) {
            gn_gaussian *part = &mixture->parts[kept++];
            *part = mixture->parts[i];
            for (int c = 0; c < 3; c++)
                part->weight[c] /= tickets[i].chance;
        }
    mixture->count = kept;
    free(tickets);
    return true;
}

/* What is known of a part while merging. */
typedef struct {
    double entropy; /* its mass times its log volume */
    double loss;    /* of merging it with its partner */
    int partner;    /* -1 while that is to be found */
} suitor;

static double entropy_of(const gn_gaussian *part) {
    return gn_gaussian_mass(part) * gn_gaussian_log_volume(part);
}

/* The loss is Runnalls's bound on the Kullback-Leibler divergence. */
static void find_partner(const gn_mixture *mixture, suitor *suitors, int index) {
    const gn_gaussian *own = &mixture->parts[index];
    suitors[index].loss = INFINITY;
    suitors[index].partner = index;
    for (int i = 0; i < mixture->count; i++) {
        const double *weight = mixture->parts[i].weight;
        if (i == index || weight[0] * own->weight[0] < 0 || weight[1] * own->weight[1] < 0 ||
            weight[2] * own->weight[2] < 0)
            continue;
        gn_gaussian both = gn_gaussian_merge(own, &mixture->parts[i]);
        double loss = entropy_of(&both) - suitors[index].entropy - suitors[i].entropy;
        if (loss < suitors[index].loss)
            suitors[index] = (suitor){suitors[index].entropy, loss, i};
    }
}

static void merge_with_partner(gn_mixture *mixture, suitor *suitors, int index) {
    int kept = gn_min(index, suitors[index].partner), gone = gn_max(index, suitors[index].partner),
        last = --mixture->count;
    mixture->parts[kept] = gn_gaussian_merge(&mixture->parts[kept], &mixture->parts[gone]);
    suitors[kept] = (suitor){entropy_of(&mixture->parts[kept]), -INFINITY, -1};
    mixture->parts[gone] = mixture->parts[last];
    suitors[gone] = suitors[last];
    for (suitor *each = suitors; each < suitors + mixture->count; each++)
        each->partner = each->partner == kept || each->partner == gone ? -1
                        : each->partner == last                        ? gone
                                                                       : each->partner;
}

/* A part that has lost its partner looks for another only when its old loss is the least. */
bool gn_mixture_merge(gn_mixture *mixture, int count, gn_error *error) {
    if (mixture->count > GN_MAX_MERGED)
        return gn_fail(error, "%d Gaussians are too many to merge; the limit is %d", mixture->count,
                       GN_MAX_MERGED);
    suitor *suitors = gn_alloc((size_t)mixture->count, sizeof *suitors, error);
    if (!suitors)
        return false;
    for (int i = 0; i < mixture->count; i++)
        suitors[i] = (suitor){entropy_of(&mixture->parts[i]), -INFINITY, -1};
    while (mixture->count > gn_max(count, 1)) {
        int best = 0;
        for (int i = 1; i < mixture->count; i++)
            best = suitors[i].loss < suitors[best].loss ? i : best;
        if (suitors[best].loss == INFINITY)
            break;
        if (suitors[best].partner < 0)
            find_partner(mixture, suitors, best);
        else
            merge_with_partner(mixture, suitors, best);
    }
    free(suitors);
    return true;
}
