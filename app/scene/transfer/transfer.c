#include "scene/transfer/transfer.h"

#include <stdlib.h>

/* At this many heights away, a model as wide as it is tall hides under half a percent of a uniform sky. */
static const float REACH_IN_HEIGHTS = 3.5f;

gn_transfer_layout gn_transfer_layout_of(const gn_basis *basis) {
    int direct = (basis->count + 3) / 4, coarse = (basis->coarse_count + 3) / 4;
    return (gn_transfer_layout){.direct_planes = direct,
                                .coarse_planes = coarse,
                                .bounce = direct,
                                .desk = direct + 3 * coarse,
                                .echo = direct + 6 * coarse,
                                .plane_count = direct + 6 * coarse + 1};
}

gn_ground_patch gn_ground_patch_around(gn_box bounds) {
    gn_ground_patch patch;
    for (int axis = 0; axis < 2; axis++) {
        float half = bounds.max.raw[axis];
        patch.reach.raw[axis] = 1.5f * half + REACH_IN_HEIGHTS * fmaxf(bounds.max.z, 0.05f);
        patch.knee.raw[axis] = fmaxf(1.3f * half, patch.reach.raw[axis] / 5);
    }
    return patch;
}

static float knot(float knee, float reach, float index) {
    float warped = (2 * index / GN_PATCH_CELLS - 1) * reach / hypotf(reach, knee);
    return knee * warped / sqrtf(1 - warped * warped);
}

vec2s gn_ground_patch_position(const gn_ground_patch *patch, vec2s uv) {
    vec2s position;
    for (int axis = 0; axis < 2; axis++) {
        float knee = patch->knee.raw[axis], reach = patch->reach.raw[axis];
        float along = uv.raw[axis] * GN_PATCH_CELLS, cell = fminf(floorf(along), GN_PATCH_CELLS - 1);
        position.raw[axis] = glm_lerp(knot(knee, reach, cell), knot(knee, reach, cell + 1), along - cell);
    }
    return position;
}

vec2s gn_ground_patch_coordinates(const gn_ground_patch *patch, vec2s position) {
    vec2s uv;
    for (int axis = 0; axis < 2; axis++) {
        const float knee = patch->knee.raw[axis], reach = patch->reach.raw[axis], along = position.raw[axis];
        uv.raw[axis] =
            0.5f + along / (2 * reach) * sqrtf((reach * reach + knee * knee) / (along * along + knee * knee));
    }
    return uv;
}

float gn_ground_patch_fade(const gn_ground_patch *patch, vec2s position) {
    const vec2s across = glms_vec2_div(position, patch->reach);
    return glm_smoothstep(0.6f, 0.95f, sqrtf(glms_vec2_norm(glms_vec2_mul(across, across))));
}

void gn_transfer_free(gn_transfer *transfer) {
    switch (transfer->kind) {
    case GN_TRANSFER_COEFFICIENTS:
        if (!transfer->coefficients.mapping.data) {
            free(transfer->coefficients.surface);
            free(transfer->coefficients.ground);
        }
        gn_file_unmap(&transfer->coefficients.mapping);
        break;
    case GN_TRANSFER_GAUSSIANS:
        gn_gaussian_transfer_free(&transfer->gaussians);
        break;
    case GN_TRANSFER_SLOTS:
        free(transfer->slots.ground);
        break;
    case GN_TRANSFER_NONE:
        break;
    }
    gn_image_free(&transfer->occlusion);
    *transfer = (gn_transfer){0};
}

const vec3s *gn_transfer_fixed_eye(const gn_transfer *transfer) {
    return transfer->kind == GN_TRANSFER_GAUSSIANS && transfer->gaussians.eye.z > 0 ? &transfer->gaussians.eye
                                                                                    : NULL;
}

size_t gn_transfer_half_count(gn_lightmap_size size, const gn_basis *basis) {
    return 4 * (size_t)size.width * (size_t)size.height * (size_t)gn_transfer_layout_of(basis).plane_count;
}
