#include "output/handover/desk_texture.h"

#include "core/threads.h"
#include "io/image_file.h"
#include "render/composite/matte.h"
#include "render/renderer.h"

/* The light is found on a coarse grid, since it changes slowly across the desk. */
enum { SIDE_PX = 1024, GRID_CELLS = 16 };

static const float MIN_SIDE_MM = 1200;

/* The picture fades to the plain albedo over this share of its side. */
static const float FADING_SHARE = 0.05f;

/* A printed page reflects about this share of what a blank one does. */
static const float INKED_PAGE_SHARE = 0.75f;

/* The grid cannot follow a highlight, so no more than this share of a pixel is put down to sheen. */
static const float MOST_SHEEN_SHARE = 0.5f;

void gn_desk_texture_free(gn_desk_texture *desk) {
    gn_image_free(&desk->view.image);
}

static int merit_of(const gn_shot *shot, vec2s centre_mm) {
    const gn_foreground *foreground = shot->job->real.foreground;
    vec2s pixel;
    if (!gn_observation_has_pose(shot->observation) || !shot->observation->has_light ||
        shot->job->real.in_the_air)
        return 0;
    return 1 + 4 * gn_view_project(&shot->job->view, gn_vec3(centre_mm.x, centre_mm.y, 0), &pixel) +
           2 * (!foreground || gn_foreground_is_empty(foreground)) + shot->observation->can_read_light;
}

/* The first estimates are the roughest, so an equal shot replaces the kept one, but ever more seldom. */
bool gn_desk_texture_consider(gn_desk_texture *desk, const gn_shot *shot, int frame, vec2s centre_mm,
                              gn_error *error) {
    const gn_render_job *job = shot->job;
    const int merit = merit_of(shot, centre_mm);
    if (!merit || merit < desk->merit + ((frame & (frame - 1)) != 0))
        return true;
    if (!gn_view_keep(&job->view, &desk->view, error))
        return false;
    desk->merit = merit;
    desk->light = *job->light;
    desk->real = job->real;
    desk->real.occluder = NULL;
    desk->real.foreground = NULL;
    desk->foreground.thing_count = 0;
    if (job->real.foreground)
        desk->foreground = *job->real.foreground;
    desk->centre_mm = centre_mm;
    desk->side_mm = MIN_SIDE_MM;
    desk->albedo = gn_grey(job->instance_count ? 0 : GN_TYPICAL_DESK_ALBEDO);
    for (const gn_instance *instance = job->instances; instance < job->instances + job->instance_count;
         instance++) {
        const gn_placement *placement = &instance->placement;
        desk->albedo = gn_along(desk->albedo, instance->desk_albedo, 1 / (float)job->instance_count);
        desk->side_mm = fmaxf(desk->side_mm, 2 * glms_vec2_distance(placement->centre_mm, centre_mm) +
                                                 4 * placement->size_mm);
    }
    return true;
}

/* The light that the open desk gets at one place, as the camera shows it. */
typedef struct {
    vec3s shade, sheen;
} desk_light;

typedef struct {
    const gn_desk_texture *desk;
    mat3s square_from_desk;
    gn_matte occluder;
    desk_light grid[GRID_CELLS + 1][GRID_CELLS + 1];
    gn_image picture;
} painting;

/* `place` runs from 0 to 1 across the picture, and down it. */
static vec3s point_at(const gn_desk_texture *desk, vec2s place) {
    return gn_vec3(desk->centre_mm.x + (place.x - 0.5f) * desk->side_mm,
                   desk->centre_mm.y - (place.y - 0.5f) * desk->side_mm, 0);
}

static desk_light light_at(const gn_desk_texture *desk, vec3s point_mm) {
    const gn_view *view = &desk->view.view;
    gn_light scratch;
    const gn_light *light = gn_light_at(&desk->light, point_mm, &scratch);
    const float gain = gn_response_gain(view->response, gn_view_nearest_pixel(view, point_mm)),
                roughness = desk->real.desk_roughness;
    const vec3s to_eye = gn_unit(
                    glms_vec3_sub(gn_pose_inverse(&view->camera_from_board).translation_mm, point_mm)),
                sheen = roughness > 0 && roughness < 1 ? gn_light_desk_sheen(light, to_eye, roughness)
                                                       : gn_grey(0);
    return (desk_light){.shade = glms_vec3_scale(gn_light_desk_shade(light), gain),
                        .sheen = glms_vec3_scale(sheen, gain)};
}

static desk_light interpolated(const painting *job, vec2s place) {
    const vec2s at = glms_vec2_scale(place, GRID_CELLS);
    desk_light sum = {0};
    for (int corner = 0; corner < 4; corner++) {
        const int column = (int)at.x + corner % 2, row = (int)at.y + corner / 2;
        const float weight = (1 - fabsf(at.x - (float)column)) * (1 - fabsf(at.y - (float)row));
        sum.shade = gn_along(sum.shade, job->grid[row][column].shade, weight);
        sum.sheen = gn_along(sum.sheen, job->grid[row][column].sheen, weight);
    }
    return sum;
}

/* Writes the pixel that shows a point of the desk, unless none does. */
static bool is_seen(const painting *job, vec3s point_mm, vec2s *pixel) {
    const gn_foreground *foreground = &job->desk->foreground;
    return gn_view_project(&job->desk->view.view, point_mm, pixel) &&
           !*gn_matte_at(&job->occluder, (int)lroundf(pixel->x), (int)lroundf(pixel->y)) &&
           !(foreground->thing_count && gn_foreground_thing_at(foreground, *pixel));
}

static vec3s albedo_at(const painting *job, vec2s place, bool is_on_page) {
    const gn_desk_texture *desk = job->desk;
    const gn_response *response = desk->view.view.response;
    vec2s pixel;
    if (!is_seen(job, point_at(desk, place), &pixel))
        return is_on_page ? gn_grey(INKED_PAGE_SHARE * desk->real.page_albedo) : desk->albedo;
    const vec3s seen = gn_view_colour(&desk->view.view, pixel);
    if (is_on_page && glms_vec3_max(seen) >= gn_response_clip_level(response, GN_CLIP_SAMPLE))
        return gn_grey(desk->real.page_albedo);
    const desk_light light = interpolated(job, place);
    const vec3s unveiled = glms_vec3_sub(seen, gn_response_veil(response)),
                sheen = glms_vec3_minv(light.sheen, gn_grey(MOST_SHEEN_SHARE * glms_vec3_min(unveiled))),
                diffuse = is_on_page ? unveiled : glms_vec3_sub(unveiled, sheen);
    const float from_edge = 0.5f - fmaxf(fabsf(place.x - 0.5f), fabsf(place.y - 0.5f));
    return glms_vec3_lerp(desk->albedo,
                          gn_saturate(glms_vec3_div(diffuse, glms_vec3_maxv(light.shade, gn_grey(1e-6f)))),
                          glm_smoothstep(0, FADING_SHARE, from_edge));
}

static void paint_row(void *context, int y) {
    const painting *job = context;
    for (int x = 0; x < SIDE_PX; x++) {
        const vec2s place = gn_vec2(((float)x + 0.5f) / SIDE_PX, ((float)y + 0.5f) / SIDE_PX);
        const vec3s point_mm = point_at(job->desk, place),
                    on_page = glms_mat3_mulv(job->square_from_desk, gn_vec3(point_mm.x, point_mm.y, 1));
        const bool is_on_page = fmaxf(fabsf(on_page.x), fabsf(on_page.y)) < 1;
        const vec3s albedo = gn_saturate(albedo_at(job, place, is_on_page));
        uint8_t *texel = gn_image_at(&job->picture, x, y);
        for (int c = 0; c < 3; c++)
            texel[2 - c] = (uint8_t)lroundf(UINT8_MAX * gn_srgb_from_linear(albedo.raw[c]));
        texel[3] = is_on_page ? 0 : UINT8_MAX;
    }
}

static bool mask_occluder(const gn_desk_texture *desk, const gn_mesh *occluder, gn_matte *matte,
                          gn_error *error) {
    const gn_view *view = &desk->view.view;
    const gn_pose camera_from_occluder =
        gn_pose_compose(&view->camera_from_board, &desk->real.board_from_occluder);
    const float widest_ray = glms_vec2_norm(gn_camera_ray(&view->camera, gn_vec2(0, 0)));
    return gn_matte_init(matte, view->image->width, view->image->height, error) &&
           (desk->real.occluder_is_away || gn_matte_add_mesh(matte, &view->camera, widest_ray, occluder,
                                                             gn_pose_matrix(&camera_from_occluder), error));
}

bool gn_desk_texture_write(const gn_desk_texture *desk, const gn_mesh *occluder, const char *path,
                           gn_error *error) {
    painting job = {.desk = desk, .square_from_desk = gn_square_from_desk(desk->real.page)};
    for (int row = 0; row <= GRID_CELLS; row++)
        for (int column = 0; column <= GRID_CELLS; column++)
            job.grid[row][column] =
                light_at(desk, point_at(desk, gn_vec2((float)column / GRID_CELLS, (float)row / GRID_CELLS)));
    const bool ok = mask_occluder(desk, occluder, &job.occluder, error) &&
                    gn_image_alloc(&job.picture, SIDE_PX, SIDE_PX, error) &&
                    gn_parallel_for(SIDE_PX, paint_row, &job, (gn_progress){0}) &&
                    gn_texture_write(path, &job.picture, error);
    gn_matte_free(&job.occluder);
    gn_image_free(&job.picture);
    return ok;
}
