/* Reproduces table 3.2 of Calian's thesis. As in the thesis, probes and models float under the whole sky, and
 * every face of a probe is read. Gnomon's own shader fills the slots. */
#include <stdio.h>
#include <stdlib.h>

#include "light/probe/shape.h"
#include "light/voxel/weights.h"
#include "render/relight/slot_pass.h"
#include "scene/model/source.h"
#include "scene/scene.h"
#include "studio.h"

static const char *const SCENES[] = {"builtin:still-life", "builtin:pawn", "builtin:vase"};
static const float VIEWS_DEG[] = {-60, 125};
enum { ROWS = 32, MODEL_SIDE = 32, STARS = 2, METHODS = STARS * GN_FILL_METHODS };

static const float ALBEDO = 0.8f, RAY_OFFSET = 1e-3f;

/* A voxel model is measured in cells, and its mesh has two triangles for each face. */
typedef struct {
    studio scene;
    gn_voxel_face *faces;
    int face_count;
} voxel_model;

/* Builds the model, and frees the voxels. */
static bool init_voxel_model(gn_voxels *voxels, voxel_model *model, gn_error *error) {
    voxels->cell_mm = 1;
    voxels->origin = gn_grey(0);
    model->scene.albedo = ALBEDO;
    bool ok = (model->faces = gn_voxel_faces(voxels, GN_MERGE_NOTHING, &model->face_count, error)) &&
              gn_mesh_of_voxels(voxels, GN_MERGE_NOTHING, &model->scene.mesh, error) &&
              (model->scene.raycaster = gn_raycaster_create(&model->scene.mesh, error));
    gn_voxels_free(voxels);
    return ok;
}

static void free_voxel_model(voxel_model *model) {
    gn_raycaster_destroy(&model->scene.raycaster);
    gn_mesh_free(&model->scene.mesh);
    free(model->faces);
}

static vec3s *light_faces(const voxel_model *probe, const gn_map *skies, int sky_count, gn_error *error) {
    int count = probe->face_count * GN_SLOT_TEXELS;
    shading_point *points = gn_alloc((size_t)count, sizeof *points, error);
    for (int i = 0; points && i < count; i++) {
        const gn_voxel_face *face = &probe->faces[i / GN_SLOT_TEXELS];
        vec3s normal = gn_direction_vector(face->direction);
        points[i] = (shading_point){
            .position = gn_along(gn_voxel_face_point(face, gn_slot_texel_centre(i % GN_SLOT_TEXELS)), normal,
                                 RAY_OFFSET),
            .normal = normal,
            .triangle = 0};
    }
    vec3s *shades = points ? studio_light(&probe->scene, points, count, skies, sky_count, error) : NULL;
    free(points);
    return shades;
}

/* Copies the probe's shades into their slots, and fills the other slots. If several faces share a slot, the
 * last is kept. */
static void fill(const gn_slot_pass *pass, const voxel_model *probe, const vec3s *shades,
                 const gn_slot_weights *weights, gn_slot_map *map) {
    for (int i = 0; i < probe->face_count * GN_SLOT_TEXELS; i++) {
        const gn_voxel_face *face = &probe->faces[i / GN_SLOT_TEXELS];
        map->texels[gn_slot_index(face->direction, face->occlusion)][i % GN_SLOT_TEXELS] =
            glms_vec4(shades[i], 0);
    }
    gn_target target = gn_slot_target_create();
    gn_slot_pass_fill(pass, map, weights, 0, &target);
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_FLOAT, map->texels);
    gn_target_destroy(&target);
}

/* Captures each sky with one star probe, and writes a slot map for each fill method. */
static bool capture_star(const gn_slot_pass *pass, int star, const gn_map *skies, int sky_count,
                         gn_slot_map *maps, gn_error *error) {
    gn_kit kit = {.arm_cubes = star + 1, .cube_mm = 1};
    gn_slot_weights weights[GN_FILL_METHODS];
    gn_voxels voxels;
    voxel_model probe = {0};
    bool ok = gn_slot_weights_load(kit.arm_cubes, weights, error) && gn_probe_star(&kit, &voxels, error) &&
              init_voxel_model(&voxels, &probe, error);
    vec3s *shades = ok ? light_faces(&probe, skies, sky_count, error) : NULL;
    for (int sky = 0; shades && sky < sky_count; sky++)
        for (int method = 0; method < GN_FILL_METHODS; method++)
            fill(pass, &probe, shades + sky * probe.face_count * GN_SLOT_TEXELS, &weights[method],
                 &maps[sky * METHODS + star * GN_FILL_METHODS + method]);
    ok = shades && gn_gl_check("filling slots", error);
    free(shades);
    free_voxel_model(&probe);
    return ok;
}

static vec3s look_up(const voxel_model *model, const shading_point *at, const gn_slot_map *map) {
    if (glms_vec3_norm2(at->normal) == 0)
        return gn_grey(0);
    const gn_voxel_face *face = &model->faces[at->triangle / 2];
    int texel = 0;
    for (int i = 1; i >= 0; i--) {
        int axis = gn_voxel_face_axis(face->direction, i);
        texel = texel * GN_SLOT_SIDE +
                gn_clamp((int)(GN_SLOT_SIDE * (at->position.raw[axis] - (float)face->cell.at[axis])), 0,
                         GN_SLOT_SIDE - 1);
    }
    return glms_vec3(map->texels[gn_slot_index(face->direction, face->occlusion)][texel]);
}

static bool draw_view(const char *folder, int index, const gn_map *skies, int sky_count,
                      const gn_slot_map *maps, gn_error *error) {
    voxel_model model = {0};
    gn_map pictures = {0};
    gn_voxels voxels;
    gn_path path;
    shading_point *points = gn_alloc(PIXELS, sizeof *points, error);
    bool ok = points && gn_map_alloc(&pictures, PICTURE_WIDTH, (1 + METHODS) * PICTURE_HEIGHT, error) &&
              gn_model_path(SCENES[index / GN_COUNT(VIEWS_DEG)], &path, error) &&
              gn_source_voxels(path.text, GN_UP_BY_FORMAT, &(gn_bake_options){.voxels = MODEL_SIDE},
                               (gn_listener){0}, &voxels, error) &&
              init_voxel_model(&voxels, &model, error);
    if (ok)
        studio_trace_view(&model.scene, VIEWS_DEG[index % GN_COUNT(VIEWS_DEG)], points);
    vec3s *shades = ok ? studio_light(&model.scene, points, PIXELS, skies, sky_count, error) : NULL;
    ok = shades != NULL;
    for (int sky = 0; ok && sky < sky_count; sky++) {
        for (int i = 0; i < (1 + METHODS) * PIXELS; i++)
            pictures.texels[i] = glms_vec3_scale(
                i < PIXELS ? shades[sky * PIXELS + i]
                           : look_up(&model, &points[i % PIXELS], &maps[sky * METHODS + i / PIXELS - 1]),
                ALBEDO);
        ok = write_pictures(folder, index, sky, &pictures, error);
    }
    free(shades);
    free(points);
    gn_map_free(&pictures);
    free_voxel_model(&model);
    return ok;
}

static bool set_mean_to_half(const gn_map *sky, gn_map *small, gn_error *error) {
    if (!gn_map_resampled(sky, ROWS, small, error))
        return false;
    float mean = 0;
    for (gn_cap cap = gn_cap_whole(small); gn_cap_next(&cap);)
        mean += gn_mean3(*cap.texel) * cap.solid_angle / (4 * GLM_PIf);
    for (gn_cap cap = gn_cap_whole(small); gn_cap_next(&cap);)
        *cap.texel = glms_vec3_divs(*cap.texel, 2 * mean);
    return true;
}

bool compare_voxels(const char *folder, const gn_map *skies, int count, gn_error *error) {
    puts("voxel3, global\nvoxel3, direct\nvoxel5, global\nvoxel5, direct");
    gn_headless_context *context = gn_headless_context_create(error);
    if (!context)
        return false;
    GLuint no_attributes = 0;
    glGenVertexArrays(1, &no_attributes);
    glBindVertexArray(no_attributes);
    gn_slot_pass pass = {0};
    gn_map *small = gn_alloc((size_t)count, sizeof *small, error);
    gn_slot_map *maps = gn_alloc((size_t)count * METHODS, sizeof *maps, error);
    bool ok = small && maps && gn_slot_pass_prepare(&pass, error);
    for (int sky = 0; ok && sky < count; sky++)
        ok = set_mean_to_half(&skies[sky], &small[sky], error);
    for (int star = 0; ok && star < STARS; star++)
        ok = capture_star(&pass, star, small, count, maps, error);
    for (int view = 0; ok && view < GN_COUNT(SCENES) * GN_COUNT(VIEWS_DEG); view++)
        ok = draw_view(folder, view, small, count, maps, error);
    for (int sky = 0; small && sky < count; sky++)
        gn_map_free(&small[sky]);
    free(small);
    free(maps);
    gn_slot_pass_free(&pass);
    gn_headless_context_destroy(&context);
    return ok;
}
