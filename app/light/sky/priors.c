#include "light/sky/priors.h"

#include <stdlib.h>

#include "io/sealed_file.h"
#include "light/sky/network.h"
#include "light/sky/sun_sky.h"

static const gn_sealed_format FORMAT = {
    .magic = "GNOMONS\n", .version = 1, .program = "gnomon-env train", .remedy = "train it again"};
static const float LARGEST = 1e4f, NARROWEST = 1e-4f;

_Static_assert(sizeof(gn_gmm) == 8 + 6 * 4 * (1 + 16 + 16 * 16), "a record of version 1");

static void put_priors(FILE *out, const void *content) {
    const gn_sky_priors *priors = content;
    fwrite(&priors->sun_sky, sizeof(gn_gmm), 1, out);
    fwrite(&priors->codes, sizeof(gn_gmm), 1, out);
    fwrite(&priors->ground, sizeof(gn_gmm), 1, out);
    fwrite(priors->weights, sizeof(float), (size_t)gn_network_weight_count(), out);
}

bool gn_sky_priors_write(const char *path, const gn_sky_priors *priors, gn_error *error) {
    return gn_sealed_write(path, &FORMAT, put_priors, priors, error);
}

static bool are_moderate(const float *values, int count) {
    bool ok = true;
    for (int i = 0; i < count; i++)
        ok &= fabsf(values[i]) < LARGEST;
    return ok;
}

static bool take_mixture(gn_cursor *in, int size, gn_gmm *mixture) {
    bool ok = gn_cursor_take(in, mixture, sizeof *mixture) && mixture->size == size && mixture->count > 0 &&
              mixture->count <= GN_MAX_COMPONENTS;
    for (int k = 0; ok && k < mixture->count; k++) {
        const gn_component *component = &mixture->components[k];
        ok = component->weight > 0 && component->weight < LARGEST && are_moderate(component->mean, size);
        for (int i = 0; i < size; i++)
            ok &= component->factor[i][i] > NARROWEST && are_moderate(component->factor[i], size);
    }
    return ok;
}

static bool take_priors(gn_cursor *in, gn_sky_priors *priors, gn_error *error) {
    const int count = gn_network_weight_count();
    if (!(priors->weights = gn_alloc((size_t)count, sizeof(float), error)))
        return false;
    return (take_mixture(in, GN_SUN_SKY_PARAMETERS - 1, &priors->sun_sky) &&
            take_mixture(in, GN_SKY_CODE_SIZE, &priors->codes) && take_mixture(in, 3, &priors->ground) &&
            gn_cursor_take(in, priors->weights, (size_t)count * sizeof(float)) && !in->left &&
            are_moderate(priors->weights, count)) ||
           gn_fail(error, "its values make no sense; %s", FORMAT.remedy);
}

bool gn_sky_priors_read(const char *path, gn_sky_priors *priors, gn_error *error) {
    gn_path shipped;
    gn_bytes file;
    gn_cursor content;
    priors->weights = NULL;
    if (!path && !gn_path_of_data("assets/face/skies" GN_SKY_PRIORS_ENDING, &shipped, error))
        return false;
    path = path ? path : shipped.text;
    if (!gn_file_read(path, GN_MEGABYTES(2), &file, error))
        return false;
    bool ok = gn_sealed_open(&file, &FORMAT, &content, error) && take_priors(&content, priors, error);
    free(file.data);
    if (!ok) {
        free(priors->weights);
        priors->weights = NULL;
    }
    return ok || gn_fail_in(error, path);
}
