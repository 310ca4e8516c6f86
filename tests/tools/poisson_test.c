#include "operator/poisson/kernel_file.h"
#include "operator/poisson/solve.h"
#include "support/check.h"

enum { SIDE = 40 };

typedef struct {
    gn_poisson_kernel kernel;
    vec3s texels[SIDE * SIDE], expected[SIDE * SIDE];
    gn_map values;
} problem;

static problem posed;

static void pose(bool (*is_inside)(int x, int y), vec3s (*value_at)(int x, int y), int gaussians) {
    uint8_t inside[SIDE * SIDE];
    gn_poisson_kernel_free(&posed.kernel);
    for (int i = 0; i < SIDE * SIDE; i++) {
        inside[i] = is_inside(i % SIDE, i / SIDE);
        posed.expected[i] = value_at(i % SIDE, i / SIDE);
        posed.texels[i] = inside[i] ? gn_grey(99) : posed.expected[i];
    }
    posed.values = (gn_map){SIDE, SIDE, posed.texels};
    assert_ok(gn_domain_init(&posed.kernel.domain, inside, SIDE, SIDE, &error) &&
              (!gaussians || gn_poisson_kernel_fit(&posed.kernel, gaussians, 80, (gn_progress){0}, &error)));
}

static bool is_room(int index) {
    return gn_domain_component(&posed.kernel.domain, index % SIDE, index / SIDE);
}

static float mean_error(void) {
    float sum = 0, count = 0;
    for (int i = 0; i < SIDE * SIDE; i++) {
        sum += gn_largest_difference(posed.texels[i], posed.expected[i]);
        count += (float)is_room(i);
    }
    return sum / count;
}

static bool in_disc(int x, int y) {
    return hypotf((float)x - 19.5f, (float)y - 19.5f) < 18;
}

static vec3s harmonics(int x, int y) {
    float u = ((float)x - 19.5f) / 19, v = ((float)y - 19.5f) / 19;
    return gn_vec3(0.5f + u / 2, 0.5f + u * v, 0.4f * (u * u * u - 3 * u * v * v));
}

TEST(walks_and_the_kernel_both_give_harmonic_functions_on_a_disc) {
    pose(in_disc, harmonics, 150);
    assert_ok(gn_poisson_solve_by_walks(&posed.kernel.domain, 400, &posed.values, (gn_progress){0}, &error));
    assert_below(mean_error(), 0.02);
    assert_ok(gn_poisson_solve(&posed.kernel, &posed.values, &error));
    assert_below(mean_error(), 0.015);
}

TEST(the_inverse_finds_the_boundary_from_all_or_part_of_the_solution) {
    static vec3s marks[SIDE * SIDE];
    const gn_map known = {SIDE, SIDE, marks};
    const gn_domain *domain = &posed.kernel.domain;
    if (!posed.kernel.gaussians.count)
        pose(in_disc, harmonics, 150);
    assert_refused(gn_poisson_invert(&posed.kernel, &known, &posed.values, &error), "too little");
    for (int is_partial = 0; is_partial < 2; is_partial++) {
        for (int i = 0; i < SIDE * SIDE; i++) {
            marks[i] = gn_grey(!is_partial || (i % 3 == 0 && i / SIDE % 3 == 0) ? 1 : 0);
            posed.texels[i] = is_room(i) && marks[i].x > 0 ? posed.expected[i] : gn_grey(99);
        }
        assert_ok(gn_poisson_invert(&posed.kernel, is_partial ? &known : NULL, &posed.values, &error));
        float sum = 0;
        for (const gn_edge *edge = domain->edges; edge < domain->edges + domain->edge_count; edge++)
            sum += gn_largest_difference(*gn_map_at(&posed.values, edge->x, edge->y),
                                         harmonics(edge->x, edge->y));
        assert_below(sum / (float)domain->edge_count, 0.04);
    }
}

/* A room with a free-standing wall and a pillar. A diagonal one pixel thin cuts off a corner. */
static bool in_house(int x, int y) {
    return x > 0 && y > 0 && x < SIDE - 1 && y < SIDE - 1 && x + y != 12 &&
           !(abs(2 * x - 41) == 1 && y > 10 && y < 30) && !(abs(x - 30) < 2 && abs(y - 30) < 2);
}

static vec3s house_values(int x, int y) {
    return gn_grey(x + y <= 12                            ? 0.25f
                   : x == 20 && y > 10 && y < 30          ? 1
                   : x > 25 && x < 35 && y > 25 && y < 35 ? 0.6f
                                                          : 0);
}

TEST(inner_walls_match_relaxation) {
    pose(in_house, house_values, 400);
    assert_int_equal(posed.kernel.domain.component_count, 2);
    for (int sweep = 0; sweep < 600; sweep++)
        for (int i = 0; i < SIDE * SIDE; i++)
            if (is_room(i))
                posed.expected[i] = gn_grey((posed.expected[i - 1].x + posed.expected[i + 1].x +
                                             posed.expected[i - SIDE].x + posed.expected[i + SIDE].x) /
                                            4);
    assert_ok(gn_poisson_solve(&posed.kernel, &posed.values, &error));
    assert_below(mean_error(), 0.015);
    assert_near(gn_map_at(&posed.values, 5, 6)->x, 0.25, 0.01);
    assert_above(gn_map_at(&posed.values, 19, 20)->x, 0.8);
    assert_below(gn_map_at(&posed.values, 22, 20)->x, 0.1);
}

TEST(every_edge_of_a_random_mask_is_in_one_cell_and_every_walk_stays_in_its_room) {
    gn_random dice = {3};
    for (int trial = 0; trial < 20; trial++) {
        uint8_t inside[13 * 9];
        for (int i = 0; i < GN_COUNT(inside); i++)
            inside[i] = i == 50 || gn_random_float(&dice) < 0.05f * (float)(trial + 1);
        gn_domain domain;
        assert_ok(gn_domain_init(&domain, inside, 13, 9, &error));
        int expected = 0, in_cells = 0;
        for (int i = 0; i < GN_COUNT(inside); i++)
            expected += inside[i] * (4 - 2 * (i % 13 && inside[i - 1]) - 2 * (i >= 13 && inside[i - 13]));
        for (int i = 0; i < domain.cell_count; i++)
            in_cells += domain.cells[i].edge_count;
        assert_int_equal(in_cells, expected);
        for (int i = 0; i < 50; i++) {
            const gn_edge *edge = gn_domain_walk(&domain, 50 % 13, 50 / 13, &dice);
            int room = gn_domain_component(&domain, 50 % 13, 50 / 13), x = edge->x, y = edge->y;
            assert_true(gn_domain_component(&domain, x, y) == room ||
                        gn_domain_component(&domain, x - 1, y) == room ||
                        gn_domain_component(&domain, x + 1, y) == room ||
                        gn_domain_component(&domain, x, y - 1) == room ||
                        gn_domain_component(&domain, x, y + 1) == room);
        }
        gn_domain_free(&domain);
    }
}

/* Every release must open this file, which the first one wrote for in_house. */
TEST(a_version_1_kernel_opens_and_solves_as_it_did) {
    gn_path path;
    pose(in_house, house_values, 0);
    gn_poisson_kernel_free(&posed.kernel);
    assert_ok(gn_path_of_data("tests/release/version-1/kernel.gnk", &path, &error) &&
              gn_poisson_kernel_read(path.text, &posed.kernel, &error) &&
              gn_poisson_solve(&posed.kernel, &posed.values, &error));
    assert_near(gn_map_at(&posed.values, 4, 4)->x, 0.25, 0.01);
    assert_above(gn_map_at(&posed.values, 18, 20)->x, 0.7);
    assert_near(gn_map_at(&posed.values, 30, 27)->x, 0.4, 0.1);

    gn_poisson_kernel again;
    posed.kernel.gaussians.parts[0].region = 3;
    assert_ok(gn_poisson_kernel_write("bad.gnk", &posed.kernel, &error));
    assert_refused(gn_poisson_kernel_read("bad.gnk", &again, &error), "bad.gnk: one of its Gaussians");
    gn_poisson_kernel_free(&again);
}

RUN_TESTS(cmocka_unit_test(walks_and_the_kernel_both_give_harmonic_functions_on_a_disc),
          cmocka_unit_test(the_inverse_finds_the_boundary_from_all_or_part_of_the_solution),
          cmocka_unit_test(inner_walls_match_relaxation),
          cmocka_unit_test(every_edge_of_a_random_mask_is_in_one_cell_and_every_walk_stays_in_its_room),
          cmocka_unit_test(a_version_1_kernel_opens_and_solves_as_it_did))
