#include "support/check.h"

#include "light/environment.h"
#include "light/sky/model.h"
#include "light/sky/network.h"
#include "light/sky/train.h"

static gn_sphere_grid grid;

static void random_dome(uint64_t seed, vec3s *dome) {
    gn_random random = {seed};
    gn_sphere_grid_init(&grid);
    for (int i = 0; i < 3 * GN_DOME_CELLS; i++)
        dome[i / 3].raw[i % 3] = 0.2f + gn_random_float(&random);
}

TEST(a_sun_keeps_its_power_and_turns_anticlockwise) {
    gn_random random = {1};
    gn_sphere_grid_init(&grid);
    for (int i = 0; i < 20; i++) {
        const float azimuth = 360 * gn_random_float(&random), elevation = 10 + 60 * gn_random_float(&random),
                    turn = 720 * gn_random_float(&random) - 360;
        vec3s dome[GN_DOME_CELLS] = {0}, turned[GN_DOME_CELLS], toward = gn_grey(0);
        gn_dome_add_sun(&grid,
                        &(gn_lobe){.direction = direction_at(azimuth, elevation),
                                   .rgb = gn_vec3(1, 2, 3),
                                   .sharpness = 5000},
                        dome);
        gn_dome_turn(dome, glm_rad(turn), turned);
        assert_near3(glms_vec3_scale(gn_dome_mean(&grid, turned), 2 * GLM_PIf), gn_vec3(1, 2, 3), 1e-4);
        assert_near(gn_dome_ground_shade(&grid, turned).x, sinf(glm_rad(elevation)) / GLM_PI, 0.003);
        for (int cell = 0; cell < GN_DOME_CELLS; cell++)
            toward = gn_along(toward, grid.directions[cell], turned[cell].x * grid.solid_angles[cell]);
        assert_below(degrees_between(toward, direction_at(azimuth + turn, elevation)), 0.3f);
    }
}

/* The coefficients are those of Preetham's appendix, worked out for a turbidity of 3. */
static double perez(vec3s direction, vec3s sun) {
    const double cosine = glms_vec3_dot(direction, sun);
    return (1 - 0.9269 * exp(-0.6387 / direction.z)) *
           (1 + 5.257 * exp(-2.2153 * acos(cosine)) + 0.1693 * cosine * cosine);
}

TEST(the_sky_is_preethams_and_its_parameters_can_be_read_back) {
    const double parameters[GN_SUN_SKY_PARAMETERS] = {1, 0.6, 7, log(3), 1.2, 0.1, -0.2, -0.3, 0.4};
    const gn_lobe sun = gn_sun_of(parameters);
    double found[GN_SUN_SKY_PARAMETERS];
    vec3s dome[GN_DOME_CELLS];
    gn_sphere_grid_init(&grid);
    gn_preetham_paint(&grid, parameters, dome);
    assert_near3(gn_dome_mean(&grid, dome), gn_vec3(expf(-0.3f), 1, expf(0.4f)), 1e-4);
    for (int cell = 0; cell < GN_DOME_CELLS; cell += 7)
        assert_near(dome[cell].y / dome[0].y,
                    perez(grid.directions[cell], sun.direction) / perez(grid.directions[0], sun.direction),
                    2e-3);
    gn_sun_sky_match(&grid, dome, &sun, found);
    for (int i = 0; i < GN_SUN_SKY_PARAMETERS; i++)
        assert_near(found[i], parameters[i], i == GN_SKY_TURBIDITY ? 0.11 : 1e-3);
}

static double through(gn_network *network, const vec3s *input, const vec3s *weighing) {
    float code[GN_SKY_CODE_SIZE];
    vec3s output[GN_DOME_CELLS];
    gn_network_encode(network, input, code);
    gn_network_decode(network, code, output);
    return gn_cells_dot(output, weighing, GN_DOME_CELLS);
}

TEST(the_networks_slopes_are_its_finite_differences) {
    enum { PARTS = 12 };
    const int count = gn_network_weight_count();
    float *weights = gn_alloc((size_t)count, sizeof(float[2]), &error), code_slopes[GN_SKY_CODE_SIZE];
    assert_ok(weights);
    float *slopes = weights + count;
    vec3s input[GN_DOME_CELLS], weighing[GN_DOME_CELLS];
    random_dome(1, input);
    random_dome(2, weighing);
    gn_network_init_weights(weights, 5);
    gn_network *network = gn_network_create(weights, &error);
    assert_ok(network);
    through(network, input, weighing);
    gn_network_backpropagate_decoder(network, weighing, code_slopes, slopes);
    gn_network_backpropagate_encoder(network, code_slopes, slopes);
    for (int part = 0; part < PARTS; part++) { /* the steepest weight in each stretch */
        int steepest = count / PARTS * part;
        for (int i = steepest; i < count / PARTS * (part + 1); i++)
            steepest = fabsf(slopes[i]) > fabsf(slopes[steepest]) ? i : steepest;
        weights[steepest] += 1e-3f;
        const double above = through(network, input, weighing);
        weights[steepest] -= 2e-3f;
        assert_near((above - through(network, input, weighing)) / 2e-3 / slopes[steepest], 1, 0.05);
        weights[steepest] += 1e-3f;
    }
    gn_network_destroy(&network);
    free(weights);
}

static void make_real_sky(float elevation_deg, gn_real_sky *sky) {
    static gn_light light;
    light = (gn_light){.lobes_apart = true};
    for (int cell = 0; cell < GN_SPHERE_CELLS; cell++)
        gn_light_map(&light).texels[cell] = cell < GN_DOME_CELLS ? gn_vec3(0.6f, 1, 1.6f) : gn_grey(0.3f);
    gn_light_insert_lobe(
        &light,
        (gn_lobe){.direction = direction_at(130, elevation_deg), .rgb = gn_grey(12), .sharpness = 2000});
    assert_ok(gn_light_write("sky.exr", &light, &error));
    assert_ok(gn_real_sky_read(&grid, "sky.exr", sky, &error));
    assert_near(glm_deg((float)sky->parameters[GN_SUN_ELEVATION]), elevation_deg, 1);
    assert_near(sky->parameters[GN_SUN_AZIMUTH], 0, 1e-6);
    assert_near(exp(sky->parameters[GN_SUN_POWER]), 12 / (2 * GLM_PI), 0.1);
}

TEST(training_learns_and_its_file_keeps_what_was_learned) {
    static gn_real_sky skies[2];
    gn_sky_priors raw, trained, again;
    gn_sky_errors before, after, read_back;
    gn_sphere_grid_init(&grid);
    make_real_sky(25, &skies[0]);
    make_real_sky(55, &skies[1]);
    assert_ok(gn_sky_train(&grid, skies, 2, 60, (gn_progress){0}, &trained, &error));
    assert_ok(gn_sky_evaluate(&grid, skies, 2, &trained, &after, &error));
    assert_ok(gn_sky_priors_write("mine.gns", &trained, &error) &&
              gn_sky_priors_read("mine.gns", &again, &error));
    assert_ok(gn_sky_evaluate(&grid, skies, 2, &again, &read_back, &error));
    assert_true(read_back.autoencoder == after.autoencoder);
    assert_memory_equal(&again.codes, &trained.codes, sizeof(gn_gmm));
    raw = trained;
    gn_network_init_weights(raw.weights, 1);
    assert_ok(gn_sky_evaluate(&grid, skies, 2, &raw, &before, &error));
    assert_below(after.autoencoder, 0.75f * before.autoencoder);

    trained.weights[7] = NAN;
    assert_ok(gn_sky_priors_write("broken.gns", &trained, &error));
    free(again.weights);
    assert_refused(gn_sky_priors_read("broken.gns", &again, &error), "broken.gns: its values make no sense");
    free(trained.weights);
}

TEST(the_shipped_autoencoder_keeps_a_sun_where_it_is) {
    static gn_real_sky sky;
    gn_sky_priors priors;
    gn_sky_errors errors;
    gn_sphere_grid_init(&grid);
    make_real_sky(40, &sky);
    assert_ok(gn_sky_priors_read(NULL, &priors, &error) &&
              gn_sky_evaluate(&grid, &sky, 1, &priors, &errors, &error));
    assert_below(errors.autoencoder, 0.25f);
    free(priors.weights);
}

RUN_TESTS(cmocka_unit_test(a_sun_keeps_its_power_and_turns_anticlockwise),
          cmocka_unit_test(the_sky_is_preethams_and_its_parameters_can_be_read_back),
          cmocka_unit_test(the_networks_slopes_are_its_finite_differences),
          cmocka_unit_test(training_learns_and_its_file_keeps_what_was_learned),
          cmocka_unit_test(the_shipped_autoencoder_keeps_a_sun_where_it_is))
