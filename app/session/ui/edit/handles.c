#include "session/ui/edit/handles.h"

static const float SNAP_MM = 5, SNAP_DEG = 15;
static const float LEAST_SINE = 0.05f; /* A ray that is more nearly along an axis says nothing about it. */

/* Finds how far the model reaches from a vertical line, and how high. Animation is left out, so that the
 * handles keep still. */
static void measure(const gn_placed_model *placed, vec2s axis_mm, float *radius_mm, float *top_mm) {
    const gn_mesh *mesh = &placed->model->asset.mesh;
    const mat4s board_from_model = gn_board_from_model(placed->placement);
    float square_mm2 = 0;
    *top_mm = -INFINITY;
    for (int v = 0; v < mesh->vertex_count; v++) {
        const vec3s point_mm = glms_mat4_mulv3(board_from_model, mesh->vertices[v].position, 1);
        square_mm2 = glm_max(square_mm2, glms_vec2_distance2(gn_xy(point_mm), axis_mm));
        *top_mm = glm_max(*top_mm, point_mm.z);
    }
    *radius_mm = sqrtf(square_mm2);
}

static vec3s axis_of(gn_grip grip) {
    return glms_mat3_identity().col[grip - GN_GRIP_X];
}

static void set_stem(gn_handles *handles, gn_grip grip, vec3s tail_mm, vec3s direction, float length_mm) {
    handles->tails_mm[grip] = tail_mm;
    handles->knobs_mm[grip] = gn_along(tail_mm, direction, length_mm);
}

bool gn_handles_of(gn_editor *editor, vec3s eye_mm, float stem_rad, gn_handles *handles) {
    const gn_object *object = gn_editor_selection(editor);
    const gn_placed_model placed = object ? gn_editor_placed(editor, object) : (gn_placed_model){0};
    if (!placed.model)
        return false;
    float radius_mm = 0, top_mm = 0;
    measure(&placed, object->at_mm, &radius_mm, &top_mm);
    const vec3s pivot_mm = gn_vec3(object->at_mm.x, object->at_mm.y, object->lift_mm), up = gn_vec3(0, 0, 1),
                crown_mm = gn_vec3(pivot_mm.x, pivot_mm.y, top_mm);
    const float stem_mm = stem_rad * glms_vec3_distance(eye_mm, pivot_mm),
                azimuth = atan2f(eye_mm.y - pivot_mm.y, eye_mm.x - pivot_mm.x);
    const vec3s front = gn_vec3(cosf(azimuth), sinf(azimuth), 0), right = glms_vec3_cross(up, front);
    *handles = (gn_handles){.pivot_mm = pivot_mm,
                            .size_mm = gn_object_size_mm(object, placed.model),
                            .ring_mm = radius_mm + 0.3f * stem_mm};
    /* Each arrow points toward the camera's right or toward the camera, where the object does not hide it. */
    for (gn_grip grip = GN_GRIP_X; grip <= GN_GRIP_Y; grip++) {
        const vec3s axis = axis_of(grip),
                    outward = glms_vec3_scale(
                        axis, copysignf(1, glms_vec3_dot(axis, gn_along(front, right, 0.7f))));
        set_stem(handles, grip, gn_along(pivot_mm, outward, handles->ring_mm), outward, stem_mm);
    }
    set_stem(handles, GN_GRIP_LIFT, crown_mm, up, 1.3f * stem_mm);
    set_stem(handles, GN_GRIP_TURN, pivot_mm, gn_unit(gn_along(front, right, -1.5f)), handles->ring_mm);
    handles->tails_mm[GN_GRIP_TURN] = handles->knobs_mm[GN_GRIP_TURN];
    const vec3s corner_mm = gn_along(crown_mm, right, radius_mm);
    set_stem(handles, GN_GRIP_SCALE, corner_mm, gn_unit(glms_vec3_add(right, up)), 0.7f * stem_mm);
    return true;
}

/* Finds the point of a line that is nearest to a ray. */
static bool nearest_on_line(vec3s start_mm, vec3s direction, gn_ray ray, vec3s *point_mm) {
    const vec3s offset_mm = glms_vec3_sub(ray.origin, start_mm);
    const float cosine = glms_vec3_dot(direction, ray.direction), square_sine = 1 - cosine * cosine,
                along_mm =
                    (glms_vec3_dot(offset_mm, direction) - cosine * glms_vec3_dot(offset_mm, ray.direction)) /
                    square_sine;
    *point_mm = gn_along(start_mm, direction, along_mm);
    return square_sine > LEAST_SINE * LEAST_SINE && fabsf(along_mm) < GN_MAX_REACH_MM &&
           glms_vec3_dot(glms_vec3_sub(*point_mm, ray.origin), ray.direction) > 0;
}

/* Finds where the pointer is on the line or the plane along which the grabbed point moves. */
static bool pointed_mm(const gn_drag *drag, gn_ray pointer, vec3s *point_mm) {
    if (drag->grip != GN_GRIP_BODY && drag->grip != GN_GRIP_TURN)
        return nearest_on_line(drag->grabbed_mm,
                               drag->grip == GN_GRIP_SCALE
                                   ? gn_unit(glms_vec3_sub(drag->grabbed_mm, drag->pivot_mm))
                                   : axis_of(drag->grip),
                               pointer, point_mm);
    vec2s level_mm;
    const bool ok = gn_ray_at_height(pointer, drag->grabbed_mm.z, &level_mm);
    *point_mm = gn_vec3(level_mm.x, level_mm.y, drag->grabbed_mm.z);
    return ok;
}

gn_drag gn_drag_body(gn_editor *editor, gn_ray pointer) {
    float distance_mm = INFINITY;
    gn_editor_commit(editor);
    const gn_object *object = gn_editor_pick(editor, pointer, &distance_mm);
    editor->selected = object ? object->id : 0;
    return object ? (gn_drag){.grip = GN_GRIP_BODY,
                              .before = *object,
                              .grabbed_mm = gn_along(pointer.origin, pointer.direction, distance_mm),
                              .settles = gn_editor_is_resting(editor, object)}
                  : (gn_drag){0};
}

gn_drag gn_drag_handle(gn_editor *editor, const gn_handles *handles, gn_grip grip, gn_ray pointer) {
    gn_editor_commit(editor);
    const gn_object *object = gn_editor_selection(editor);
    gn_drag drag = {.grip = grip,
                    .before = *object,
                    .size_mm = handles->size_mm,
                    .pivot_mm = handles->pivot_mm,
                    .grabbed_mm = handles->knobs_mm[grip]};
    /* The pointer is seldom on the middle of the knob, and the object must not jump by the difference. */
    vec3s point_mm;
    if (pointed_mm(&drag, pointer, &point_mm))
        drag.grabbed_mm = point_mm;
    return drag;
}

static float snapped(float value, float step, bool snaps) {
    return snaps ? step * roundf(value / step) : value;
}

static float bearing_deg(vec3s from_mm, vec3s to_mm) {
    return glm_deg(atan2f(to_mm.y - from_mm.y, to_mm.x - from_mm.x));
}

void gn_drag_follow(const gn_drag *drag, gn_editor *editor, gn_ray pointer, bool snaps) {
    const gn_object *before = &drag->before;
    gn_object *object = gn_editor_selection(editor);
    vec3s point_mm;
    if (!drag->grip || !object || object->id != before->id || !pointed_mm(drag, pointer, &point_mm))
        return;
    const vec3s moved_mm = glms_vec3_sub(point_mm, drag->grabbed_mm),
                arm_mm = glms_vec3_sub(drag->grabbed_mm, drag->pivot_mm);
    if (drag->grip == GN_GRIP_LIFT) {
        object->lift_mm = before->lift_mm;
        gn_editor_lift(editor, snapped(before->lift_mm + moved_mm.z, SNAP_MM, snaps) - before->lift_mm);
    } else if (drag->grip == GN_GRIP_TURN) {
        const float by_deg =
            bearing_deg(drag->pivot_mm, point_mm) - bearing_deg(drag->pivot_mm, drag->grabbed_mm);
        object->turn_deg = remainderf(snapped(before->turn_deg + by_deg, SNAP_DEG, snaps), 360);
    } else if (drag->grip == GN_GRIP_SCALE) {
        const float factor = 1 + glms_vec3_dot(moved_mm, arm_mm) / glms_vec3_norm2(arm_mm);
        object->size_mm = drag->size_mm;
        gn_editor_scale(editor, snapped(factor * drag->size_mm, SNAP_MM, snaps) / drag->size_mm);
    } else {
        for (int axis = 0; axis < 2; axis++)
            if (drag->grip == GN_GRIP_BODY || (int)drag->grip == GN_GRIP_X + axis)
                object->at_mm.raw[axis] =
                    snapped(before->at_mm.raw[axis] + moved_mm.raw[axis], SNAP_MM, snaps);
    }
}

/* Returns the dragged object if it has been moved and is to settle, and otherwise NULL. */
static gn_object *unsettled(const gn_drag *drag, gn_editor *editor) {
    gn_object *object = drag->grip && drag->settles ? gn_scene_find(editor->scene, drag->before.id) : NULL;
    return object && !glms_vec2_eqv(object->at_mm, drag->before.at_mm) ? object : NULL;
}

const gn_object *gn_drag_landing(const gn_drag *drag, gn_editor *editor) {
    const gn_object *object = unsettled(drag, editor);
    return object ? gn_editor_support(editor, object) : NULL;
}

void gn_drag_release(gn_drag *drag, gn_editor *editor) {
    gn_object *object = unsettled(drag, editor);
    if (object)
        object->lift_mm = gn_editor_support(editor, object) ? gn_editor_resting_lift_mm(editor, object) : 0;
    if (drag->grip)
        gn_editor_commit(editor);
    drag->grip = GN_GRIP_NONE;
}

void gn_drag_cancel(gn_drag *drag, gn_editor *editor) {
    gn_object *object = drag->grip ? gn_scene_find(editor->scene, drag->before.id) : NULL;
    if (object)
        *object = drag->before;
    drag->grip = GN_GRIP_NONE;
}
