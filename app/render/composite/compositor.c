#include "render/composite/compositor.h"

#include <stdlib.h>
#include <string.h>

/* A frame with more pixels than 8K video is a photo. Its scratch space is not worth keeping while it is
 * saved. */
enum { MAX_VIDEO_PIXELS = 8192 * 4320 };

bool gn_compositor_init(gn_compositor *compositor, const gn_lens *lens, gn_error *error) {
    const int width = lens->frame_width, height = lens->frame_height;
    compositor->lens = lens;
    compositor->is_software = gn_gl_is_software();
    if (gn_max(width, height) > gn_gl_limit(GL_MAX_TEXTURE_SIZE))
        return gn_fail(error, "OpenGL cannot draw a picture of %d x %d; use a smaller input", width, height);
    return gn_plate_init(&compositor->plate, width, height, error) &&
           gn_matte_init(&compositor->matte, width, height, error) &&
           gn_foreground_matte_init(&compositor->foreground, width, height, error) &&
           gn_desk_pass_init(&compositor->desk, lens, error) &&
           gn_layer_pass_init(&compositor->layering, error);
}

static void free_layer(gn_compositor *compositor, int index) {
    gn_layer_free(&compositor->layers[index]);
    free(compositor->contents[index].list);
    compositor->contents[index].list = NULL;
    compositor->contents[index].count = 0;
}

void gn_compositor_free(gn_compositor *compositor) {
    gn_plate_free(&compositor->plate);
    gn_matte_free(&compositor->matte);
    gn_foreground_matte_free(&compositor->foreground);
    gn_desk_pass_free(&compositor->desk);
    gn_variants_free(&compositor->mesh_programs.variants);
    gn_see_through_pass_free(&compositor->see_through);
    gn_layer_pass_free(&compositor->layering);
    for (int i = 0; i < GN_COUNT(compositor->layers); i++)
        free_layer(compositor, i);
    gn_deferred_pass_free(&compositor->deferred);
    gn_cpu_encoder_free(&compositor->cpu_encoder);
    gn_target_destroy(&compositor->uploaded);
}

void gn_compositor_take_plate(gn_compositor *compositor, const gn_image *frame) {
    gn_plate_begin(&compositor->plate, frame);
    gn_matte_clear(&compositor->matte);
    compositor->has_uploaded = compositor->has_foreground = false;
    compositor->desk.part = (gn_rect){0};
    memset(compositor->layer_is_drawn, 0, sizeof compositor->layer_is_drawn);
}

bool gn_compositor_draw_matte(gn_compositor *compositor, const gn_camera *camera, const gn_drawn *occluder,
                              const gn_foreground *foreground, gn_error *error) {
    compositor->has_foreground = foreground != NULL;
    if (foreground)
        gn_foreground_matte_draw(&compositor->foreground, foreground, compositor->plate.frame,
                                 &compositor->matte);
    return occluder->is_away || gn_matte_add_mesh(&compositor->matte, camera, compositor->lens->widest_ray,
                                                  occluder->mesh->mesh, occluder->camera_from_mesh, error);
}

bool gn_compositor_shade_desk(gn_compositor *compositor, const gn_desk_job *job, gn_budget *budget,
                              gn_error *error) {
    return gn_desk_pass_shade(&compositor->desk, job, budget, &compositor->matte, &compositor->plate, error);
}

/* Returns the number of real things that stand nearer to the camera than an object's centre. */
static int things_in_front(const gn_objects_job *job, int row) {
    const float distance_mm =
        glms_vec2_distance(gn_xy(gn_drawn_centre_mm(job->rows[row].drawn)),
                           gn_xy(gn_pose_inverse(&job->view->camera_from_board).translation_mm));
    int count = 0;
    while (job->foreground && count < job->foreground->thing_count &&
           job->foreground->distances_mm[count] <= distance_mm)
        count++;
    return count;
}

/* Gives each object the first row of the objects that it overlaps on screen, directly or through others, and
 * that no real thing parts it from. */
static void assign_layers(const gn_objects_job *job, int layer_of[GN_MAX_ROWS]) {
    for (int row = GN_FIRST_OBJECT_ROW; row < job->row_count; row++) {
        layer_of[row] = row;
        for (int earlier = GN_FIRST_OBJECT_ROW; earlier < row; earlier++) {
            if (!gn_rects_overlap(job->rows[row].drawn->rect, job->rows[earlier].drawn->rect) ||
                things_in_front(job, row) != things_in_front(job, earlier))
                continue;
            const int kept = gn_min(layer_of[row], layer_of[earlier]),
                      merged = gn_max(layer_of[row], layer_of[earlier]);
            for (int i = GN_FIRST_OBJECT_ROW; i <= row; i++)
                layer_of[i] = layer_of[i] == merged ? kept : layer_of[i];
        }
    }
}

/* The objects of one layer. */
typedef struct {
    int index, count;
    const gn_lit_object *objects[GN_MAX_OBJECTS];
    gn_rect rect; /* They can touch these ideal pixels before they are blurred. */
} group;

static void upload_plate(gn_compositor *compositor) {
    const gn_image *frame = compositor->plate.frame;
    if (compositor->has_uploaded)
        return;
    gn_target_resize(&compositor->uploaded, GN_GL_FRAME_FORMAT, frame->width, frame->height);
    gn_plate_upload(&compositor->plate, &compositor->uploaded);
    compositor->has_uploaded = true;
}

/* A look that shows several surfaces through one another makes all materials alike see-through. */
static bool blends(const gn_objects_job *job, const group *members) {
    bool is_see_through = false;
    for (int i = 0; i < members->count; i++)
        is_see_through |= members->objects[i]->drawn->is_see_through;
    return is_see_through && gn_style_peel_count(job->style) == 1;
}

/* Eight bits of a square root will do if they skip no two codes in a row, above the darkest few. */
static gn_sample_format opaque_format(const gn_response *response) {
    enum { DARKEST = 8, STEP = 2 };
    for (unsigned code = DARKEST; code + STEP <= UINT8_MAX; code++)
        if (sqrtf(gn_response_decode(response, code + STEP)) - sqrtf(gn_response_decode(response, code)) <
            1.0f / UINT8_MAX)
            return GN_SAMPLES_FINE_ROOTS;
    return GN_SAMPLES_ROOTS;
}

/* Along a ray, a closed surface faces the camera and away from it in turn, and so do the peels. */
static bool draw_peel(gn_compositor *compositor, const gn_objects_job *job, const gn_layer_scene *scene,
                      gn_layer *layer, int peel, gn_error *error) {
    gn_layer_begin(layer, compositor->lens, scene->rect, gn_style_needs_geometry(job->style) ? peel : -1,
                   scene->blends ? GN_SAMPLES_LINEAR : opaque_format(job->view->response));
    if (scene->occluder)
        gn_depth_pass_draw(job->depths, scene->occluder->mesh, 0, scene->occluder->clip_from_mesh);
    glCullFace(peel % 2 ? GL_FRONT : GL_BACK);
    const gn_mesh_job meshes = {.response = job->view->response,
                                .style = job->style,
                                .peel = peel,
                                .nearer_geometry = peel ? layer->geometry[peel - 1] : 0,
                                .see_through = scene->blends ? GN_SEE_THROUGH_LATER : GN_SEE_THROUGH_SOLID};
    const gn_see_through_job rest = {
        .scene = scene, .meshes = &meshes, .layer = layer, .frame = compositor->uploaded.texture};
    bool ok = true;
    for (int i = 0; ok && i < scene->count; i++)
        ok = gn_mesh_pass_draw(scene->programs, &meshes, scene->objects[i], error);
    ok = ok && (!scene->blends || gn_see_through_draw(&compositor->see_through, &rest, error));
    gn_gl_end_solids();
    return ok;
}

static void draw_caught_shadow(gn_compositor *compositor, const gn_objects_job *job, gn_rect rect) {
    gn_layer_begin(&compositor->layers[GN_OCCLUDER_ROW], compositor->lens, rect, -1, GN_SAMPLES_ROOTS);
    gn_catcher_draw(job->catcher, job->rows[GN_OCCLUDER_ROW].drawn);
    gn_gl_end_solids();
}

/* Returns the least and the greatest of gn_style_defocus over the objects. */
static vec2s defocus_range(const gn_style *style, const group *members) {
    vec2s range = gn_vec2(1, 0);
    for (int i = 0; gn_style_has_focus(style) && i < members->count; i++) {
        const vec2s own = gn_style_defocus(style, gn_ball_around(members->objects[i]->drawn));
        range = gn_vec2(fminf(range.x, own.x), fmaxf(range.y, own.y));
    }
    return range;
}

static bool draw_in_gl(gn_compositor *compositor, const gn_objects_job *job, const group *members,
                       const gn_layer_scene *scene, gn_error *error) {
    gn_layer *layer = &compositor->layers[members->index];
    const gn_layer_job *finishing = &compositor->layer_jobs[members->index];
    layer->strips = gn_strips_within(members->rect);
    for (int i = 0; i < members->count; i++) {
        const gn_drawn *drawn = members->objects[i]->drawn;
        if (!gn_lens_cover_mesh(compositor->lens, drawn->clip_from_mesh, drawn->shown->mesh, &layer->strips,
                                error))
            return false;
    }
    if (members->index == GN_OCCLUDER_ROW)
        draw_caught_shadow(compositor, job, members->rect);
    for (int peel = 0; peel < gn_style_peel_count(job->style); peel++)
        if ((members->index != GN_OCCLUDER_ROW && !draw_peel(compositor, job, scene, layer, peel, error)) ||
            !gn_layer_resolve(&compositor->layering, layer, finishing, peel, error))
            return false;
    return true;
}

static bool draw_deferred(gn_compositor *compositor, const gn_layer_scene *scene, gn_layer *layer,
                          gn_error *error) {
    const gn_see_through_job rest = {.scene = scene,
                                     .deferred = &compositor->deferred,
                                     .layer = layer,
                                     .frame = compositor->uploaded.texture};
    if (!gn_deferred_draw(&compositor->deferred, scene, layer, error) ||
        (scene->blends && !gn_see_through_draw(&compositor->see_through, &rest, error)))
        return false;
    if (scene->blends)
        gn_deferred_end(&compositor->deferred, scene, layer);
    return true;
}

static bool draw_layer(gn_compositor *compositor, const gn_objects_job *job, const group *members,
                       gn_error *error) {
    const gn_drawn *occluder = job->rows[GN_OCCLUDER_ROW].drawn;
    const bool is_caught = members->index == GN_OCCLUDER_ROW;
    const gn_layer_scene scene = {.programs = &compositor->mesh_programs,
                                  .lens = compositor->lens,
                                  .view = job->view,
                                  .style = job->style,
                                  .blends = blends(job, members),
                                  .rect = members->rect,
                                  .occluder =
                                      gn_rects_overlap(occluder->rect, members->rect) ? occluder : NULL,
                                  .objects = members->objects,
                                  .count = is_caught ? 0 : members->count};
    gn_layer *layer = &compositor->layers[members->index];
    if (scene.blends)
        upload_plate(compositor);
    if (!compositor->is_software || !gn_can_defer(&scene))
        return draw_in_gl(compositor, job, members, &scene, error);
    return is_caught
               ? gn_deferred_draw_shadow(&compositor->deferred, &scene, &job->catcher->gpu, layer, error)
               : draw_deferred(compositor, &scene, layer, error);
}

/* Writes the appearances that a layer depends on, and returns their number. */
static int list_contents(const gn_objects_job *job, const group *members, const gn_lens *lens,
                         gn_appearance list[GN_MAX_ROWS]) {
    const gn_drawn *occluder = job->rows[GN_OCCLUDER_ROW].drawn;
    const bool is_caught = members->index == GN_OCCLUDER_ROW;
    int count = 0;
    for (; !is_caught && count < members->count; count++)
        list[count] = gn_lit_appearance(members->objects[count], job->view->response, job->style, lens);
    if (gn_rects_overlap(occluder->rect, members->rect))
        list[count++] = gn_outline_appearance(occluder, is_caught ? job->catcher->inputs : 0, lens);
    return count;
}

/* A shift blurs a layer as a lens's distortion does, so it needs that or a blur to hide in. It must not bring
 * in a part that the picture's border has cut off. */
static bool may_shift(const gn_layer *layer, const gn_lens *lens) {
    const gn_rect rect = layer->rect;
    return (lens->nodes || layer->was_blurred) && rect.left > 0 && rect.top > 0 && rect.right < lens->width &&
           rect.bottom < lens->height;
}

/* Draws a layer again unless it can be reused. */
static bool refresh_layer(gn_compositor *compositor, const gn_objects_job *job, const group *members,
                          gn_error *error) {
    const int index = members->index;
    gn_reuse *reuse = &compositor->layer_jobs[index].reuse;
    gn_appearance now[GN_MAX_ROWS], **kept = &compositor->contents[index].list;
    const int count = list_contents(job, members, compositor->lens, now);
    const bool shifts = may_shift(&compositor->layers[index], compositor->lens);
    if (count == compositor->contents[index].count &&
        (gn_find_reuse(*kept, now, count, shifts, reuse) ||
         (gn_find_stand_in(*kept, now, count, shifts, reuse) && gn_budget_puts_off(job->budget))))
        return true;
    *reuse = GN_AS_DRAWN;
    compositor->contents[index].count = 0;
    compositor->see_through.read_frame = false;
    free(*kept);
    if (!(*kept = gn_alloc((size_t)count, sizeof **kept, error)) ||
        !draw_layer(compositor, job, members, error))
        return false;
    memcpy(*kept, now, (size_t)count * sizeof **kept);
    compositor->contents[index].count = compositor->see_through.read_frame ? 0 : count;
    return true;
}

static bool add_layer(gn_compositor *compositor, const gn_objects_job *job, const group *members,
                      gn_error *error) {
    gn_layer_job *finishing = &compositor->layer_jobs[members->index];
    *finishing = (gn_layer_job){.lens = compositor->lens,
                                .view = job->view,
                                .style = job->style,
                                .grain = job->grain,
                                .sharpening = job->optics->sharpening,
                                .foreground = &compositor->foreground,
                                .things_in_front = things_in_front(job, members->index),
                                .opacity = job->opacity};
    if (!refresh_layer(compositor, job, members, error))
        return false;
    gn_layer_job_place(
        finishing, &compositor->layers[members->index],
        gn_optics_blur_at(job->optics, job->view, gn_drawn_centre_mm(members->objects[0]->drawn)),
        defocus_range(job->style, members));
    compositor->layer_is_drawn[members->index] = !gn_rect_is_empty(finishing->frame_strips.bounds);
    return true;
}

/* A look does not apply to the shadow on the occluder. */
static bool draw_occluder_layer(gn_compositor *compositor, const gn_objects_job *job, gn_error *error) {
    static const gn_style PLAIN = {0};
    const gn_lit_object *occluder = &job->rows[GN_OCCLUDER_ROW];
    if (!job->catcher || gn_rect_is_empty(occluder->drawn->rect)) {
        free_layer(compositor, GN_OCCLUDER_ROW);
        return true;
    }
    gn_objects_job plain = *job;
    plain.style = &PLAIN;
    return add_layer(compositor, &plain, &(group){GN_OCCLUDER_ROW, 1, {occluder}, occluder->drawn->rect},
                     error);
}

bool gn_compositor_draw_objects(gn_compositor *compositor, const gn_objects_job *job, gn_error *error) {
    int layer_of[GN_MAX_ROWS];
    assign_layers(job, layer_of);
    if (!draw_occluder_layer(compositor, job, error))
        return false;
    for (int index = GN_FIRST_OBJECT_ROW; index < GN_MAX_ROWS; index++) {
        group members = {.index = index};
        for (int row = index; row < job->row_count; row++)
            if (layer_of[row] == index) {
                members.objects[members.count++] = &job->rows[row];
                members.rect = gn_rect_union(members.rect, job->rows[row].drawn->rect);
            }
        if (!members.count || gn_rect_is_empty(members.rect))
            free_layer(compositor, index);
        else if (!add_layer(compositor, job, &members, error))
            return false;
    }
    return true;
}

/* Writes the drawn layers' indices from back to front, and returns their number. The objects' layers overlap
 * only where a real thing stands between them. The occluder hides what is behind it already, so its layer
 * goes before them all. */
static int order_layers(const gn_compositor *compositor, int order[GN_MAX_ROWS]) {
    int count = 0;
    if (compositor->layer_is_drawn[GN_OCCLUDER_ROW])
        order[count++] = GN_OCCLUDER_ROW;
    for (int behind = GN_MAX_THINGS; behind >= 0; behind--)
        for (int index = GN_FIRST_OBJECT_ROW; index < GN_MAX_ROWS; index++)
            if (compositor->layer_is_drawn[index] && compositor->layer_jobs[index].things_in_front == behind)
                order[count++] = index;
    return count;
}

static bool encode_layers(gn_compositor *compositor, gn_error *error) {
    const gn_layer_job *jobs = compositor->layer_jobs;
    gn_plate *plate = &compositor->plate;
    int order[GN_MAX_ROWS];
    const int count = order_layers(compositor, order);
    gn_rect changed = compositor->desk.part;
    bool suits_cpu = compositor->is_software, ok = true;
    for (int i = 0; i < count; i++) {
        suits_cpu &= gn_cpu_can_encode(&jobs[order[i]]);
        changed = gn_rect_union(changed, jobs[order[i]].frame_strips.bounds);
    }
    changed = gn_rect_intersection(changed, (gn_rect){0, 0, plate->frame->width, plate->frame->height});
    if (suits_cpu)
        gn_plate_open(plate, changed);
    else
        upload_plate(compositor);
    for (int i = 0; ok && i < count; i++) {
        gn_layer *layer = &compositor->layers[order[i]];
        ok = suits_cpu
                 ? gn_cpu_encode(&compositor->cpu_encoder, layer, &jobs[order[i]], &plate->shaded, error)
                 : gn_layer_encode(&compositor->layering, layer, &jobs[order[i]], &compositor->uploaded,
                                   error);
    }
    compositor->composite = (gn_composite){.width = plate->frame->width,
                                           .height = plate->frame->height,
                                           .changed = changed,
                                           .plate = suits_cpu ? plate : NULL,
                                           .framebuffer = compositor->uploaded.framebuffer};
    return ok;
}

bool gn_compositor_encode(gn_compositor *compositor, gn_error *error) {
    const bool ok = encode_layers(compositor, error);
    if (compositor->composite.width * compositor->composite.height > MAX_VIDEO_PIXELS) {
        gn_deferred_pass_free(&compositor->deferred);
        gn_cpu_encoder_free(&compositor->cpu_encoder);
    }
    return ok;
}
