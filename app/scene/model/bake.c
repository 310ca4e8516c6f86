#include "scene/model/bake.h"

#include <stdlib.h>

#include "scene/model/detail.h"
#include "scene/transfer/gaussian_bake.h"
#include "scene/transfer/occlusion.h"

/* Raise this when the same input bakes to a different result, so that cached bakes are not reused. */
enum { METHOD_REVISION = 5 };

enum { DEFAULT_PATHS = 512, DEFAULT_TEXELS = 20000, DEFAULT_MAX_TRIANGLES = 12000, MIN_PATHS = 128 };
enum { MAX_OCCLUSION_RAYS = 384, DEFAULT_GAUSSIAN_PATHS = 2048 };

/* These are the fractions of the bake's time that the progress bar gives to each stage. */
static const float SURFACE_SHARE = 0.62f, OCCLUSION_SHARE = 0.1f, DETAIL_SHARE = 0.03f;

/* A plan holds every choice that the result depends on. It is hashed, so it must have no padding. */
typedef struct {
    int32_t revision, paths, texels, max_triangles;
    float desk_z_mm;
    gn_basis basis;
    int32_t budget_bytes, steps;
    vec3s eye;
    gn_paint paint;
} bake_plan;

static bake_plan plan_for(const gn_mesh *mesh, const gn_bake_options *options) {
    return (bake_plan){
        .revision = METHOD_REVISION,
        .paths = options->paths          ? options->paths
                 : options->budget_bytes ? DEFAULT_GAUSSIAN_PATHS
                                         : DEFAULT_PATHS,
        .texels = options->texels ? options->texels : DEFAULT_TEXELS,
        .max_triangles = options->max_triangles ? options->max_triangles : DEFAULT_MAX_TRIANGLES,
        .desk_z_mm = options->stand ? gn_mesh_bounds(mesh).min.z + 0.0f : 0, /* The sum turns -0 into 0. */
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
    bake_plan plan = plan_for(mesh, options);
    gn_cache_key_add(&key, &plan, sizeof plan);
    gn_cache_key_add_mesh(&key, mesh);
    return key;
}

bool gn_ground_atlas(const gn_ground_patch *patch, int texels, gn_atlas *atlas, gn_error *error) {
    int side = (int)(1.1f * sqrtf((float)texels));
    *atlas = (gn_atlas){.width = side,
                        .height = side,
                        .sites = gn_alloc((size_t)side * (size_t)side, sizeof(gn_site), error)};
    for (int y = 0; atlas->sites && y < side; y++)
        for (int x = 0; x < side; x++) {
            vec2s position = gn_ground_patch_position(
                patch, glms_vec2_divs(gn_vec2((float)x + 0.5f, (float)y + 0.5f), (float)side));
            atlas->sites[y * side + x] = (gn_site){.chart = 1,
                                                   .position = gn_vec3(position.x, position.y, 0),
                                                   .normal = gn_vec3(0, 0, 1),
                                                   .face_normal = gn_vec3(0, 0, 1)};
        }
    return atlas->sites != NULL;
}

/* A mesh of many small facets needs far more texels than were asked for, so each texel then gets fewer
 * paths. */
static int paths_within_budget(const gn_atlas *atlas, const bake_plan *plan) {
    int sites = 0, paths = plan->paths;
    for (int i = 0; i < atlas->width * atlas->height; i++)
        sites += atlas->sites[i].chart != 0;
    for (; sites > 3 * plan->texels && paths > MIN_PATHS; sites /= 2)
        paths /= 2;
    return paths;
}

static bool lay_out_ground(gn_transfer *transfer, const gn_tracer *tracer, int texels, gn_atlas *ground,
                           gn_error *error) {
    transfer->patch = gn_ground_patch_around(tracer->bounds);
    if (!gn_ground_atlas(&transfer->patch, texels, ground, error))
        return false;
    transfer->ground_size = (gn_lightmap_size){.width = ground->width, .height = ground->height};
    return true;
}

/* Sets the ground patch and its size, and returns its coefficients in `halves`. The caller frees them even on
 * failure. */
static bool bake_ground(gn_transfer *transfer, const gn_tracer *tracer, int texels, int paths,
                        gn_progress progress, uint16_t **halves, gn_error *error) {
    const gn_trace_options options = {.basis = &transfer->basis, .paths = paths, .on_ground = true};
    gn_atlas ground = {0};
    gn_transfer_map map = {0};
    bool ok = lay_out_ground(transfer, tracer, texels, &ground, error) &&
              gn_lightmap_bake(tracer, &options, &ground, progress, &map, NULL, error);
    *halves = map.halves;
    free(ground.sites);
    return ok;
}

bool gn_bake_block_ground(gn_model *model, int texels, int paths, gn_error *error) {
    gn_transfer *transfer = &model->transfer;
    gn_tracer tracer;
    bool ok = gn_tracer_init(&tracer, &model->asset.mesh, error) &&
              bake_ground(transfer, &tracer, texels, paths, (gn_progress){0}, &transfer->slots.ground, error);
    gn_tracer_free(&tracer);
    return ok;
}

static bool bake_occlusion(gn_transfer *transfer, const gn_tracer *tracer, const gn_atlas *surface, int paths,
                           gn_progress_part part, gn_error *error) {
    return gn_occlusion_bake(tracer, surface, gn_min(paths, MAX_OCCLUSION_RAYS), gn_progress_of(&part),
                             &transfer->occlusion, error);
}

static bool bake_coefficients(gn_transfer *transfer, const gn_tracer *tracer, const gn_atlas *surface,
                              const bake_plan *plan, gn_progress progress, gn_error *error) {
    gn_progress_part first = {.whole = progress, .from = 0, .to = SURFACE_SHARE},
                     second = {.whole = progress, .from = first.to, .to = first.to + OCCLUSION_SHARE},
                     third = {.whole = progress, .from = second.to, .to = 1};
    const gn_trace_options options = {.basis = &transfer->basis, .paths = paths_within_budget(surface, plan)};
    gn_transfer_map map = {0};
    const bool ok = gn_lightmap_bake(tracer, &options, surface, gn_progress_of(&first), &map, NULL, error);
    transfer->kind = GN_TRANSFER_COEFFICIENTS;
    transfer->coefficients = (gn_coefficient_transfer){.surface = map.halves};
    return ok && bake_occlusion(transfer, tracer, surface, options.paths, second, error) &&
           bake_ground(transfer, tracer, plan->texels, plan->paths, gn_progress_of(&third),
                       &transfer->coefficients.ground, error);
}

static bool check_gaussian_plan(const gn_mesh *mesh, const gn_atlas *surface, const bake_plan *plan,
                                gn_error *error) {
    const int max_texels = 4 * GN_MAX_GAUSSIAN_TEXELS;
    if (surface->width * surface->height > max_texels)
        return gn_fail(
            error, "its lightmap of %d x %d is over the %d texels that Gaussians are fitted to; simplify it",
            surface->width, surface->height, max_texels);
    bool takes_view = false;
    for (int t = 0; t < mesh->triangle_count && !takes_view; t++) {
        gn_material material =
            gn_material_painted(&mesh->materials[mesh->triangles[t].material], &plan->paint);
        takes_view = gn_can_bake_gloss(&material, &plan->paint);
    }
    return takes_view || plan->eye.z <= 0 ||
           gn_fail(error,
                   "it has no gloss to bake for a view; that needs a material such as gold, with a roughness "
                   "from 0.2 up, and no brushing or normal map");
}

/* The occlusion is many times the size of the Gaussians, so it is left out for a matte model. */
static bool bake_gaussians(gn_transfer *transfer, const gn_tracer *tracer, const gn_atlas *surface,
                           const bake_plan *plan, gn_progress progress, gn_error *error) {
    gn_progress_part first = {.whole = progress, .from = 0, .to = OCCLUSION_SHARE / 10},
                     second = {.whole = progress, .from = first.to, .to = 1};
    const gn_fixed_view view = {.mesh = tracer->mesh, .paint = plan->paint, .eye = plan->eye};
    const gn_gaussian_options options = {.budget_bytes = plan->budget_bytes,
                                         .paths = paths_within_budget(surface, plan),
                                         .steps = plan->steps,
                                         .view = plan->eye.z > 0 ? &view : NULL,
                                         .progress = gn_progress_of(&second)};
    gn_atlas ground = {0};
    transfer->kind = GN_TRANSFER_GAUSSIANS;
    transfer->gaussians = (gn_gaussian_transfer){0};
    bool ok = check_gaussian_plan(tracer->mesh, surface, plan, error) &&
              lay_out_ground(transfer, tracer, plan->texels, &ground, error) &&
              (gn_table_kind_for(tracer->mesh, &plan->paint) == GN_TABLE_NONE ||
               bake_occlusion(transfer, tracer, surface, options.paths, first, error)) &&
              gn_gaussian_bake(tracer, surface, &ground, &options, &transfer->gaussians, error);
    free(ground.sites);
    return ok;
}

void gn_draft_free(gn_draft *draft) {
    gn_model_free(&draft->model);
    gn_mesh_free(&draft->source);
    free(draft->surface.sites);
    *draft = (gn_draft){0};
}

bool gn_bake_draft(gn_mesh *mesh, const gn_bake_options *options, gn_draft *draft, gn_error *error) {
    const bake_plan plan = plan_for(mesh, options);
    *draft = (gn_draft){.model.transfer = {.basis = plan.basis, .kind = GN_TRANSFER_NONE}, .source = *mesh};
    *mesh = (gn_mesh){0};
    gn_asset *asset = &draft->model.asset;
    const bool ok = gn_asset_of_mesh(&draft->source, plan.desk_z_mm, plan.max_triangles, asset, error) &&
                    gn_atlas_build(&asset->mesh, plan.texels, &draft->surface, error) &&
                    gn_asset_paint(asset, &(gn_paint){0}, &(gn_brdf_table){0}, error);
    draft->model.transfer.surface_size = (gn_lightmap_size){draft->surface.width, draft->surface.height};
    return ok;
}

bool gn_bake_finish(gn_draft *draft, const gn_bake_options *options, gn_model *model, gn_error *error) {
    const bake_plan plan = plan_for(&draft->model.asset.mesh, options);
    gn_progress_part first = {.whole = options->progress, .from = 0, .to = DETAIL_SHARE},
                     second = {.whole = options->progress, .from = first.to, .to = 1};
    gn_tracer tracer = {0};
    *model = (gn_model){.transfer = draft->model.transfer};
    bool ok =
        gn_asset_copy(&draft->model.asset, &model->asset, error) &&
        gn_asset_add_detail(&model->asset, &draft->source, &draft->surface, gn_progress_of(&first), error);
    gn_mesh_free(&draft->source);
    ok = ok && gn_tracer_init(&tracer, &model->asset.mesh, error) &&
         (plan.budget_bytes ? bake_gaussians : bake_coefficients)(&model->transfer, &tracer, &draft->surface,
                                                                  &plan, gn_progress_of(&second), error);
    gn_tracer_free(&tracer);
    if (!ok)
        gn_model_free(model);
    return ok;
}

bool gn_bake(gn_mesh *mesh, const gn_bake_options *options, gn_model *model, gn_error *error) {
    gn_draft draft;
    *model = (gn_model){0};
    const bool ok =
        gn_bake_draft(mesh, options, &draft, error) && gn_bake_finish(&draft, options, model, error);
    gn_draft_free(&draft);
    return ok;
}
