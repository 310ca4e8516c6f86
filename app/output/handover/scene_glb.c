#include "output/handover/scene_glb.h"

#include <stdlib.h>

#include "output/handover/glb/nodes.h"
#include "output/handover/glb/objects.h"
#include "output/handover/single_sides.h"

static const float M_PER_MM = 1e-3f, NEAR_M = 0.01f, FAR_M = 1000;

/* A file with room for one value in each of a record's frames. */
typedef struct {
    gn_glb glb;
    float *times_s;
    gn_trs *transforms;
    gn_glb_moment *moments;
} shot_file;

static bool start(shot_file *file, const gn_record *record) {
    const size_t count = (size_t)record->frame_count;
    *file = (shot_file){.glb.frame_count = record->frame_count};
    file->glb.times_s = file->times_s = gn_glb_alloc(&file->glb, count, sizeof(float));
    file->transforms = gn_glb_alloc(&file->glb, count, sizeof(gn_trs));
    file->moments = gn_glb_alloc(&file->glb, count, sizeof(gn_glb_moment));
    for (size_t i = 1; file->times_s && i < count; i++)
        file->times_s[i] = fmaxf((float)record->frames[i].time_s, nextafterf(file->times_s[i - 1], INFINITY));
    return file->times_s && file->transforms && file->moments;
}

static bool finish(shot_file *file, const char *path, gn_error *error) {
    free(file->times_s);
    free(file->transforms);
    free(file->moments);
    return gn_glb_finish(&file->glb, path, error);
}

/* Returns the transform of a node, from its own axes and origin in the board frame. */
static gn_trs node_transform(gn_glb *glb, vec3s right, vec3s up, vec3s back, vec3s origin_mm, float unit_mm) {
    const gn_affine map = {{gn_glb_axes(right), gn_glb_axes(up), gn_glb_axes(back)},
                           gn_glb_axes(glms_vec3_scale(origin_mm, M_PER_MM))};
    gn_trs transform = gn_glb_trs_of(glb, &map);
    transform.scale = gn_grey(unit_mm * M_PER_MM);
    return transform;
}

/* The mesh's +Z becomes its node's +Y. */
static gn_trs mesh_transform(gn_glb *glb, mat4s board_from_mesh, float unit_mm) {
    const gn_affine map = gn_affine_of_matrix(board_from_mesh);
    return node_transform(glb, map.axes[0], map.axes[2], glms_vec3_negate(map.axes[1]), map.origin, unit_mm);
}

/* glTF has only a field of view, so the rest of the lens is among the extras, in OpenCV's terms. */
static int add_lens(gn_glb *glb, const gn_camera *camera) {
    const float width = (float)camera->width, height = (float)camera->height,
                field_rad = 2 * atanf(height / (2 * camera->focal_px.y)),
                aspect = width * camera->focal_px.y / (height * camera->focal_px.x), *k = camera->radial,
                *p = camera->tangential, *s = camera->prism;
    int index;
    cJSON *lens = gn_glb_add(glb, "cameras", &index), *perspective = gn_glb_object(lens, "perspective"),
          *extras = gn_glb_object(lens, "extras");
    cJSON_AddStringToObject(lens, "name", "Camera");
    cJSON_AddStringToObject(lens, "type", "perspective");
    gn_glb_set(perspective, "yfov", &field_rad, 1);
    gn_glb_set(perspective, "aspectRatio", &aspect, 1);
    gn_glb_set(perspective, "znear", &NEAR_M, 1);
    gn_glb_set(perspective, "zfar", &FAR_M, 1);
    gn_glb_set(extras, "size_px", (float[]){width, height}, 2);
    gn_glb_set(extras, "focal_px", camera->focal_px.raw, 2);
    gn_glb_set(extras, "centre_px", camera->centre_px.raw, 2);
    gn_glb_set(extras, "distortion",
               (float[]){k[0], k[1], p[0], p[1], k[2], k[3], k[4], k[5], s[0], s[1], s[2], s[3]}, 12);
    return index;
}

/* A glTF camera looks along its -Z with +Y up, and ours along +Z with +Y down. */
static void add_camera(shot_file *file, const gn_record *record) {
    gn_glb *glb = &file->glb;
    for (int i = 0; i < record->frame_count; i++) {
        const gn_pose pose = gn_pose_inverse(&record->frames[i].place.camera_from_board);
        const vec3s *axes = pose.rotation.col;
        file->transforms[i] = node_transform(glb, axes[0], glms_vec3_negate(axes[1]),
                                             glms_vec3_negate(axes[2]), pose.translation_mm, 0);
        file->transforms[i].scale = gn_grey(1);
    }
    const int node = gn_glb_add_node(glb, GN_GLB_SCENE, "Camera", file->transforms, record->frame_count);
    cJSON_AddNumberToObject(gn_glb_item(glb, "nodes", node), "camera", add_lens(glb, &record->camera));
}

/* Outside its frames, an actor waits at its nearest place with no size. */
static void add_actor(shot_file *file, const gn_actor *actor, gn_glb_model model) {
    bool is_animated = false;
    for (int frame = 0; frame < file->glb.frame_count; frame++) {
        const int nearest = gn_clamp(frame - actor->first_frame, 0, actor->frame_count - 1);
        const gn_placement *placement = &actor->placements[nearest];
        file->transforms[frame] =
            mesh_transform(&file->glb, gn_board_from_model(*placement),
                           frame == actor->first_frame + nearest ? placement->size_mm : 0);
        file->moments[frame] = (gn_glb_moment){placement->stance.clip_number - 1, placement->stance.clip_s};
        is_animated |= placement->stance.clip_number > 0;
    }
    gn_glb_add_object(&file->glb, &(gn_glb_object_source){.name = actor->name.text,
                                                          .model = model,
                                                          .materials = actor->materials,
                                                          .transforms = file->transforms,
                                                          .moments = is_animated ? file->moments : NULL});
}

static void add_actors_of_mesh(shot_file *file, gn_cast *cast, int index, gn_listener listener) {
    gn_glb *glb = &file->glb;
    gn_mesh *mesh = &cast->meshes[index];
    const gn_glb_model model = {mesh, gn_glb_alloc(glb, (size_t)mesh->texture_count, sizeof(gn_glb_images))};
    const bool is_ready = model.images && gn_mesh_keep_single_sides(mesh, gn_glb_error(glb));
    for (const gn_actor *actor = cast->actors; is_ready && actor < cast->actors + cast->actor_count;
         actor++) {
        if (actor->mesh != index)
            continue;
        glb->approximation = NULL;
        add_actor(file, actor, model);
        if (glb->approximation)
            gn_tell(listener, "%s: glTF has no form for %s, so the export leaves it out", actor->name.text,
                    glb->approximation);
    }
    free(model.images);
}

bool gn_scene_glb_write(const char *path, gn_record *record, gn_listener listener, gn_error *error) {
    shot_file file;
    if (start(&file, record)) {
        add_camera(&file, record);
        for (int mesh = 0; mesh < record->cast.mesh_count; mesh++)
            add_actors_of_mesh(&file, &record->cast, mesh, listener);
    }
    return finish(&file, path, error);
}

bool gn_occluder_glb_write(const char *path, const gn_record *record, gn_error *error) {
    const gn_mesh *mesh = &record->occluder;
    shot_file file;
    gn_glb_material *materials =
        start(&file, record) ? gn_glb_alloc(&file.glb, (size_t)mesh->material_count, sizeof *materials)
                             : NULL;
    for (int m = 0; materials && m < mesh->material_count; m++)
        materials[m].material = (gn_material){.albedo = mesh->materials[m].albedo, .texture = -1};
    for (int i = 0; materials && i < record->frame_count; i++) {
        const gn_recorded_frame *frame = &record->frames[i];
        file.transforms[i] = mesh_transform(&file.glb, gn_pose_matrix(&frame->place.board_from_occluder),
                                            frame->place.occluder_is_away ? 0 : 1);
    }
    if (materials)
        gn_glb_add_object(&file.glb,
                          &(gn_glb_object_source){.name = record->occluder_is_exact ? "Probe" : "Person",
                                                  .model.mesh = mesh,
                                                  .materials = materials,
                                                  .transforms = file.transforms});
    free(materials);
    return finish(&file, path, error);
}
