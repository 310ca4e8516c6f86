#include "env/sparse/baselines.h"

#include <stdlib.h>

#include "env/sparse/correlator.h"

static double squared_length(vec3s v) {
    return (double)v.x * v.x + (double)v.y * v.y + (double)v.z * v.z;
}

static double relative_to(const gn_map *signal, double squared_error) {
    double energy = 0;
    for (gn_cap cap = gn_cap_whole(signal); gn_cap_next(&cap);)
        energy += cap.solid_angle * squared_length(*cap.texel);
    return energy > 0 ? sqrt(fmax(squared_error, 0) / energy) : 0;
}

double gn_map_error(const gn_map *signal, const gn_map *fit) {
    double sum = 0;
    for (gn_cap cap = gn_cap_whole(signal); gn_cap_next(&cap);)
        sum += cap.solid_angle *
               squared_length(glms_vec3_sub(*cap.texel, fit->texels[cap.texel - signal->texels]));
    return relative_to(signal, sum);
}

gn_baseline gn_harmonics_baseline(const gn_map *signal, int channels, int numbers) {
    int last_band = 0;
    while (last_band < GN_MAX_BAND && channels * gn_harmonics_count(last_band) < numbers)
        last_band++;
    gn_harmonics harmonics;
    gn_harmonics_init(&harmonics, last_band);
    float coefficients[3][GN_MAX_HARMONICS], values[GN_MAX_HARMONICS];
    gn_map_harmonics(signal, &harmonics, coefficients);
    int terms = gn_harmonics_count(last_band);
    double sum = 0;
    for (gn_cap cap = gn_cap_whole(signal); gn_cap_next(&cap);) {
        vec3s residual = *cap.texel;
        gn_harmonics_eval(&harmonics, cap.direction, values);
        for (int k = 0; k < terms; k++)
            residual = gn_along(residual, gn_vec3(coefficients[0][k], coefficients[1][k], coefficients[2][k]),
                                -values[k]);
        sum += cap.solid_angle * squared_length(residual);
    }
    return (gn_baseline){.terms = terms, .numbers = channels * terms, .error = relative_to(signal, sum)};
}

typedef struct {
    double area, sums[3];
} region;

typedef struct {
    const gn_map *signal;
    float *solid_angles; /* Solid angle of a texel in each row. */
    double *largest;     /* Energies of the wavelets that are kept, in rising order. */
    int kept;
    double dropped;
} haar;

static void rank(haar *work, double energy) {
    if (!work->kept || energy <= work->largest[0]) {
        work->dropped += energy;
        return;
    }
    work->dropped += work->largest[0];
    int place = 0;
    for (; place + 1 < work->kept && work->largest[place + 1] < energy; place++)
        work->largest[place] = work->largest[place + 1];
    work->largest[place] = energy;
}

/* Ranks the wavelet that tells two regions apart, and returns their union. */
static region join(haar *work, region a, region b) {
    double squared = 0;
    for (int c = 0; c < 3; c++)
        squared += pow(a.sums[c] / a.area - b.sums[c] / b.area, 2);
    rank(work, squared * a.area * b.area / (a.area + b.area));
    return (region){a.area + b.area, {a.sums[0] + b.sums[0], a.sums[1] + b.sums[1], a.sums[2] + b.sums[2]}};
}

/* Halves the longer side, so the recursion is at most 27 deep. */
static region analyse(haar *work, int left, int top, int width, int height) {
    if (width == 1 && height == 1) {
        double area = work->solid_angles[top];
        vec3s value = *gn_map_at(work->signal, left, top);
        return (region){area, {area * value.x, area * value.y, area * value.z}};
    }
    int across = width > height ? width / 2 : 0, down = across ? 0 : height / 2;
    region first = analyse(work, left, top, across ? across : width, down ? down : height);
    return join(work, first, analyse(work, left + across, top + down, width - across, height - down));
}

bool gn_haar_baseline(const gn_map *signal, int channels, int numbers, gn_baseline *baseline,
                      gn_error *error) {
    int kept = gn_max(numbers, channels) / (channels + 1); /* The mean is kept too, and needs no index. */
    haar work = {.signal = signal,
                 .solid_angles = gn_alloc((size_t)signal->height, sizeof(float), error),
                 .largest = gn_alloc((size_t)kept, sizeof(double), error),
                 .kept = kept,
                 .dropped = 0};
    bool ok = work.solid_angles && work.largest;
    if (ok) {
        for (int row = 0; row < signal->height; row++)
            work.solid_angles[row] = gn_map_solid_angle(signal, row);
        analyse(&work, 0, 0, signal->width, signal->height);
        *baseline = (gn_baseline){.terms = 1 + kept,
                                  .numbers = channels + kept * (channels + 1),
                                  .error = relative_to(signal, work.dropped)};
    }
    free(work.solid_angles);
    free(work.largest);
    return ok;
}
