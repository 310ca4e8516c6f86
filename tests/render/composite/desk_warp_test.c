#include "render/composite/desk_warp.h"
#include "support/check.h"
#include "support/pictures.h"

static gn_image noise(int width, int height, gn_random *random) {
    gn_image image;
    assert_ok(gn_image_alloc(&image, width, height, &error));
    for (int i = 0; i < image.stride * height; i++)
        image.pixels[i] = (uint8_t)gn_random_bits(random);
    return image;
}

static float factor_at(const gn_image *factors, vec2s place, int channel) {
    float x = glm_clamp(place.x, 0, (float)factors->width - 1.001f),
          y = glm_clamp(place.y, 0, (float)factors->height - 1.001f), sum = 0;
    for (int i = 0; i < 4; i++) {
        int column = (int)x + i % 2, row = (int)y + i / 2;
        const uint8_t *texel = gn_image_at(factors, column, row);
        sum +=
            (1 - fabsf(x - (float)column)) * (1 - fabsf(y - (float)row)) * (float)(texel[channel] + texel[3]);
    }
    return sum / 255;
}

/* The frame's sides are no multiples of a cell, and the factors are left on every side. */
TEST(a_shadow_keeps_the_frames_noise) {
    enum { SIDE = 64, CELLS = SIDE / GN_WARP_CELL_PX };
    gn_map grey = flat_map(SIDE, SIDE, 0.7f);
    gn_image frame = image_from(with_noise(&grey, 4.0f / 255)), shaded = image_from(grey),
             factors = image_from(flat_map(2, 2, 0.4f));
    for (int i = 0; i < 4; i++)
        gn_image_at(&factors, i % 2, i / 2)[3] = 0;
    gn_grain_tile tile = {0};
    assert_ok(gn_grain_tile_update(&tile, &(gn_grain){.sizes = {4}, .level = 180}, 0, &error));
    const vec2s corners[CELLS + 1] = {0};
    for (int grainy = 0; grainy < 2; grainy++) {
        gn_warp_multiply(
            &frame, &factors,
            &(gn_warp_strip){
                .cell_count = CELLS, .upper = corners, .lower = corners, .grain = grainy ? &tile : NULL},
            &shaded);
        double squares = 0;
        for (int i = 0; i < SIDE * GN_WARP_CELL_PX; i++) {
            const int green = gn_image_at(&shaded, i % SIDE, i / SIDE)[1];
            squares += pow(green - 0.4 * 0.7 * 255, 2);
        }
        assert_near(sqrt(squares / (SIDE * GN_WARP_CELL_PX)), grainy ? 4 : 1.6, 0.35);
    }
    gn_image *all[] = {&frame, &shaded, &factors, &tile.image};
    for (int i = 0; i < GN_COUNT(all); i++)
        gn_image_free(all[i]);
}

TEST(the_warp_is_bilinear_filtering_and_a_unit_factor_changes_nothing) {
    enum { WIDTH = 150, HEIGHT = 13, LEFT = 8, TOP = 8, CELLS = 18 };
    gn_random random = {1};
    gn_image frame = noise(WIDTH, HEIGHT, &random), shaded = noise(WIDTH, HEIGHT, &random),
             factors = noise(60, 9, &random);
    const vec2s origin = gn_vec2(-4, -2), across = gn_vec2(0.47f, 0.09f), down = gn_vec2(-0.1f, 0.55f);
    vec2s upper[CELLS + 1], lower[CELLS + 1];
    for (int i = 0; i <= CELLS; i++) {
        upper[i] = glms_vec2_muladds(across, (float)(GN_WARP_CELL_PX * i), origin);
        lower[i] = glms_vec2_muladds(down, GN_WARP_CELL_PX, upper[i]);
    }
    const gn_warp_strip strip = {
        .left = LEFT, .top = TOP, .cell_count = CELLS, .upper = upper, .lower = lower};
    gn_warp_multiply(&frame, &factors, &strip, &shaded);
    for (int y = TOP; y < HEIGHT; y++)
        for (int x = LEFT; x < WIDTH; x++)
            for (int c = 0; c < 3; c++) {
                vec2s place = glms_vec2_muladds(down, (float)(y - TOP),
                                                glms_vec2_muladds(across, (float)(x - LEFT), origin));
                assert_near(gn_image_at(&shaded, x, y)[c],
                            fminf(255, gn_image_at(&frame, x, y)[c] * factor_at(&factors, place, c)), 3.5);
            }

    for (int i = 0; i < factors.stride * factors.height; i += 4)
        memcpy(factors.pixels + i, &(uint32_t){GN_UNIT_FACTOR}, 4);
    gn_warp_multiply(&frame, &factors, &strip, &shaded);
    for (int y = TOP; y < HEIGHT; y++)
        assert_memory_equal(gn_image_at(&shaded, LEFT, y), gn_image_at(&frame, LEFT, y), 4 * (WIDTH - LEFT));
    gn_image_free(&frame);
    gn_image_free(&shaded);
    gn_image_free(&factors);
}

/* Blocks under one factor take a short cut, which must not hide a texel at their edge. */
TEST(one_odd_texel_shows_wherever_it_lies_among_even_ones) {
    enum { WIDTH = 136, HEIGHT = GN_WARP_CELL_PX, CELLS = WIDTH / GN_WARP_CELL_PX, COLUMNS = 70, ROWS = 7 };
    gn_random random = {2};
    gn_image frame = noise(WIDTH, HEIGHT, &random), shaded = noise(WIDTH, HEIGHT, &random),
             factors = noise(COLUMNS, ROWS, &random);
    vec2s upper[CELLS + 1], lower[CELLS + 1];
    for (int i = 0; i <= CELLS; i++) {
        upper[i] = gn_vec2(4 * (float)i + 0.75f, 0.75f);
        lower[i] = gn_vec2(upper[i].x, 4.75f);
    }
    for (int odd = 0; odd < COLUMNS * ROWS; odd++) {
        const uint32_t even = odd % 2 ? GN_UNIT_FACTOR : 0x10a0c0e0u;
        for (int i = 0; i < COLUMNS * ROWS; i++)
            memcpy(gn_image_at(&factors, i % COLUMNS, i / COLUMNS), &(uint32_t){i == odd ? 0 : even}, 4);
        gn_warp_multiply(&frame, &factors,
                         &(gn_warp_strip){.cell_count = CELLS, .upper = upper, .lower = lower}, &shaded);
        for (int y = 0; y < HEIGHT; y++)
            for (int x = 0; x < WIDTH; x++)
                assert_near(gn_image_at(&shaded, x, y)[1],
                            (float)gn_image_at(&frame, x, y)[1] *
                                factor_at(&factors, gn_vec2((float)x / 2 + 0.75f, (float)y / 2 + 0.75f), 1),
                            1.2);
    }
    gn_image_free(&frame);
    gn_image_free(&shaded);
    gn_image_free(&factors);
}

RUN_TESTS(cmocka_unit_test(one_odd_texel_shows_wherever_it_lies_among_even_ones),
          cmocka_unit_test(a_shadow_keeps_the_frames_noise),
          cmocka_unit_test(the_warp_is_bilinear_filtering_and_a_unit_factor_changes_nothing))
