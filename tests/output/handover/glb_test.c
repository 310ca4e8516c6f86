/* Each test writes a file, and reads it back with the reader of models. */
#include "core/geometry/animation.h"
#include "io/model/model_file.h"
#include "output/handover/glb/nodes.h"
#include "output/handover/glb/objects.h"
#include "output/handover/single_sides.h"
#include "support/check.h"
#include "support/shapes.h"

enum { FRAMES = 3 };
static const float TIMES_S[FRAMES] = {0, 0.5f, 2};

/* The mesh's unit becomes a millimetre, which is the reader's unit too. */
static gn_mesh written_and_read(const gn_mesh *mesh, const gn_glb_material *materials,
                                const gn_glb_moment *moments) {
    gn_glb glb = {.times_s = TIMES_S, .frame_count = FRAMES};
    gn_glb_images images[2] = {0};
    const gn_trs placed = {.rotation = {{0, 0, 0, 1}}, .scale = gn_grey(1e-3f)};
    gn_glb_add_object(
        &glb, &(gn_glb_object_source){
                  "a \"name\"\n", {mesh, images}, materials, (gn_trs[]){placed, placed, placed}, moments});
    assert_null(glb.approximation);
    gn_error heard = {""};
    gn_mesh read;
    assert_ok(gn_glb_finish(&glb, "out.glb", &error) &&
              gn_mesh_read("out.glb", GN_UP_BY_FORMAT, listen_into(&heard), &read, &error));
    assert_string_equal(heard.message, "");
    assert_int_equal(read.triangle_count, mesh->triangle_count);
    return read;
}

static void add_texture(gn_mesh *mesh, uint8_t alpha) {
    gn_image image;
    assert_ok(gn_image_alloc(&image, 2, 2, &error));
    for (int i = 0; i < 4; i++)
        memcpy(gn_image_at(&image, i % 2, i / 2), (uint8_t[]){10, 20, (uint8_t)(30 + i), alpha}, 4);
    assert_ok(gn_mesh_add_texture(mesh, &image, &error));
}

static gn_mesh textured_box(void) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_vec3(-1, -2, 0), gn_vec3(1, 2, 6), gn_vec3(0.2f, 0.4f, 0.6f));
    add_texture(&mesh, 102);
    add_texture(&mesh, 255);
    for (gn_vertex *vertex = mesh.vertices; vertex < mesh.vertices + mesh.vertex_count; vertex++) {
        vertex->uv =
            gn_vec2(vertex->position.x + vertex->position.z, vertex->position.y - vertex->position.z);
        vertex->second_uv = gn_vec2(0.25f, 0.75f);
        vertex->colour = gn_vec3(1, 0.5f, 0.25f);
    }
    mesh.materials[0].texture = 0;
    return mesh;
}

TEST(every_factor_and_texture_of_a_material_comes_back) {
    gn_mesh mesh = textured_box();
    gn_glb_material own = {.material = mesh.materials[0]};
    const gn_texture_use turned = {.number = 2,
                                   .wrap = {GN_WRAP_CLAMP, GN_WRAP_MIRROR},
                                   .from_vertex = {{{{1.2f, 1.6f}}, {{2.4f, -1.8f}}, {{0.1f, 0.2f}}}},
                                   .on_second_uv = true,
                                   .is_nearest = true};
    own.material.name = gn_name_of("häute");
    own.material.alpha_cutoff = 0.3f;
    own.material.transparency = 0.125f;
    own.material.finish = (gn_finish){.metallic = 0.1f,
                                      .roughness = 0.2f,
                                      .specular_f0 = gn_vec3(0.3f, 0.2f, 0.1f),
                                      .specular_f90 = 0.5f,
                                      .anisotropy = 0.6f,
                                      .anisotropy_turn_rad = 1,
                                      .coat = 0.7f,
                                      .coat_roughness = 0.8f,
                                      .sheen = gn_vec3(0.1f, 0, 0.9f),
                                      .sheen_roughness = 0.4f,
                                      .emission = gn_vec3(3, 1, 0),
                                      .normal_scale = 2,
                                      .coat_normal_scale = 0.5f,
                                      .transmission = 0.9f,
                                      .ior = 1.3f,
                                      .thickness = 2,
                                      .absorption = gn_vec3(0, 0.5f, 1.5f)};
    for (int role = 0; role < GN_FINISH_TEXTURES; role++)
        own.material.finish.textures[role] = role == GN_TEXTURE_GLOSSINESS ? (gn_texture_use){0} : turned;
    gn_mesh read = written_and_read(&mesh, &own, NULL);
    const gn_material *back = read.materials;
    assert_string_equal(back->name.text, "häute");
    assert_near3(back->albedo, own.material.albedo, 0);
    assert_near(back->alpha_cutoff + back->transparency, 0.425, 1e-6);
    float factors[2][offsetof(gn_finish, textures) / sizeof(float)];
    memcpy(factors[0], &back->finish, sizeof factors[0]);
    memcpy(factors[1], &own.material.finish, sizeof factors[1]);
    for (int i = 0; i < GN_COUNT(factors[0]); i++)
        assert_near(factors[0][i], factors[1][i], 1e-3);
    for (int role = 0; role < GN_FINISH_TEXTURES; role++) {
        const gn_texture_use *use = &back->finish.textures[role];
        if (role == GN_TEXTURE_GLOSSINESS)
            continue;
        assert_true(use->number && use->is_nearest && use->wrap[0] == GN_WRAP_CLAMP &&
                    use->wrap[1] == GN_WRAP_MIRROR);
        assert_near(
            glms_vec2_distance(gn_vertex_uv(read.vertices, use), gn_vertex_uv(mesh.vertices, &turned)), 0,
            1e-5);
    }
    assert_memory_equal(gn_image_at(&read.textures[back->texture], 1, 1), ((uint8_t[]){10, 20, 33, 102}), 4);
    assert_near3(gn_box_size(gn_mesh_bounds(&read)), gn_vec3(2, 4, 6), 1e-5);
    assert_near3(read.vertices[0].colour, mesh.vertices[0].colour, 0);
    gn_mesh_free(&read);
    gn_mesh_free(&mesh);
}

TEST(a_paint_keeps_only_the_alpha_and_glossiness_becomes_roughness) {
    gn_mesh mesh = textured_box();
    gn_glb_material own = {.material = mesh.materials[0], .is_plain = true};
    own.material.is_blended = true;
    own.material.finish = gn_finish_of(0, 0.25f);
    own.material.finish.textures[GN_TEXTURE_GLOSSINESS] = gn_material_colour_use(&own.material);
    gn_mesh read = written_and_read(&mesh, &own, NULL);
    vec3s albedo;
    gn_mesh_albedo(&read, 0, gn_grey(1.0f / 3), &albedo);
    assert_near3(albedo, own.material.albedo, 1e-5);
    assert_near(gn_mesh_scattering(&read, 0, gn_grey(1.0f / 3)).passed.x, 0.6, 0.005);
    assert_near(gn_mesh_roughness(&read, &read.materials[0].finish, gn_vec2(0, 0)), 1 - 0.75 * 0.4, 0.005);
    gn_mesh_free(&read);

    own = (gn_glb_material){.material = mesh.materials[0]};
    read = written_and_read(&mesh, &own, NULL);
    assert_true(gn_finish_is_matte(&read.materials[0].finish));
    gn_mesh_free(&read);
    gn_mesh_free(&mesh);
}

static gn_trs random_trs(gn_random *random, bool is_even) {
    const vec2s a = gn_random_point(random), b = gn_random_point(random), c = gn_random_point(random);
    return (gn_trs){gn_vec3(a.x, a.y, b.x),
                    {{b.y - 0.5f, c.x - 0.5f, c.y - 0.5f, 0.7f}},
                    is_even ? gn_grey(0.5f + a.x) : gn_vec3(0.5f + a.x, 0.5f + b.y, 0.5f + c.x)};
}

static gn_affine random_map(gn_random *random, bool is_even) {
    const gn_trs parts = random_trs(random, is_even);
    return gn_affine_of_trs(&parts);
}

/* Each vertex has six influences, of which two name one joint, and a morph. One has no binding at all. */
static void add_random_rig(gn_mesh *mesh, gn_random *random) {
    enum { NODES = 4, JOINTS = 5, INFLUENCES = 6, VERTICES = 24 };
    gn_node nodes[NODES];
    gn_joint joints[JOINTS];
    gn_influence influences[INFLUENCES];
    gn_delta deltas[VERTICES];
    gn_binding_point points[VERTICES];
    assert_int_equal(mesh->vertex_count, VERTICES);
    for (int n = 0; n < NODES; n++)
        nodes[n] = (gn_node){n - 1, n % 2 ? GN_AFFINE_IDENTITY : random_map(random, false),
                             random_trs(random, false)};
    for (int j = 0; j < JOINTS; j++)
        joints[j] = (gn_joint){1 + j % (NODES - 1), j ? random_map(random, j % 2) : GN_AFFINE_IDENTITY};
    for (int i = 0; i < INFLUENCES; i++)
        influences[i] = (gn_influence){i % JOINTS, (float)(i + 1) / 21};
    for (int v = 0; v < VERTICES; v++) {
        deltas[v] = (gn_delta){.morph = v % 2, .position = random_trs(random, true).translation};
        points[v] = (gn_binding_point){
            mesh->vertices[v].position, mesh->vertices[v].normal, gn_grey(0), 0, INFLUENCES, v, 1};
        mesh->vertices[v].binding = v;
    }
    const gn_rig rig = {nodes,
                        joints,
                        influences,
                        (float[]){0.2f, 0.4f},
                        deltas,
                        points,
                        (float[]){0, 1, 0, 0, 0, 1, 0.6f, 0, 0, -0.8f, -0.5f, 1.5f},
                        (gn_track[]){{GN_PATH_ROTATION, 2, GN_KEYS_LINEAR, 2, 0, 2},
                                     {GN_PATH_WEIGHT, 1, GN_KEYS_LINEAR, 2, 0, 10}},
                        &(gn_clip){.track_count = 2, .duration_s = 1},
                        NODES,
                        JOINTS,
                        INFLUENCES,
                        2,
                        VERTICES,
                        VERTICES,
                        12,
                        2,
                        1};
    assert_ok(gn_rig_copy(&rig, &mesh->rig, &error));
}

/* Returns a corner's posed position from the first triangle's first, since the reader chooses its own origin.
 */
static vec3s posed_corner(const gn_mesh *mesh, gn_glb_moment moment, int triangle, int corner) {
    gn_rig_pose pose;
    gn_vertex first = *gn_mesh_corner(mesh, 0, 0), own = *gn_mesh_corner(mesh, triangle, corner);
    assert_ok(gn_rig_pose_init(&pose, &mesh->rig, &error));
    gn_rig_pose_set(&pose, moment.clip, moment.time_s);
    gn_rig_pose_apply(&pose, &first);
    gn_rig_pose_apply(&pose, &own);
    gn_rig_pose_free(&pose);
    return glms_vec3_sub(own.position, first.position);
}

TEST(a_random_rig_moves_every_vertex_as_it_did) {
    static const gn_glb_moment MOMENTS[FRAMES] = {{0, 0.3f}, {GN_REST_POSE, 0}, {0, 0.9f}};
    for (uint64_t seed = 1; seed <= 5; seed++) {
        gn_mesh mesh = {0};
        add_box(&mesh, gn_vec3(-1, -2, 0), gn_vec3(1, 2, 6), gn_grey(0.5f));
        add_random_rig(&mesh, &(gn_random){.state = seed});
        gn_mesh read = written_and_read(&mesh, &(gn_glb_material){.material = mesh.materials[0]}, MOMENTS);
        for (int frame = 0; frame < FRAMES; frame++)
            for (int i = 0; i < 3 * mesh.triangle_count; i++)
                assert_near3(posed_corner(&read, (gn_glb_moment){0, TIMES_S[frame]}, i / 3, i % 3),
                             posed_corner(&mesh, MOMENTS[frame], i / 3, i % 3), 1e-3);
        gn_mesh_free(&read);
        gn_mesh_free(&mesh);
    }
}

TEST(a_shear_is_noted_and_a_number_that_is_not_finite_is_refused) {
    gn_glb glb = {.times_s = TIMES_S, .frame_count = FRAMES};
    gn_trs moves[FRAMES] = {
        gn_glb_trs_of(&glb, &(gn_affine){.axes = {{{1, 0, 0}}, {{0.5f, 1, 0}}, {{0, 0, 1}}}})};
    assert_non_null(glb.approximation);
    moves[2].translation.x = NAN;
    gn_glb_add_node(&glb, GN_GLB_SCENE, "node", moves, FRAMES);
    assert_refused(gn_glb_finish(&glb, "bad.glb", &error), "bad.glb: a model or its animation");
    assert_false(gn_path_exists("bad.glb"));
}

TEST(a_sheet_that_was_given_two_sides_gets_one_again) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_vec3(-1, -1, 0), gn_vec3(1, 1, 1), gn_grey(0.5f));
    add_quad(&mesh, (vec3s[]){{{0, 0, 1}}, {{1, 0, 1}}, {{1, 0, 2}}, {{0, 0, 2}}}, gn_grey(0.5f));
    gn_model model = bake_quickly(&mesh, NULL, 16);
    assert_true(model.asset.mesh.triangle_count >= 16);
    assert_ok(gn_mesh_keep_single_sides(&model.asset.mesh, &error));
    assert_int_equal(model.asset.mesh.triangle_count, 14);
    gn_model_free(&model);
}

RUN_TESTS(cmocka_unit_test(every_factor_and_texture_of_a_material_comes_back),
          cmocka_unit_test(a_paint_keeps_only_the_alpha_and_glossiness_becomes_roughness),
          cmocka_unit_test(a_random_rig_moves_every_vertex_as_it_did),
          cmocka_unit_test(a_shear_is_noted_and_a_number_that_is_not_finite_is_refused),
          cmocka_unit_test(a_sheet_that_was_given_two_sides_gets_one_again))
