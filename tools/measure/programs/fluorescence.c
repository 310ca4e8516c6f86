/* Chains of three fluorescent bounces: the Gaussians' error, and their colour noise beside hero-wavelength
 * sampling's in the same time. Only the spectral part of a path is timed; no ray is cast. */
#include <stdio.h>
#include <stdlib.h>

#include "core/clock.h"
#include "scene/spectral/catalogue.h"
#include "scene/spectral/chain.h"

enum { INKS = 5, BOUNCES = 3, CHAINS = INKS * INKS * INKS, HERO_WAVELENGTHS = 4, TRIALS = 24 };

/* The running sums that hero-wavelength sampling draws from. */
typedef struct {
    gn_reradiation dense;
    float sums[GN_BINS][GN_BINS]; /* [out][in], with the reflectance on the diagonal */
    gn_spectral_operator fitted;
} ink;

static struct {
    gn_error error;
    ink inks[INKS];
    gn_spectrum observer, light;
    float observer_sums[GN_BINS];
    gn_mixture fitted_observer, fitted_light;
} the;

static void insist(bool ok) {
    if (!ok) {
        fprintf(stderr, "%s\n", the.error.message);
        exit(1);
    }
}

static const ink *ink_at(int chain, int bounce) {
    return &the.inks[chain / (bounce == 0 ? 1 : bounce == 1 ? INKS : INKS * INKS) % INKS];
}

static vec3s dense_xyz(int chain) {
    gn_spectrum light = the.light;
    for (int bounce = 0; bounce < BOUNCES; bounce++)
        light = gn_spectrum_bounce(&light, &ink_at(chain, bounce)->dense);
    return gn_spectrum_xyz(&light, &the.observer);
}

static vec3s gaussian_xyz(gn_chain *path, int chain) {
    const gn_spectral_operator *materials[BOUNCES];
    for (int bounce = 0; bounce < BOUNCES; bounce++)
        materials[bounce] = &ink_at(chain, bounce)->fitted;
    insist(gn_chain_trace(path, &the.fitted_light, materials, BOUNCES, &the.error));
    return gn_chain_xyz(path, &the.fitted_observer);
}

static int draw(const float *sums, int last, float u) {
    int low = 0;
    for (int count = last + 1; count > 1; count -= count / 2)
        low += sums[low + count / 2 - 1] <= u * sums[last] ? count / 2 : 0;
    return low;
}

/* From the eye, with evenly spaced wavelengths that follow the observer. Each may shift at each bounce, in
 * proportion to the matrix. */
static vec3s hero_xyz(int chain, gn_random *random) {
    vec3s sum = gn_grey(0);
    float hero = gn_random_float(random);
    for (int i = 0; i < HERO_WAVELENGTHS; i++) {
        int bin = draw(the.observer_sums, GN_BINS - 1, (hero + (float)i) / HERO_WAVELENGTHS);
        vec3s seen = the.observer.bins[bin];
        float weight = the.observer_sums[GN_BINS - 1] / gn_mean3(seen) / HERO_WAVELENGTHS;
        for (int bounce = BOUNCES - 1; bounce >= 0; bounce--) {
            const float *sums = ink_at(chain, bounce)->sums[bin];
            weight *= sums[bin];
            bin = draw(sums, bin, gn_random_float(random));
        }
        sum = gn_along(sum, seen, weight * the.light.bins[bin].x);
    }
    return sum;
}

/* The mean over the chains of the root mean square of Delta E, for a mean of so many paths, and the time of
 * one such mean. With no `path`, they are hero's. */
static double noise_of(gn_chain *path, int paths, int trials, double *seconds) {
    gn_random random = {1};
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
    insist(gn_reradiation_open(name, &made->dense, &the.error) &&
           gn_reradiation_fit(&made->dense, &made->fitted, &the.error));
    for (int out = 0; out < GN_BINS; out++)
        for (int in = 0; in <= out; in++)
            made->sums[out][in] =
                (in ? made->sums[out][in - 1] : 0) +
                (in < out ? made->dense.shifted[out][in] : made->dense.reflectance.bins[in].x);
    printf("{\"material\": \"%s\", \"diagonal\": %d, \"shifted\": %d}\n", name, made->fitted.diagonal.count,
           made->fitted.shifted.count);
}

int main(void) {
    insist(gn_observer_functions_open(NULL, &the.observer, &the.error) &&
           gn_spectrum_fit(&the.observer, &the.fitted_observer, &the.error));
    for (int bin = 0; bin < GN_BINS; bin++)
        the.observer_sums[bin] =
            (bin ? the.observer_sums[bin - 1] : 0) + fmaxf(gn_mean3(the.observer.bins[bin]), 0);
    for (int i = 0; i < INKS; i++)
        prepare_ink(&the.inks[i], gn_ink_name(i));
    for (int i = 0; gn_illuminant_name(i); i++) {
        const char *name = gn_illuminant_name(i);
        insist(gn_illuminant_open(name, &the.light, &the.error));
        gn_spectrum_normalise(&the.light, &the.observer);
        gn_mixture_free(&the.fitted_light);
        insist(gn_spectrum_fit(&the.light, &the.fitted_light, &the.error));
        printf("{\"illuminant\": \"%s\", \"gaussians\": %d, \"observer\": %d}\n", name,
               the.fitted_light.count, the.fitted_observer.count);
        static const gn_chain PATHS[] = {
            {.limit = 0},  {.forward = true}, {.limit = 24, .merge = true},  {.limit = 4}, {.limit = 16},
            {.limit = 64}, {.limit = 128},    {.forward = true, .limit = 16}};
        for (int j = 0; j < GN_COUNT(PATHS); j++)
            measure(name, PATHS[j]);
    }
}
