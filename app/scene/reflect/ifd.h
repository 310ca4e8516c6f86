/* Spherical isotropic filter decomposition (Soler, Bagher and others, sections 4.2 and 5.2). For one view, a
 * BRDF times its cosine is a filter. Each band of it is a sum of that band's zonal harmonic around a few
 * axes, so shading is a weighted sum of look-ups in scene/reflect/bands.h.
 *
 * The axes are fixed in the lobe's frame, where weights change slowly with the view and so interpolate well:
 * +Z is the mirror direction, +Y is perpendicular to the plane of incidence, and +X points toward the
 * normal's side. Every group of four bands adds axes and shares those before it, so a lower order is a prefix
 * of a higher. */
#pragma once

#include "core/math/harmonics.h"
#include "scene/reflect/bands.h"
#include "scene/reflect/brdf.h"

/* Band l needs 2 l + 1 axes. An isotropic BRDF is symmetric about the plane of incidence, so for it l + 1
 * axes in that plane are enough. */
enum { GN_PLANE_AXES_PER_GROUP = GN_ORDER_STEP, GN_SPHERE_AXES_PER_GROUP = 2 * GN_ORDER_STEP };
enum {
    GN_MAX_AXES = GN_ORDERS * GN_SPHERE_AXES_PER_GROUP,
    GN_MAX_IFD_TERMS = GN_MAX_AXES * (GN_ORDERS + 1) / 2
};

/* Returns the index of a group's first term. A term is one axis with one group of bands; terms are ordered by
 * group, and then by axis. */
static inline int gn_first_term(int axes_per_group, int group) {
    return axes_per_group * group * (group + 1) / 2;
}

/* The axes, and the matrices that turn a band's coefficients into weights. A gn_ifd is read-only once made,
 * so threads may share it. */
typedef struct {
    int axes_per_group;
    vec3s axes[GN_MAX_AXES];
    gn_harmonics harmonics;
    /* Indexed as [band][axis][l + m]. */
    float weight_from_harmonics[GN_MAX_ORDER][GN_MAX_AXES][2 * GN_MAX_ORDER];
} gn_ifd;

/* Returns NULL on failure. Release the result with free(). */
gn_ifd *gn_ifd_create(bool anisotropic, gn_error *error);

/* The decomposition of one view's filter. */
typedef struct {
    vec3s weights[GN_MAX_IFD_TERMS][GN_ORDER_STEP]; /* Indexed as [term][band within its group]. */
    vec3s albedo;
    /* For each order, the amplitude of its last two bands over band 0's. The truncated filter rings in
     * proportion. */
    float tails[GN_ORDERS];
} gn_ifd_slice;

/* Decomposes the filter of one view, and integrates the BRDF with `samples` samples to do so. */
void gn_ifd_decompose(const gn_ifd *ifd, const gn_brdf *brdf, vec3s view, int samples, gn_ifd_slice *slice);

/* Returns the rotation from the lobe's frame to the frame in which the two unit vectors are given. */
mat3s gn_lobe_frame(vec3s normal, vec3s view);

/* Returns the reflected radiance by the paper's equation 14, at the bands' order. Its GLSL twin is
 * shaders/reflect/ifd.glsl. */
vec3s gn_ifd_shade(const gn_ifd *ifd, const gn_ifd_slice *slice, const gn_bands *bands, mat3s lobe_frame);
