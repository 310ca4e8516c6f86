#include "core/geometry/texture_slide.h"

#include "core/geometry/raycast.h"
#include "core/geometry/simplify.h"

/* About this many triangles are tried, and this share of their area may fail. */
enum { SAMPLES = 1500 };
static const float STRAY_SHARE = 0.02f;

/* A search for the place where the coarser mesh shows one point's texel. */
typedef struct {
    const gn_mesh *coarser;
    uint32_t material;
    bool on_second_uv, is_found;
    gn_vertex point;
    float distance;
} search;

static vec2s uv_of(const search *work, const gn_vertex *vertex) {
    return work->on_second_uv ? vertex->second_uv : vertex->uv;
}

static float try_triangle(void *context, int triangle) {
    search *work = context;
    const gn_vertex *a = gn_mesh_corner(work->coarser, triangle, 0),
                    *b = gn_mesh_corner(work->coarser, triangle, 1),
                    *c = gn_mesh_corner(work->coarser, triangle, 2);
    const vec2s to_b = glms_vec2_sub(uv_of(work, b), uv_of(work, a)),
                to_c = glms_vec2_sub(uv_of(work, c), uv_of(work, a)),
                to_point = glms_vec2_sub(uv_of(work, &work->point), uv_of(work, a));
    const float area = gn_cross2(to_b, to_c);
    const vec3s place = gn_along(
        gn_along(a->position, glms_vec3_sub(b->position, a->position), gn_cross2(to_point, to_c) / area),
        glms_vec3_sub(c->position, a->position), gn_cross2(to_b, to_point) / area);
    /* A triangle with no area in the texture takes one colour from a palette. */
    work->is_found |= work->coarser->triangles[triangle].material == work->material &&
                      (area == 0 ? glms_vec2_norm(to_point) < 1e-5f
                                 : glms_vec3_distance(place, work->point.position) <= work->distance);
    return work->is_found ? 0 : work->distance;
}

static bool reads_uv(const gn_material *material, bool second) {
    bool reads = material->texture >= 0 && !second;
    for (int role = 0; role < GN_FINISH_TEXTURES; role++)
        reads |=
            material->finish.textures[role].number && material->finish.textures[role].on_second_uv == second;
    return reads;
}

static bool strays(const gn_mesh *mesh, int triangle, const gn_raycaster *raycaster, search work) {
    work.material = mesh->triangles[triangle].material;
    work.point = gn_mesh_interpolate(mesh, triangle, gn_grey(1.0f / 3));
    for (int set = 0; set < 2; set++) {
        work.on_second_uv = set;
        work.is_found = !reads_uv(&mesh->materials[work.material], set);
        if (!work.is_found)
            gn_raycaster_visit(raycaster, work.point.position, work.distance, try_triangle, &work);
        if (!work.is_found)
            return true;
    }
    return false;
}

bool gn_mesh_keeps_textures(const gn_mesh *mesh, const gn_mesh *coarser, float distance) {
    if (gn_mesh_has_varying_colours(mesh))
        return false;
    if (!mesh->texture_count)
        return true;
    gn_raycaster *raycaster = gn_raycaster_create_movable(coarser, NULL);
    float area = 0, stray = 0;
    for (int t = 0; raycaster && t < mesh->triangle_count; t += 1 + mesh->triangle_count / SAMPLES) {
        const float own = glms_vec3_norm(gn_mesh_area_vector(mesh, t));
        area += own;
        stray += strays(mesh, t, raycaster, (search){.coarser = coarser, .distance = distance}) ? own : 0;
    }
    gn_raycaster_destroy(&raycaster);
    return stray < STRAY_SHARE * area;
}
