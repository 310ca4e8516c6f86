#include "core/filter/tile_cache.h"
#include "support/check.h"
#include "support/pictures.h"

static const gn_filter_step STEPS[GN_FILTER_KINDS] = {
    {GN_FILTER_GAUSSIAN, .radius = 2},
    {GN_FILTER_BILATERAL, .radius = 2.5f, .range = 0.1f, .flow = 2, .iterations = 2},
    {GN_FILTER_DOG, .radius = 1, .length = 2.5f, .range = 0.12f, .flow = 2, .strength = 1},
    {GN_FILTER_KUWAHARA, .radius = 5, .range = 0.02f, .flow = 2},
    {GN_FILTER_COHERENCE, .radius = 2, .length = 4, .flow = 1.5f, .iterations = 1},
    {GN_FILTER_DOMAIN_TRANSFORM, .radius = 5, .range = 0.4f, .iterations = 3},
    {GN_FILTER_L0, .range = 0.14f},
    {GN_FILTER_QUANTISE, .levels = 4},
};

static gn_image filtered(const gn_image *image, gn_filter_kind kind, uint32_t wrap) {
    gn_image result;
    assert_ok(gn_recipe_apply(&(gn_recipe){1, {STEPS[kind]}}, &(gn_texture){image, {wrap, wrap}, false},
                              (gn_progress){0}, &result, &error));
    return result;
}

/* From 0.25 to 0.75, between columns 23 and 24. */
static gn_image step_edge(float noise, float width_px) {
    gn_map map = flat_map(48, 32, 0);
    for (int i = 0; i < 48 * 32; i++)
        map.texels[i] = gn_grey(0.5f + 0.25f * tanhf(((float)(i % 48) - 23.5f) / width_px) +
                                noise * normal_deviate(1, i));
    return image_from(map);
}

/* The mean and the standard deviation of a column's green. */
static vec2s column_of(const gn_image *image, int x) {
    float sum = 0, squares = 0;
    for (int y = 0; y < image->height; y++) {
        float value = gn_image_at(image, x, y)[1];
        sum += value / (float)image->height;
        squares += value * value / (float)image->height;
    }
    return gn_vec2(sum, sqrtf(fmaxf(squares - sum * sum, 0)));
}

TEST(the_smoothing_filters_take_out_noise_and_keep_an_edge) {
    const gn_filter_kind kinds[] = {GN_FILTER_BILATERAL, GN_FILTER_KUWAHARA, GN_FILTER_DOMAIN_TRANSFORM,
                                    GN_FILTER_L0};
    gn_image edge = step_edge(0.02f, 0.01f);
    for (int i = 0; i < GN_COUNT(kinds); i++) {
        gn_image result = filtered(&edge, kinds[i], GN_WRAP_MIRROR);
        assert_below(column_of(&result, 10).y, 0.4 * column_of(&edge, 10).y);
        assert_near(column_of(&result, 23).x, 64, 5);
        assert_near(column_of(&result, 24).x, 191, 5);
        gn_image_free(&result);
    }
    gn_image_free(&edge);
}

TEST(the_gaussian_softens_an_edge_coherence_steepens_it_and_the_difference_inks_its_dark_side) {
    gn_image sharp = step_edge(0, 0.01f), soft = step_edge(0, 3),
             blurred = filtered(&sharp, GN_FILTER_GAUSSIAN, GN_WRAP_CLAMP),
             steeper = filtered(&soft, GN_FILTER_COHERENCE, GN_WRAP_CLAMP),
             inked = filtered(&sharp, GN_FILTER_DOG, GN_WRAP_CLAMP);
    assert_near(column_of(&blurred, 25).x, 127.5 + 63.75 * erf(1.5 / 2 / sqrt(2)), 2);
    assert_above(column_of(&steeper, 24).x - column_of(&steeper, 23).x,
                 3 * (column_of(&soft, 24).x - column_of(&soft, 23).x));
    assert_below(column_of(&inked, 23).x, 5);
    assert_near(column_of(&inked, 24).x, 191, 1);
    assert_near(column_of(&inked, 17).x, 64, 1);
    gn_image *all[] = {&sharp, &soft, &blurred, &steeper, &inked};
    for (int i = 0; i < GN_COUNT(all); i++)
        gn_image_free(all[i]);
}

TEST(flat_colour_and_alpha_pass_through_at_any_size) {
    for (int i = 0; i < 3 * GN_FILTER_QUANTISE; i++) {
        gn_image flat = image_from(flat_map(1 + i % 4, 1 + i % 5 * 3, 0.4f));
        gn_image_at(&flat, 0, 0)[3] = 7;
        gn_image result = filtered(&flat, i / 3, (uint32_t)i % 3);
        assert_int_equal(largest_difference(&flat, &result), 0);
        gn_image_free(&flat);
        gn_image_free(&result);
    }
}

/* Spelled out three times each way, a texture must filter the same in its middle. */
TEST(every_filter_follows_the_wrap_mode) {
    enum { WIDTH = 30, HEIGHT = 26 };
    gn_image small = image_from(patchwork(WIDTH, HEIGHT, 11)), large;
    assert_ok(gn_image_alloc(&large, 3 * WIDTH, 3 * HEIGHT, &error));
    for (uint32_t wrap = 0; wrap <= GN_WRAP_MIRROR; wrap++) {
        for (int y = 0; y < large.height; y++)
            for (int x = 0; x < large.width; x++)
                memcpy(gn_image_at(&large, x, y),
                       gn_image_at(&small, gn_wrapped(x - WIDTH, wrap, WIDTH),
                                   gn_wrapped(y - HEIGHT, wrap, HEIGHT)),
                       4);
        for (gn_filter_kind kind = 0; kind < GN_FILTER_KINDS; kind++) {
            if (kind == GN_FILTER_L0 && wrap != GN_WRAP_REPEAT)
                continue; /* its gradients lean one way, and a mirror turns them */
            gn_image own = filtered(&small, kind, wrap), whole = filtered(&large, kind, wrap),
                     middle = gn_image_part(&whole, (gn_rect){WIDTH, HEIGHT, 2 * WIDTH, 2 * HEIGHT});
            int off = largest_difference(&own, &middle);
            require(off <= 1, "filter %d, wrap %u: off by %d", kind, wrap, off);
            gn_image_free(&own);
            gn_image_free(&whole);
        }
    }
    gn_image_free(&small);
    gn_image_free(&large);
}

TEST(a_part_filtered_bit_by_bit_is_that_part_of_the_whole) {
    gn_map plain = patchwork(70, 60, 11);
    gn_image image = image_from(with_noise(&plain, 0.03f)), piece;
    const gn_rect part = {23, 17, 70, 41};
    assert_ok(gn_image_alloc(&piece, 47, 24, &error));
    for (gn_filter_kind kind = 0; kind < GN_FILTER_KINDS; kind++) {
        gn_image whole = filtered(&image, kind, GN_WRAP_REPEAT), expected = gn_image_part(&whole, part);
        gn_filter_run *run = gn_filter_run_start(&(gn_recipe){.count = 1, .steps = {STEPS[kind]}},
                                                 &(gn_texture){.image = &image}, part, &error);
        assert_ok(run);
        int turns = 1;
        while (!gn_filter_run_advance(run, &(double){2000}, &piece))
            turns++;
        assert_above(turns, 3);
        assert_int_equal(largest_difference(&piece, &expected), 0);
        gn_filter_run_destroy(&run);
        gn_image_free(&whole);
    }
    gn_map_free(&plain);
    gn_image_free(&image);
    gn_image_free(&piece);
}

TEST(normals_come_out_at_unit_length) {
    gn_image bumps = image_from(patchwork(20, 20, 3)), result;
    assert_ok(gn_recipe_apply(&(gn_recipe){1, {STEPS[GN_FILTER_GAUSSIAN]}},
                              &(gn_texture){&bumps, .holds_normals = true}, (gn_progress){0}, &result,
                              &error));
    for (int i = 0; i < 400; i++) {
        const uint8_t *texel = gn_image_at(&result, i % 20, i / 20);
        assert_near(glms_vec3_distance(gn_vec3(texel[0], texel[1], texel[2]), gn_grey(127.5f)), 127.5, 1);
    }
    gn_image_free(&bumps);
    gn_image_free(&result);
}

/* Returns how many texels it filtered, and checks each against its own level, filtered whole. */
static int work_off(gn_tile_cache *cache) {
    int texels = 0, level = GN_MAX_LEVELS;
    while (gn_tile_cache_is_busy(cache)) {
        bool finished = false;
        assert_ok(gn_tile_cache_work(cache, &(double){1e4}, &finished, &error));
        assert_in_range(cache->level, 0, level);
        level = cache->level;
        if (!finished)
            continue;
        gn_image whole = filtered(&cache->levels[level].image, GN_FILTER_GAUSSIAN, GN_WRAP_REPEAT),
                 expected = gn_image_part(&whole, cache->part);
        assert_int_equal(largest_difference(&cache->result, &expected), 0);
        texels += expected.width * expected.height;
        gn_image_free(&whole);
    }
    return texels;
}

TEST(the_cache_filters_only_what_is_wanted_coarsest_first_and_once) {
    enum { TILE = GN_TILE_TEXELS * GN_TILE_TEXELS };
    gn_image image = image_from(patchwork(256, 128, 11));
    gn_tile_cache cache;
    assert_ok(gn_tile_cache_init(&cache, &(gn_recipe){1, {STEPS[GN_FILTER_GAUSSIAN]}},
                                 &(gn_texture){.image = &image}, false, &error));
    assert_int_equal(cache.level_count, 9);

    gn_tile_cache_request(&cache, gn_vec2(0.3f, 0.3f), 0.5f, 2);
    assert_int_equal(work_off(&cache), 2 * TILE);
    gn_tile_cache_request(&cache, gn_vec2(5.3f, -0.7f), 0.5f, 2); /* the same place */
    assert_false(gn_tile_cache_is_busy(&cache));
    gn_tile_cache_request(&cache, gn_vec2(0, 0.6f), -1, 2); /* on the seam */
    assert_int_equal(work_off(&cache), 2 * TILE);
    gn_tile_cache_request(&cache, gn_vec2(0.7f, 0.9f), 0, 2);
    gn_tile_cache_clear_requests(&cache);
    assert_false(gn_tile_cache_is_busy(&cache) || gn_tile_cache_is_complete(&cache));
    gn_tile_cache_free(&cache);
    gn_image_free(&image);
}

TEST(the_cache_makes_its_levels_within_the_budget_and_offers_a_coarse_one_first) {
    gn_map stripes = flat_map(301, 75, 0);
    for (int i = 0; i < stripes.width * stripes.height; i++)
        stripes.texels[i] = gn_grey((float)(i % stripes.width % 2));
    gn_image image = image_from(stripes);
    for (int is_srgb = 0; is_srgb < 2; is_srgb++) {
        gn_tile_cache cache;
        assert_ok(gn_tile_cache_init(&cache, &(gn_recipe){1, {STEPS[GN_FILTER_GAUSSIAN]}},
                                     &(gn_texture){.image = &image}, is_srgb, &error));
        gn_tile_cache_request_coarse(&cache, 40 * 10);
        gn_tile_cache_request(&cache, gn_vec2(0.5f, 0.5f), -1, 2);
        int shown[3] = {cache.level_count}, count = 1;
        while (gn_tile_cache_is_busy(&cache)) {
            double budget = 5000;
            bool finished;
            assert_ok(gn_tile_cache_work(&cache, &budget, &finished, &error));
            assert_above(budget, -20000);
            if (gn_tile_cache_finest_ready(&cache) != shown[count - 1] && count < GN_COUNT(shown))
                shown[count++] = gn_tile_cache_finest_ready(&cache);
        }
        assert_int_equal(count, 3);
        assert_int_equal(shown[1], 3);
        assert_int_equal(shown[2], 0);
        for (const gn_cached_level *level = cache.levels + 1; level < cache.levels + cache.level_count;
             level++)
            assert_int_equal(gn_image_at(&level->image, level->image.width - 1, level->image.height - 1)[1],
                             is_srgb ? 180 : 128);
        gn_tile_cache_free(&cache);
    }
    gn_image_free(&image);
}

RUN_TESTS(cmocka_unit_test(the_cache_makes_its_levels_within_the_budget_and_offers_a_coarse_one_first),
          cmocka_unit_test(the_smoothing_filters_take_out_noise_and_keep_an_edge),
          cmocka_unit_test(
              the_gaussian_softens_an_edge_coherence_steepens_it_and_the_difference_inks_its_dark_side),
          cmocka_unit_test(flat_colour_and_alpha_pass_through_at_any_size),
          cmocka_unit_test(every_filter_follows_the_wrap_mode),
          cmocka_unit_test(a_part_filtered_bit_by_bit_is_that_part_of_the_whole),
          cmocka_unit_test(normals_come_out_at_unit_length),
          cmocka_unit_test(the_cache_filters_only_what_is_wanted_coarsest_first_and_once))
