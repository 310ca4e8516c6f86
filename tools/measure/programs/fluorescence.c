/* Measures the error of Gaussian spectra over chains of three fluorescent bounces, and compares their colour
 * noise with that of hero-wavelength sampling in the same time. Only the spectral part of a path is timed; no
 * ray is cast. */
#include <stdio.h>
#include <stdlib.h>

#include "core/clock.h"
#include "scene/spectral/catalogue.h"
#include "scene/spectral/chain.h"

enum { INKS = 5, BOUNCES = 3, CHAINS = INKS * INKS * INKS, HERO_WAVELENGTHS = 4, TRIALS = 24 };

/* An ink holds one material as a dense matrix, as cumulative sums for hero-wavelength sampling, and as
 * Gaussians. */
typedef struct {
    gn_reradiation dense;
    float sums[GN_BINS][GN_BINS]; /* Indexed as [out][in], with the reflectance on the diagonal. */
    gn_spectral_operator fitted;
} ink;

static struct {
    gn_error error;
    ink inks[INKS];
    gn_spectrum observer, light;
    float observer_sums[GN_BINS];
    gn_mixture fitted_observer, fitted_light;
} state;

static void exit_unless(bool ok) {
    if (!ok) {
        fprintf(stderr, "%s\n", state.error.message);
        exit(1);
    }
}

static const ink *ink_at(int chain, int bounce) {
    return &state.inks[chain / (bounce == 0 ? 1 : bounce == 1 ? INKS : INKS * INKS) % INKS];
}

static vec3s dense_xyz(int chain) {
    gn_spectrum light = state.light;
    for (int bounce = 0; bounce < BOUNCES; bounce++)
        light = gn_spectrum_bounce(&light, &ink_at(chain, bounce)->dense);
    return gn_spectrum_xyz(&light, &state.observer);
}

static vec3s gaussian_xyz(gn_chain *path, int chain) {
    const gn_spectral_operator *materials[BOUNCES];
    for (int bounce = 0; bounce < BOUNCES; bounce++)
        materials[bounce] = &ink_at(chain, bounce)->fitted;
    exit_unless(gn_chain_trace(path, &state.fitted_light, materials, BOUNCES, &state.error));
    return gn_chain_xyz(path, &state.fitted_observer);
}

static int sample_bin(const float *sums, int last, float u) {
    int low = 0;
    for (int count = last + 1; count > 1; count -= count / 2)
        low += sums[low + count / 2 - 1] <= u * sums[last] ? count / 2 : 0;
    return low;
}

/* Traces one path from the eye, with stratified wavelengths that are drawn from the observer's curves. At
 * each bounce, each wavelength may shift, with probabilities in proportion to the matrix. */
static vec3s hero_xyz(int chain, gn_random *random) {
    vec3s sum = gn_grey(0);
    float hero = gn_random_float(random);
    for (int i = 0; i < HERO_WAVELENGTHS; i++) {
        int bin = sample_bin(state.observer_sums, GN_BINS - 1, (hero + (float)i) / HERO_WAVELENGTHS);
        vec3s seen = state.observer.bins[bin];
        float weight = state.observer_sums[GN_BINS - 1] / gn_mean3(seen) / HERO_WAVELENGTHS;
        for (int bounce = BOUNCES - 1; bounce >= 0; bounce--) {
            const float *sums = ink_at(chain, bounce)->sums[bin];
            weight *= sums[bin];
            bin = sample_bin(sums, bin, gn_random_float(random));
        }
        sum = gn_along(sum, seen, weight * state.light.bins[bin].x);
    }
    return sum;
}

/* Returns the RMS Delta E of an estimate that averages `paths` paths, as a mean over the chains, and writes
 * the time of one estimate. A NULL `path` selects hero-wavelength sampling. */
static double noise_of(gn_chain *path, int paths, int trials, double *seconds) {
    gn_random random = {.state = 1};
    double noise = 0;
    *seconds = 0;
    for (int chain = 0; chain < CHAINS; chain++) {
        vec3s truth = dense_xyz(chain), means[TRIALS] = {0};
        double start_s = gn_now_s(), squares = 0;
        for (int trial = 0; trial < trials; trial++)
            for (int i = 0; i < paths; i++)
                means[trial] =
                    gn_along(means[trial], path ? gaussian_xyz(path, chain) : hero_xyz(chain, &random),
                             1 / (float)paths);
        *seconds += (gn_now_s() - start_s) / trials / CHAINS;
        for (int trial = 0; trial < trials; trial++)
            squares += pow(gn_delta_e(means[trial], truth), 2) / trials;
        noise += sqrt(squares) / CHAINS;
    }
    return noise;
}

static void measure(const char *illuminant, gn_chain path) {
    double seconds, hero_seconds, worst = 0;
    bool is_random = path.limit && !path.merge;
    double noise = noise_of(&path, 1, is_random ? TRIALS : 1, &seconds);
    noise_of(NULL, 64, TRIALS, &hero_seconds);
    int paths = (int)ceil(64 * seconds / hero_seconds);
    for (int chain = 0; !is_random && chain < CHAINS; chain++)
        worst = fmax(worst, gn_delta_e(gaussian_xyz(&path, chain), dense_xyz(chain)));
    printf("{\"illuminant\": \"%s\", \"method\": \"%s\", \"%s\": %d, \"us\": %.1f, \"delta_e\": %.2f, "
           "\"hero_paths\": %d, "
           "\"hero_delta_e\": %.2f",
           illuminant, path.forward ? "forward" : "backward", path.merge ? "merge" : "samples", path.limit,
           1e6 * seconds, noise, paths, noise_of(NULL, paths, is_random ? TRIALS : 4, &hero_seconds));
    printf(is_random ? "}\n" : ", \"worst_delta_e\": %.2f}\n", worst);
    gn_chain_free(&path);
}

static void prepare_ink(ink *made, const char *name) {
    exit_unless(gn_reradiation_open(name, &made->dense, &state.error) &&
                gn_reradiation_fit(&made->dense, &made->fitted, &state.error));
    for (int out = 0; out < GN_BINS; out++)
        for (int in = 0; in <= out; in++)
            made->sums[out][in] =
                (in ? made->sums[out][in - 1] : 0) +
                (in < out ? made->dense.shifted[out][in] : made->dense.reflectance.bins[in].x);
    printf("{\"material\": \"%s\", \"diagonal\": %d, \"shifted\": %d}\n", name, made->fitted.diagonal.count,
           made->fitted.shifted.count);
}

int main(void) {
    exit_unless(gn_observer_functions_open(NULL, &state.observer, &state.error) &&
                gn_spectrum_fit(&state.observer, &state.fitted_observer, &state.error));
    for (int bin = 0; bin < GN_BINS; bin++)
        state.observer_sums[bin] =
            (bin ? state.observer_sums[bin - 1] : 0) + fmaxf(gn_mean3(state.observer.bins[bin]), 0);
    for (int i = 0; i < INKS; i++)
        prepare_ink(&state.inks[i], gn_ink_name(i));
    for (int i = 0; gn_illuminant_name(i); i++) {
        const char *name = gn_illuminant_name(i);
        exit_unless(gn_illuminant_open(name, &state.light, &state.error));
        gn_spectrum_normalise(&state.light, &state.observer);
        gn_mixture_free(&state.fitted_light);
        exit_unless(gn_spectrum_fit(&state.light, &state.fitted_light, &state.error));
        printf("{\"illuminant\": \"%s\", \"gaussians\": %d, \"observer\": %d}\n", name,
               state.fitted_light.count, state.fitted_observer.count);
        static const gn_chain PATHS[] = {
            {.limit = 0},  {.forward = true}, {.limit = 24, .merge = true},  {.limit = 4}, {.limit = 16},
            {.limit = 64}, {.limit = 128},    {.forward = true, .limit = 16}};
        for (int j = 0; j < GN_COUNT(PATHS); j++)
            measure(name, PATHS[j]);
    }
}
