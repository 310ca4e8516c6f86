#include "output/handover/shot_json.h"

#include "output/handover/glb/glb.h"
#include "output/handover/lens_map.h"

enum { VERSION = 1 };

static const float M_PER_MM = 1e-3f;

/* Two tone curves are matched at the light of a surface of this albedo, or below their shoulders. */
static const float MATCHED_ALBEDO = 0.5f, BRIGHTEST_MATCH = 0.8f;

int gn_sky_number(const gn_light_keys *keys, int key) {
    const int main_key = gn_light_main_key(keys);
    return key == main_key ? 0 : key + (key < main_key);
}

static void set_number(cJSON *owner, const char *name, float value) {
    gn_glb_set(owner, name, &value, 1);
}

static void set_file(cJSON *owner, const char *name, const char *file) {
    if (file)
        cJSON_AddStringToObject(owner, name, file);
}

static void add_camera(cJSON *root, const gn_record *record) {
    const gn_blur blur = record->optics.static_blur;
    cJSON *camera = gn_glb_object(root, "camera"), *curve = gn_glb_object(camera, "curve");
    gn_glb_set(camera, "size_px", (float[]){(float)record->camera.width, (float)record->camera.height}, 2);
    cJSON_AddNumberToObject(camera, "frames_per_s", 1 / gn_record_interval_s(record));
    set_number(camera, "overscan", gn_lens_overscan(&record->camera));
    set_number(camera, "blur_px", sqrtf(fmaxf(blur.xx + blur.yy, 0) / 2));
    set_number(camera, "exposure_s", record->optics.exposure_s);
    set_number(curve, "gamma", record->curve.gamma);
    set_number(curve, "toe", record->curve.toe);
    set_number(curve, "contrast", record->curve.contrast);
    set_number(curve, "shoulder", record->curve.shoulder);
}

static void add_desk(cJSON *root, const gn_desk_texture *desk) {
    cJSON *own = gn_glb_object(root, "desk");
    gn_glb_set(own, "centre_m", glms_vec2_scale(desk->centre_mm, M_PER_MM).raw, 2);
    set_number(own, "side_m", desk->side_mm * M_PER_MM);
    gn_glb_set(own, "albedo", desk->albedo.raw, 3);
    set_number(own, "roughness", desk->real.desk_roughness > 0 ? desk->real.desk_roughness : 1);
}

static void add_light(cJSON *root, const gn_light_keys *keys, int key) {
    gn_light sky;
    gn_disc_lamp lamps[GN_MAX_LOBES];
    const int count = gn_light_split_lamps(&keys->keys[key].light, &sky, lamps);
    cJSON *light = gn_glb_append(root, "lights");
    cJSON_AddNumberToObject(light, "sky", gn_sky_number(keys, key));
    gn_glb_list(light, "lamps");
    for (int i = 0; i < count; i++) {
        cJSON *lamp = gn_glb_append(light, "lamps");
        gn_glb_set(lamp, "position_m", glms_vec3_scale(lamps[i].position_mm, M_PER_MM).raw, 3);
        set_number(lamp, "radius_m", lamps[i].radius_mm * M_PER_MM);
        gn_glb_set(lamp, "radiance", lamps[i].radiance.raw, 3);
    }
}

/* Returns the shade that the desk needs in Blender. A frame's light was read through the curve that was known
 * at the time, but the export has only the last. It was also read through the camera's saturation, which the
 * compositor applies again. */
static vec3s wanted_shade(const gn_recorded_frame *frame, gn_tone_curve last) {
    vec3s shade = frame->exposure.desk_shade;
    for (int c = 0; c < 3 && !gn_tone_curve_equal(frame->exposure.curve, last); c++) {
        const float light = glm_clamp(MATCHED_ALBEDO * shade.raw[c], 1e-4f, BRIGHTEST_MATCH);
        shade.raw[c] *=
            gn_tone_curve_decode(last, gn_tone_curve_encode(frame->exposure.curve, light)) / light;
    }
    return glms_vec3_maxv(glms_mat3_mulv(gn_saturation_matrix(1 / frame->exposure.saturation), shade),
                          gn_grey(0));
}

static void add_frame(cJSON *root, const gn_record *record, int index, const vec3s *key_shades) {
    const gn_recorded_frame *frame = &record->frames[index];
    const int key = gn_light_key_at(&record->lights, index);
    cJSON *own = gn_glb_append(root, "frames");
    cJSON_AddNumberToObject(own, "time_s", round(frame->time_s * 1e6) / 1e6);
    cJSON_AddBoolToObject(own, "tracked", frame->is_tracked);
    set_number(own, "opacity", frame->opacity);
    gn_glb_set(own, "focal_px", frame->place.focal_px.raw, 2);
    gn_glb_set(own, "centre_px", frame->place.centre_px.raw, 2);
    cJSON_AddNumberToObject(own, "light", key);
    gn_glb_set(own, "light_gain", glms_vec3_div(wanted_shade(frame, record->curve), key_shades[key]).raw, 3);
    set_number(own, "object_gain", frame->exposure.gain);
    set_number(own, "saturation", frame->exposure.saturation);
    gn_glb_set(own, "veil", frame->exposure.veil.raw, 3);
}

bool gn_shot_json_write(const char *path, const gn_record *record, const gn_shot_files *files,
                        gn_error *error) {
    cJSON *root = cJSON_CreateObject();
    cJSON_AddNumberToObject(root, "version", VERSION);
    cJSON *names = gn_glb_object(root, "files");
    set_file(names, files->footage_is_still ? "photo" : "footage", files->footage);
    set_file(names, "mattes", files->mattes);
    set_file(names, "skies", files->skies);
    set_file(names, "desk", files->desk);
    set_file(names, "lens_map", files->lens_map);
    add_camera(root, record);
    cJSON_AddBoolToObject(root, "occluder_catches_shadows", record->occluder_is_exact);
    if (files->desk)
        add_desk(root, &record->desk);
    vec3s key_shades[GN_MAX_LIGHT_KEYS] = {0};
    for (int key = 0; key < record->lights.count; key++) {
        key_shades[key] =
            glms_vec3_maxv(gn_light_desk_shade(&record->lights.keys[key].light), gn_grey(1e-9f));
        add_light(root, &record->lights, key);
    }
    for (int i = 0; i < record->frame_count; i++)
        add_frame(root, record, i, key_shades);
    const bool ok = gn_json_write(path, root, error);
    cJSON_Delete(root);
    return ok;
}
