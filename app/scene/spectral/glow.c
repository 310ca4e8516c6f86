#include "scene/spectral/glow.h"

#include "scene/spectral/catalogue.h"
#include "scene/spectral/chain.h"

static const float WEAKEST_WHITE = 0.15f; /* No camera's white balance makes up for a weaker channel. */

static bool open_room_light(const char *name, const gn_spectrum *observer, gn_spectrum *light,
                            gn_error *error) {
    gn_spectrum fill;
    if (!gn_illuminant_open(name[0] ? name : GN_DEFAULT_ILLUMINANT, light, error) ||
        !gn_illuminant_open("led", &fill, error))
        return false;
    float missing = 1 - gn_spectrum_normalise(light, observer);
    gn_spectrum_normalise(&fill, observer);
    for (int bin = 0; bin < GN_BINS; bin++)
        light->bins[bin] = gn_along(light->bins[bin], fill.bins[bin], missing);
    return true;
}

static gn_spectrum band_of(const gn_spectrum *light, int channel) {
    gn_spectrum band;
    for (int bin = 0; bin < GN_BINS; bin++) {
        float red = glm_smoothstep(560, 620, gn_bin_nm(bin)),
              blue = 1 - glm_smoothstep(460, 520, gn_bin_nm(bin));
        band.bins[bin] = glms_vec3_scale(light->bins[bin], gn_vec3(red, 1 - red - blue, blue).raw[channel]);
    }
    return band;
}

static bool colour_of(const gn_mixture *light, gn_spectral_operator material, const gn_mixture *observer,
                      vec3s white, vec3s *colour, gn_error *error) {
    gn_chain chain = {0};
    bool ok = gn_chain_trace(&chain, light, &(const gn_spectral_operator *){&material}, 1, error);
    *colour = glms_vec3_div(gn_rgb_from_xyz(gn_chain_xyz(&chain, observer)), white);
    gn_chain_free(&chain);
    return ok;
}

static bool add_band(const gn_spectrum *light, int channel, const gn_spectral_operator *material,
                     const gn_mixture *observer, vec3s white, gn_glow *glow, gn_error *error) {
    gn_spectrum band = band_of(light, channel);
    gn_mixture fitted;
    vec3s reflected = gn_grey(0);
    bool ok = gn_spectrum_fit(&band, &fitted, error) &&
              colour_of(&fitted, (gn_spectral_operator){.diagonal = material->diagonal}, observer, white,
                        &reflected, error) &&
              colour_of(&fitted, (gn_spectral_operator){.shifted = material->shifted}, observer, white,
                        &glow->emission.col[channel], error);
    glow->albedo = glms_vec3_add(glow->albedo, reflected);
    gn_mixture_free(&fitted);
    return ok;
}

bool gn_glow_of(const char *material, const char *illuminant, gn_glow *glow, gn_error *error) {
    gn_spectrum observer, light;
    gn_reradiation dense;
    if (!gn_observer_functions_open(NULL, &observer, error) ||
        !open_room_light(illuminant, &observer, &light, error) ||
        !gn_reradiation_open(material, &dense, error))
        return false;
    vec3s white = glms_vec3_maxv(gn_rgb_from_xyz(gn_spectrum_xyz(&light, &observer)), gn_grey(WEAKEST_WHITE));
    gn_mixture eye;
    gn_spectral_operator fitted = {0};
    *glow = (gn_glow){0};
    bool ok = gn_spectrum_fit(&observer, &eye, error) && gn_reradiation_fit(&dense, &fitted, error);
    for (int channel = 0; ok && channel < 3; channel++)
        ok = add_band(&light, channel, &fitted, &eye, white, glow, error);
    glow->albedo = gn_saturate(glow->albedo);
    gn_mixture_free(&eye);
    gn_spectral_operator_free(&fitted);
    return ok;
}
