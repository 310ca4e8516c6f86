#include "render/renderer.h"

#include <stdlib.h>

#include "render/composite/separator.h"
#include "render/shadow/receivers.h"
#include "render/table.h"

/* At each pace, meshes are chosen as if the objects had this share of their size on screen. */
static const float MESH_DETAIL[GN_PACES] = {
    [GN_PACE_OFFLINE] = 1, [GN_PACE_LIVE] = 1, [GN_PACE_BRISK] = 0.6f, [GN_PACE_HURRIED] = 0.35f};

/* An object leaves its size class only once it has passed a limit by this factor. */
static const float SIZE_HYSTERESIS = 1.25f;

enum { DRAFT_FRAMES = 4 }; /* A shorter pause in a drag does not start to refine the desk. */

struct gn_renderer {
    gn_listener listener;
    bool never_waits;
    gn_table table;
    gn_budget budget;
    gn_key_lights keys;
    gn_lens lens;
    gn_grain_tile grain;
    GLuint noise;      /* Looks make their marks from this texture. */
    gn_style style;    /* This is the last frame's, which its layers refer to. */
    int draft_frames;  /* The desk's factors stay a draft for this many more frames. */
    bool drew_objects; /* The last frame had something virtual in it. */

    gn_lighting_pass lighting;
    gn_gathering_pass gathering;
    gn_depth_pass depths;
    gn_shadow_pass shadows;
    gn_real_shadow_pass real_shadows;
    gn_catcher catcher;
    gn_texture_pass *textures;
    gn_reflections_pass reflections;
    gn_compositor compositor;
    gn_separator separator;
};

/* One frame's job, and what follows from it. */
typedef struct {
    const gn_render_job *job;
    bool follows_on; /* The frame before it had objects too, and was no leap away. */
    gn_room_light room;
    vec3s desk_shade;
    const gn_grain_tile *grain;
    gn_surface_light lights[GN_MAX_ROWS];
    gn_lit_object rows[GN_MAX_ROWS]; /* They have no gloss and no look until the objects are drawn. */
} frame_state;

static bool create_passes(gn_renderer *renderer, const gn_renderer_options *options, gn_error *error) {
    renderer->listener = options->listener;
    renderer->never_waits = options->never_waits;
    renderer->noise = gn_style_noise_create();
    return gn_lens_init(&renderer->lens, options->camera, error) &&
           gn_compositor_init(&renderer->compositor, &renderer->lens, error) &&
           gn_depth_pass_init(&renderer->depths, error) && gn_shadow_pass_init(&renderer->shadows, error) &&
           (renderer->textures = gn_texture_pass_create(error)) &&
           gn_table_init(&renderer->table, options->occluder, error);
}

gn_renderer *gn_renderer_create(const gn_renderer_options *options, gn_error *error) {
    gn_renderer *renderer = gn_alloc(1, sizeof *renderer, error);
    if (renderer && !create_passes(renderer, options, error))
        gn_renderer_destroy(&renderer);
    return renderer;
}

void gn_renderer_destroy(gn_renderer **renderer) {
    gn_renderer *old = *renderer;
    if (!old)
        return;
    gn_table_free(&old->table);
    gn_separator_free(&old->separator);
    gn_compositor_free(&old->compositor);
    gn_reflections_pass_free(&old->reflections);
    gn_texture_pass_destroy(&old->textures);
    gn_real_shadow_pass_free(&old->real_shadows);
    gn_catcher_free(&old->catcher);
    gn_shadow_pass_free(&old->shadows);
    gn_gathering_pass_free(&old->gathering);
    gn_depth_pass_free(&old->depths);
    gn_lighting_pass_free(&old->lighting);
    glDeleteTextures(1, &old->noise);
    gn_image_free(&old->grain.image);
    gn_lens_free(&old->lens);
    free(old);
    *renderer = NULL;
}

bool gn_renderer_admit(gn_renderer *renderer, const gn_model *model, gn_error *error) {
    gn_resident_model *resident = gn_table_admit(&renderer->table, model, error);
    if (!resident || !gn_model_lighting_prepare(&resident->lighting, &renderer->lighting, model, error))
        return false;
    gn_surface_sites *sites = &resident->shadow_sites.sets[GN_MAX_SITE_DENSITY - 1];
    while (!gn_surface_sites_are_ready(sites))
        gn_surface_sites_advance(sites, renderer->shadows.sites, &resident->shape.mesh,
                                 model->transfer.surface_size, GN_MAX_SITE_DENSITY);
    return true;
}

/* Returns how many pixels a model length covers, on the object's near side. */
static float px_per_length(const gn_drawn *drawn, const gn_camera *camera) {
    const float distance_in_sizes =
        glms_vec3_norm(gn_ball_around(drawn).centre_mm) / drawn->instance.placement.size_mm -
        drawn->mesh->radius / 2;
    return camera->focal_px.x / fmaxf(distance_in_sizes, 1e-3f);
}

static int size_class_of(const gn_drawn *drawn, const gn_camera *camera) {
    const float radius_mm = gn_drawn_radius_mm(drawn),
                depth_mm = glms_mat4_mulv3(drawn->camera_from_mesh, drawn->mesh->centre, 1).z,
                diameter_px = 2 * radius_mm * camera->focal_px.x / fmaxf(fabsf(depth_mm), 1e-3f);
    const float slack = drawn->is_placed ? SIZE_HYSTERESIS : 1;
    int size_class = GN_SIZE_CLASSES - 1;
    while (size_class && diameter_px > gn_size_class_limit_px(size_class) *
                                           (size_class > drawn->size_class ? 1 / slack : slack))
        size_class--;
    return size_class;
}

static bool place_in_view(gn_table *table, const gn_lens *lens, const gn_render_job *job, gn_error *error) {
    const gn_view *view = &job->view;
    const mat4s camera_from_board = gn_pose_matrix(&view->camera_from_board),
                clip_from_camera = gn_lens_clip_from_camera(lens, &view->camera);
    for (int row = 0; row < table->row_count; row++) {
        gn_drawn *drawn = &table->drawn[row];
        drawn->camera_from_mesh = glms_mat4_mul(camera_from_board, drawn->board_from_mesh);
        drawn->clip_from_mesh = glms_mat4_mul(clip_from_camera, drawn->camera_from_mesh);
        drawn->size_class = size_class_of(drawn, &view->camera);
        drawn->is_placed = true;
        if (row != GN_OCCLUDER_ROW &&
            !gn_shape_show(table->shapes[row], drawn,
                           MESH_DETAIL[job->pace] * px_per_length(drawn, &view->camera), error))
            return false;
        drawn->rect = drawn->is_away ? (gn_rect){0}
                                     : gn_lens_ideal_rect(lens, drawn->clip_from_mesh, drawn->shown->mesh);
    }
    return true;
}

/* Brings the lightmaps and the key lights' shadows up to date. */
static bool update_light(gn_renderer *renderer, frame_state *now, gn_error *error) {
    gn_table *table = &renderer->table;
    renderer->keys.disabled_count = now->job->settings.disabled_keys;
    gn_key_lights_follow(&renderer->keys, now->job->light);
    for (gn_drawn *drawn = table->drawn; drawn < table->drawn + table->row_count; drawn++)
        drawn->light = gn_local_light_at(&renderer->keys, now->job->light, gn_drawn_centre_mm(drawn));
    if (!gn_lighting_update(&renderer->lighting, &now->room, &renderer->budget, table->drawn, table->lighting,
                            table->row_count, error))
        return false;
    const gn_gathering_job gathering = {.room = &now->room,
                                        .budget = &renderer->budget,
                                        .objects_are_apart = now->job->settings.objects_are_apart,
                                        .drawn = table->drawn,
                                        .shapes = table->shapes,
                                        .lighting = table->lighting,
                                        .gathering = table->gathering,
                                        .row_count = table->row_count};
    const gn_shadow_job shadows = {.pass = &renderer->shadows,
                                   .depths = &renderer->depths,
                                   .budget = &renderer->budget,
                                   .keys = renderer->keys.keys,
                                   .slots_hold_shadows = now->job->captured != NULL,
                                   .drawn = table->drawn,
                                   .shapes = table->shapes,
                                   .casters = table->casters,
                                   .row_count = table->row_count};
    if (!gn_gathering_update(&renderer->gathering, &gathering, error) ||
        !gn_casters_update(&shadows, error) || !gn_receivers_update(&shadows, error) ||
        (now->job->real.occluder_is_exact &&
         !gn_catcher_update(&renderer->catcher, &renderer->budget, table->drawn, table->shapes,
                            table->row_count, error)))
        return false;
    now->rows[GN_OCCLUDER_ROW].drawn = &table->drawn[GN_OCCLUDER_ROW];
    for (int row = GN_FIRST_OBJECT_ROW; row < table->row_count; row++) {
        now->lights[row] = (gn_surface_light){
            .lightmap = gn_lightmap_of(&table->lighting[row], &table->gathering[row]),
            .visibility = renderer->keys.lobes ? table->casters[row].visibility.texture : 0,
            .drawn = &table->drawn[row]};
        now->rows[row] = (gn_lit_object){.drawn = &table->drawn[row],
                                         .light = now->lights[row],
                                         .exposure = gn_exposure_of(&table->drawn[row], &now->job->view)};
    }
    return true;
}

static bool update_look(gn_renderer *renderer, const frame_state *now, gn_error *error) {
    const gn_render_job *job = now->job;
    const gn_table *table = &renderer->table;
    int focus = table->row_count - 1;
    while (focus > GN_FIRST_OBJECT_ROW && table->drawn[focus].instance.id != job->settings.focus_id)
        focus--;
    renderer->style = (gn_style){0};
    if (job->look)
        renderer->style =
            gn_style_of(job->look, gn_ball_around(&table->drawn[focus]),
                        gn_min(job->view.image->width, job->view.image->height), renderer->noise);
    const gn_texture_job filtering = {.look = job->look,
                                      .lens = &renderer->lens,
                                      .budget = job->blocking ? NULL : &renderer->budget,
                                      .drawn = table->drawn,
                                      .textures = table->textures,
                                      .row_count = table->row_count};
    return gn_texture_pass_update(renderer->textures, &filtering, error);
}

/* Live, the desk's shadows are a draft while an object is edited, and until the casters' maps are fine again.
 * Objects that move by themselves never rest, so they get a draft only once frames are short of time. */
static void choose_draft(gn_renderer *renderer) {
    const gn_table *table = &renderer->table;
    bool is_unsettled = false;
    for (int row = GN_FIRST_OBJECT_ROW; row < table->row_count; row++) {
        const gn_drawn *drawn = &table->drawn[row];
        is_unsettled |= gn_instance_moves(&drawn->instance)
                            ? renderer->budget.pace > GN_PACE_LIVE
                            : gn_caster_is_coarse(drawn, &table->casters[row]) || drawn->has_changed;
    }
    renderer->draft_frames = !gn_budget_is_live(&renderer->budget) ? 0
                             : is_unsettled                        ? DRAFT_FRAMES
                                                                   : gn_max(renderer->draft_frames - 1, 0);
}

static bool shade_desk(gn_renderer *renderer, const frame_state *now, gn_error *error) {
    const gn_render_job *job = now->job;
    const gn_table *table = &renderer->table;
    gn_ground_light grounds[GN_MAX_ROWS];
    choose_draft(renderer);
    gn_desk_job desk = {.view = &job->view,
                        .lens = &renderer->lens,
                        .keys = renderer->keys.keys,
                        .drawn = table->drawn,
                        .grounds = grounds,
                        .casters = table->casters,
                        .row_count = table->row_count,
                        .rows = now->rows,
                        .is_live = gn_budget_is_live(&renderer->budget),
                        .wants_draft = renderer->draft_frames > 0,
                        .may_lag =
                            renderer->never_waits && gn_budget_is_live(&renderer->budget) && now->follows_on,
                        .varnish = gn_varnish_of(&(gn_varnish_source){.view = &job->view,
                                                                      .light = job->light,
                                                                      .roughness = job->real.desk_roughness,
                                                                      .page = job->real.page,
                                                                      .drawn = table->drawn,
                                                                      .row_count = table->row_count}),
                        .page_albedo = job->real.page_albedo,
                        .page_radiance = glms_vec3_scale(now->desk_shade, job->real.page_albedo),
                        .opacity = job->opacity,
                        .grain = now->grain};
    for (int row = GN_FIRST_OBJECT_ROW; row < table->row_count; row++) {
        const vec3s centre_mm = gn_drawn_centre_mm(&table->drawn[row]),
                    foot_mm = gn_vec3(centre_mm.x, centre_mm.y, 0);
        desk.is_busy |= table->drawn[row].has_changed;
        grounds[row] = gn_ground_light_of(&table->drawn[row], &table->lighting[row], &table->gathering[row]);
        desk.blur = gn_blur_plus(desk.blur, gn_optics_blur_at(&job->optics, &job->view, foot_mm),
                                 1 / (float)job->instance_count);
    }
    /* An unsharp mask takes about this much from the variance of a soft edge. */
    desk.blur = gn_blur_beyond(desk.blur, job->optics.sharpening.amount *
                                              glm_pow2(job->optics.sharpening.radius_px) / 2);
    return gn_compositor_draw_matte(&renderer->compositor, &job->view.camera, &table->drawn[GN_OCCLUDER_ROW],
                                    job->real.foreground, error) &&
           gn_compositor_shade_desk(&renderer->compositor, &desk, &renderer->budget, error);
}

static const gn_image *image_of_plate(void *plate) {
    return gn_plate_image(plate);
}

/* Objects reflect their own shadows, so this comes after the desk is shaded. */
static bool update_reflections(gn_renderer *renderer, const frame_state *now, gn_error *error) {
    const gn_render_job *job = now->job;
    gn_table *table = &renderer->table;
    const gn_reflection_job shiny = {.settings = job->settings.reflections,
                                     .all_matte = job->look && !job->look->shading.gloss,
                                     .room = &now->room,
                                     .real = &job->real,
                                     .view = &job->view,
                                     .shaded_frame = image_of_plate,
                                     .context = &renderer->compositor.plate,
                                     .budget = &renderer->budget,
                                     .drawn = table->drawn,
                                     .shapes = table->shapes,
                                     .gathering = table->gathering,
                                     .lights = now->lights,
                                     .reflections = table->reflections,
                                     .row_count = table->row_count};
    return gn_reflections_update(&renderer->reflections, &shiny, error);
}

static bool draw_objects(gn_renderer *renderer, frame_state *now, gn_error *error) {
    const gn_render_job *job = now->job;
    const gn_table *table = &renderer->table;
    for (int row = GN_FIRST_OBJECT_ROW; row < table->row_count; row++) {
        const gn_instance *instance = &table->drawn[row].instance;
        const gn_gpu_gloss *gloss = &table->reflections[row].gloss;
        const bool is_as_baked =
            table->drawn[row].is_baked && !instance->coating.part_count &&
            gn_paint_equal(&instance->coating.whole.paint, &instance->model->asset.paint);
        now->rows[row].gloss = gloss->table ? gloss : NULL;
        now->rows[row].baked_gloss = is_as_baked ? table->lighting[row].maps.gloss.texture : 0;
        now->rows[row].textures = table->textures[row];
        now->rows[row].real_shadow = gn_real_shadow_on(&renderer->real_shadows, row, &table->drawn[row],
                                                       &job->view, job->real.foreground);
    }
    const gn_objects_job objects = {
        .view = &job->view,
        .optics = &job->optics,
        .grain = now->grain,
        .style = &renderer->style,
        .depths = &renderer->depths,
        .budget = &renderer->budget,
        .catcher = job->real.occluder_is_exact && renderer->catcher.is_shaded ? &renderer->catcher : NULL,
        .foreground = job->real.foreground,
        .opacity = job->opacity,
        .rows = now->rows,
        .row_count = table->row_count};
    return gn_compositor_draw_objects(&renderer->compositor, &objects, error);
}

/* Refreshes the caches, and runs the compositor's stages between the plate and the encoding. */
static bool add_objects(gn_renderer *renderer, frame_state *now, gn_error *error) {
    const gn_render_job *job = now->job;
    now->room = (gn_room_light){
        .light = job->light, .keys = &renderer->keys, .captured = job->captured, .fill = job->settings.fill};
    now->desk_shade = gn_light_desk_shade(job->light);
    now->grain = gn_grain_is_visible(&job->optics.grain) ? &renderer->grain : NULL;
    renderer->table.drawn[GN_OCCLUDER_ROW].is_away = job->real.occluder_is_away;
    return place_in_view(&renderer->table, &renderer->lens, job, error) &&
           (!now->grain ||
            gn_grain_tile_update(&renderer->grain, &job->optics.grain, job->optics.frame, error)) &&
           update_light(renderer, now, error) && update_look(renderer, now, error) &&
           (job->real.in_the_air || shade_desk(renderer, now, error)) &&
           update_reflections(renderer, now, error) && draw_objects(renderer, now, error);
}

/* What a live frame has left coarse must not show in an offline one. */
static void begin_frame(gn_renderer *renderer, const gn_render_job *job) {
    const bool goes_offline = job->pace == GN_PACE_OFFLINE && gn_budget_is_live(&renderer->budget);
    if (goes_offline || job->has_leapt)
        gn_table_forget(&renderer->table, !goes_offline);
    gn_budget_begin_frame(&renderer->budget, job->pace);
    renderer->table.turns_are_motion = gn_budget_is_live(&renderer->budget);
}

bool gn_renderer_draw(gn_renderer *renderer, const gn_render_job *job, gn_error *error) {
    frame_state now = {.job = job, .follows_on = renderer->drew_objects && !job->has_leapt};
    const gn_mesh_programs *programs = &renderer->compositor.mesh_programs;
    const bool had_left_out_maps = programs->left_out_maps;
    renderer->drew_objects = job->opacity > 0 && job->instance_count > 0;
    begin_frame(renderer, job);
    gn_compositor_take_plate(&renderer->compositor, job->view.image);
    if (!gn_table_update(&renderer->table, &job->real.board_from_occluder, job->instances,
                         job->instance_count, error) ||
        (renderer->drew_objects && !add_objects(renderer, &now, error)) ||
        !gn_compositor_encode(&renderer->compositor, error))
        return false;
    if (programs->left_out_maps && !had_left_out_maps)
        gn_tell(renderer->listener, "a material has more textures than this OpenGL driver can read at once, "
                                    "so the least visible are left out");
    glFlush();
    return gn_gl_check("drawing a frame", error);
}

gn_filtering_report gn_renderer_filtering(const gn_renderer *renderer) {
    gn_filtering_report report = gn_texture_pass_report(renderer->textures);
    report.pending &= renderer->drew_objects;
    return report;
}

bool gn_renderer_is_moving(const gn_renderer *renderer) {
    const gn_table *table = &renderer->table;
    bool moves =
        renderer->budget.has_backlog || gn_desk_factors_are_pending(&renderer->compositor.desk.factors);
    for (int row = GN_FIRST_OBJECT_ROW; row < table->row_count; row++) {
        const gn_drawn *drawn = &table->drawn[row];
        moves |= drawn->is_moving || gn_instance_moves(&drawn->instance) ||
                 gn_gathering_is_pending(&table->gathering[row]);
    }
    return moves && renderer->drew_objects;
}

float gn_renderer_refresh_ms(const gn_renderer *renderer) {
    return renderer->budget.spent_ms;
}

const gn_composite *gn_renderer_composite(const gn_renderer *renderer) {
    return &renderer->compositor.composite;
}

bool gn_renderer_read(const gn_renderer *renderer, gn_image *copy, gn_error *error) {
    const gn_composite *composite = gn_renderer_composite(renderer);
    if (!gn_image_alloc(copy, composite->width, composite->height, error))
        return false;
    gn_composite_read(composite, 0, 0, copy);
    return true;
}

bool gn_renderer_separate(gn_renderer *renderer, gn_separation *separation, gn_error *error) {
    return gn_separator_split(&renderer->separator, &renderer->compositor, separation, error);
}

bool gn_renderer_read_foreground(const gn_renderer *renderer, gn_image *matte, gn_error *error) {
    return gn_separate_foreground(&renderer->compositor, matte, error);
}
