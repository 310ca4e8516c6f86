#include "render/renderer.h"

#include <stdlib.h>

#include "render/composite/desk_pass.h"
#include "render/composite/layer_pass.h"
#include "shaders.h"

struct gn_renderer {
    gn_lens lens;
    gn_lighting *lighting;
    gn_reflections *reflections;
    gn_mesh_pass meshes;
    gn_shadow_pass shadows;
    gn_desk_pass desk;
    gn_layer_pass layering;
    gn_look_textures *look_textures;
    gn_grain_tile grain;
    gn_key_lights keys;
    gn_gpu_mesh probe;
    gn_caster probe_caster;
    gn_layer layers[GN_MAX_OBJECTS]; /* one for each group of objects, at the index of its first */
    gn_target composite;
    gn_target backdrop; /* holds copies of parts of it, since a shader cannot read what it draws into */
    GLuint no_attributes;
    GLuint probe_program;
    GLuint noise; /* for looks */
};

/* One frame's job, and what follows from it. */
typedef struct {
    const gn_render_job *job;
    gn_instance instances[GN_MAX_OBJECTS]; /* the job's, with no tables under a look without gloss */
    gn_style style;
    const gn_grain_tile *grain;
    gn_room_light room;
    gn_lit_instance lit[GN_MAX_OBJECTS];
    gn_mesh_light lights[GN_MAX_OBJECTS];
    mat4s camera_from_probe, camera_from_model[GN_MAX_OBJECTS], clip_from_camera,
        clip_from_model[GN_MAX_OBJECTS];
    vec3s desk_shade;
    gn_rect probe_rect, rects[GN_MAX_OBJECTS]; /* in ideal pixels, as are the groups' */
    int group_of[GN_MAX_OBJECTS];
    gn_rect group_rects[GN_MAX_OBJECTS]; /* empty at an index that starts no group */
} drawing;

static bool create_passes(gn_renderer *renderer, const gn_renderer_options *options, gn_error *error) {
    const gn_camera *camera = options->camera;
    renderer->backdrop = gn_target_create(GN_GL_FRAME_FORMAT, camera->width, camera->height);
    renderer->composite = gn_target_create(GN_GL_FRAME_FORMAT, camera->width, camera->height);
    if (glCheckFramebufferStatus(GL_FRAMEBUFFER) != GL_FRAMEBUFFER_COMPLETE)
        return gn_fail(error, "OpenGL cannot draw a picture of %d x %d; use a smaller input", camera->width,
                       camera->height);
    glGenVertexArrays(1, &renderer->no_attributes);
    renderer->noise = gn_style_noise_create();

    return gn_lens_init(&renderer->lens, camera, error) && gn_mesh_pass_init(&renderer->meshes, error) &&
           (renderer->lighting = gn_lighting_create(error)) &&
           (renderer->reflections = gn_reflections_create(error)) &&
           gn_shadow_pass_init(&renderer->shadows, error) &&
           gn_desk_pass_init(&renderer->desk, &renderer->lens, error) &&
           (renderer->probe_program =
                gn_program_create(&gn_shader_probe_vert, &gn_shader_probe_frag, "", error)) &&
           gn_layer_pass_init(&renderer->layering, error) &&
           (renderer->look_textures = gn_look_textures_create(error)) &&
           gn_gpu_mesh_upload(&renderer->probe, options->probe, false, error);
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
    gn_desk_pass_free(&old->desk);
    gn_shadow_pass_free(&old->shadows);
    gn_caster_free(&old->probe_caster);
    glDeleteProgram(old->probe_program);
    gn_layer_pass_free(&old->layering);
    gn_look_textures_destroy(&old->look_textures);
    gn_image_free(&old->grain.image);
    glDeleteTextures(1, &old->noise);
    glDeleteVertexArrays(1, &old->no_attributes);
    gn_target_destroy(&old->backdrop);
    gn_target_destroy(&old->composite);

    for (int i = 0; i < GN_MAX_OBJECTS; i++)
        gn_layer_free(&old->layers[i]);
    gn_gpu_mesh_free(&old->probe);
    gn_mesh_pass_free(&old->meshes);
    gn_reflections_destroy(&old->reflections);
    gn_lighting_destroy(&old->lighting);
    gn_lens_free(&old->lens);
    free(old);
    *renderer = NULL;
}

/* Objects that may hide one another share a layer. The rest get their own, to spare the desk between. */
static void group_objects(const gn_lens *lens, drawing *now) {
    int count = now->job->instance_count;
    gn_rect *own = now->rects;
    for (int i = 0; i < count; i++) {
        now->clip_from_model[i] = glms_mat4_mul(now->clip_from_camera, now->camera_from_model[i]);
        own[i] = gn_lens_ideal_rect(lens, now->clip_from_model[i], &now->job->instances[i].model->mesh);
        now->group_of[i] = i;
        for (int j = 0; j < i; j++) {
            if (!gn_rects_overlap(own[i], own[j]))
                continue;
            int kept = gn_min(now->group_of[i], now->group_of[j]),
                merged = gn_max(now->group_of[i], now->group_of[j]);
            for (int k = 0; k <= i; k++)
                now->group_of[k] = now->group_of[k] == merged ? kept : now->group_of[k];
        }
    }
    for (int i = 0; i < count; i++)
        now->group_rects[now->group_of[i]] = gn_rect_union(now->group_rects[now->group_of[i]], own[i]);
}

static gn_ball ball_around(const drawing *now, int index) {
    const gn_gpu_mesh *mesh = now->lit[index].caster->mesh;
    return (gn_ball){glms_mat4_mulv3(now->camera_from_model[index], mesh->centre, 1),
                     mesh->radius * now->instances[index].placement.size_mm};
}

/* At an object's middle, or at a share of that height. */
static gn_blur camera_blur_at(const drawing *now, int index, float height_share) {
    const gn_caster *caster = now->lit[index].caster;
    vec3s board_mm = glms_mat4_mulv3(caster->board_from_mesh, caster->mesh->centre, 1);
    board_mm.z *= height_share;
    return gn_optics_blur_at(&now->job->optics, &now->job->view, board_mm);
}

/* Along a ray, a closed surface faces the camera and away from it in turn. */
static bool draw_peel(gn_renderer *renderer, const drawing *now, int group, gn_rect rect, int peel,
                      gn_error *error) {
    gn_layer *layer = &renderer->layers[group];
    gn_layer_begin(layer, &renderer->lens, rect, gn_style_needs_geometry(&now->style) ? peel : -1);
    if (gn_rects_overlap(now->probe_rect, now->group_rects[group]))
        gn_mesh_pass_depth(&renderer->meshes, &renderer->probe,
                           glms_mat4_mul(now->clip_from_camera, now->camera_from_probe));
    glCullFace(peel % 2 ? GL_FRONT : GL_BACK);
    bool ok = true;
    for (int i = group; ok && i < now->job->instance_count; i++)
        ok = now->group_of[i] != group ||
             gn_mesh_pass_lit(&renderer->meshes, now->lit[i].caster->mesh, now->clip_from_model[i],
                              &now->lights[i],
                              &(gn_mesh_look){&now->style, renderer->look_textures, now->camera_from_model[i],
                                              peel ? layer->geometry[peel - 1] : 0},
                              error);
    gn_gl_end_solids();
    return ok;
}

static void keep_backdrop(const gn_renderer *renderer, gn_rect rect) {
    glBindFramebuffer(GL_READ_FRAMEBUFFER, renderer->composite.framebuffer);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, renderer->backdrop.framebuffer);
    glBlitFramebuffer(rect.left, rect.top, rect.right, rect.bottom, rect.left, rect.top, rect.right,
                      rect.bottom, GL_COLOR_BUFFER_BIT, GL_NEAREST);
}

static bool update_light(gn_renderer *renderer, drawing *now, gn_error *error) {
    const gn_render_job *job = now->job;
    renderer->keys.withheld = job->withheld_keys;
    gn_key_lights_follow(&renderer->keys, job->light);
    glBindVertexArray(renderer->no_attributes);
    const vec3s x_axis = job->board_from_probe.rotation.col[0];
    const gn_room_light room = {job->light, &renderer->keys, job->captured, job->fill,
                                glm_deg(atan2f(x_axis.y, x_axis.x))};
    now->room = room;
    if (!gn_lighting_update(renderer->lighting, &room, job->instances, job->instance_count, now->lit, error))
        return false;

    gn_caster *probe = &renderer->probe_caster, *casters[1 + GN_MAX_OBJECTS] = {probe};
    probe->is_real = true;
    probe->mesh = &renderer->probe;
    probe->board_from_mesh = gn_pose_matrix(&job->board_from_probe);
    probe->turn_deg = now->room.probe_turn_deg;
    for (int i = 0; i < job->instance_count; i++)
        casters[1 + i] = now->lit[i].caster;
    gn_casters_update(&renderer->shadows, &renderer->meshes, renderer->keys.keys, casters,
                      1 + job->instance_count);
    return true;
}

static void choose_detail(const drawing *now, int index) {
    gn_caster *caster = now->lit[index].caster;
    const gn_gpu_mesh *mesh = caster->mesh;
    vec3s centre_mm = ball_around(now, index).centre_mm;
    float distance = fmaxf(
        glms_vec3_norm(centre_mm) / now->job->instances[index].placement.size_mm - mesh->radius / 2, 1e-3f);
    caster->detail_level =
        gn_gpu_mesh_level(mesh, now->job->view.camera.focal_px.x / distance, caster->detail_level);
}

/* Objects reflect their own shadows, so this comes after the desk is shaded. */
static bool update_surfaces(gn_renderer *renderer, drawing *now, gn_error *error) {
    const gn_render_job *job = now->job;
    for (int i = 0; i < job->instance_count; i++) {
        const gn_instance *instance = &job->instances[i];
        choose_detail(now, i);
        now->lights[i] =
            (gn_mesh_light){.desk_shade = now->desk_shade,
                            .gamma = job->view.response->gamma,
                            .lightmap = now->lit[i].surface_lightmap,
                            .visibility = renderer->keys.lobes ? now->lit[i].caster->visibility.texture : 0,
                            .keys = renderer->keys.keys,
                            .turn_deg = instance->placement.turn_deg,
                            .in_slots = gn_model_has_blocks(instance->model),
                            .desk_albedo = instance->desk_albedo,
                            .paint = &instance->paint,
                            .emission = instance->emission,
                            .detail_level = now->lit[i].caster->detail_level,
                            .baked_gloss = now->lit[i].gloss_lightmap,
                            .baked_eye = instance->model->gaussians.eye};
    }
    gn_reflection_job shiny = {
        job->reflections,   &now->room,       &job->view,     job->in_the_air ? NULL : &renderer->composite,
        job->page_half_mm,  job->page_albedo, now->instances, now->lit,
        job->instance_count};
    gn_reflections_forget_absent(renderer->reflections, now->instances, job->instance_count);
    return gn_reflections_update(renderer->reflections, &shiny, now->lights, error);
}

static void restore_probe(const gn_renderer *renderer, const drawing *now) {
    GLuint program = renderer->probe_program;
    glUseProgram(program);
    gn_lens_use_for_vertices(&renderer->lens, &now->job->view.camera, program);
    gn_uniform_mat4(program, "camera_from_model", now->camera_from_probe);
    gn_uniform_texture(program, "frame", 0, renderer->backdrop.texture);
    gn_gpu_mesh_draw(&renderer->probe, 0, renderer->probe.mesh->material_count);
}

static bool add_group(gn_renderer *renderer, const drawing *now, int group, gn_error *error) {
    const gn_lens *lens = &renderer->lens;
    gn_layer *layer = &renderer->layers[group];
    gn_layer_job adding = {lens, &now->job->view.camera, &now->style, now->grain,
                           .opacity = now->job->opacity};
    vec2s defocus = gn_vec2(1, 0);
    for (int i = group; gn_style_has_focus(&now->style) && i < now->job->instance_count; i++) {
        vec2s own = now->group_of[i] == group ? gn_style_defocus(&now->style, ball_around(now, i)) : defocus;
        defocus = gn_vec2(fminf(defocus.x, own.x), fmaxf(defocus.y, own.y));
    }
    int reach_px = gn_layer_job_blur(&adding, layer, camera_blur_at(now, group, 1), defocus);
    gn_rect rect = gn_rect_intersection(gn_rect_grown(now->group_rects[group], reach_px),
                                        (gn_rect){0, 0, lens->width, lens->height});
    for (int peel = 0; peel < (now->style.look ? (int)now->style.look->layers : 1); peel++)
        if (!draw_peel(renderer, now, group, rect, peel, error) ||
            !gn_layer_resolve(&renderer->layering, layer, &adding, peel, error))
            return false;
    keep_backdrop(renderer, gn_lens_frame_rect(lens, rect));
    return gn_layer_add(&renderer->layering, layer, &adding, renderer->backdrop.texture, &renderer->composite,
                        error);
}

static bool shade_desk(gn_renderer *renderer, drawing *now, gn_error *error) {
    const gn_render_job *job = now->job;
    gn_desk_job desk = {&job->view,          &renderer->lens,
                        renderer->keys.keys, now->lit,
                        job->instance_count, &renderer->probe_caster,
                        job->page_half_mm,   glms_vec3_scale(now->desk_shade, job->page_albedo),
                        job->opacity,        .grain = now->grain};
    for (int i = 0; i < job->instance_count; i++)
        desk.blur = gn_blur_plus(desk.blur, camera_blur_at(now, i, 0), 1 / (float)job->instance_count);

    gn_rect probe_in_frame = gn_lens_frame_rect(&renderer->lens, now->probe_rect), shaded;
    if (!gn_desk_pass_prepare(&renderer->desk, &desk, &shaded, error))
        return false;
    bool touches_probe = gn_rects_overlap(shaded, probe_in_frame);
    if (touches_probe)
        keep_backdrop(renderer, probe_in_frame);
    gn_desk_pass_apply(&renderer->desk, &desk, shaded, &renderer->composite);
    if (touches_probe)
        restore_probe(renderer, now);
    return true;
}

static bool apply_look(gn_renderer *renderer, drawing *now, gn_error *error) {
    const gn_render_job *job = now->job;
    int selected = job->instance_count - 1;
    while (selected > 0 && job->instances[selected].id != job->focus_id)
        selected--;
    now->style = gn_style_of(job->look, ball_around(now, selected),
                             gn_min(renderer->composite.width, renderer->composite.height), renderer->noise);
    for (int i = 0; i < job->instance_count && !job->look->shading.gloss; i++)
        now->instances[i].table = NULL;
    gn_look_textures_job filtering = {
        job->look,  &renderer->lens,     now->instances, now->lit, now->clip_from_model,
        now->rects, job->instance_count, job->patient};
    return gn_look_textures_update(renderer->look_textures, &filtering, error);
}

static bool augment(gn_renderer *renderer, const gn_render_job *job, gn_error *error) {
    mat4s camera_from_board = gn_pose_matrix(&job->view.camera_from_board);
    drawing now = {.job = job,
                   .desk_shade = gn_light_desk_shade(job->light),
                   .camera_from_probe =
                       glms_mat4_mul(camera_from_board, gn_pose_matrix(&job->board_from_probe))};
    for (int i = 0; i < job->instance_count; i++) {
        now.instances[i] = job->instances[i];
        now.camera_from_model[i] =
            glms_mat4_mul(camera_from_board, gn_board_from_model(job->instances[i].placement));
    }
    now.grain = gn_grain_shows(&job->optics.grain) ? &renderer->grain : NULL;
    if (now.grain && !gn_grain_tile_update(&renderer->grain, &job->optics.grain, job->optics.frame, error))
        return false;
    if (!update_light(renderer, &now, error))
        return false;
    now.clip_from_camera = gn_lens_clip_from_camera(&renderer->lens, &job->view.camera);
    now.probe_rect = gn_lens_ideal_rect(
        &renderer->lens, glms_mat4_mul(now.clip_from_camera, now.camera_from_probe), renderer->probe.mesh);
    group_objects(&renderer->lens, &now);

    bool ok = (!job->look || apply_look(renderer, &now, error)) &&
              (job->in_the_air || shade_desk(renderer, &now, error)) &&
              update_surfaces(renderer, &now, error);
    for (int group = 0; ok && group < GN_MAX_OBJECTS; group++) {
        if (gn_rect_is_empty(now.group_rects[group]))
            gn_layer_free(&renderer->layers[group]);
        else
            ok = add_group(renderer, &now, group, error);
    }
    return ok;
}

bool gn_renderer_admit(gn_renderer *renderer, const gn_model *model, gn_error *error) {
    return gn_lighting_admit(renderer->lighting, &renderer->shadows, model, error);
}

bool gn_renderer_draw(gn_renderer *renderer, const gn_render_job *job, gn_error *error) {
    gn_gl_bind_texture(0, GL_TEXTURE_2D, renderer->composite.texture);
    gn_gl_upload(job->view.image);
    gn_lighting_forget_absent(renderer->lighting, job->instances, job->instance_count);
    gn_reflections_forget_absent(renderer->reflections, job->instances, job->instance_count);
    gn_look_textures_forget_absent(renderer->look_textures, job->look, job->instances, job->instance_count);
    if (job->opacity > 0 && job->instance_count > 0 && !augment(renderer, job, error))
        return false;
    glFlush();
    return gn_gl_check("drawing a frame", error);
}

gn_filtering_report gn_renderer_filtering(const gn_renderer *renderer) {
    return gn_look_textures_report(renderer->look_textures);
}

bool gn_renderer_read(const gn_renderer *renderer, gn_image *composite, gn_error *error) {
    if (!gn_image_alloc(composite, renderer->composite.width, renderer->composite.height, error))
        return false;
    gn_target_read(&renderer->composite, composite);
    return true;
}

GLuint gn_renderer_framebuffer(const gn_renderer *renderer) {
    return renderer->composite.framebuffer;
}
