#include "light/face/person.h"

#include "io/model/model_file.h"
#include "io/path.h"

/* The nearest object stands at most this far to the side of the head, or this far from the feet. */
static const float BESIDE_HEAD_MM = 205, BESIDE_FEET_MM = 550;
static const float MODEL_RADIUS_MM = 70, HEAD_RADIUS_MM = 95, HEAD_BEHIND_EYES_MM = 85, BELOW_EYES_MM = 110,
                   BUST_HEIGHT_MM = 600;

/* A floating board lies below the camera by at least this fraction of its depth, so it is seen from above. */
static const float MIN_DOWNWARD_SLOPE = 0.1f;

/* The bust moves only by more than this distance, because each move redraws its shadows. */
static const float BUST_STEP_MM = 5;

/* These are the time constants with which the head and the depths follow the landmarks. */
static const float HEAD_SMOOTHING_S = 0.05f, DEPTH_SMOOTHING_S = 1;

/* If the face is lost for longer than this, the board is placed again. */
static const float ABSENCE_S = 1;

static float bust_height_mm(const gn_person *person) {
    return person->options.staging.eye_height_mm > 0 ? person->options.staging.eye_height_mm : BUST_HEIGHT_MM;
}

bool gn_person_init(gn_person *person, const gn_person_options *options, gn_error *error) {
    gn_path path;
    *person = (gn_person){.options = *options, .calibrated = options->camera, .last_seen_s = -INFINITY};
    person->tracking.camera_from_board = gn_pose_identity();
    if (options->camera)
        person->tracking.camera = *options->camera;
    if (!gn_path_of_data("assets/face/bust.obj", &path, error) ||
        !gn_mesh_read(path.text, GN_UP_Y, (gn_listener){0}, &person->bust, error))
        return false;
    for (gn_vertex *it = person->bust.vertices; it < person->bust.vertices + person->bust.vertex_count;
         it++) {
        it->position.y -= HEAD_BEHIND_EYES_MM;
        it->position.z =
            it->position.z > 1 - BUST_HEIGHT_MM ? fmaxf(it->position.z + bust_height_mm(person), 0) : 0;
    }
    return true;
}

/* Converts (x / z, y / z, z) in the camera frame to a point with +Y forward and +Z up. */
static vec3s world_point(vec3s slopes_and_depth) {
    return glms_vec3_scale(gn_vec3(slopes_and_depth.x, 1, -slopes_and_depth.y), slopes_and_depth.z);
}

/* Returns the board's offset from the anchor, on the side of the picture that has more room. In a close
 * portrait, the board comes forward of the shoulder. */
static vec3s place_board(const gn_person *person) {
    const gn_camera *camera = &person->tracking.camera;
    const vec3s head = world_point(person->anchor);
    const vec2s first = gn_camera_ray(camera, gn_vec2(0, 0)),
                last = gn_camera_ray(camera, gn_vec2((float)camera->width, (float)camera->height));
    const bool on_right = last.x - person->anchor.x > 0.9f * (person->anchor.x - first.x),
               grounded = person->options.staging.eye_height_mm > 0;
    const float side = on_right ? 1 : -1, edge = on_right ? last.x : first.x,
                nearest_mm = on_right ? person->options.staging.left_mm : person->options.staging.right_mm;
    if (grounded)
        return gn_vec3(side * BESIDE_FEET_MM - nearest_mm, 0, -person->options.staging.eye_height_mm);
    const bool is_close = side * (edge * head.y - head.x) < HEAD_RADIUS_MM + 2 * MODEL_RADIUS_MM;
    const float depth = fmaxf(head.y - HEAD_BEHIND_EYES_MM - (is_close ? MODEL_RADIUS_MM : 0),
                              3 * MODEL_RADIUS_MM),
                across = glm_clamp(side * (edge * depth - head.x) - MODEL_RADIUS_MM, 0, BESIDE_HEAD_MM),
                height = fmaxf(fminf(head.z - BELOW_EYES_MM, -MIN_DOWNWARD_SLOPE * depth),
                               -0.9f * last.y * (depth - MODEL_RADIUS_MM));
    return gn_vec3(side * across - nearest_mm, depth - head.y, height - head.z);
}

static void smooth_toward(vec3s *place, vec3s goal, float elapsed_s, float across_s) {
    const float across = 1 - expf(-elapsed_s / across_s);
    *place = glms_vec3_muladd(glms_vec3_sub(goal, *place),
                              gn_vec3(across, across, 1 - expf(-elapsed_s / DEPTH_SMOOTHING_S)), *place);
}

bool gn_person_update(gn_person *person, const gn_frame *frame, const gn_landmarks *marks, gn_error *error) {
    gn_tracking *tracking = &person->tracking;
    const float elapsed_s = (float)(frame->time_s - person->last_seen_s);
    gn_pose camera_from_face;
    tracking->state = GN_SHEET_LOST;
    if (!marks)
        return true;
    if (!person->calibrated && isinf(elapsed_s))
        tracking->camera =
            person->options.guessed_focal_px > 0
                ? gn_camera_pinhole(frame->image.width, frame->image.height, person->options.guessed_focal_px)
                : gn_portrait_camera(&frame->image, marks);
    if (!gn_face_fit_pose(person->options.template, &tracking->camera, marks, &camera_from_face, error))
        return false;
    const vec3s seen = gn_pose_apply(&camera_from_face, gn_vec3(0, HEAD_BEHIND_EYES_MM, 0)),
                head = gn_vec3(seen.x / seen.z, seen.y / seen.z, seen.z);
    if (elapsed_s > ABSENCE_S) {
        person->head = person->anchor = head;
        person->board_mm = place_board(person);
    } else {
        smooth_toward(&person->head, head, elapsed_s, HEAD_SMOOTHING_S);
        smooth_toward(&person->anchor, head, elapsed_s, GN_BOARD_FOLLOWS_HEAD_S);
    }
    const vec3s origin = glms_vec3_add(world_point(person->anchor), person->board_mm);
    vec3s bust_mm = glms_vec3_sub(world_point(person->head), origin);
    bust_mm.z = person->options.staging.eye_height_mm > 0 ? 0 : bust_mm.z - BUST_HEIGHT_MM;
    if (glms_vec3_distance(bust_mm, person->bust_mm) > BUST_STEP_MM)
        person->bust_mm = bust_mm;
    person->last_seen_s = frame->time_s;
    tracking->camera_from_board =
        (gn_pose){.rotation = gn_level_camera_from_world(),
                  .translation_mm = glms_mat3_mulv(gn_level_camera_from_world(), origin)};
    tracking->state = GN_SHEET_TRACKED;
    return true;
}
