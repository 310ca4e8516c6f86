#include "light/voxel/capture.h"

#include <stdlib.h>
#include <string.h>

#include "light/probe/kit_view.h"
#include "light/slot_transport.h"

static const double PERIOD_S = 0.095, PREDICT_EVERY_S = 0.28;

/* Blur and misplacement spoil the edge of a voxel face, so a border is skipped. It is the sum of the first
 * two widths, up to the third as a fraction of the face. */
static const float BORDER_PX = 1.5f, BORDER_MM = 0.5f, WIDEST_BORDER = 0.3f;
static const float BLEND = 0.4f; /* Weight of each new copy in a running mean that removes noise. */

/* The thesis keeps the largest view for ever, since its light is fixed. Here the remembered area decays, so
 * that newer views can win, and a slot is dropped once its predicted shade changes by STALE_CHANGE. */
static const float AREA_HALF_LIFE_S = 2, STALE_CHANGE = 0.15f;

typedef struct {
    float area_px;   /* Decaying area of the view that the slot was copied from, or 0 if it is unseen. */
    float predicted; /* The slot's mean predicted shade when it was copied. */
} slot_source;

struct gn_slot_capture {
    const gn_kit *kit;
    gn_raycaster *raycaster;
    gn_slot_transport *transport;
    gn_voxels star;
    gn_voxel_face *faces;
    int face_count;
    double captured_s, predicted_s;
    slot_source sources[GN_SLOTS];
    gn_slot_map predicted;
    gn_captured_slots result;
};

gn_slot_capture *gn_slot_capture_create(const gn_kit *kit, const gn_probe_shape *shape, gn_error *error) {
    gn_slot_capture *capture = gn_alloc(1, sizeof *capture, error);
    if (!capture)
        return NULL;
    capture->kit = kit;
    capture->captured_s = capture->predicted_s = -INFINITY;
    for (int slot = 0; slot < GN_SLOTS; slot++)
        capture->result.slot_count += gn_star_has_slot(kit->arm_cubes, slot);
    if (!(kit->type == GN_PROBE_VOXELS ||
          gn_fail(error,
                  "--light voxel needs a voxel probe; give --kit voxel3 or voxel5, or another --light")) ||
        !gn_probe_star(kit, &capture->star, error) ||
        !(capture->faces = gn_voxel_faces(&capture->star, GN_MERGE_NOTHING, &capture->face_count, error)) ||
        !(capture->raycaster = gn_raycaster_create(&shape->mesh, error)) ||
        !(capture->transport = gn_slot_transport_create(error)) ||
        !gn_slot_weights_load(kit->arm_cubes, capture->result.weights, error))
        gn_slot_capture_destroy(&capture);
    return capture;
}

void gn_slot_capture_destroy(gn_slot_capture **capture) {
    gn_slot_capture *old = *capture;
    if (!old)
        return;
    gn_raycaster_destroy(&old->raycaster);
    gn_slot_transport_destroy(&old->transport);
    gn_voxels_free(&old->star);
    free(old->faces);
    free(old);
    *capture = NULL;
}

const gn_captured_slots *gn_slot_capture_result(const gn_slot_capture *capture) {
    return &capture->result;
}

/* Describes how one voxel face appears in one frame. */
typedef struct {
    const gn_voxel_face *face;
    vec2s border; /* Width of the skipped border in u and v, as a fraction of the face. */
    float area_px;
} projected_face;

static vec3s board_point(const gn_slot_capture *capture, const gn_kit_view *kit_view,
                         const gn_voxel_face *face, vec2s at) {
    return gn_pose_apply(&kit_view->board_from_probe,
                         glms_vec3_scale(glms_vec3_sub(gn_voxel_face_point(face, at), capture->star.origin),
                                         capture->star.cell_mm));
}

static vec2s within_border(const projected_face *seen, vec2s at) {
    return glms_vec2_minv(glms_vec2_maxv(at, seen->border), glms_vec2_sub(gn_vec2(1, 1), seen->border));
}

/* Projects a voxel face. The area is 0 unless the face points at the camera, lies in the picture and is not
 * hidden. */
static projected_face project_face(const gn_slot_capture *capture, const gn_kit_view *kit_view,
                                   const gn_voxel_face *face) {
    vec3s centre_mm = gn_pose_apply(&kit_view->probe_from_board,
                                    board_point(capture, kit_view, face, gn_vec2(0.5f, 0.5f))),
          radiance;
    vec2s corners_px[4];
    bool visible = glms_vec3_dot(gn_direction_vector(face->direction),
                                 gn_unit(glms_vec3_sub(kit_view->eye_mm, centre_mm))) > GN_MIN_FACING;
    for (int i = 0; visible && i < 4; i++)
        visible = gn_view_project(
            kit_view->view, board_point(capture, kit_view, face, gn_vec2((float)(i & 1), (float)(i >> 1))),
            &corners_px[i]);
    if (!visible)
        return (projected_face){0};
    vec2s sides_px[2] = {glms_vec2_sub(corners_px[1], corners_px[0]),
                         glms_vec2_sub(corners_px[2], corners_px[0])};
    projected_face seen = {.face = face, .area_px = fabsf(gn_cross2(sides_px[0], sides_px[1]))};
    for (int i = 0; i < 2; i++)
        seen.border.raw[i] = fminf(BORDER_PX * glms_vec2_norm(sides_px[1 - i]) / seen.area_px +
                                       BORDER_MM / capture->star.cell_mm,
                                   WIDEST_BORDER);
    for (int row = 0; row < 3; row++)
        for (int column = 0; column < 3; column++)
            if (!gn_kit_view_radiance(
                    kit_view,
                    board_point(capture, kit_view, face,
                                within_border(&seen, gn_vec2((float)column / 2, (float)row / 2))),
                    &radiance))
                return (projected_face){0};
    return seen;
}

/* A voxel face is sampled twice as finely as its slot, with one more sample on each side. */
enum { FINE_SIDE = 2 * GN_SLOT_SIDE + 2 };

static void read_face(const gn_slot_capture *capture, const gn_kit_view *kit_view, const projected_face *seen,
                      vec3s fine[FINE_SIDE][FINE_SIDE]) {
    for (int v = 0; v < FINE_SIDE; v++)
        for (int u = 0; u < FINE_SIDE; u++) {
            vec2s at = glms_vec2_divs(gn_vec2((float)u - 0.5f, (float)v - 0.5f), 2 * GN_SLOT_SIDE), pixel;
            fine[v][u] =
                gn_view_project(kit_view->view,
                                board_point(capture, kit_view, seen->face, within_border(seen, at)), &pixel)
                    ? gn_view_colour(kit_view->view, pixel)
                    : gn_grey(0);
        }
}

/* Averages over twice the texel's width, because a texel's noise would repeat on every face of a model, and
 * filling in the other slots amplifies it. */
static vec3s mean_around(vec3s fine[FINE_SIDE][FINE_SIDE], int texel) {
    vec3s mean = gn_grey(0);
    for (int i = 0; i < 16; i++)
        mean = gn_along(mean, fine[2 * (texel / GN_SLOT_SIDE) + i / 4][2 * (texel % GN_SLOT_SIDE) + i % 4],
                        1.0f / 16);
    return mean;
}

/* Copies a voxel face into its slot, less the light from the ground. Where the camera clips, the predicted
 * shade is used if it is higher. */
static void copy_face(gn_slot_capture *capture, const gn_slot_capture_input *input,
                      const gn_kit_view *kit_view, const projected_face *seen, float blend) {
    int direction = seen->face->direction, slot = gn_slot_index(direction, seen->face->occlusion);
    vec3s desk_shade = glms_vec3_maxv(gn_light_desk_shade(input->light), gn_grey(GN_DARKEST_SHADE)),
          ground = glms_vec3_div(direction / 2 == 2 ? input->samples->ground_radiance
                                                    : input->samples->faces[direction].ground_radiance,
                                 desk_shade);
    vec3s fine[FINE_SIDE][FINE_SIDE];
    read_face(capture, kit_view, seen, fine);
    for (int texel = 0; texel < GN_SLOT_TEXELS; texel++) {
        vec3s radiance = mean_around(fine, texel);
        vec4s predicted = capture->predicted.texels[slot][texel], fresh = predicted,
              *kept = &capture->result.map.texels[slot][texel];
        for (int c = 0; c < 3; c++) {
            float shade = radiance.raw[c] / (input->place->kernel_albedo * desk_shade.raw[c]) -
                          predicted.w * ground.raw[c];
            fresh.raw[c] = fmaxf(
                shade, radiance.raw[c] >= gn_response_clip_level(kit_view->view->response, GN_CLIP_SAMPLE)
                           ? predicted.raw[c]
                           : 0);
        }
        *kept = glms_vec4_lerp(*kept, fresh, blend);
    }
}

static float mean_of(const vec4s texels[GN_SLOT_TEXELS]) {
    float sum = 0;
    for (int texel = 0; texel < GN_SLOT_TEXELS; texel++)
        sum += gn_mean3(glms_vec3(texels[texel]));
    return sum / GN_SLOT_TEXELS;
}

static void update_slot(gn_slot_capture *capture, const gn_slot_capture_input *input,
                        const gn_kit_view *kit_view, const projected_face *best, int slot) {
    slot_source *held = &capture->sources[slot];
    float predicted = mean_of(capture->predicted.texels[slot]);
    if (held->area_px > 0)
        held->area_px = fmaxf(
            held->area_px * exp2f(-(float)fabs(input->time_s - capture->captured_s) / AREA_HALF_LIFE_S), 1);
    if (input->samples->has_jumped ||
        fabsf(predicted - held->predicted) > STALE_CHANGE * fmaxf(held->predicted, 0.5f))
        held->area_px = 0;
    /* A view that is nearly as large as the last one wins, because it is newer. */
    if (best->face && best->area_px > 0.9f * held->area_px) {
        copy_face(capture, input, kit_view, best, held->area_px > 0 ? BLEND : 1);
        *held = (slot_source){best->area_px, predicted};
    } else if (held->area_px == 0) {
        memcpy(capture->result.map.texels[slot], capture->predicted.texels[slot],
               sizeof capture->predicted.texels[slot]);
    }
    capture->result.seen_count += held->area_px > 0;
}

void gn_slot_capture_update(gn_slot_capture *capture, const gn_slot_capture_input *input) {
    const bool has_jumped = input->samples->has_jumped;
    if (!has_jumped && fabs(input->time_s - capture->captured_s) < PERIOD_S)
        return;
    if (has_jumped || fabs(input->time_s - capture->predicted_s) >= PREDICT_EVERY_S) {
        gn_slots_of_light(capture->transport, input->light, 0, input->place->turn_deg,
                          gn_grey(input->place->kernel_albedo), &capture->predicted);
        capture->predicted_s = input->time_s;
    }
    gn_kit_view kit_view = gn_kit_view_of(input->view, capture->raycaster, gn_board_from_probe(input->place));
    projected_face best[GN_SLOTS] = {0};
    for (const gn_voxel_face *face = capture->faces; face < capture->faces + capture->face_count; face++) {
        projected_face seen = project_face(capture, &kit_view, face),
                       *rival = &best[gn_slot_index(face->direction, face->occlusion)];
        *rival = seen.area_px > rival->area_px ? seen : *rival;
    }
    capture->result.seen_count = 0;
    for (int slot = 0; slot < GN_SLOTS; slot++)
        if (gn_star_has_slot(capture->kit->arm_cubes, slot))
            update_slot(capture, input, &kit_view, &best[slot], slot);
    capture->captured_s = input->time_s;
    capture->result.revision++;
}
