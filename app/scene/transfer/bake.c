#include "scene/transfer/bake.h"

#include <stdlib.h>

#include "core/geometry/normals.h"
#include "core/geometry/simplify.h"
#include "core/geometry/tangents.h"
#include "scene/transfer/gaussian_bake.h"
#include "scene/transfer/occlusion.h"
#include "scene/transfer/sides.h"

/* Raise it when the same input bakes to another result, so that caches are made anew. */
enum { METHOD_REVISION = 4 };

enum { DEFAULT_PATHS = 512, DEFAULT_TEXELS = 20000, DEFAULT_MAX_TRIANGLES = 12000, MIN_PATHS = 128 };
enum { MAX_OCCLUSION_RAYS = 384, DEFAULT_GAUSSIAN_PATHS = 2048 };

static const float UNSEEN_DETAIL = 7e-4f; /* of the model's length: a fifth of a pixel, at a usual size */
static const float SIMPLIFIED_CREASE_DEG = 55; /* its facets are coarser than the true surface */
static const float SURFACE_SHARE = 0.62f, OCCLUSION_SHARE = 0.1f; /* of the time, for the progress bar */

/* Every choice that the result depends on. No padding, since it is hashed. */
typedef struct {
    int32_t revision, paths, texels, max_triangles;
    float desk_z_mm;
    gn_basis basis;
    int32_t budget_bytes, steps;
    vec3s eye;
    gn_paint paint;
} recipe;

static recipe recipe_for(const gn_mesh *mesh, const gn_bake_options *options) {
    return (recipe){
        .revision = METHOD_REVISION,
        .paths = options->paths          ? options->paths
                 : options->budget_bytes ? DEFAULT_GAUSSIAN_PATHS
                                         : DEFAULT_PATHS,
        .texels = options->texels ? options->texels : DEFAULT_TEXELS,
        .max_triangles = options->max_triangles ? options->max_triangles : DEFAULT_MAX_TRIANGLES,
        .desk_z_mm = options->stand ? gn_mesh_bounds(mesh).min.z + 0.0f : 0, /* the sum turns -0 into 0 */
        .basis = options->basis && !options->budget_bytes ? *options->basis
                                                          : gn_basis_harmonics(GN_DEFAULT_LAST_BAND),
        .budget_bytes = options->budget_bytes,
        .steps = options->steps ? options->steps : GN_DEFAULT_STEPS,
        .eye = options->eye,
        .paint = options->paint,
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

bool gn_ground_atlas(const gn_ground_patch *patch, int texels, gn_atlas *atlas, gn_error *error) {
    int side = (int)(1.1f * sqrtf((float)texels));
    *atlas = (gn_atlas){side, side, gn_alloc((size_t)side * (size_t)side, sizeof(gn_site), error)};
    for (int y = 0; atlas->sites && y < side; y++)
        for (int x = 0; x < side; x++) {
            vec2s position = gn_ground_patch_position(
                patch, glms_vec2_divs(gn_vec2((float)x + 0.5f, (float)y + 0.5f), (float)side));
            atlas->sites[y * side + x] = (gn_site){1, gn_vec3(position.x, position.y, 0), gn_vec3(0, 0, 1),
                                                   .face_normal = gn_vec3(0, 0, 1)};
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

static bool lay_ground(gn_model *model, const gn_tracer *tracer, int texels, gn_atlas *ground,
                       gn_error *error) {
    model->bounds = tracer->bounds;
    model->patch = gn_ground_patch_around(model->bounds);
    return gn_ground_atlas(&model->patch, texels, ground, error);
}

static bool bake_ground(gn_model *model, const gn_tracer *tracer, int texels, int paths, gn_progress progress,
                        gn_error *error) {
    gn_atlas ground = {0};
    bool ok = lay_ground(model, tracer, texels, &ground, error) &&
              gn_lightmap_bake(tracer, &(gn_trace_options){&model->basis, paths, .on_ground = true}, &ground,
                               progress, &model->ground, NULL, error);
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

static bool bake_occlusion(gn_model *model, const gn_tracer *tracer, const gn_atlas *surface, int paths,
                           gn_progress_part part, gn_error *error) {
    return gn_occlusion_bake(tracer, surface, gn_min(paths, MAX_OCCLUSION_RAYS), gn_progress_of(&part),
                             &model->occlusion, error);
}

static bool bake_coefficients(gn_model *model, const gn_tracer *tracer, const gn_atlas *surface,
                              const recipe *plan, gn_progress progress, gn_error *error) {
    gn_progress_part first = {progress, 0, SURFACE_SHARE},
                     second = {progress, first.to, first.to + OCCLUSION_SHARE},
                     third = {progress, second.to, 1};
    int paths = paths_within_budget(surface, plan);
    return gn_lightmap_bake(tracer, &(gn_trace_options){&model->basis, .paths = paths}, surface,
                            gn_progress_of(&first), &model->surface, NULL, error) &&
           bake_occlusion(model, tracer, surface, paths, second, error) &&
           bake_ground(model, tracer, plan->texels, plan->paths, gn_progress_of(&third), error);
}

static bool check_gaussian_plan(const gn_mesh *mesh, const gn_atlas *surface, const recipe *plan,
                                gn_error *error) {
    const int most_texels = 4 * GN_MAX_GAUSSIAN_TEXELS;
    if (surface->width * surface->height > most_texels)
        return gn_fail(
            error, "its lightmap of %d x %d is over the %d texels that Gaussians are fitted to; simplify it",
            surface->width, surface->height, most_texels);
    bool takes_view = false;
    for (int t = 0; t < mesh->triangle_count && !takes_view; t++) {
        gn_material material =
            gn_material_painted(&mesh->materials[mesh->triangles[t].material], &plan->paint);
        takes_view = gn_takes_fixed_view(&material, &plan->paint);
    }
    return takes_view || plan->eye.z <= 0 ||
           gn_fail(error,
                   "it has no gloss to bake for a view; that needs a material such as gold, with a roughness "
                   "from 0.2 up, and no brushing or normal map");
}

/* The occlusion is many times the size of the Gaussians, so a matte model goes without. */
static bool bake_gaussians(gn_model *model, const gn_tracer *tracer, const gn_atlas *surface,
                           const recipe *plan, gn_progress progress, gn_error *error) {
    gn_progress_part first = {progress, 0, OCCLUSION_SHARE / 10}, second = {progress, first.to, 1};
    const gn_fixed_view view = {&model->mesh, plan->paint, plan->eye};
    const gn_gaussian_options options = {plan->budget_bytes, paths_within_budget(surface, plan), plan->steps,
                                         plan->eye.z > 0 ? &view : NULL, gn_progress_of(&second)};
    gn_atlas ground = {0};
    bool ok = check_gaussian_plan(&model->mesh, surface, plan, error) &&
              lay_ground(model, tracer, plan->texels, &ground, error) &&
              (gn_table_kind_for(&model->mesh, &plan->paint) == GN_TABLE_NONE ||
               bake_occlusion(model, tracer, surface, options.paths, first, error)) &&
              gn_gaussian_bake(tracer, surface, &ground, &options, &model->gaussians, error);
    model->surface = (gn_transfer_map){surface->width, surface->height, NULL};
    model->ground = (gn_transfer_map){ground.width, ground.height, NULL};
    free(ground.sites);
    return ok;
}

static bool bake_maps(gn_model *model, const recipe *plan, gn_progress progress, gn_error *error) {
    gn_atlas surface = {0};
    gn_tracer tracer = {0};
    bool ok = gn_atlas_build(&model->mesh, plan->texels, &surface, error) &&
              gn_tracer_init(&tracer, &model->mesh, error) &&
              (plan->budget_bytes ? bake_gaussians : bake_coefficients)(model, &tracer, &surface, plan,
                                                                        progress, error);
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
