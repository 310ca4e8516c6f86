#include "render/table.h"
#include "support/check.h"
#include "support/shapes.h"

enum { MODELS = 3 };

static gn_headless_context *context;
static gn_table table;
static gn_mesh occluder;
static gn_model models[MODELS];
static gn_pose board_from_occluder;

static void start(void) {
    assert_ok(context || (context = gn_headless_context_create(&error)));
    for (int i = 0; i < MODELS; i++) {
        gn_mesh mesh = {0};
        add_box(&mesh, gn_grey(0), gn_vec3(10, 10, 10 + (float)i), gn_grey(0.5f));
        models[i] = bake_quickly(&mesh, NULL, 16);
    }
    add_box(&occluder, gn_grey(0), gn_grey(10), gn_grey(1));
    board_from_occluder = gn_pose_identity();
    memset(&table, 0, sizeof table);
    assert_ok(gn_table_init(&table, &occluder, &error));
}

static void finish(void) {
    gn_table_free(&table);
    gn_mesh_free(&occluder);
    for (int i = 0; i < MODELS; i++)
        gn_model_free(&models[i]);
    assert_ok(gn_gl_check("using the table", &error));
}

static gn_instance instance_of(uint32_t id, int model) {
    return (gn_instance){.model = &models[model], .id = id, .placement = {.size_mm = 50}};
}

static void update(const gn_instance *instances, int count) {
    assert_ok(gn_table_update(&table, &board_from_occluder, instances, count, &error));
    assert_int_equal(table.row_count, GN_FIRST_OBJECT_ROW + count);
}

enum { GEOMETRY = 1, POSE = 2, TURN = 4, MATERIAL = 8, LIGHT = 16 };

/* Updates the table with one object, and returns which revisions of a row that changed. */
static int changes_in(int row, const gn_instance *instance) {
    const gn_revisions before = table.drawn[row].revisions;
    update(instance, 1);
    const gn_revisions after = table.drawn[row].revisions;
    return GEOMETRY * (before.geometry != after.geometry) | POSE * (before.pose != after.pose) |
           TURN * (before.turn != after.turn) | MATERIAL * (before.material != after.material) |
           LIGHT * (before.light != after.light || before.light_jump != after.light_jump);
}

TEST(each_edit_raises_its_own_revisions_and_no_others) {
    const int row = GN_FIRST_OBJECT_ROW;
    start();
    gn_instance object = instance_of(7, 0);
    assert_int_equal(changes_in(row, &object), GEOMETRY | POSE | TURN | MATERIAL | LIGHT);
    assert_int_equal(changes_in(row, &object), 0);
    object.placement.centre_mm.y = 0.01f;
    assert_int_equal(changes_in(row, &object), POSE);
    object.placement.size_mm = 51;
    assert_int_equal(changes_in(row, &object), POSE);
    object.placement.turn_deg = 1;
    assert_int_equal(changes_in(row, &object), POSE | TURN);
    object.coating.whole.paint = (gn_paint){.kind = GN_PAINT_GGX, .roughness = 0.5f};
    assert_int_equal(changes_in(row, &object), MATERIAL);
    object.coating.whole.emission.col[2].x = 0.1f;
    assert_int_equal(changes_in(row, &object), MATERIAL);
    object.coating.table = &models[1].asset.table;
    assert_int_equal(changes_in(row, &object), MATERIAL);
    object.placement.stance.shift.z = 0.1f;
    assert_true(changes_in(row, &object) & GEOMETRY);
    object.model = &models[1];
    assert_true(changes_in(row, &object) & GEOMETRY);

    assert_int_equal(changes_in(GN_OCCLUDER_ROW, &object), 0);
    board_from_occluder.translation_mm.x = 1;
    assert_int_equal(changes_in(GN_OCCLUDER_ROW, &object), POSE);
    board_from_occluder.rotation = glms_mat4_pick3(glms_rotate_make(0.5f, gn_vec3(0, 0, 1)));
    assert_int_equal(changes_in(GN_OCCLUDER_ROW, &object), POSE | TURN);
    finish();
}

enum { IDS = 8 };

/* Fills `instances` with some of the ids in a random order. Now and then an id changes its model. */
static int random_scene(gn_random *random, int model_of[IDS], gn_instance instances[IDS]) {
    int count = 0;
    for (int id = 1; id < IDS; id++) {
        if (gn_random_bits(random) % 8 == 0)
            model_of[id] = (int)(gn_random_bits(random) % MODELS);
        if (gn_random_bits(random) % 4 == 0)
            continue;
        const int place = (int)(gn_random_bits(random) % (unsigned)(count + 1));
        instances[count++] = instances[place];
        instances[place] = instance_of((uint32_t)id, model_of[id]);
    }
    return count;
}

/* Each column is marked with its object's id, where a pass would keep what it had drawn. */
static void check_and_mark(int row, const gn_instance *instance, bool is_kept) {
    const uint32_t mark = is_kept ? instance->id : 0;
    assert_int_equal(table.drawn[row].instance.id, instance->id);
    assert_int_equal(table.lighting[row].captured_revision, mark);
    assert_int_equal(table.casters[row].last_revision, mark);
    assert_int_equal(table.reflections[row].seen.pose, mark);
    table.lighting[row].captured_revision = table.casters[row].last_revision = instance->id;
    table.reflections[row].seen.pose = instance->id;

    const gn_resident_model *resident = gn_table_admit(&table, instance->model, &error);
    assert_ptr_equal(table.shapes[row]->shared, &resident->shape);
    assert_ptr_equal(table.drawn[row].mesh->mesh->vertices, instance->model->asset.mesh.vertices);
    assert_ptr_equal(table.lighting[row].shared, &resident->lighting);
    assert_ptr_equal(table.textures[row], &resident->textures);
}

TEST(caches_follow_their_objects_through_any_sequence_of_scenes) {
    gn_random random = {18};
    gn_instance instances[IDS] = {0};
    const gn_model *drawn_with[IDS] = {0};
    int model_of[IDS] = {0};
    start();
    for (int frame = 0; frame < 300; frame++) {
        const int count = random_scene(&random, model_of, instances);
        update(instances, count);
        for (int i = 0; i < count; i++)
            check_and_mark(GN_FIRST_OBJECT_ROW + i, &instances[i],
                           drawn_with[instances[i].id] == instances[i].model);
        memset(drawn_with, 0, sizeof drawn_with);
        for (int i = 0; i < count; i++)
            drawn_with[instances[i].id] = instances[i].model;
    }
    finish();
}

static int resident_count(void) {
    int count = 0;
    for (int i = 0; i < GN_COUNT(table.models); i++)
        count += table.models[i].shape.model != NULL;
    return count;
}

TEST(what_belonged_to_an_object_or_a_model_is_freed_with_it) {
    start();
    const gn_instance instances[] = {instance_of(1, 0), instance_of(2, 0), instance_of(3, 1)};
    GLuint textures[3];
    update(instances, 3);
    for (int i = 0; i < 3; i++) {
        gn_target *lightmap = &table.lighting[GN_FIRST_OBJECT_ROW + i].maps.surface;
        *lightmap = gn_target_create(GL_RGBA8, 4, 4);
        textures[i] = lightmap->texture;
    }
    assert_int_equal(resident_count(), 2);
    update(instances + 1, 2);
    assert_true(!glIsTexture(textures[0]) && glIsTexture(textures[1]) && glIsTexture(textures[2]));
    assert_int_equal(resident_count(), 2);
    update(instances + 1, 1);
    assert_true(glIsTexture(textures[1]) && !glIsTexture(textures[2]));
    assert_int_equal(resident_count(), 1);
    finish();
    assert_false(glIsTexture(textures[1]));
    assert_int_equal(resident_count(), 0);
}

TEST(a_full_table_can_be_replaced_whole_in_one_frame) {
    static gn_model copies[2][GN_MAX_OBJECTS];
    gn_instance instances[GN_MAX_OBJECTS];
    start();
    for (int scene = 0; scene < 2; scene++) {
        for (int i = 0; i < GN_MAX_OBJECTS; i++) {
            copies[scene][i] = models[0];
            instances[i] = instance_of((uint32_t)(1 + i), 0);
            instances[i].model = &copies[scene][i];
        }
        update(instances, GN_MAX_OBJECTS);
        assert_int_equal(resident_count(), GN_MAX_OBJECTS);
    }
    assert_refused(gn_table_admit(&table, &models[1], &error), "more than 64 models");
    finish();
}

RUN_TESTS(cmocka_unit_test(each_edit_raises_its_own_revisions_and_no_others),
          cmocka_unit_test(caches_follow_their_objects_through_any_sequence_of_scenes),
          cmocka_unit_test(what_belonged_to_an_object_or_a_model_is_freed_with_it),
          cmocka_unit_test(a_full_table_can_be_replaced_whole_in_one_frame))
