#include "core/filter/terms.h"

static const float STREAK_STEP_IN_SIGMAS = 2, MIN_STREAK_STEP_PX = 1.2f;

static bool is_whole(float value) {
    return fabsf(value - roundf(value)) < 1e-3f;
}

void gn_terms_pose(gn_terms *terms, gn_kernel_pose pose) {
    bool on_centres = true;
    for (gn_kernel_term *term = terms->terms; term < terms->terms + terms->count; term++) {
        term->offset_px = gn_posed_offset(&pose, term->offset_px);
        on_centres &= is_whole(term->offset_px.x) && is_whole(term->offset_px.y);
    }
    for (gn_kernel_term *term = terms->terms; term < terms->terms + terms->count; term++) {
        if (on_centres)
            term->offset_px = gn_vec2(roundf(term->offset_px.x), roundf(term->offset_px.y));
        term->variance =
            fmaxf(pose.scale * pose.scale * term->variance - (on_centres ? 0 : GN_BILINEAR_VARIANCE), 0);
    }
}

gn_blur gn_blur_beyond(gn_blur blur, float variance) {
    gn_axes axes = gn_axes_of(blur.xx, blur.xy, blur.yy);
    float isotropic = fmaxf(axes.minor - variance, 0), x = axes.along.x, y = axes.along.y;
    return gn_blur_plus(gn_isotropic_blur(isotropic), (gn_blur){x * x, x * y, y * y},
                        fmaxf(axes.major - variance, 0) - isotropic);
}

void gn_terms_of_blur(gn_blur blur, gn_terms *terms) {
    gn_axes axes = gn_axes_of(blur.xx, blur.xy, blur.yy);
    float isotropic = fmaxf(axes.minor, 0), streak = axes.major - isotropic;
    if (streak < 2 * GN_BILINEAR_VARIANCE) {
        terms->count = 1;
        terms->terms[0] = (gn_kernel_term){.variance = isotropic + streak / 2, .weight = 1};
    } else {
        /* n points that are `step` apart have a variance of step^2 (n^2 - 1) / 12. */
        float widest_step = fmaxf(STREAK_STEP_IN_SIGMAS * sqrtf(isotropic), MIN_STREAK_STEP_PX);
        int n = terms->count = gn_clamp((int)(sqrtf(12 * streak) / widest_step) + 2, 2, GN_MAX_STREAK_TERMS);
        float variance = fmaxf(isotropic - GN_BILINEAR_VARIANCE, 0),
              step = sqrtf(12 * (axes.major - variance - GN_BILINEAR_VARIANCE) / (float)(n * n - 1));
        for (int i = 0; i < n; i++)
            terms->terms[i] = (gn_kernel_term){
                .offset_px = glms_vec2_scale(axes.along, step * ((float)i - (float)(n - 1) / 2)),
                .variance = variance,
                .weight = 1 / (float)n};
    }
}

int gn_terms_radius_px(const gn_terms *terms) {
    float reach = 0;
    for (const gn_kernel_term *term = terms->terms; term < terms->terms + terms->count; term++)
        reach = fmaxf(reach, glms_vec2_norm(term->offset_px) + 3 * sqrtf(term->variance) + 1);
    return (int)ceilf(reach);
}
