#include "scene/spectral/catalogue.h"

#include <stdlib.h>
#include <string.h>

#include "io/path.h"
#include "scene/spectral/spectral_file.h"

/* A Gaussian with its own width on each side. A list of peaks ends with a height of 0. */
typedef struct {
    float height, middle_nm, below_nm, above_nm;
} peak;

static float sum_of(const peak *peaks, float nm) {
    float sum = 0;
    for (; peaks->height != 0; peaks++) {
        float sigmas = (nm - peaks->middle_nm) / (nm < peaks->middle_nm ? peaks->below_nm : peaks->above_nm);
        sum += peaks->height * expf(-sigmas * sigmas / 2);
    }
    return sum;
}

bool gn_is_spectral_file(const char *name) {
    return gn_path_ends_with(name, ".csv") || gn_path_ends_with(name, ".tsv");
}

/* The built-in observer is the multi-lobe fit of Wyman, Sloan and Shirley. */
bool gn_observer_functions_open(const char *path, gn_spectrum *observer, gn_error *error) {
    static const peak FUNCTIONS[3][4] = {
        {{1.056f, 599.8f, 37.9f, 31}, {0.362f, 442, 16, 26.7f}, {-0.065f, 501.1f, 20.4f, 26.2f}},
        {{0.821f, 568.8f, 46.9f, 40.5f}, {0.286f, 530.9f, 16.3f, 31.1f}},
        {{1.217f, 437, 11.8f, 36}, {0.681f, 459, 26, 13.8f}}};
    if (path)
        return gn_spectrum_read(path, 3, observer, error);
    for (int bin = 0; bin < GN_BINS; bin++)
        for (int c = 0; c < 3; c++)
            observer->bins[bin].raw[c] = sum_of(FUNCTIONS[c], gn_bin_nm(bin));
    return true;
}

enum { DAYLIGHT, INCANDESCENT, LED, BLACKLIGHT, ILLUMINANTS };
enum { COOLEST_K = 1000, HOTTEST_K = 25000 };

const char *gn_illuminant_name(int index) {
    static const char *const NAMES[ILLUMINANTS] = {GN_DEFAULT_ILLUMINANT, "incandescent", "led",
                                                   "blacklight"};
    return index < ILLUMINANTS ? NAMES[index] : NULL;
}

static int find_name(const char *(*name_of)(int), const char *name) {
    for (int i = 0; name_of(i); i++)
        if (strcasecmp(name, name_of(i)) == 0)
            return i;
    return -1;
}

/* Returns the temperature in a name such as "4000K", or 0 if there is none in range. */
static float temperature_in(const char *name) {
    char *unit;
    long kelvin = strtol(name, &unit, 10);
    return strcasecmp(unit, "K") == 0 && kelvin >= COOLEST_K && kelvin <= HOTTEST_K ? (float)kelvin : 0;
}

bool gn_check_illuminant_name(const char *name, gn_error *error) {
    return gn_is_spectral_file(name) || temperature_in(name) > 0 ||
           find_name(gn_illuminant_name, name) >= 0 ||
           gn_fail(error, "'%.200s' is not an illuminant; give " GN_ILLUMINANT_NAMES, name);
}

/* The CIE's illuminant D65, every 10 nm from 290. */
static float daylight(int bin) {
    static const float POWERS[] = {
        0,     0,     3.3f,   20.2f, 37.1f,  39.9f,  44.9f,  46.6f,  52.1f,  50,     54.6f,  82.8f,  91.5f,
        93.4f, 86.7f, 104.9f, 117,   117.8f, 114.9f, 115.9f, 108.8f, 109.4f, 107.8f, 104.8f, 107.7f, 104.4f,
        104,   100,   96.3f,  95.8f, 88.7f,  90,     89.6f,  87.7f,  83.3f,  83.7f,  80,     80.2f,  82.3f,
        78.3f, 69.7f, 71.6f,  74.3f, 61.6f,  69.9f,  75.1f,  63.6f,  46.4f,  66.8f,  63.4f};
    int half_steps = gn_clamp(bin - 2, 0, 2 * GN_COUNT(POWERS) - 2);
    return (POWERS[half_steps / 2] + POWERS[(half_steps + 1) / 2]) / 2;
}

/* Planck's law, behind glass that stops the far ultraviolet. */
static float black_body(float kelvin, float nm) {
    const float second_constant = 1.4388e7f; /* The second radiation constant, in nm K. */
    return glm_smoothstep(285, 330, nm) * powf(560 / nm, 5) * expm1f(second_constant / (560 * kelvin)) /
           expm1f(second_constant / (nm * kelvin));
}

bool gn_illuminant_open(const char *name, gn_spectrum *light, gn_error *error) {
    static const peak WHITE_LED[3] = {{1.25f, 451, 9, 13}, {0.85f, 560, 45, 62}},
                      WOODS_LAMP[3] = {{1, 366, 8, 9}, {0.02f, 405, 6, 6}};
    if (gn_is_spectral_file(name))
        return gn_spectrum_read(name, 1, light, error);
    if (!gn_check_illuminant_name(name, error))
        return false;
    int kind = find_name(gn_illuminant_name, name);
    for (int bin = 0; bin < GN_BINS; bin++)
        light->bins[bin] = gn_grey(
            kind == DAYLIGHT ? daylight(bin)
            : kind >= LED    ? sum_of(kind == LED ? WHITE_LED : WOODS_LAMP, gn_bin_nm(bin))
                          : black_body(kind == INCANDESCENT ? 2856 : temperature_in(name), gn_bin_nm(bin)));
    return true;
}

static const float PAPER = 0.85f;

/* The inks are dyes on white paper. They are modelled on common dyes, and were not measured. */
static const struct {
    const char *name;
    float yield;             /* Quantum yield: photons emitted for each one that the dye absorbs. */
    peak dye[4], pigment[2]; /* Optical depths of the fluorescent and the plain colourant. */
    peak emission[2];        /* Shape of the emitted spectrum. */
} INKS[] = {
    {"highlighter-yellow", 0.75f, {{3, 450, 28, 18}, {1.8f, 385, 35, 20}}, .emission = {{1, 520, 14, 32}}},
    {"highlighter-green",
     0.65f,
     {{3, 450, 28, 18}, {1.8f, 385, 35, 20}},
     {{2.2f, 635, 40, 40}},
     {{1, 512, 12, 22}}},
    {"highlighter-orange",
     0.6f,
     {{2.4f, 525, 25, 20}, {2.2f, 455, 35, 30}, {1.4f, 360, 35, 30}},
     .emission = {{1, 592, 14, 28}}},
    {"highlighter-pink",
     0.55f,
     {{3, 550, 30, 18}, {0.3f, 440, 40, 40}, {1.3f, 355, 30, 28}},
     .emission = {{1, 608, 14, 28}}},
    {"brightened-paper", 0.7f, {{2.5f, 360, 35, 20}}, .emission = {{1, 436, 14, 30}}},
};

const char *gn_ink_name(int index) {
    return index < GN_COUNT(INKS) ? INKS[index].name : NULL;
}

bool gn_reradiation_open(const char *name, gn_reradiation *material, gn_error *error) {
    if (gn_is_spectral_file(name))
        return gn_reradiation_read(name, material, error);
    int ink = find_name(gn_ink_name, name);
    if (ink < 0)
        return gn_fail(error, "'%.200s' is not a fluorescent material; give one such as %s, or FILE.csv",
                       name, INKS[0].name);
    const peak *emission = INKS[ink].emission;
    const float emission_bins = sqrtf(GLM_PI_2f) * (emission->below_nm + emission->above_nm) / GN_BIN_NM;
    memset(material, 0, sizeof *material);
    for (int in = 0; in < GN_BINS; in++) {
        float nm = gn_bin_nm(in), dye = sum_of(INKS[ink].dye, nm),
              depth = dye + sum_of(INKS[ink].pigment, nm) + 1e-9f,
              excited = PAPER * -expm1f(-depth) * dye / depth;
        material->reflectance.bins[in] = gn_grey(PAPER * expf(-depth));
        for (int out = in + 1; out < GN_BINS; out++) /* A redder photon has less energy. */
            material->shifted[out][in] = excited * INKS[ink].yield * nm / gn_bin_nm(out) *
                                         sum_of(emission, gn_bin_nm(out)) / emission_bins;
    }
    return true;
}
