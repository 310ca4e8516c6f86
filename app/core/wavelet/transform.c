#include "core/wavelet/transform.h"

#include <stdlib.h>
#include <string.h>

/* The weights of Dyn, Levin and Gregory's butterfly scheme. The linear scheme uses only the ends. */
static const float END = 0.5f, WING = 0.125f, TIP = -0.0625f;

static void distribute_integral(const gn_wavelets *wavelets, int vertex, float *integrals) {
    const gn_stencil *stencil = &wavelets->sphere.stencils[vertex];
    for (int i = 0; i < 2; i++)
        integrals[stencil->ends[i]] += END * integrals[vertex];
    for (int i = 0; i < 4 && wavelets->basis == GN_WAVELET_BUTTERFLY; i++) {
        integrals[stencil->wings[i / 2]] += WING / 2 * integrals[vertex];
        integrals[stencil->tips[i]] += TIP * integrals[vertex];
    }
}

/* Finds the scaling functions' integrals, and from them the lifting weights (section 2.6). */
static void set_lifts(const gn_wavelets *wavelets, float *integrals) {
    const gn_geodesic *sphere = &wavelets->sphere;
    for (int face = 0; face < sphere->face_count; face++) {
        float third = gn_geodesic_area(sphere, face) / 3;
        for (int corner = 0; corner < 3; corner++)
            wavelets->areas[sphere->faces[face].corners[corner]] += third;
    }
    memcpy(integrals, wavelets->areas, (size_t)sphere->vertex_count * sizeof *integrals);
    for (int level = sphere->level - 1; level >= 0; level--) {
        int first = gn_geodesic_vertices(level), end = gn_geodesic_vertices(level + 1);
        for (int v = first; v < end; v++)
            distribute_integral(wavelets, v, integrals);
        for (int v = first; v < end; v++)
            for (int i = 0; i < 2; i++)
                wavelets->lifts[v].raw[i] = integrals[v] / (2 * integrals[sphere->stencils[v].ends[i]]);
    }
}

bool gn_wavelets_init(gn_wavelets *wavelets, int level, gn_wavelet_basis basis, gn_error *error) {
    size_t count = (size_t)gn_geodesic_vertices(level);
    *wavelets = (gn_wavelets){.basis = basis,
                              .areas = gn_alloc(count, sizeof(float), error),
                              .lifts = gn_alloc(count, sizeof(vec2s), error)};
    float *integrals = gn_alloc(count, sizeof *integrals, error);
    bool ok =
        wavelets->areas && wavelets->lifts && integrals && gn_geodesic_build(level, &wavelets->sphere, error);
    if (ok)
        set_lifts(wavelets, integrals);
    else
        gn_wavelets_free(wavelets);
    free(integrals);
    return ok;
}

void gn_wavelets_free(gn_wavelets *wavelets) {
    gn_geodesic_free(&wavelets->sphere);
    free(wavelets->areas);
    free(wavelets->lifts);
    *wavelets = (gn_wavelets){0};
}

static vec3s pair_sum(const vec3s *values, const uint32_t *pair) {
    return glms_vec3_add(values[pair[0]], values[pair[1]]);
}

/* Adds (`sign` 1) or subtracts (-1) the values that the coarser vertices predict for one level's new
 * vertices. */
static void predict(const gn_wavelets *wavelets, int level, float sign, vec3s *values) {
    for (int v = gn_geodesic_vertices(level); v < gn_geodesic_vertices(level + 1); v++) {
        const gn_stencil *stencil = &wavelets->sphere.stencils[v];
        vec3s prediction = glms_vec3_scale(pair_sum(values, stencil->ends), END);
        if (wavelets->basis == GN_WAVELET_BUTTERFLY)
            prediction = gn_along(
                gn_along(prediction, pair_sum(values, stencil->wings), WING),
                glms_vec3_add(pair_sum(values, stencil->tips), pair_sum(values, stencil->tips + 2)), TIP);
        values[v] = gn_along(values[v], prediction, sign);
    }
}

static void lift(const gn_wavelets *wavelets, int level, float sign, vec3s *values) {
    for (int v = gn_geodesic_vertices(level); v < gn_geodesic_vertices(level + 1); v++)
        for (int i = 0; i < 2; i++) {
            vec3s *end = &values[wavelets->sphere.stencils[v].ends[i]];
            *end = gn_along(*end, values[v], sign * wavelets->lifts[v].raw[i]);
        }
}

void gn_wavelets_analyse(const gn_wavelets *wavelets, vec3s *values) {
    for (int level = wavelets->sphere.level - 1; level >= 0; level--) {
        predict(wavelets, level, -1, values);
        lift(wavelets, level, 1, values);
    }
}

void gn_wavelets_synthesise(const gn_wavelets *wavelets, vec3s *values) {
    for (int level = 0; level < wavelets->sphere.level; level++) {
        lift(wavelets, level, -1, values);
        predict(wavelets, level, 1, values);
    }
}

/* A new vertex is exact if its stencil is. An old vertex is exact if no wavelet whose edge ends on it
 * changes. */
void gn_wavelets_reaching(const gn_wavelets *wavelets, bool *flags) {
    const gn_stencil *stencils = wavelets->sphere.stencils;
    for (int level = wavelets->sphere.level - 1; level >= 0; level--) {
        int first = gn_geodesic_vertices(level), end = gn_geodesic_vertices(level + 1);
        for (int v = first; v < end; v++)
            for (int i = 0; flags[v] && i < 4; i++) {
                flags[stencils[v].ends[i / 2]] = true;
                if (wavelets->basis == GN_WAVELET_BUTTERFLY)
                    flags[stencils[v].wings[i / 2]] = flags[stencils[v].tips[i]] = true;
            }
        for (int v = first; v < end; v++)
            flags[v] = flags[stencils[v].ends[0]] || flags[stencils[v].ends[1]];
    }
}

void gn_wavelets_change(const gn_wavelets *wavelets, const float *betas, const bool *untouched,
                        vec3s *values) {
    gn_wavelets_analyse(wavelets, values);
    memset(values, 0, (size_t)gn_geodesic_vertices(0) * sizeof *values);
    for (int level = 0; level < wavelets->sphere.level; level++)
        for (int v = gn_geodesic_vertices(level); v < gn_geodesic_vertices(level + 1); v++)
            values[v] = glms_vec3_scale(values[v], untouched[v] ? 0 : powf(betas[v], (float)level + 1) - 1);
    gn_wavelets_synthesise(wavelets, values);
}
