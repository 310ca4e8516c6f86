#include "core/geometry/raycast.h"

#include <stdlib.h>
#include <string.h>

#if __has_include(<embree4/rtcore.h>)
#include <embree4/rtcore.h>
#else
#include <embree3/rtcore.h>
#endif

struct gn_raycaster {
    RTCDevice device;
    RTCScene scene;
    gn_sphere bounds;
};

static void set_bounds(gn_raycaster *raycaster, const gn_mesh *mesh) {
    const vec3s centre = gn_box_centre(gn_mesh_bounds(mesh));
    raycaster->bounds = (gn_sphere){.centre = centre, .radius = 1.001f * gn_mesh_radius(mesh, centre)};
}

static void attach_mesh(const gn_raycaster *raycaster, const gn_mesh *mesh, bool moves) {
    RTCGeometry geometry = rtcNewGeometry(raycaster->device, RTC_GEOMETRY_TYPE_TRIANGLE);
    vec3s *positions = rtcSetNewGeometryBuffer(geometry, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3,
                                               sizeof(vec3s), (size_t)mesh->vertex_count);
    gn_triangle *triangles = rtcSetNewGeometryBuffer(geometry, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3,
                                                     sizeof(gn_triangle), (size_t)mesh->triangle_count);
    if (positions && triangles) {
        for (int v = 0; v < mesh->vertex_count; v++)
            positions[v] = mesh->vertices[v].position;
        memcpy(triangles, mesh->triangles, (size_t)mesh->triangle_count * sizeof *triangles);
        rtcSetGeometryBuildQuality(geometry, moves ? RTC_BUILD_QUALITY_REFIT : RTC_BUILD_QUALITY_MEDIUM);
        rtcCommitGeometry(geometry);
        rtcAttachGeometry(raycaster->scene, geometry);
    }
    rtcReleaseGeometry(geometry);
}

static gn_raycaster *create(const gn_mesh *mesh, bool moves, gn_error *error) {
    gn_raycaster *raycaster = gn_alloc(1, sizeof *raycaster, error);
    if (!raycaster)
        return NULL;
    set_bounds(raycaster, mesh);
    /* Our meshes build in milliseconds, and one thread builds the same tree on every run. */
    raycaster->device = rtcNewDevice("threads=1");
    if (raycaster->device) {
        raycaster->scene = rtcNewScene(raycaster->device);
        rtcSetSceneFlags(raycaster->scene, moves ? RTC_SCENE_FLAG_DYNAMIC : RTC_SCENE_FLAG_ROBUST);
        rtcSetSceneBuildQuality(raycaster->scene, moves ? RTC_BUILD_QUALITY_LOW : RTC_BUILD_QUALITY_HIGH);
        attach_mesh(raycaster, mesh, moves);
        rtcCommitScene(raycaster->scene);
    }
    enum RTCError status = rtcGetDeviceError(raycaster->device);
    if (!raycaster->device || status != RTC_ERROR_NONE) {
        gn_error_set(error, "Embree cannot prepare the mesh (error %d)", (int)status);
        gn_raycaster_destroy(&raycaster);
    }
    return raycaster;
}

gn_raycaster *gn_raycaster_create(const gn_mesh *mesh, gn_error *error) {
    return create(mesh, false, error);
}

gn_raycaster *gn_raycaster_create_movable(const gn_mesh *mesh, gn_error *error) {
    return create(mesh, true, error);
}

void gn_raycaster_move(gn_raycaster *raycaster, const gn_mesh *mesh) {
    RTCGeometry geometry = rtcGetGeometry(raycaster->scene, 0);
    vec3s *positions = rtcGetGeometryBufferData(geometry, RTC_BUFFER_TYPE_VERTEX, 0);
    for (int v = 0; v < mesh->vertex_count; v++)
        positions[v] = mesh->vertices[v].position;
    set_bounds(raycaster, mesh);
    rtcUpdateGeometryBuffer(geometry, RTC_BUFFER_TYPE_VERTEX, 0);
    rtcCommitGeometry(geometry);
    rtcCommitScene(raycaster->scene);
}

typedef struct {
    float (*visit)(void *context, int triangle);
    void *context;
} visitor;

static bool visit_triangle(struct RTCPointQueryFunctionArguments *arguments) {
    const visitor *guest = arguments->userPtr;
    const float radius = guest->visit(guest->context, (int)arguments->primID);
    if (radius >= arguments->query->radius)
        return false;
    arguments->query->radius = radius;
    return true;
}

void gn_raycaster_visit(const gn_raycaster *raycaster, vec3s point, float radius,
                        float (*visit)(void *context, int triangle), void *context) {
    struct RTCPointQuery query = {.x = point.x, .y = point.y, .z = point.z, .time = 0, .radius = radius};
    struct RTCPointQueryContext state;
    rtcInitPointQueryContext(&state);
    rtcPointQuery(raycaster->scene, &query, &state, visit_triangle, &(visitor){visit, context});
}

void gn_raycaster_destroy(gn_raycaster **raycaster) {
    if (!*raycaster)
        return;
    if ((*raycaster)->scene)
        rtcReleaseScene((*raycaster)->scene);
    if ((*raycaster)->device)
        rtcReleaseDevice((*raycaster)->device);
    free(*raycaster);
    *raycaster = NULL;
}

gn_sphere gn_raycaster_bounds(const gn_raycaster *raycaster) {
    return raycaster->bounds;
}

bool gn_raycast(const gn_raycaster *raycaster, gn_ray ray, float from, float to, gn_hit *hit) {
    if (!gn_ray_passes_near(raycaster->bounds, ray, 0)) /* This test is far quicker than a miss in Embree. */
        return false;
    struct RTCRayHit query = {
        .ray = {.org_x = ray.origin.x,
                .org_y = ray.origin.y,
                .org_z = ray.origin.z,
                .tnear = from,
                .dir_x = ray.direction.x,
                .dir_y = ray.direction.y,
                .dir_z = ray.direction.z,
                .tfar = to,
                .mask = ~0u},
        .hit = {.geomID = RTC_INVALID_GEOMETRY_ID},
    };
#if RTC_VERSION_MAJOR >= 4
    rtcIntersect1(raycaster->scene, &query, NULL);
#else
    struct RTCIntersectContext context;
    rtcInitIntersectContext(&context);
    rtcIntersect1(raycaster->scene, &context, &query);
#endif
    if (query.hit.geomID == RTC_INVALID_GEOMETRY_ID)
        return false;
    vec3s normal = gn_unit(gn_vec3(query.hit.Ng_x, query.hit.Ng_y, query.hit.Ng_z));
    *hit = (gn_hit){
        .distance = query.ray.tfar,
        .triangle = (int)query.hit.primID,
        .weights = gn_vec3(1 - query.hit.u - query.hit.v, query.hit.u, query.hit.v),
        .normal = glms_vec3_dot(normal, ray.direction) > 0 ? glms_vec3_negate(normal) : normal,
    };
    return true;
}

static void cast_bundle(const gn_raycaster *raycaster, gn_ray_batch *rays, int first) {
    _Alignas(64) int valid[GN_RAY_BUNDLE];
    struct RTCRayHit16 query;
    const size_t size = sizeof query.ray.org_x;
    float *const inputs[][2] = {{query.ray.org_x, rays->origin.x},    {query.ray.org_y, rays->origin.y},
                                {query.ray.org_z, rays->origin.z},    {query.ray.dir_x, rays->direction.x},
                                {query.ray.dir_y, rays->direction.y}, {query.ray.dir_z, rays->direction.z},
                                {query.ray.tfar, rays->distance}};
    for (int i = 0; i < GN_COUNT(inputs); i++)
        memcpy(inputs[i][0], inputs[i][1] + first, size);
    /* Without AVX-512, Embree 3 ignores `valid`. It goes by the rays' lengths, and aborts on one that is not
     * finite, so unused lanes get a negative length. */
    for (int lane = rays->count - first; lane < GN_RAY_BUNDLE; lane++)
        for (int i = 0; i < GN_COUNT(inputs); i++)
            inputs[i][0][lane] = -1;
    for (int i = 0; i < GN_RAY_BUNDLE; i++) {
        valid[i] = -(first + i < rays->count);
        query.ray.tnear[i] = query.ray.time[i] = 0;
        query.ray.flags[i] = 0;
        query.ray.mask[i] = ~0u;
        query.hit.geomID[i] = query.hit.primID[i] = RTC_INVALID_GEOMETRY_ID;
    }
#if RTC_VERSION_MAJOR >= 4
    rtcIntersect16(valid, raycaster->scene, &query, NULL);
#else
    struct RTCIntersectContext context;
    rtcInitIntersectContext(&context);
    rtcIntersect16(valid, raycaster->scene, &context, &query);
#endif
    float *const outputs[][2] = {{query.ray.tfar, rays->distance}, {query.hit.u, rays->u},
                                 {query.hit.v, rays->v},           {query.hit.Ng_x, rays->normal.x},
                                 {query.hit.Ng_y, rays->normal.y}, {query.hit.Ng_z, rays->normal.z}};
    for (int i = 0; i < GN_COUNT(outputs); i++)
        memcpy(outputs[i][1] + first, outputs[i][0], size);
    memcpy(rays->triangle + first, query.hit.primID, size);
}

void gn_raycast_batch(const gn_raycaster *raycaster, gn_ray_batch *rays) {
    for (int first = 0; first < rays->count; first += GN_RAY_BUNDLE)
        cast_bundle(raycaster, rays, first);
}

unsigned gn_raycast_blocked(const gn_raycaster *raycaster, const gn_ray *rays, int count) {
    _Alignas(64) int valid[GN_RAY_BUNDLE] = {0};
    struct RTCRay16 bundle = {0};
    for (int i = 0; i < count; i++) {
        valid[i] = -1;
        bundle.org_x[i] = rays[i].origin.x;
        bundle.org_y[i] = rays[i].origin.y;
        bundle.org_z[i] = rays[i].origin.z;
        bundle.dir_x[i] = rays[i].direction.x;
        bundle.dir_y[i] = rays[i].direction.y;
        bundle.dir_z[i] = rays[i].direction.z;
        bundle.tfar[i] = INFINITY;
        bundle.mask[i] = ~0u;
    }
#if RTC_VERSION_MAJOR >= 4
    rtcOccluded16(valid, raycaster->scene, &bundle, NULL);
#else
    struct RTCIntersectContext context;
    rtcInitIntersectContext(&context);
    context.flags = RTC_INTERSECT_CONTEXT_FLAG_COHERENT;
    rtcOccluded16(valid, raycaster->scene, &context, &bundle);
#endif
    unsigned blocked = 0;
    for (int i = 0; i < count; i++)
        blocked |= (unsigned)(bundle.tfar[i] < 0) << i;
    return blocked;
}
