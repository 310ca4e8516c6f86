/* Table 3.2 of the thesis. As there, probes and models float in the whole sky, and every face of a probe is
 * read. The product's shader fills the slots. */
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

static const float ALBEDO = 0.8f, LIFT = 1e-3f;

/* Voxels in cells, with two triangles for each face. */
typedef struct {
    studio scene;
    gn_voxel_face *faces;
    int face_count;
} subject;

/* Takes the voxels. */
static bool set_subject(gn_voxels *voxels, subject *model, gn_error *error) {
    voxels->cell_mm = 1;
    voxels->origin = gn_grey(0);
    model->scene.albedo = ALBEDO;
    bool ok = (model->faces = gn_voxel_faces(voxels, GN_MERGE_NOTHING, &model->face_count, error)) &&
              gn_mesh_of_voxels(voxels, GN_MERGE_NOTHING, &model->scene.mesh, error) &&
              (model->scene.raycaster = gn_raycaster_create(&model->scene.mesh, error));
    gn_voxels_free(voxels);
    return ok;
}

static void free_subject(subject *model) {
    gn_raycaster_destroy(&model->scene.raycaster);
    gn_mesh_free(&model->scene.mesh);
    free(model->faces);
}

static vec3s *light_faces(const subject *probe, const gn_map *skies, int sky_count, gn_error *error) {
    int count = probe->face_count * GN_SLOT_TEXELS;
    spot *spots = gn_alloc((size_t)count, sizeof *spots, error);
    for (int i = 0; spots && i < count; i++) {
        const gn_voxel_face *face = &probe->faces[i / GN_SLOT_TEXELS];
        vec3s normal = gn_direction_vector(face->direction);
        spots[i] =
            (spot){.position = gn_along(gn_voxel_face_point(face, gn_slot_texel_centre(i % GN_SLOT_TEXELS)),
                                        normal, LIFT),
                   .normal = normal,
                   .triangle = 0};
    }
    vec3s *shades = spots ? studio_light(&probe->scene, spots, count, skies, sky_count, error) : NULL;
    free(spots);
    return shades;
}

/* Of several faces for one slot, the last is kept. */
static void fill(const gn_slot_pass *pass, const subject *probe, const vec3s *shades,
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

/* Writes two of each sky's METHODS maps. */
static bool capture_star(const gn_slot_pass *pass, int star, const gn_map *skies, int sky_count,
                         gn_slot_map *maps, gn_error *error) {
    gn_kit kit = {.arm_cubes = star + 1, .cube_mm = 1};
    gn_slot_weights weights[GN_FILL_METHODS];
    gn_voxels voxels;
    subject probe = {0};
    bool ok = gn_slot_weights_load(kit.arm_cubes, weights, error) && gn_probe_star(&kit, &voxels, error) &&
              set_subject(&voxels, &probe, error);
    vec3s *shades = ok ? light_faces(&probe, skies, sky_count, error) : NULL;
    for (int sky = 0; shades && sky < sky_count; sky++)
        for (int method = 0; method < GN_FILL_METHODS; method++)
            fill(pass, &probe, shades + sky * probe.face_count * GN_SLOT_TEXELS, &weights[method],
                 &maps[sky * METHODS + star * GN_FILL_METHODS + method]);
    ok = shades && gn_gl_check("filling slots", error);
    free(shades);
    free_subject(&probe);
    return ok;
}

static vec3s look_up(const subject *model, const spot *at, const gn_slot_map *map) {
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
    subject model = {0};
    gn_map pictures = {0};
    gn_voxels voxels;
    gn_path path;
    spot *spots = gn_alloc(PIXELS, sizeof *spots, error);
    bool ok = spots && gn_map_alloc(&pictures, PICTURE_WIDTH, (1 + METHODS) * PICTURE_HEIGHT, error) &&
              gn_model_path(SCENES[index / GN_COUNT(VIEWS_DEG)], &path, error) &&
              gn_source_voxels(path.text, GN_UP_BY_FORMAT, MODEL_SIDE, (gn_listener){0}, &voxels, error) &&
              set_subject(&voxels, &model, error);
    if (ok)
        studio_look(&model.scene, VIEWS_DEG[index % GN_COUNT(VIEWS_DEG)], spots);
    vec3s *shades = ok ? studio_light(&model.scene, spots, PIXELS, skies, sky_count, error) : NULL;
    ok = shades != NULL;
    for (int sky = 0; ok && sky < sky_count; sky++) {
        for (int i = 0; i < (1 + METHODS) * PIXELS; i++)
            pictures.texels[i] = glms_vec3_scale(
                i < PIXELS ? shades[sky * PIXELS + i]
                           : look_up(&model, &spots[i % PIXELS], &maps[sky * METHODS + i / PIXELS - 1]),
                ALBEDO);
        ok = write_pictures(folder, index, sky, &pictures, error);
    }
    free(shades);
    free(spots);
    gn_map_free(&pictures);
    free_subject(&model);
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
