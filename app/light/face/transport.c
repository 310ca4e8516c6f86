#include "light/face/transport.h"

#include "core/threads.h"

enum { GROUND_BLOCK = 4, COARSE_STRIDE = 3 };

static const float LIFT_MM = 0.4f;

/* The skin's oily surface is a GGX lobe, with this roughness (alpha) and this reflectance at normal
 * incidence. */
static const float SHEEN_ROUGHNESS = 0.33f, SHEEN_F0 = 0.028f;

static bool lay_out(const gn_sphere_grid *grid, int side, int patches, gn_skin_transport *transport,
                    gn_error *error) {
    float solid_angles[GN_MAX_SKY_BLOCKS] = {0};
    for (int cell = 0; cell < GN_SPHERE_CELLS; cell++) {
        const bool below = cell >= GN_DOME_CELLS;
        const int size = below ? GROUND_BLOCK * side : side,
                  row = cell % GN_DOME_CELLS / GN_DOME_COLUMNS / size;
        transport->block_of[cell] =
            (uint16_t)(below * GN_DOME_CELLS / (side * side) + row * (GN_DOME_COLUMNS / size) +
                       cell % GN_DOME_COLUMNS / size);
        solid_angles[transport->block_of[cell]] += grid->solid_angles[cell];
    }
    for (int cell = 0; cell < GN_SPHERE_CELLS; cell++)
        transport->shares[cell] = grid->solid_angles[cell] / solid_angles[transport->block_of[cell]];
    transport->patches = patches;
    transport->blocks = GN_MAX_SKY_BLOCKS / (side * side);
    return (transport->rows =
                gn_alloc((size_t)patches, 2 * (size_t)transport->blocks * sizeof(float), error)) != NULL;
}

/* Returns the specular BRDF times `cosine`, the cosine of the light's angle to the normal. */
static float sheen_of(const gn_skin_patch *patch, vec3s to_light, float cosine) {
    const vec3s half = gn_unit(glms_vec3_add(to_light, patch->to_camera));
    const float square = SHEEN_ROUGHNESS * SHEEN_ROUGHNESS, tilt = glms_vec3_dot(half, patch->normal),
                facing = glms_vec3_dot(patch->normal, patch->to_camera),
                bell = 1 + tilt * tilt * (square - 1), graze = 1 - glms_vec3_dot(half, to_light),
                fresnel = SHEEN_F0 + (1 - SHEEN_F0) * graze * graze * graze * graze * graze;
    return square / (GLM_PIf * bell * bell) * fresnel * cosine * 0.5f /
           glm_lerp(2 * cosine * facing, cosine + facing, SHEEN_ROUGHNESS);
}

typedef struct {
    const gn_skin *skin;
    const gn_raycaster *raycaster;
    gn_skin_transport *transport;
    vec3s directions[GN_MAX_SKY_BLOCKS]; /* Unit vector toward each block, in the face frame. */
    float solid_angles[GN_MAX_SKY_BLOCKS];
} tracing;

static void trace_patch(void *context, int index) {
    const tracing *work = context;
    const gn_skin_patch *patch = &work->skin->patches[index];
    float *matte = gn_skin_row(work->transport, index, false),
          *sheen = gn_skin_row(work->transport, index, true), hidden = 0;
    for (int block = 0; block < GN_MAX_SKY_BLOCKS;) {
        gn_ray rays[GN_RAY_BUNDLE];
        int blocks[GN_RAY_BUNDLE], count = 0;
        for (; block < GN_MAX_SKY_BLOCKS && count < GN_RAY_BUNDLE; block++)
            if (glms_vec3_dot(work->directions[block], patch->normal) > 0) {
                rays[count] =
                    (gn_ray){gn_along(patch->point_mm, patch->normal, LIFT_MM), work->directions[block]};
                blocks[count++] = block;
            }
        const unsigned blocked = count ? gn_raycast_blocked(work->raycaster, rays, count) : 0;
        for (int i = 0; i < count; i++) {
            const float cosine = glms_vec3_dot(rays[i].direction, patch->normal),
                        solid_angle = work->solid_angles[blocks[i]];
            *(blocked >> i & 1 ? &hidden : &matte[blocks[i]]) += cosine * solid_angle / GLM_PIf;
            sheen[blocks[i]] =
                blocked >> i & 1 ? 0 : sheen_of(patch, rays[i].direction, cosine) * solid_angle;
        }
    }
    work->transport->hidden[index] = hidden;
}

bool gn_skin_trace(const gn_skin *skin, const gn_raycaster *raycaster, const gn_sphere_grid *grid,
                   mat3s face_from_world, gn_skin_transport *transport, gn_error *error) {
    tracing work = {.skin = skin, .raycaster = raycaster, .transport = transport};
    transport->stride = 1;
    if (!lay_out(grid, 1, skin->count, transport, error))
        return false;
    for (int cell = 0; cell < GN_SPHERE_CELLS; cell++) {
        const int block = transport->block_of[cell];
        work.directions[block] =
            gn_along(work.directions[block], grid->directions[cell], transport->shares[cell]);
        work.solid_angles[block] += grid->solid_angles[cell];
    }
    for (int block = 0; block < GN_MAX_SKY_BLOCKS; block++)
        work.directions[block] = gn_unit(glms_mat3_mulv(face_from_world, work.directions[block]));
    return gn_parallel_for(skin->count, trace_patch, &work, (gn_progress){0});
}

bool gn_skin_coarsen(const gn_skin_transport *fine, const gn_sphere_grid *grid, gn_skin_transport *coarse,
                     gn_error *error) {
    coarse->stride = COARSE_STRIDE;
    if (!lay_out(grid, 2, fine->patches / COARSE_STRIDE, coarse, error))
        return false;
    for (int patch = 0; patch < coarse->patches; patch++) {
        coarse->hidden[patch] = fine->hidden[patch * COARSE_STRIDE];
        for (int of_sheen = 0; of_sheen < 2; of_sheen++)
            for (int cell = 0; cell < GN_SPHERE_CELLS; cell++)
                gn_skin_row(coarse, patch, of_sheen)[coarse->block_of[cell]] +=
                    fine->shares[cell] *
                    gn_skin_row(fine, patch * COARSE_STRIDE, of_sheen)[fine->block_of[cell]];
    }
    return true;
}
