/* The quick forms against the general ones, the slopes against differences, and the fit against known
 * kernels. */
#include "core/operator/apply.h"
#include "core/operator/fit.h"
#include "support/check.h"
#include "support/gaussians.h"

enum { WIDTH = 22, HEIGHT = 17, PIXELS = 24 * 20 };

static gn_random dice;

/* Region 2 is a strip on the right. */
static gn_canvas two_regions(void) {
    gn_canvas canvas;
    assert_ok(gn_canvas_init(&canvas, WIDTH, HEIGHT, 2, &error));
    for (int i = 0; i < WIDTH * HEIGHT; i++)
        gn_canvas_assign(&canvas, i % WIDTH, i / WIDTH, i % WIDTH < 14 ? 1 : 2);
    return canvas;
}

/* About three pixels wide, in the middle of the canvas. */
static gn_planar random_part(int dimensions) {
    gn_gaussian made = random_gaussian(dimensions, &dice);
    gn_planar part = gn_planar_of(&made, 1);
    gn_planar_kernel_stretch(&(gn_planar_kernel){.count = 1, .parts = &part}, (const float[4]){3, 3, 1, 1},
                             gn_vec2(10, 8));
    return part;
}

static gn_splat splat_of(const gn_gaussian *gaussian) {
    gn_gaussian padded = *gaussian;
    padded.dimensions = 2;
    gn_planar flat = gn_planar_of(&padded, 1);
    return (gn_splat){.weight = flat.weight,
                      .mean = gn_vec2(flat.mean[0], flat.mean[1]),
                      .xx = flat.covariance[0][0],
                      .xy = flat.covariance[0][1],
                      .yy = flat.covariance[1][1],
                      .region = 1};
}

static void assert_same_splat(gn_splat a, gn_splat b) {
    assert_near3(glms_vec3_div(a.weight, b.weight), gn_grey(1), 1e-4);
    assert_near(glms_vec2_distance(a.mean, b.mean), 0, 1e-4);
    assert_near3(gn_vec3(a.xx, a.xy, a.yy), gn_vec3(b.xx, b.xy, b.yy), 1e-3);
}

TEST(the_quick_exponential_is_good_to_five_digits) {
    for (int i = 0; i < 2700; i++)
        assert_near(gn_exp_negative((float)i / 100) / exp(-i / 100.0), 1, 2e-5);
    assert_near(gn_exp_negative(28) + gn_exp_negative(1e30f) + gn_exp_negative(INFINITY), 0, 0);
}

TEST(outputs_and_their_merging_match_the_general_forms) {
    for (int inputs = 0; inputs <= 2; inputs++) {
        gn_planar part = random_part(2 + inputs);
        gn_gaussian kernel = gn_planar_gaussian(&part, 2 + inputs), merged = {.dimensions = 2};
        gn_splat sources[20];
        for (int i = 0; i < GN_COUNT(sources); i++) {
            gn_gaussian input = random_gaussian(inputs, &dice), output;
            gn_gaussian_contract(&kernel, &input, inputs, &output);
            sources[i] = splat_of(&input);
            assert_same_splat(gn_planar_output(&part, &sources[i]), splat_of(&output));
            merged = gn_gaussian_merge(&merged, &output);
        }
        gn_splats outputs = {0};
        assert_ok(gn_planar_apply(&(gn_planar_kernel){1, &part}, sources, 20,
                                  (gn_apply_options){.merge_sigmas = INFINITY}, &outputs, &error));
        assert_int_equal(outputs.count, 1);
        assert_same_splat(outputs.parts[0], splat_of(&merged));
        sources[3].mean.x = part.mean[2] + 1.01f * 3 * (sqrtf(part.covariance[2][2]) + sqrtf(sources[3].xx));
        assert_ok(gn_planar_apply(&(gn_planar_kernel){1, &part}, sources, 20, (gn_apply_options){0}, &outputs,
                                  &error));
        assert_int_equal(outputs.count, 1 + 19);
        gn_splats_free(&outputs);
    }
}

TEST(a_splat_is_its_density_within_its_region) {
    gn_canvas canvas = two_regions();
    for (int trial = 0; trial < 30; trial++) {
        gn_planar part = random_part(2);
        gn_planar_kernel_stretch(&(gn_planar_kernel){.count = 1, .parts = &part},
                                 (const float[4]){0.1f * (float)(2 + trial), 1, 1, 1},
                                 gn_vec2((float)-trial, 0));
        gn_gaussian exact = gn_planar_gaussian(&part, 2);
        gn_splat splat = splat_of(&exact);
        float picture[3 * PIXELS] = {0};
        gn_splat_draw(&canvas, &splat, 3, picture);
        for (int pixel = 0; pixel < canvas.size; pixel++) {
            vec2s at = gn_canvas_position(&canvas, pixel);
            double share = gn_gaussian_density(&exact, (double[]){at.x, at.y}) / gn_splat_peak(&splat);
            assert_near(picture[2 * PIXELS + pixel] / splat.weight.z / gn_splat_peak(&splat),
                        at.x < 14 && at.y < HEIGHT ? share : 0,
                        share > exp(-4.5) || at.x >= 14 ? 1e-4 : exp(-4.5));
        }
    }
    gn_canvas_free(&canvas);
}

static double loss_of(const gn_canvas *canvas, const gn_planar *part, const gn_splat *input, float *picture) {
    gn_random same = {5};
    for (int i = 0; i < 3 * PIXELS; i++)
        picture[i] = -0.02f * gn_random_float(&same);
    gn_splat output = gn_planar_output(part, input);
    gn_splat_draw(canvas, &output, 3, picture);
    double loss = 0;
    for (int i = 0; i < 3 * PIXELS; i++)
        loss += (double)picture[i] * picture[i] / 2;
    return loss;
}

TEST(the_slopes_through_the_splatter_and_the_operator_match_differences) {
    gn_canvas canvas = two_regions();
    canvas.sigmas = 8;
    gn_planar part = random_part(4);
    gn_gaussian source = random_gaussian(2, &dice);
    const gn_splat input = splat_of(&source), output = gn_planar_output(&part, &input);
    float picture[3 * PIXELS], misfit;
    loss_of(&canvas, &part, &input, picture);
    gn_splat output_slopes = gn_splat_gradient(&canvas, &output, 3, picture, &misfit);
    gn_planar_gradient slopes = {0};
    gn_planar_backpropagate(&part, &input, &output_slopes, &slopes);
    for (int unknown = 0; unknown < 3 + 4 + 16; unknown++) {
        const int i = (unknown + 1) / 4 - 2, j = (unknown + 1) % 4;
        const float step = 0.02f;
        double difference = 0;
        for (int side = -1; side <= 1; side += 2) {
            gn_planar moved = part;
            *(unknown < 3   ? &moved.weight.raw[unknown]
              : unknown < 7 ? &moved.mean[j]
                            : &moved.covariance[i][j]) += (float)side * step / 2;
            *(unknown < 3   ? &moved.weight.raw[unknown]
              : unknown < 7 ? &moved.mean[j]
                            : &moved.covariance[j][i]) += (float)side * step / 2;
            difference += side * loss_of(&canvas, &moved, &input, picture) / (2 * step);
        }
        float slope = unknown < 3   ? slopes.weight.raw[unknown]
                      : unknown < 7 ? slopes.mean[j]
                                    : slopes.covariance[i][j];
        assert_near(slope, difference, 0.01 * fabs(difference) + 5e-6);
    }
    gn_canvas_free(&canvas);
}

/* Adds what a kernel gives for each slice, times a sign. */
static void draw_slices(const gn_planar_kernel *kernel, float sign, const gn_slices *table) {
    for (int slice = 0; slice < table->count; slice++)
        for (int i = 0; i < kernel->count; i++) {
            gn_splat input = gn_slice_input(table, slice);
            input.weight = gn_grey(sign);
            gn_splat output = gn_planar_output(&kernel->parts[i], &input);
            gn_splat_draw(table->canvas, &output, table->channels, gn_slice(table, slice));
        }
}

static double error_of_fit(const gn_planar_kernel *truth, const gn_canvas *canvas, int count, int steps) {
    gn_slices table = {.canvas = canvas, .channels = 3, .inputs = 2, .count = 36};
    gn_planar_kernel fitted;
    assert_ok(gn_slices_alloc(&table, &error));
    for (int i = 0; i < table.count; i++)
        table.places[i] = gn_vec2((float)(i % 6) - 2.5f, floorf((float)i / 6) - 2.5f);
    draw_slices(truth, 1, &table);
    double energy = gn_slices_energy(&table);
    assert_ok(gn_kernel_fit(&table, &(gn_fit_options){count, steps, .widest_blur = 0}, &fitted, &error));
    assert_in_range(fitted.count, truth->count, count);
    draw_slices(&fitted, -1, &table);
    double left = sqrt(gn_slices_energy(&table) / (energy + 1e-30));
    gn_planar_kernel_free(&fitted);
    gn_slices_free(&table);
    return left;
}

TEST(a_fit_recovers_a_kernel_of_both_signs_in_two_regions) {
    gn_canvas canvas = two_regions();
    gn_planar parts[3] = {random_part(4), random_part(4), random_part(4)};
    parts[0].mean[0] = 2;
    parts[1].mean[1] = 15;
    parts[1].weight = glms_vec3_negate(parts[1].weight);
    parts[2].mean[0] = 15;
    parts[2].region = 2;
    const gn_planar_kernel truth = {.count = 3, .parts = parts};
    double first = error_of_fit(&truth, &canvas, 6, 0), refined = error_of_fit(&truth, &canvas, 6, 200);
    assert_below(first, 0.5);
    assert_below(refined, fmin(0.03, first / 4));
    assert_near(error_of_fit(&(gn_planar_kernel){0}, &canvas, 6, 200), 0, 0);
    gn_canvas_free(&canvas);
}

RUN_TESTS(cmocka_unit_test(the_quick_exponential_is_good_to_five_digits),
          cmocka_unit_test(outputs_and_their_merging_match_the_general_forms),
          cmocka_unit_test(a_splat_is_its_density_within_its_region),
          cmocka_unit_test(the_slopes_through_the_splatter_and_the_operator_match_differences),
          cmocka_unit_test(a_fit_recovers_a_kernel_of_both_signs_in_two_regions))
