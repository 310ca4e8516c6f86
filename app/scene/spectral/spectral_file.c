#include "scene/spectral/spectral_file.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "io/file.h"
#include "scene/spectral/spectral_table.h"

static const double MAX_REFLECTANCE = 1.5; /* An instrument's noise may take a reflectance past 1. */
static const double SAME_NM = 0.01;

/* A table's wavelengths, down its first column or along its first row. They may rise or fall. */
typedef struct {
    const double *first;
    int stride, count;
} axis;

static double nm_at(axis along, int index) {
    return along.first[index * along.stride];
}

static bool check_axis(axis along, gn_error *error) {
    if (along.count < 2)
        return gn_fail(error, "it needs at least two wavelengths");
    double sign = nm_at(along, 1) > nm_at(along, 0) ? 1 : -1;
    for (int i = 0; i < along.count; i++) {
        if (!gn_is_wavelength_nm(nm_at(along, i)))
            return gn_fail(error, "%g is not a wavelength in nanometres", nm_at(along, i));
        if (i && sign * (nm_at(along, i) - nm_at(along, i - 1)) < 1e-6)
            return gn_fail(error, "the wavelengths are out of order, or repeated, at %g nm", nm_at(along, i));
    }
    return true;
}

/* Returns the distance to the next sample on one side, or on the other side at the table's end. */
static double gap_nm(axis along, int index, int side) {
    int other = index + side < 0 || index + side >= along.count ? index - side : index + side;
    return fabs(nm_at(along, other) - nm_at(along, index));
}

/* Finds one sample's weight in each bin. Samples that are at least as far apart as the bins are interpolated.
 * Closer ones share out their power, so that a narrow line keeps its own. */
static void bin_weights(axis along, int index, double weights[GN_BINS]) {
    const int rising = nm_at(along, 1) > nm_at(along, 0) ? 1 : -1;
    const double below = gap_nm(along, index, -rising), above = gap_nm(along, index, rising),
                 width = (below + above) / 2;
    const bool is_lowest = index == (rising > 0 ? 0 : along.count - 1),
               is_highest = index == (rising > 0 ? along.count - 1 : 0);
    for (int bin = 0; bin < GN_BINS; bin++) {
        double offset = gn_bin_nm(bin) - nm_at(along, index);
        bool is_beyond = fabs(offset) >= GN_BIN_NM && (offset < 0 ? is_lowest : is_highest);
        weights[bin] = is_beyond           ? 0
                       : width < GN_BIN_NM ? fmax(1 - fabs(offset) / GN_BIN_NM, 0) * width / GN_BIN_NM
                                           : fmax(1 - fabs(offset) / (offset < 0 ? below : above), 0);
    }
}

/* Adds one sample to the bins that it touches. Noise below 0 counts as 0. */
static void add_sample(axis along, int index, vec3s value, gn_spectrum *spectrum) {
    double weights[GN_BINS];
    bin_weights(along, index, weights);
    for (int bin = 0; bin < GN_BINS; bin++)
        spectrum->bins[bin] =
            gn_along(spectrum->bins[bin], glms_vec3_maxv(value, gn_grey(0)), (float)weights[bin]);
}

static bool parse_spectrum(const gn_csv *table, int channels, gn_spectrum *spectrum, gn_error *error) {
    const axis down = {.first = table->values, .stride = table->columns, .count = table->rows};
    if (!check_axis(down, error))
        return false;
    double largest = 0, total = 0;
    for (int row = 0; row < table->rows; row++)
        for (int c = 1; c <= channels; c++)
            largest = fmax(largest, gn_csv_at(table, row, c));
    *spectrum = (gn_spectrum){0};
    for (int row = 0; largest > 0 && row < table->rows; row++) {
        vec3s value;
        for (int c = 0; c < 3; c++)
            value.raw[c] = (float)(fmax(gn_csv_at(table, row, 1 + c % channels), 0) / largest);
        add_sample(down, row, value, spectrum);
    }
    for (int bin = 0; gn_bin_nm(bin) <= 700; bin++)
        total += spectrum->bins[bin].y;
    return total > 1e-9 || gn_fail(error, "it has nothing between %d and 700 nm", GN_FIRST_NM);
}

bool gn_spectrum_read(const char *path, int channels, gn_spectrum *spectrum, gn_error *error) {
    gn_csv table;
    bool ok = gn_spectral_table_read(path, channels == 1 ? GN_TABLE_ILLUMINANT : GN_TABLE_OBSERVER, &table,
                                     error) &&
              (parse_spectrum(&table, channels, spectrum, error) || gn_fail_in(error, path));
    free(table.values);
    return ok;
}

/* A bin's reflectance is a weighted mean of the samples near it. A bin with none copies the nearest bin that
 * has some. */
typedef struct {
    gn_spectrum sums, weights;
} weighted_mean;

static bool add_reflectance(axis along, int index, double value, weighted_mean *mean, gn_error *error) {
    if (value > MAX_REFLECTANCE)
        return gn_fail(error, "it reflects %g at %g nm; give shares from 0 to 1, not percentages", value,
                       nm_at(along, index));
    add_sample(along, index, gn_grey((float)fmax(value, 0)), &mean->sums);
    add_sample(along, index, gn_grey(1), &mean->weights);
    return true;
}

static bool finish_reflectance(const weighted_mean *mean, gn_spectrum *reflectance, gn_error *error) {
    for (int bin = 0; bin < GN_BINS; bin++) {
        int nearest = -1;
        for (int other = 0; other < GN_BINS; other++)
            if (mean->weights.bins[other].x > 0 && (nearest < 0 || abs(other - bin) < abs(nearest - bin)))
                nearest = other;
        if (nearest < 0)
            return gn_fail(error, "it has no reflectance in the visible; in a matrix, that is where a row "
                                  "and a column have the same wavelength");
        reflectance->bins[bin] = glms_vec3_div(mean->sums.bins[nearest], mean->weights.bins[nearest]);
    }
    return true;
}

/* Sums of a matrix's entries on each side of its diagonal, times their rows' widths. */
typedef struct {
    double to_red_nm, to_blue_nm;
} shift_sums;

/* Adds the fluorescence at one emitted wavelength. An entry is the power density that leaves for a unit
 * density across the column's width. */
static void add_emission(const gn_csv *table, axis down, axis across, int row, shift_sums *sums,
                         gn_reradiation *material) {
    gn_spectrum excitation = {0};
    double weights[GN_BINS];
    for (int column = 0; column < across.count; column++) {
        double value = fmin(fmax(gn_csv_at(table, 1 + row, 1 + column), 0), MAX_REFLECTANCE),
               shift_nm = nm_at(down, row) - nm_at(across, column),
               width = (gap_nm(across, column, -1) + gap_nm(across, column, 1)) / 2;
        if (fabs(shift_nm) > SAME_NM)
            *(shift_nm > 0 ? &sums->to_red_nm : &sums->to_blue_nm) += value * gap_nm(down, row, 1);
        if (shift_nm > SAME_NM && value > 0)
            add_sample(across, column, gn_grey((float)(value * GN_BIN_NM / width)), &excitation);
    }
    bin_weights(down, row, weights);
    for (int out = 0; out < GN_BINS; out++)
        for (int in = 0; in < out; in++)
            material->shifted[out][in] += (float)weights[out] * excitation.bins[in].x;
}

static bool parse_matrix(const gn_csv *table, weighted_mean *mean, gn_reradiation *material,
                         gn_error *error) {
    const axis down = {.first = table->values + table->columns,
                       .stride = table->columns,
                       .count = table->rows - 1},
               across = {.first = table->values + 1, .stride = 1, .count = table->columns - 1};
    if (!check_axis(across, error))
        return gn_fail_in(error, "a matrix's first row must list the wavelengths that go in");
    if (!check_axis(down, error))
        return false;
    shift_sums sums = {0};
    for (int row = 0; row < down.count; row++) {
        add_emission(table, down, across, row, &sums, material);
        for (int column = 0; column < across.count; column++)
            if (fabs(nm_at(down, row) - nm_at(across, column)) <= SAME_NM &&
                !add_reflectance(down, row, gn_csv_at(table, 1 + row, 1 + column), mean, error))
                return false;
    }
    /* A strong dye's sum is ten times the noise. A weak one shows by lying on one side alone. */
    const double noise_nm = 5;
    const bool is_transposed =
        sums.to_blue_nm > sums.to_red_nm + noise_nm || sums.to_blue_nm > 10 * sums.to_red_nm + noise_nm / 10;
    return !is_transposed || gn_fail(error, "its light comes out bluer than it went in; transpose it, "
                                            "so that each row is an emitted wavelength");
}

static bool parse_material(const gn_csv *table, gn_reradiation *material, gn_error *error) {
    const axis down = {.first = table->values, .stride = table->columns, .count = table->rows};
    weighted_mean mean = {0};
    memset(material, 0, sizeof *material);
    bool ok = table->columns > 2 ? parse_matrix(table, &mean, material, error) : check_axis(down, error);
    for (int row = 0; ok && table->columns == 2 && row < table->rows; row++)
        ok = add_reflectance(down, row, gn_csv_at(table, row, 1), &mean, error);
    return ok && finish_reflectance(&mean, &material->reflectance, error);
}

bool gn_reradiation_read(const char *path, gn_reradiation *material, gn_error *error) {
    gn_csv table;
    bool ok = gn_spectral_table_read(path, GN_TABLE_MATERIAL, &table, error) &&
              (parse_material(&table, material, error) || gn_fail_in(error, path));
    free(table.values);
    return ok;
}

bool gn_spectrum_write(const char *path, const gn_spectrum *spectrum, gn_error *error) {
    char text[32 * (GN_BINS + 2)] = "# gnomon version 1\nnm,power\n";
    for (int bin = 0; bin < GN_BINS; bin++)
        snprintf(text + strlen(text), sizeof text - strlen(text), "%g,%.5g\n", gn_bin_nm(bin),
                 spectrum->bins[bin].x);
    return gn_file_write(path, text, strlen(text), error);
}
