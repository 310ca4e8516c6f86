#include "transfer/bake.h"

#include <stdlib.h>

#include "geometry/normals.h"
#include "geometry/simplify.h"
#include "geometry/tangents.h"
#include "transfer/lightmap.h"
#include "transfer/occlusion.h"
#include "transfer/sides.h"

/* Raise it when the same input bakes to another result, so that caches are made anew. */
enum { METHOD_REVISION = 3 };

enum { DEFAULT_PATHS = 512, DEFAULT_TEXELS = 20000, DEFAULT_MAX_TRIANGLES = 12000, MIN_PATHS = 128 };
enum { MAX_OCCLUSION_RAYS = 384 };

static const float UNSEEN_DETAIL = 7e-4f; /* of the model's length: a fifth of a pixel, at a usual size */
static const float SIMPLIFIED_CREASE_DEG = 55; /* its facets are coarser than the true surface */
static const float SURFACE_SHARE = 0.62f, OCCLUSION_SHARE = 0.1f; /* of the time, for the progress bar */

/* Every choice that the result depends on. No padding, since it is hashed. */
typedef struct {
    int32_t revision, paths, texels, max_triangles;
    float desk_z_mm;
    gn_basis basis;
} recipe;

static recipe recipe_for(const gn_mesh *mesh, const gn_bake_options *options) {
    return (recipe){
        .revision = METHOD_REVISION,
        .paths = options->paths ? options->paths : DEFAULT_PATHS,
        .texels = options->texels ? options->texels : DEFAULT_TEXELS,
        .max_triangles = options->max_triangles ? options->max_triangles : DEFAULT_MAX_TRIANGLES,
        .desk_z_mm = options->stand ? gn_mesh_bounds(mesh).min.z + 0.0f : 0, /* the sum turns -0 into 0 */
        .basis = options->basis ? *options->basis : gn_basis_harmonics(GN_DEFAULT_LAST_BAND),
    };
}

gn_cache_key gn_bake_key(const gn_mesh *mesh, const gn_bake_options *options) {
    gn_cache_key key = {0};
    recipe plan = recipe_for(mesh, options);
    gn_cache_key_add(&key, &plan, sizeof plan);
    gn_cache_key_add_mesh(&key, mesh);
    return key;
}

static bool to_model_frame(gn_model *model, float desk_z_mm, gn_error *error) {
    const float highest = 100; /* model lengths; floats could not hold its detail from much farther */
    gn_mesh *mesh = &model->mesh;
    gn_box box_mm = gn_mesh_bounds(mesh);
    model->size_mm = glms_vec3_max(gn_box_size(box_mm));
    if (box_mm.max.z < desk_z_mm || (box_mm.max.z == desk_z_mm && box_mm.min.z < desk_z_mm) ||
        box_mm.min.z - desk_z_mm > highest * model->size_mm)
        return gn_fail(error, "with its origin on the desk, the model is under it or far above; add "
                              "\"stand\": true to the scene");
    vec3s centre_mm = gn_box_centre(box_mm);
    centre_mm.z = desk_z_mm;
    model->origin = glms_vec2_divs(gn_xy(centre_mm), -model->size_mm);
    for (int v = 0; v < mesh->vertex_count; v++)
        mesh->vertices[v].position =
            glms_vec3_divs(glms_vec3_sub(mesh->vertices[v].position, centre_mm), model->size_mm);
    return true;
}

/* Rounding and simplifying can leave triangles that have no normal. */
static bool drop_slivers(gn_mesh *mesh, gn_error *error) {
    int kept = 0;
    for (int t = 0; t < mesh->triangle_count; t++)
        if (glms_vec3_norm(gn_mesh_area_vector(mesh, t)) > 1e-12f)
            mesh->triangles[kept++] = mesh->triangles[t];
    mesh->triangle_count = kept;
    return kept || gn_fail(error, "the model has no surface to light");
}

static bool prepare_mesh(gn_model *model, const recipe *plan, gn_error *error) {
    gn_mesh *mesh = &model->mesh;
    return to_model_frame(model, plan->desk_z_mm, error) &&
           gn_mesh_fill_normals(mesh, GN_CREASE_DEG, error) &&
           gn_mesh_simplify(mesh, plan->max_triangles, error) &&
           gn_mesh_fill_normals(mesh, SIMPLIFIED_CREASE_DEG, error) &&
           gn_mesh_thin(mesh, UNSEEN_DETAIL, error) && drop_slivers(mesh, error) &&
           gn_mesh_fill_tangents(mesh, error) && gn_mesh_face_outward(mesh, error);
}

static bool ground_atlas(const gn_ground_patch *patch, int texels, gn_atlas *atlas, gn_error *error) {
    int side = (int)(1.1f * sqrtf((float)texels));
    *atlas = (gn_atlas){side, side, gn_alloc((size_t)side * (size_t)side, sizeof(gn_site), error)};
    for (int y = 0; atlas->sites && y < side; y++)
        for (int x = 0; x < side; x++) {
            vec2s position = gn_ground_patch_position(
                patch, glms_vec2_divs(gn_vec2((float)x + 0.5f, (float)y + 0.5f), (float)side));
            atlas->sites[y * side + x] =
                (gn_site){1, gn_vec3(position.x, position.y, 0), gn_vec3(0, 0, 1), gn_vec3(0, 0, 1)};
        }
    return atlas->sites != NULL;
}

/* A mesh of many small facets needs far more texels than were asked for. They then share the paths. */
static int paths_within_budget(const gn_atlas *atlas, const recipe *plan) {
    int sites = 0, paths = plan->paths;
    for (int i = 0; i < atlas->width * atlas->height; i++)
        sites += atlas->sites[i].chart != 0;
    for (; sites > 3 * plan->texels && paths > MIN_PATHS; sites /= 2)
        paths /= 2;
    return paths;
}

/* One stretch of the caller's progress. */
typedef struct {
    gn_progress whole;
    float from, to;
} stage;

static bool report_stage(void *context, float fraction) {
    const stage *part = context;
    return gn_progress_report(part->whole, glm_lerp(part->from, part->to, fraction));
}

static bool bake_ground(gn_model *model, const gn_tracer *tracer, int texels, int paths, gn_progress progress,
                        gn_error *error) {
    gn_atlas ground = {0};
    model->bounds = tracer->bounds;
    model->patch = gn_ground_patch_around(model->bounds);
    bool ok = ground_atlas(&model->patch, texels, &ground, error) &&
              gn_lightmap_bake(tracer, &(gn_trace_options){&model->basis, paths, true}, &ground, progress,
                               &model->ground, error);
    free(ground.sites);
    return ok;
}

bool gn_bake_ground(gn_model *model, int texels, int paths, gn_progress progress, gn_error *error) {
    gn_tracer tracer;
    bool ok = gn_tracer_init(&tracer, &model->mesh, error) &&
              bake_ground(model, &tracer, texels, paths, progress, error);
    gn_tracer_free(&tracer);
    return ok;
}

static bool bake_maps(gn_model *model, const recipe *plan, gn_progress progress, gn_error *error) {
    gn_atlas surface = {0};
    gn_tracer tracer = {0};
    stage first = {progress, 0, SURFACE_SHARE}, second = {progress, first.to, first.to + OCCLUSION_SHARE},
          third = {progress, second.to, 1};
    bool ok = gn_atlas_build(&model->mesh, plan->texels, &surface, error) &&
              gn_tracer_init(&tracer, &model->mesh, error);
    int paths = ok ? paths_within_budget(&surface, plan) : 0;
    ok = ok &&
         gn_lightmap_bake(&tracer, &(gn_trace_options){&model->basis, paths, false}, &surface,
                          (gn_progress){report_stage, &first}, &model->surface, error) &&
         gn_occlusion_bake(&tracer, &surface, gn_min(paths, MAX_OCCLUSION_RAYS),
                           (gn_progress){report_stage, &second}, &model->occlusion, error) &&
         bake_ground(model, &tracer, plan->texels, plan->paths, (gn_progress){report_stage, &third}, error);
    gn_tracer_free(&tracer);
    free(surface.sites);
    return ok;
}

bool gn_bake_paint(gn_model *model, const gn_paint *paint, gn_brdf_table *table, gn_error *error) {
    gn_table_kind kind = gn_table_kind_for(&model->mesh, paint);
    model->paint = *paint;
    if (kind == model->table.head.kind && kind != GN_TABLE_SAMPLED)
        return true;
    gn_brdf_table_free(&model->table);
    if (kind != GN_TABLE_SAMPLED)
        return kind == GN_TABLE_NONE || gn_brdf_table_of_ggx(kind, &model->table, error);
    model->table = *table;
    *table = (gn_brdf_table){0};
    return true;
}

bool gn_bake(gn_mesh *mesh, const gn_bake_options *options, gn_model *model, gn_error *error) {
    recipe plan = recipe_for(mesh, options);
    *model = (gn_model){.mesh = *mesh, .basis = plan.basis};
    *mesh = (gn_mesh){0};
    if (prepare_mesh(model, &plan, error) && bake_maps(model, &plan, options->progress, error) &&
        gn_bake_paint(model, &(gn_paint){0}, &(gn_brdf_table){0}, error))
        return true;
    gn_model_free(model);
    return false;
}
