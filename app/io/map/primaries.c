#include "io/map/primaries.h"

#include <string.h>

#include "core/math/vec.h"

const gn_primaries GN_REC709_PRIMARIES = {
    {0.64f, 0.33f}, {0.3f, 0.6f}, {0.15f, 0.06f}, {0.3127f, 0.329f}, {0.3127f, 0.329f}};
const gn_primaries GN_XYZ_PRIMARIES = {{1, 0}, {0, 1}, {0, 0}, {1 / 3.0f, 1 / 3.0f}, {1 / 3.0f, 1 / 3.0f}};

static bool is_near(gn_chromaticity a, gn_chromaticity b) {
    return fabsf(a.x - b.x) < 1e-3f && fabsf(a.y - b.y) < 1e-3f;
}

static bool have_same_gamut(const gn_primaries *a, const gn_primaries *b) {
    return is_near(a->red, b->red) && is_near(a->green, b->green) && is_near(a->blue, b->blue);
}

bool gn_primaries_match(const gn_primaries *a, const gn_primaries *b) {
    return have_same_gamut(a, b) && is_near(a->white, b->white) && is_near(a->neutral, b->neutral);
}

bool gn_primaries_are_xyz(const gn_primaries *primaries) {
    return have_same_gamut(primaries, &GN_XYZ_PRIMARIES);
}

static vec3s xyz_of(gn_chromaticity colour) {
    return gn_vec3(colour.x, colour.y, 1 - colour.x - colour.y);
}

static vec3s at_unit_luminance(gn_chromaticity colour) {
    return glms_vec3_divs(xyz_of(colour), colour.y);
}

static mat3s gamut_of(const gn_primaries *primaries) {
    return (mat3s){.col = {xyz_of(primaries->red), xyz_of(primaries->green), xyz_of(primaries->blue)}};
}

static mat3s with_columns_scaled(mat3s matrix, vec3s scales) {
    for (int c = 0; c < 3; c++)
        matrix.col[c] = glms_vec3_scale(matrix.col[c], scales.raw[c]);
    return matrix;
}

/* Scales the primaries so that they add up to the white, as SMPTE RP 177 does. */
static mat3s xyz_from_rgb(const gn_primaries *primaries) {
    const mat3s gamut = gamut_of(primaries);
    return with_columns_scaled(gamut,
                               glms_mat3_mulv(glms_mat3_inv(gamut), at_unit_luminance(primaries->white)));
}

/* Returns the Bradford chromatic adaptation in XYZ, which ICC profiles and ACES use too. */
static mat3s adaptation(gn_chromaticity from, gn_chromaticity to) {
    const mat3s cones_from_xyz = {
        .raw = {{0.8951f, -0.7502f, 0.0389f}, {0.2664f, 1.7135f, -0.0685f}, {-0.1614f, 0.0367f, 1.0296f}}};
    const vec3s gains = glms_vec3_div(glms_mat3_mulv(cones_from_xyz, at_unit_luminance(to)),
                                      glms_mat3_mulv(cones_from_xyz, at_unit_luminance(from)));
    return glms_mat3_mul(with_columns_scaled(glms_mat3_inv(cones_from_xyz), gains), cones_from_xyz);
}

static mat3s rec709_from_rgb(const gn_primaries *primaries) {
    return glms_mat3_mul(
        glms_mat3_inv(xyz_from_rgb(&GN_REC709_PRIMARIES)),
        glms_mat3_mul(adaptation(primaries->neutral, GN_REC709_PRIMARIES.neutral), xyz_from_rgb(primaries)));
}

bool gn_primaries_are_valid(const gn_primaries *primaries) {
    const mat3s matrix = rec709_from_rgb(primaries);
    bool ok = fabsf(glms_mat3_det(gamut_of(primaries))) > 1e-4f;
    for (int c = 0; c < 3; c++)
        ok = ok && glms_vec3_norm(matrix.col[c]) < 1e3f;
    return ok;
}

void gn_primaries_luminance(const gn_primaries *primaries, float weights[3]) {
    const mat3s matrix = xyz_from_rgb(primaries);
    for (int c = 0; c < 3; c++)
        weights[c] = matrix.col[c].y;
}

void gn_primaries_to_rec709(const gn_primaries *primaries, float columns[3][3]) {
    const mat3s matrix = rec709_from_rgb(primaries);
    memcpy(columns, matrix.raw, sizeof matrix.raw);
}
