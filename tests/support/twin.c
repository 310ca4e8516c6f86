#include "support/twin.h"

#include "core/geometry/raycast.h"
#include "core/math/half.h"
#include "support/check.h"

void make_light(gn_light *light, vec3s sky, vec3s direction, vec3s lamp) {
    *light = (gn_light){0};
    for (int row = 0; row < GN_LIGHT_ROWS; row++)
        for (int column = 0; column < GN_LIGHT_COLUMNS; column++) {
            float cosine = glms_vec3_dot(gn_light_direction((float)column + 0.5f, (float)row + 0.5f),
                                         gn_unit(direction));
            light->radiance[row][column] =
                gn_along(sky, lamp, glm_smoothstep(cosf(glm_rad(30)), cosf(glm_rad(20)), cosine));
        }
}

twin twin_of(const gn_model *model, const gn_light *light, vec3s desk_albedo) {
    twin lit = {.model = model, .desk_shade = gn_light_desk_shade(light), .desk_albedo = desk_albedo};
    gn_light_project(light, &model->transfer.basis, 0, lit.coefficients);
    float open_desk[GN_MAX_BASIS];
    gn_basis_open_desk(&model->transfer.basis, open_desk);
    vec3s coarse_shade = gn_grey(0);
    for (int k = 0; k < model->transfer.basis.coarse_count; k++)
        coarse_shade = gn_along(coarse_shade, lit.coefficients[k], open_desk[k]);
    lit.desk_gain = glms_vec3_div(lit.desk_shade, coarse_shade);
    return lit;
}

static float dot(const twin *lit, const uint16_t *texel, int plane, int count, int channel) {
    float sum = 0;
    for (int k = 0; k < count; k++)
        sum += gn_half_to_float(texel[4 * plane + k]) * lit->coefficients[k].raw[channel];
    return sum;
}

static gn_transfer_map map_of(const twin *lit, bool on_ground) {
    const gn_transfer *transfer = &lit->model->transfer;
    const gn_lightmap_size size = on_ground ? transfer->ground_size : transfer->surface_size;
    require(transfer->kind == GN_TRANSFER_COEFFICIENTS, "the twin reads only coefficients");
    return (gn_transfer_map){.width = size.width,
                             .height = size.height,
                             .halves =
                                 on_ground ? transfer->coefficients.ground : transfer->coefficients.surface};
}

static vec3s texel_shade(const twin *lit, bool on_ground, int x, int y) {
    const gn_basis *basis = &lit->model->transfer.basis;
    gn_transfer_layout layout = gn_transfer_layout_of(basis);
    const gn_transfer_map map = map_of(lit, on_ground);
    int index = gn_clamp(y, 0, map.height - 1) * map.width + gn_clamp(x, 0, map.width - 1);
    const uint16_t *texel = map.halves + 4 * (size_t)layout.plane_count * (size_t)index;
    vec3s shade;
    for (int c = 0; c < 3; c++) {
        float open = lit->desk_shade.raw[c], albedo = lit->desk_albedo.raw[c],
              direct = dot(lit, texel, 0, basis->count, c);
        float bounce = dot(lit, texel, layout.bounce + c * layout.coarse_planes, basis->coarse_count, c);
        float desk = lit->desk_gain.raw[c] *
                     dot(lit, texel, layout.desk + c * layout.coarse_planes, basis->coarse_count, c);
        shade.raw[c] = (on_ground ? glm_clamp(open + direct, 0, open) : fmaxf(direct, 0)) + fmaxf(bounce, 0) +
                       albedo * fmaxf(desk, 0) / (1 - albedo * gn_half_to_float(texel[4 * layout.echo + c]));
    }
    return shade;
}

static vec3s filtered(const twin *lit, bool on_ground, vec2s uv) {
    const gn_transfer_map map = map_of(lit, on_ground);
    float s = uv.x * (float)map.width - 0.5f, t = uv.y * (float)map.height - 0.5f;
    int x = (int)floorf(s), y = (int)floorf(t);
    vec3s rows[2];
    for (int i = 0; i < 2; i++)
        rows[i] = glms_vec3_lerp(texel_shade(lit, on_ground, x, y + i),
                                 texel_shade(lit, on_ground, x + 1, y + i), s - (float)x);
    return glms_vec3_lerp(rows[0], rows[1], t - (float)y);
}

/* Every triangle is tested, because a front face must be told from a back face in the same place. */
vec3s twin_surface_shade(const twin *lit, vec3s origin, vec3s direction) {
    const gn_mesh *mesh = &lit->model->asset.mesh;
    float nearest = INFINITY;
    vec2s uv = gn_vec2(0, 0);
    for (int t = 0; t < mesh->triangle_count; t++) {
        vec3s area = gn_mesh_area_vector(mesh, t), weights;
        float facing = glms_vec3_dot(area, direction);
        float distance =
            glms_vec3_dot(area, glms_vec3_sub(gn_mesh_corner(mesh, t, 0)->position, origin)) / facing;
        if (facing >= 0 || distance <= 0 || distance >= nearest)
            continue;
        vec3s point = gn_along(origin, direction, distance);
        for (int c = 0; c < 3; c++) {
            vec3s a = glms_vec3_sub(gn_mesh_corner(mesh, t, (c + 1) % 3)->position, point),
                  b = glms_vec3_sub(gn_mesh_corner(mesh, t, (c + 2) % 3)->position, point);
            weights.raw[c] = glms_vec3_dot(glms_vec3_cross(a, b), area) / (2 * glms_vec3_norm2(area));
        }
        if (glms_vec3_min(weights) > -1e-4f) {
            nearest = distance;
            uv = gn_mesh_interpolate(mesh, t, weights).lightmap_uv;
        }
    }
    require(isfinite(nearest), "the ray meets no front face");
    return filtered(lit, false, uv);
}

vec3s twin_ground_ratio(const twin *lit, vec2s position) {
    vec2s uv = gn_vec2(0.5f, 0.5f);
    /* Bisection inverts the ground patch's warp. */
    for (int i = 2; i < 24; i++) {
        vec2s at = gn_ground_patch_position(&lit->model->transfer.patch, uv);
        for (int axis = 0; axis < 2; axis++)
            uv.raw[axis] += ldexpf(at.raw[axis] < position.raw[axis] ? 1 : -1, -i);
    }
    return glms_vec3_div(filtered(lit, true, uv), lit->desk_shade);
}
