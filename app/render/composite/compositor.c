#include "render/composite/compositor.h"

#include <string.h>

bool gn_compositor_init(gn_compositor *compositor, const gn_lens *lens, gn_error *error) {
    const int width = lens->frame_width, height = lens->frame_height;
    compositor->lens = lens;
    compositor->backdrop = gn_target_create(GN_GL_FRAME_FORMAT, width, height);
    compositor->composite = gn_target_create(GN_GL_FRAME_FORMAT, width, height);
    if (glCheckFramebufferStatus(GL_FRAMEBUFFER) != GL_FRAMEBUFFER_COMPLETE)
        return gn_fail(error, "OpenGL cannot draw a picture of %d x %d; use a smaller input", width, height);
    return gn_plate_init(&compositor->plate, width, height, error) &&
           gn_matte_init(&compositor->matte, width, height, error) &&
           gn_foreground_matte_init(&compositor->foreground, width, height, error) &&
           gn_desk_pass_init(&compositor->desk, lens, error) &&
           gn_layer_pass_init(&compositor->layering, error);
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
        gn_layer_free(&compositor->layers[i]);
    gn_target_destroy(&compositor->backdrop);
    gn_target_destroy(&compositor->composite);
}

void gn_compositor_take_plate(gn_compositor *compositor, const gn_image *frame) {
    gn_plate_begin(&compositor->plate, frame);
    gn_matte_clear(&compositor->matte);
    compositor->has_plate = compositor->has_foreground = false;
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
    if (!compositor->has_plate)
        gn_plate_upload(&compositor->plate, &compositor->composite);
    compositor->has_plate = true;
}

/* A look that shows several surfaces through one another makes all materials alike see-through. */
static bool blends(const gn_objects_job *job, const group *members) {
    bool is_see_through = false;
    for (int i = 0; i < members->count; i++)
        is_see_through |= members->objects[i]->drawn->is_see_through;
    return is_see_through && !(job->style->look && job->style->look->layers > 1);
}

/* Along a ray, a closed surface faces the camera and away from it in turn, and so do the peels. */
static bool draw_peel(gn_compositor *compositor, const gn_objects_job *job, const group *members,
                      gn_rect rect, int peel, gn_error *error) {
    const gn_drawn *occluder = job->rows[GN_OCCLUDER_ROW].drawn;
    gn_layer *layer = &compositor->layers[members->index];
    const bool is_blended = blends(job, members);
    if (is_blended)
        upload_plate(compositor);
    gn_layer_begin(layer, compositor->lens, rect, gn_style_needs_geometry(job->style) ? peel : -1,
                   is_blended);
    if (gn_rects_overlap(occluder->rect, members->rect))
        gn_depth_pass_draw(job->depths, occluder->mesh, 0, occluder->clip_from_mesh);
    glCullFace(peel % 2 ? GL_FRONT : GL_BACK);
    const gn_mesh_job meshes = {.response = job->view->response,
                                .style = job->style,
                                .nearer_geometry = peel ? layer->geometry[peel - 1] : 0,
                                .see_through = is_blended ? GN_SEE_THROUGH_LATER : GN_SEE_THROUGH_SOLID};
    const gn_see_through_job rest = {.programs = &compositor->mesh_programs,
                                     .meshes = &meshes,
                                     .layer = layer,
                                     .lens = compositor->lens,
                                     .frame = compositor->composite.texture,
                                     .objects = members->objects,
                                     .count = members->count};
    bool ok = true;
    for (int i = 0; ok && i < members->count; i++)
        ok = gn_mesh_pass_draw(&compositor->mesh_programs, &meshes, members->objects[i], error);
    ok = ok && (!is_blended || gn_see_through_draw(&compositor->see_through, &rest, error));
    gn_gl_end_solids();
    return ok;
}

static void draw_caught_shadow(gn_compositor *compositor, const gn_objects_job *job, gn_rect rect) {
    gn_layer_begin(&compositor->layers[GN_OCCLUDER_ROW], compositor->lens, rect, -1, false);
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

static bool draw_layer(gn_compositor *compositor, const gn_objects_job *job, const group *members,
                       gn_error *error) {
    const gn_lens *lens = compositor->lens;
    const gn_drawn *first = members->objects[0]->drawn;
    gn_layer *layer = &compositor->layers[members->index];
    gn_layer_job *finishing = &compositor->layer_jobs[members->index];
    *finishing = (gn_layer_job){.lens = lens,
                                .camera = &job->view->camera,
                                .response = job->view->response,
                                .style = job->style,
                                .grain = job->grain,
                                .sharpening = job->optics->sharpening,
                                .foreground = compositor->foreground.texture,
                                .things_in_front = things_in_front(job, members->index),
                                .opacity = job->opacity};
    const gn_blur camera_blur = gn_optics_blur_at(job->optics, job->view, gn_drawn_centre_mm(first));
    const int reach_px = gn_layer_job_blur(finishing, layer, camera_blur, defocus_range(job->style, members));
    const gn_rect rect = gn_rect_intersection(gn_rect_grown(members->rect, reach_px),
                                              (gn_rect){0, 0, lens->width, lens->height});
    finishing->ideal_strips = gn_strips_within(rect);
    for (int i = 0; i < members->count; i++) {
        const gn_drawn *drawn = members->objects[i]->drawn;
        if (!gn_lens_cover_mesh(lens, drawn->clip_from_mesh, drawn->shown->mesh, reach_px,
                                &finishing->ideal_strips, error))
            return false;
    }
    finishing->frame_strips = gn_lens_frame_strips(lens, &finishing->ideal_strips);
    if (members->index == GN_OCCLUDER_ROW)
        draw_caught_shadow(compositor, job, rect);
    for (int peel = 0; peel < (job->style->look ? (int)job->style->look->layers : 1); peel++)
        if ((members->index != GN_OCCLUDER_ROW && !draw_peel(compositor, job, members, rect, peel, error)) ||
            !gn_layer_resolve(&compositor->layering, layer, finishing, peel, error))
            return false;
    compositor->layer_is_drawn[members->index] = true;
    return true;
}

/* A look does not apply to the shadow on the occluder. */
static bool draw_occluder_layer(gn_compositor *compositor, const gn_objects_job *job, gn_error *error) {
    static const gn_style PLAIN = {0};
    const gn_lit_object *occluder = &job->rows[GN_OCCLUDER_ROW];
    if (!job->catcher || gn_rect_is_empty(occluder->drawn->rect)) {
        gn_layer_free(&compositor->layers[GN_OCCLUDER_ROW]);
        return true;
    }
    gn_objects_job plain = *job;
    plain.style = &PLAIN;
    return draw_layer(compositor, &plain, &(group){GN_OCCLUDER_ROW, 1, {occluder}, occluder->drawn->rect},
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
            gn_layer_free(&compositor->layers[index]);
        else if (!draw_layer(compositor, job, &members, error))
            return false;
    }
    return true;
}

static void copy_to_backdrop(const gn_compositor *compositor, gn_rect rect) {
    glBindFramebuffer(GL_READ_FRAMEBUFFER, compositor->composite.framebuffer);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, compositor->backdrop.framebuffer);
    glBlitFramebuffer(rect.left, rect.top, rect.right, rect.bottom, rect.left, rect.top, rect.right,
                      rect.bottom, GL_COLOR_BUFFER_BIT, GL_NEAREST);
}

static bool encode_layer(gn_compositor *compositor, int index, gn_error *error) {
    gn_layer *layer = &compositor->layers[index];
    gn_layer_job *job = &compositor->layer_jobs[index];
    const gn_rect rect = job->frame_strips.bounds;
    if (job->things_in_front && !gn_foreground_matte_upload(&compositor->foreground, rect))
        job->things_in_front = 0;
    copy_to_backdrop(compositor, rect);
    return gn_layer_encode(&compositor->layering, layer, job, compositor->backdrop.texture,
                           &compositor->composite, error);
}

/* The objects' layers overlap only where a real thing stands between them, so the farther goes first. The
 * occluder hides what is behind it already, so its layer goes before them all. */
bool gn_compositor_encode(gn_compositor *compositor, gn_error *error) {
    upload_plate(compositor);
    if (compositor->layer_is_drawn[GN_OCCLUDER_ROW] && !encode_layer(compositor, GN_OCCLUDER_ROW, error))
        return false;
    for (int behind = GN_MAX_THINGS; behind >= 0; behind--)
        for (int index = GN_FIRST_OBJECT_ROW; index < GN_MAX_ROWS; index++)
            if (compositor->layer_is_drawn[index] &&
                compositor->layer_jobs[index].things_in_front == behind &&
                !encode_layer(compositor, index, error))
                return false;
    return true;
}
