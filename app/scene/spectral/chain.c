#include "scene/spectral/chain.h"

static const double LAST_VISIBLE_NM = 660;

void gn_spectral_operator_free(gn_spectral_operator *material) {
    gn_mixture_free(&material->diagonal);
    gn_mixture_free(&material->shifted);
}

void gn_chain_free(gn_chain *chain) {
    gn_mixture_free(&chain->spectrum);
    gn_mixture_free(&chain->spare);
    for (int i = 0; i < GN_COUNT(chain->throughputs); i++)
        gn_spectral_operator_free(&chain->throughputs[i]);
}

/* Returns a Gaussian's importance for sampling. Light only ever shifts to the red, so what lies beyond the
 * visible is as good as lost. A smooth step stands for the fraction of the Gaussian that lies short of that
 * limit. */
static double importance_of(const gn_gaussian *part) {
    const double last_visible = (LAST_VISIBLE_NM - GN_FIRST_NM) / GN_BIN_NM, softness = 25;
    double margin = last_visible - part->mean[0],
           step = (1 + margin / sqrt(margin * margin + 2 * (part->covariance[0][0] + softness))) / 2;
    return gn_gaussian_mass(part) * (step * step + 1e-3);
}

static bool reduce(gn_chain *chain, gn_mixture *mixture, gn_error *error) {
    return !chain->limit ||
           (chain->merge ? gn_mixture_merge(mixture, chain->limit, error)
                         : gn_mixture_sample(mixture, chain->limit, importance_of, &chain->random, error));
}

/* Applies one bounce, and leaves the result in the chain's spectrum, which may also be the input. */
static bool apply(gn_chain *chain, const gn_spectral_operator *material, const gn_mixture *input,
                  gn_error *error) {
    chain->spare.count = 0;
    bool ok = gn_mixture_multiply(input, 0, &material->diagonal, true, &chain->spare, error) &&
              gn_mixture_contract(&material->shifted, input, 1, true, &chain->spare, error);
    gn_mixture result = chain->spare;
    chain->spare = chain->spectrum;
    chain->spectrum = result;
    return ok;
}

/* (D + S)(D' + S') has D D' on its diagonal, and D S' + S D' + S S' off it. */
static bool compose(const gn_spectral_operator *later, const gn_spectral_operator *earlier,
                    gn_spectral_operator *both, gn_error *error) {
    both->diagonal.count = both->shifted.count = 0;
    return gn_mixture_multiply(&later->diagonal, 0, &earlier->diagonal, true, &both->diagonal, error) &&
           gn_mixture_multiply(&earlier->shifted, 0, &later->diagonal, true, &both->shifted, error) &&
           gn_mixture_multiply(&later->shifted, 1, &earlier->diagonal, true, &both->shifted, error) &&
           gn_mixture_contract(&later->shifted, &earlier->shifted, 1, true, &both->shifted, error);
}

bool gn_chain_trace(gn_chain *chain, const gn_mixture *light, const gn_spectral_operator *const *materials,
                    int count, gn_error *error) {
    bool ok = true;
    if (!chain->forward) {
        for (int i = 0; ok && i < count; i++)
            ok = (i == 0 || reduce(chain, &chain->spectrum, error)) &&
                 apply(chain, materials[i], i ? &chain->spectrum : light, error);
        return ok;
    }
    const gn_spectral_operator *throughput = materials[count - 1];
    for (int i = count - 2; ok && i >= 0; i--) {
        gn_spectral_operator *longer = &chain->throughputs[i % 2];
        ok = compose(throughput, materials[i], longer, error) && reduce(chain, &longer->diagonal, error) &&
             reduce(chain, &longer->shifted, error);
        throughput = longer;
    }
    return ok && apply(chain, throughput, light, error);
}

vec3s gn_chain_xyz(const gn_chain *chain, const gn_mixture *observer) {
    double sum[3] = {0};
    for (int i = 0; i < chain->spectrum.count; i++)
        for (int j = 0; j < observer->count; j++) {
            gn_gaussian seen;
            gn_gaussian_contract(&observer->parts[j], &chain->spectrum.parts[i], 1, &seen);
            for (int c = 0; c < 3; c++)
                sum[c] += seen.weight[c];
        }
    return gn_vec3((float)sum[0], (float)sum[1], (float)sum[2]);
}

gn_spectrum gn_spectrum_of(const gn_mixture *mixture) {
    gn_spectrum spectrum;
    for (int bin = 0; bin < GN_BINS; bin++) {
        double value[3];
        gn_mixture_value(mixture, &(double){bin}, value);
        spectrum.bins[bin] = gn_vec3((float)value[0], (float)value[1], (float)value[2]);
    }
    return spectrum;
}
