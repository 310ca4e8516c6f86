#include "support/check.h"

#include "light/face/estimator.h"

enum { WIDTH = 200, HEIGHT = 240 };

/* A picture of the template, lit by a sun, an even sky and even ground, with a ray to each. */
typedef struct {
    gn_face_estimator *reader;
    gn_raycaster *raycaster;
    gn_response response;
    gn_image image;
    gn_view view;
    gn_landmarks marks;
    mat3s face_from_world;
    gn_face_estimate reading;
} studio;

static studio set;

static void pose_head(vec3s turn_deg) {
    const gn_pose ahead = {gn_level_camera_from_world(), gn_vec3(5, -20, 800)};
    set.view.camera_from_board =
        gn_pose_moved(&ahead, (gn_motion){.turn_rad = glms_vec3_scale(turn_deg, GLM_PIf / 180)}, 1);
    set.face_from_world =
        glms_mat3_mul(glms_mat3_transpose(set.view.camera_from_board.rotation), ahead.rotation);
    for (int i = 0; i < GN_FACE_MARKS; i++)
        assert_true(gn_view_project(&set.view, set.reader->template.marks[i], &set.marks.px[i]));
}

static void open_studio(void) {
    set.response = gn_response_of_gamma(2.2f);
    set.view = (gn_view){
        .image = &set.image, .response = &set.response, .camera = gn_camera_pinhole(WIDTH, HEIGHT, 700)};
    assert_ok(set.reader = gn_face_estimator_create(&(gn_face_options){0}, &error));
    assert_ok(set.raycaster = gn_raycaster_create(&set.reader->template.mesh, &error));
    assert_ok(gn_image_alloc(&set.image, WIDTH, HEIGHT, &error));
    pose_head(gn_vec3(0, 0, 0));
}

static void close_studio(void) {
    gn_face_estimator_destroy(&set.reader);
    gn_raycaster_destroy(&set.raycaster);
    gn_image_free(&set.image);
}

static bool sees(vec3s point, vec3s normal, vec3s toward) {
    return !gn_raycast(set.raycaster, (gn_ray){gn_along(point, normal, 0.4f), toward}, 0, INFINITY,
                       &(gn_hit){0});
}

typedef struct {
    vec3s sun, albedo;
    float sun_shade, sky; /* the radiance of white that faces the sun; of the sky */
    bool bearded;
} portrait;

static vec3s shade_pixel(const portrait *it, vec2s pixel) {
    gn_hit hit;
    if (!gn_raycast(set.raycaster, gn_view_ray(&set.view, pixel), 0, INFINITY, &hit))
        return gn_vec3(0.2f, 0.3f, 0.5f);
    const gn_vertex there = gn_mesh_interpolate(&set.reader->template.mesh, hit.triangle, hit.weights);
    const vec3s sun = glms_mat3_mulv(set.face_from_world, it->sun), normal = gn_unit(there.normal);
    float shade =
        it->sun_shade * fmaxf(glms_vec3_dot(normal, sun), 0) * (float)sees(there.position, normal, sun);
    shade += it->sky * (0.7f + 0.3f * glms_vec3_dot(normal, set.face_from_world.col[2]));
    return glms_vec3_scale(it->albedo, it->bearded && there.position.z < -55 ? 0.05f * shade : shade);
}

static void shoot(portrait it) {
    for (int y = 0; y < HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++) {
            const vec3s colour = gn_saturate(shade_pixel(&it, gn_vec2((float)x, (float)y)));
            for (int c = 0; c < 3; c++)
                gn_image_at(&set.image, x, y)[2 - c] = (uint8_t)lroundf(255 * powf(colour.raw[c], 1 / 2.2f));
        }
}

static const vec3s LIGHT_SKIN = {{0.6f, 0.41f, 0.32f}}, DARK_SKIN = {{0.1f, 0.053f, 0.035f}};

static bool read_face(void) {
    return gn_face_estimator_run(set.reader, &set.view, &set.marks, &set.reading, &error);
}

TEST(a_pose_is_found_from_landmarks_of_which_some_are_wrong) {
    gn_random random = {1};
    open_studio();
    for (int i = 0; i < 20; i++) {
        const vec2s tilt = glms_vec2_subs(gn_random_point(&random), 0.5f);
        pose_head(gn_vec3(30 * tilt.x, 60 * tilt.y, 50 * gn_random_float(&random) - 25));
        set.marks.px[GN_MARK_MOUTH + i].y += 15;
        gn_pose found;
        assert_ok(gn_face_fit_pose(&set.reader->template, &set.view.camera, &set.marks, &found, &error));
        const gn_motion off = gn_motion_between(&found, &set.view.camera_from_board);
        assert_below(glm_deg(glms_vec3_norm(off.turn_rad)), 2);
        assert_below(glms_vec3_norm(off.shift_mm), 15);
    }
    close_studio();
}

TEST(the_deformation_widens_a_mouth_and_spares_the_back_of_the_head) {
    gn_face_shape shape;
    open_studio();
    const vec2s mouth = gn_landmarks_mean(&set.marks, GN_MARK_MOUTH, 12);
    for (int i = GN_MARK_MOUTH; i < GN_FACE_MARKS; i++)
        set.marks.px[i].x += 0.2f * (set.marks.px[i].x - mouth.x);
    assert_ok(gn_face_fit_shape(&set.reader->template, &set.view.camera, &set.marks, &shape, &error));
    const vec3s corner = shape.marks[GN_MARK_MOUTH];
    assert_near(corner.x / set.reader->template.marks[GN_MARK_MOUTH].x, 1.2, 0.06);
    float nearest = INFINITY;
    for (int i = 0; i < shape.mesh.vertex_count; i++)
        nearest = fminf(nearest, glms_vec3_distance(shape.mesh.vertices[i].position, corner));
    assert_below(nearest, 0.2f);
    assert_near(gn_mesh_bounds(&shape.mesh).max.y, gn_mesh_bounds(&set.reader->template.mesh).max.y, 0.5);
    gn_mesh_free(&shape.mesh);
    close_studio();
}

static void trace(gn_skin_transport *transport) {
    gn_face_shape shape = {
        .camera_from_face = set.view.camera_from_board, .mesh = set.reader->template.mesh, .marks = {{{0}}}};
    memcpy(shape.marks, set.reader->template.marks, sizeof shape.marks);
    gn_skin_read(&set.view, &set.marks, &shape, set.raycaster, &set.reading.skin);
    assert_ok(gn_skin_trace(&set.reading.skin, set.raycaster, &set.reader->grid, set.face_from_world,
                            transport, &error));
}

TEST(the_transport_is_the_cosine_where_no_nose_is_in_the_way) {
    gn_skin_transport transport;
    open_studio();
    pose_head(gn_vec3(5, 10, 20));
    shoot((portrait){
        .sun = direction_at(-90, 30), .albedo = LIGHT_SKIN, .sun_shade = 1, .sky = 0.2f, .bearded = false});
    trace(&transport);
    int shadowed = 0;
    for (int i = 0; i < transport.patches; i++) {
        const gn_skin_patch *patch = &set.reading.skin.patches[i];
        float sum = transport.hidden[i];
        for (int block = 0; block < transport.blocks; block++)
            sum += gn_skin_row(&transport, i, false)[block];
        assert_near(sum, 1, 0.02);
        assert_above(glms_vec3_distance(patch->point_mm, gn_vec3(GN_EYES_APART_MM / 2, 0, 0)), 8);
        for (int cell = i % 31; cell < GN_DOME_CELLS; cell += 31) {
            const vec3s toward = glms_mat3_mulv(set.face_from_world, set.reader->grid.directions[cell]);
            const float open = fmaxf(glms_vec3_dot(toward, patch->normal), 0) *
                               set.reader->grid.solid_angles[cell] / GLM_PIf;
            const bool lit = sees(patch->point_mm, patch->normal, toward);
            shadowed += open > 0 && !lit;
            assert_near(gn_skin_row(&transport, i, false)[cell], lit ? open : 0, 1e-6);
        }
    }
    assert_above(shadowed, 200);
    free(transport.rows);
    close_studio();
}

static void check_slopes(gn_face_cost *cost) {
    double x[GN_MAX_FACE_UNKNOWNS] = {-2, -1.2, 0.5, -0.3, -1.5, 0.1, -0.2, 0.3},
           slopes[GN_MAX_FACE_UNKNOWNS], other[GN_MAX_FACE_UNKNOWNS];
    const int count = GN_FACE_SKY + gn_sky_model_limits(cost->model, other, slopes);
    gn_sky_model_start(cost->model, 13, x + GN_FACE_SKY);
    for (int i = GN_FACE_SKY; i < count; i++)
        x[i] += 0.03 * sin(i);
    gn_face_cost_of(cost, x, slopes);
    for (int i = 0; i < count; i += i < 20 ? 1 : 5) {
        x[i] += 1e-3;
        const double above = gn_face_cost_of(cost, x, other);
        x[i] -= 2e-3;
        assert_near((above - gn_face_cost_of(cost, x, other)) / 2e-3, slopes[i],
                    0.1 + 0.03 * fabs(slopes[i]));
        x[i] += 1e-3;
    }
}

TEST(every_models_slopes_are_its_finite_differences) {
    gn_skin_transport fine, coarse;
    const gn_gmm skin_prior = gn_skin_prior();
    open_studio();
    shoot((portrait){
        .sun = direction_at(-60, 30), .albedo = LIGHT_SKIN, .sun_shade = 2, .sky = 0.2f, .bearded = false});
    trace(&fine);
    assert_ok(gn_skin_coarsen(&fine, &set.reader->grid, &coarse, &error));
    for (gn_sky_kind kind = 0; kind < GN_SKY_KINDS; kind++) {
        gn_face_cost cost = {.skin = &set.reading.skin,
                             .transport = &coarse,
                             .grid = &set.reader->grid,
                             .skin_prior = &skin_prior,
                             .ground_prior = gn_sky_needs_ground(kind) ? &set.reader->priors.ground : NULL};
        assert_ok(cost.model = gn_sky_model_create(kind, &set.reader->grid, &set.reader->priors, &error));
        check_slopes(&cost);
        gn_sky_model_destroy(&cost.model);
    }
    free(fine.rows);
    free(coarse.rows);
    close_studio();
}

TEST(the_sun_is_found_on_any_skin_and_past_a_beard_or_clipping) {
    const portrait cases[] = {{direction_at(-50, 35), LIGHT_SKIN, 0.8f, 0.2f, false},
                              {direction_at(-130, 20), DARK_SKIN, 0.8f, 0.2f, false},
                              {direction_at(-70, 25), LIGHT_SKIN, 0.8f, 0.2f, true},
                              {direction_at(-125, 45), LIGHT_SKIN, 3.5f, 0.4f, false}};
    open_studio();
    for (int i = 0; i < GN_COUNT(cases); i++) {
        pose_head(gn_vec3(5, -6, 12 - 8 * (float)i));
        shoot(cases[i]);
        set.reader->kind = i == 1 ? GN_SKY_SUN_SKY : GN_SKY_AUTOENCODER;
        assert_ok(read_face());
        assert_below(degrees_between(set.reading.solution.light.lobes[0].direction, cases[i].sun), 6);
        assert_int_equal(set.reading.advice, i == 3 ? GN_FACE_ADVICE_OVEREXPOSED : GN_FACE_ADVICE_NONE);
        const vec3s shade = gn_light_desk_shade(&set.reading.solution.light);
        assert_near(logf(shade.x / shade.z), 0, 0.3);
    }
    close_studio();
}

TEST(a_known_albedo_gives_the_lights_brightness) {
    open_studio();
    shoot((portrait){
        .sun = direction_at(-60, 30), .albedo = DARK_SKIN, .sun_shade = 4, .sky = 1, .bearded = false});
    set.reader->skin_albedo = DARK_SKIN.y;
    assert_ok(read_face());
    assert_near(gn_light_desk_shade(&set.reading.solution.light).y, 4 * sin(GLM_PI / 6) + 1, 0.5);
    close_studio();
}

TEST(a_face_that_tells_nothing_is_refused) {
    open_studio();
    shoot((portrait){
        .sun = direction_at(90, 10), .albedo = DARK_SKIN, .sun_shade = 1, .sky = 0.01f, .bearded = false});
    assert_refused(read_face(), "too dark");
    shoot((portrait){
        .sun = direction_at(-90, 10), .albedo = LIGHT_SKIN, .sun_shade = 30, .sky = 30, .bearded = false});
    assert_refused(read_face(), "overexposed");
    const gn_landmarks good = set.marks;
    for (int i = 0; i < GN_FACE_MARKS; i++)
        set.marks.px[i] = good.px[i * 7 % GN_FACE_MARKS];
    assert_refused(read_face(), "do not fit a face");
    for (int i = 0; i < GN_FACE_MARKS; i++)
        set.marks.px[i] = glms_vec2_scale(good.px[i], 0.1f);
    assert_refused(read_face(), "too small");
    for (int i = 0; i < GN_FACE_MARKS; i++)
        set.marks.px[i] = glms_vec2_adds(good.px[i], WIDTH);
    assert_refused(read_face(), "too little of the face");
    close_studio();
}

RUN_TESTS(cmocka_unit_test(a_pose_is_found_from_landmarks_of_which_some_are_wrong),
          cmocka_unit_test(the_deformation_widens_a_mouth_and_spares_the_back_of_the_head),
          cmocka_unit_test(the_transport_is_the_cosine_where_no_nose_is_in_the_way),
          cmocka_unit_test(every_models_slopes_are_its_finite_differences),
          cmocka_unit_test(the_sun_is_found_on_any_skin_and_past_a_beard_or_clipping),
          cmocka_unit_test(a_known_albedo_gives_the_lights_brightness),
          cmocka_unit_test(a_face_that_tells_nothing_is_refused))
