#include "core/filter/denoise.h"
#include "core/filter/recipe.h"
#include "support/check.h"
#include "support/pictures.h"

/* Makes all but a square at the top left transparent, and magenta. Takes ownership of the map. */
static gn_cutout cut_square(gn_map colour, int side) {
    const gn_cutout cutout = {colour, flat_map(colour.width, colour.height, 1)};
    for (int y = 0; y < colour.height; y++)
        for (int x = y < side ? side : 0; x < colour.width; x++) {
            *gn_map_at(&cutout.colour, x, y) = gn_vec3(1, 0, 1);
            *gn_map_at(&cutout.alpha, x, y) = gn_grey(0);
        }
    return cutout;
}

TEST(bleeding_spreads_the_nearest_visible_colours_and_changes_none_of_them) {
    gn_cutout cutout = cut_square(flat_map(101, 37, 0.25f), 9);
    *gn_map_at(&cutout.colour, 100, 36) = gn_grey(0.75f);
    *gn_map_at(&cutout.alpha, 100, 36) = gn_grey(0.01f);
    assert_ok(gn_cutout_bleed(&cutout, &error));
    for (int i = 0; i < 101 * 37; i++)
        assert_near3(cutout.colour.texels[i], gn_grey(glm_clamp(cutout.colour.texels[i].y, 0.25f, 0.75f)),
                     1e-5);
    assert_near(gn_map_at(&cutout.colour, 8, 8)->x, 0.25, 0);
    assert_near(gn_map_at(&cutout.colour, 100, 36)->x, 0.75, 0);
    assert_near(gn_map_at(&cutout.colour, 9, 4)->x, 0.25, 0.01);
    assert_near(gn_map_at(&cutout.colour, 99, 36)->x, 0.75, 0.05);
    assert_near(gn_map_at(&cutout.alpha, 9, 4)->x, 0, 0);
    gn_cutout_free(&cutout);
}

TEST(noise_is_measured_only_where_the_picture_shows) {
    gn_map flat = flat_map(400, 400, 0.5f);
    gn_cutout cutout = cut_square(with_noise(&flat, 0.04f), 70);
    assert_ok(gn_cutout_bleed(&cutout, &error));
    assert_near(gn_estimate_visible_noise(&cutout), 0.04, 0.004);
    gn_cutout_free(&cutout);
    gn_map_free(&flat);
}

TEST(a_recipe_filters_a_map_as_it_does_an_image) {
    const gn_recipe RECIPES[] = {{1, {{.kind = GN_FILTER_GAUSSIAN, .radius = 2}}},
                                 {1, {{.kind = GN_FILTER_L0, .strength = 0.02f}}}};
    gn_image image = image_from(patchwork(270, 20, 9));
    gn_map values;
    assert_ok(gn_map_decode(&image, false, &values, &error));
    for (int i = 0; i < GN_COUNT(RECIPES); i++) {
        gn_image expected;
        gn_map filtered;
        assert_ok(gn_recipe_apply(&RECIPES[i],
                                  &(gn_texture){.image = &image, .wrap = {GN_WRAP_REPEAT, GN_WRAP_REPEAT}},
                                  (gn_progress){0}, &expected, &error) &&
                  gn_recipe_apply_to_map(&RECIPES[i], &values, GN_WRAP_REPEAT, (gn_progress){0}, &filtered,
                                         &error));
        gn_image rounded = image_from(filtered);
        assert_below(largest_difference(&rounded, &expected), 2);
        assert_above(largest_difference(&rounded, &image), 4);
        gn_image_free(&rounded);
        gn_image_free(&expected);
    }
    gn_map_free(&values);
    gn_image_free(&image);
}

RUN_TESTS(cmocka_unit_test(bleeding_spreads_the_nearest_visible_colours_and_changes_none_of_them),
          cmocka_unit_test(noise_is_measured_only_where_the_picture_shows),
          cmocka_unit_test(a_recipe_filters_a_map_as_it_does_an_image))
