#include "fuzz/targets.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <xxhash.h>

#include "core/geometry/animation.h"
#include "io/image_file.h"
#include "io/map/map_file.h"
#include "io/model/gltf_file.h"
#include "io/model/vox_file.h"
#include "io/video/mjpeg.h"
#include "io/video/network_stream.h"
#include "light/face/fit.h"
#include "light/probe/kit.h"
#include "light/probe/shape.h"
#include "operator/poisson/kernel_file.h"
#include "operator/poisson/solve.h"
#include "scene/look/look.h"
#include "scene/reflect/merl.h"
#include "scene/scene_file.h"

#include "camera/camera_file.h"
#include "light/sky/priors.h"
#include "scene/model/baked_file.h"
#include "scene/spectral/spectral_file.h"
#include "scene/transfer/gaussian_light.h"

static void insist(bool condition, const char *what) {
    if (!condition) {
        fprintf(stderr, "%s\n", what);
        abort();
    }
}

/* Writes the parts one after the other, and returns the path. */
static const char *save_both(const char *path, const void *head, size_t head_size, const void *tail,
                             size_t tail_size) {
    FILE *file = fopen(path, "wb");
    insist(file && fwrite(head, 1, head_size, file) == head_size &&
               fwrite(tail, 1, tail_size, file) == tail_size && fclose(file) == 0,
           "cannot write the input");
    return path;
}

static const char *save(const char *path, const void *data, size_t size) {
    return save_both(path, data, size, "", 0);
}

/* What opens must also be saved and open again. */
static bool read_scene(const uint8_t *data, size_t size, gn_error *error) {
    static gn_scene scene, again;
    scene.count = again.count = scene.edit_count = again.edit_count = 0;
    if (!gn_scene_read(save("input.json", data, size), (gn_listener){0}, &scene, error))
        return false;
    insist(!gn_scene_write("again.json", &scene, error) ||
               (gn_scene_read("again.json", (gn_listener){0}, &again, error) && again.count == scene.count),
           error->message);
    return true;
}

static bool read_kit(const uint8_t *data, size_t size, gn_error *error) {
    static gn_kit kit;
    gn_probe_shape shape = {0};
    bool ok = gn_kit_load(save("input.json", data, size), &kit, error) &&
              (gn_probe_shape_build(&kit, &shape, error) || gn_fail_in(error, "input.json"));
    gn_mesh_free(&shape.mesh);
    return ok;
}

/* Whatever opens must also be able to filter. */
static bool read_look(const uint8_t *data, size_t size, gn_error *error) {
    static gn_look look;
    uint8_t pixels[4 * 3 * 2];
    for (size_t i = 0; i < sizeof pixels; i++)
        pixels[i] = (uint8_t)(i * i * size);
    const gn_texture texture = {.image =
                                    &(gn_image){.width = 3, .height = 2, .stride = 4 * 3, .pixels = pixels},
                                .wrap = {size % 3, size / 3 % 3}};
    bool ok = gn_look_load(save("input.json", data, size), (gn_listener){0}, &look, error);
    for (gn_channel channel = 0; ok && channel < GN_CHANNELS; channel++) {
        gn_image result;
        insist(gn_look_apply(&look, channel, &texture, (gn_progress){0}, &result, error), error->message);
        gn_image_free(&result);
    }
    return ok;
}

static bool read_camera(const uint8_t *data, size_t size, gn_error *error) {
    gn_camera_file file;
    if (!gn_camera_file_read(save("input.yml", data, size), (gn_listener){0}, &file, error))
        return false;
    gn_camera_file_fit(&file, 720, 1280, gn_orientation_of_exif(1 + (int)(size % 8)), (gn_listener){0},
                       &(gn_camera){0}, NULL);
    return true;
}

/* The small limit keeps a forged size from costing much time. */
static bool read_photo(const uint8_t *data, size_t size, gn_error *error) {
    gn_photo photo;
    const bool ok = gn_photo_read(save("input.photo", data, size),
                                  (gn_photo_request){.max_side = 256, .is_deep = size % 2}, (gn_listener){0},
                                  &photo, error);
    gn_image_free(&photo.image);
    free(photo.deep.samples);
    return ok;
}

static bool read_vox(const uint8_t *data, size_t size, gn_error *error) {
    gn_voxels voxels = {0};
    bool ok = gn_vox_read(save("input.vox", data, size), &voxels, error);
    gn_voxels_free(&voxels);
    return ok;
}

/* The checksum is added here, or no change would get past it. */
static const char *save_sealed(const char *path, const void *data, size_t size) {
    return save_both(path, data, size, &(uint64_t){XXH3_64bits(data, size)}, sizeof(uint64_t));
}

static bool read_baked(const uint8_t *data, size_t size, gn_error *error) {
    static const gn_gaussian_light LIGHT = {
        .count = 2,
        .wide_count = 1,
        .parts = {{{{1, 1, 1}}, {{0.5f, 0.5f}}, .xx = 1, .yy = 1}, {{{1, 1, 1}}, .mean = {{0.3f, 0.6f}}}}};
    gn_model model;
    gn_splats splats = {0};
    bool ok = gn_model_read(save_sealed("input.gnb", data, size), &model, error);
    for (int map = 0; model.transfer.kind == GN_TRANSFER_GAUSSIANS && map < GN_MAPS; map++)
        gn_gaussian_map_apply(
            &model.transfer.gaussians.maps[map],
            &(gn_gaussian_lighting){
                .direct = &LIGHT, .whole = &LIGHT, .desk_albedo = gn_grey(1), .bounce_gain = gn_grey(1)},
            &splats, NULL);
    gn_splats_free(&splats);
    gn_model_free(&model);
    return ok;
}

static bool read_kernel(const uint8_t *data, size_t size, gn_error *error) {
    gn_poisson_kernel kernel;
    gn_map values = {0};
    bool ok = gn_poisson_kernel_read(save_sealed("input.gnk", data, size), &kernel, error);
    if (ok && kernel.domain.width * kernel.domain.height <= 256)
        insist(gn_map_alloc(&values, kernel.domain.width, kernel.domain.height, error) &&
                   gn_poisson_solve(&kernel, &values, error),
               error->message);
    gn_map_free(&values);
    gn_poisson_kernel_free(&kernel);
    return ok;
}

/* The weights are too many to fuzz, so an input replaces the start of the shipped file. */
static bool read_priors(const uint8_t *data, size_t size, gn_error *error) {
    gn_path path;
    gn_bytes file;
    gn_sky_priors priors;
    insist(gn_path_of_data("assets/face/skies.gns", &path, error) &&
               gn_file_read(path.text, GN_MEGABYTES(2), &file, error),
           error->message);
    const size_t whole = file.size - sizeof(uint64_t);
    memcpy(file.data, data, size < whole ? size : whole);
    save_sealed("input.gns", file.data, size % 7 ? whole : size % whole);
    free(file.data);
    if (!gn_sky_priors_read("input.gns", &priors, error))
        return false;
    double point[GN_MAX_GMM_SIZE] = {0}, slopes[GN_MAX_GMM_SIZE] = {0};
    insist(isfinite(gn_gmm_negative_log_density(&priors.sun_sky, point, slopes)), "a density is not finite");
    free(priors.weights);
    return true;
}

/* Whatever opens must be fitted or refused. */
static bool read_landmarks(const uint8_t *data, size_t size, gn_error *error) {
    static gn_face_template template;
    const gn_camera camera = gn_camera_pinhole(640, 480, 600);
    int count;
    gn_pose pose;
    insist(template.mesh.vertex_count || gn_face_template_read(NULL, &template, error), error->message);
    gn_landmarks *frames =
        gn_landmarks_read(save(size % 2 ? "input.pts" : "input.csv", data, size), &count, error);
    if (!frames)
        return false;
    insist(!gn_face_fit_pose(&template, &camera, frames, &pose, NULL) || gn_finite3(pose.translation_mm),
           "a pose is not finite");
    free(frames);
    return true;
}

static bool read_spectral(const uint8_t *data, size_t size, gn_error *error) {
    static gn_reradiation material;
    const char *path = save("input.csv", data, size);
    bool ok = gn_reradiation_read(path, &material, error) ||
              gn_spectrum_read(path, 1, &material.reflectance, error) ||
              gn_spectrum_read(path, 3, &material.reflectance, error);
    gn_spectrum bounced = gn_spectrum_bounce(&material.reflectance, &material);
    insist(!ok || gn_finite3(gn_spectrum_xyz(&bounced, &bounced)), "a value is not finite");
    return ok;
}

/* A file has 35 MB, so an input with the right header is repeated to fill one. */
static bool read_merl(const uint8_t *data, size_t size, gn_error *error) {
    static const int32_t HEADER[] = {90, 90, 180};
    static uint8_t samples[sizeof(double[3]) * 90 * 90 * 180];
    bool fills = size > 256 && memcmp(data, HEADER, sizeof HEADER) == 0;
    for (size_t at = 0, step = size - sizeof HEADER; fills && at < sizeof samples; at += step)
        memcpy(samples + at, data + sizeof HEADER, at + step < sizeof samples ? step : sizeof samples - at);
    gn_merl *merl =
        gn_merl_read(fills ? save_both("input.binary", HEADER, sizeof HEADER, samples, sizeof samples)
                           : save("input.binary", data, size),
                     error);
    bool ok = merl != NULL;
    for (size_t i = 0; ok && i + 6 <= size; i += 6) {
        const uint8_t *b = data + i;
        insist(gn_finite3(
                   gn_merl_eval(merl, gn_unit(gn_vec3((float)b[0] - 128, (float)b[1] - 128, (float)b[2] + 1)),
                                gn_unit(gn_vec3((float)b[3] - 128, (float)b[4] - 128, (float)b[5] + 1)))),
               "a sample is not finite");
    }
    gn_merl_destroy(&merl);
    return ok;
}

/* A camera's frame, and the address that it came from, which no message may show with its password. */
static bool read_stream(const uint8_t *data, size_t size, gn_error *error) {
    char address[256];
    snprintf(address, sizeof address, "http://ada:\x01%.*s@phone", (int)(size < 200 ? size : 200),
             (const char *)data);
    insist(!gn_stream_address_check(address, error) && !strstr(error->message, "ada:\x01"), error->message);
    gn_image image;
    const bool ok = gn_mjpeg_decode(data, size, &image);
    gn_image_free(&image);
    return ok || gn_fail(error, "input.jpg: is broken");
}

static bool read_sky(const uint8_t *data, size_t size, gn_error *error) {
    gn_map sky;
    bool ok = gn_sky_read(save("input.exr", data, size), &sky, error);
    gn_map_free(&sky);
    return ok;
}

static void check_companion(void *context, const char *path) {
    (void)context;
    insist(path[0], "a companion has no name");
}

/* Whatever opens must be a sound mesh, and must move. */
static bool read_model(const char *path, gn_error *error) {
    gn_mesh mesh;
    gn_rig_pose pose;
    gn_mesh_list_companions(path, (gn_path_visitor){check_companion, NULL});
    if (!gn_mesh_read(path, GN_UP_BY_FORMAT, (gn_listener){0}, &mesh, error))
        return false;
    insist(gn_rig_is_valid(&mesh.rig) && gn_rig_pose_init(&pose, &mesh.rig, error), "the rig is not valid");
    for (int t = 0; t < mesh.triangle_count; t++) {
        for (int c = 0; c < 3; c++)
            insist(mesh.triangles[t].corners[c] < (uint32_t)mesh.vertex_count, "a corner is out of range");
        insist(gn_finite3(gn_mesh_scattering(&mesh, t, gn_grey(1.0f / 3)).albedo), "a colour is not finite");
    }
    gn_rig_pose_set(&pose, mesh.rig.clip_count - 1, 0.5f);
    for (int v = 0; v < mesh.vertex_count; v++) {
        insist((mesh.vertices[v].binding > 0) == (mesh.rig.clip_count > 0), "a vertex has a wrong binding");
        gn_rig_pose_apply(&pose, &mesh.vertices[v]);
    }
    gn_rig_pose_free(&pose);
    gn_mesh_free(&mesh);
    return true;
}

static bool read_ply(const uint8_t *data, size_t size, gn_error *error) {
    return read_model(save("input.ply", data, size), error);
}

static bool read_stl(const uint8_t *data, size_t size, gn_error *error) {
    return read_model(save("input.stl", data, size), error);
}

/* Each parser skips the other's keys, so one input is both the model and its materials. */
static bool read_obj(const uint8_t *data, size_t size, gn_error *error) {
    static const uint8_t TGA[] = {0, 0, 3, [12] = 2, 0, 2, 0, 8, 0, 0, 90, 180, 255};
    save("map.tga", TGA, sizeof TGA);
    save("input.mtl", data, size);
    return read_model(save("input.obj", data, size), error);
}

/* glTF 1 is left out, since Assimp reads it. */
static bool read_gltf(const uint8_t *data, size_t size, gn_error *error) {
    gn_import import = {.path = save("input.gltf", data, size)};
    gn_gltf gltf = {0};
    const bool is_first = gn_file_read(import.path, size + 1, &import.content, NULL) &&
                          gn_gltf_open(&gltf, &import, NULL) && !gltf.root;
    gn_gltf_close(&gltf);
    free(import.content.data);
    return is_first ? gn_fail(error, "%s: is glTF 1", import.path) : read_model(import.path, error);
}

const fuzz_target FUZZ_TARGETS[] = {{"scene", read_scene},
                                    {"kit", read_kit},
                                    {"camera", read_camera},
                                    {"photo", read_photo},
                                    {"vox", read_vox},
                                    {"baked", read_baked},
                                    {"merl", read_merl},
                                    {"sky", read_sky},
                                    {"stream", read_stream},
                                    {"ply", read_ply},
                                    {"stl", read_stl},
                                    {"obj", read_obj},
                                    {"gltf", read_gltf},
                                    {"kernel", read_kernel},
                                    {"spectral", read_spectral},
                                    {"look", read_look},
                                    {"priors", read_priors},
                                    {"landmarks", read_landmarks},
                                    {0}};

bool fuzz_once(const fuzz_target *target, const uint8_t *data, size_t size) {
    gn_error error = {""};
    bool accepted = target->read(data, size, &error);
    insist(accepted || strstr(error.message, "input."), error.message);
    return accepted;
}
