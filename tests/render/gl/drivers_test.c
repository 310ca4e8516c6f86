/* Draws on drivers that offer less than llvmpipe does. */
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/bench.h"

enum { WIDTH = 640, HEIGHT = 360 };

/* A child process leaves its work in this shared memory. */
typedef struct {
    char renderer[64];
    uint8_t pixels[HEIGHT][WIDTH][4];
} drawing;

/* Draws a ball of metal behind a pane of glass, with their shadows. */
static void draw_still_life(drawing *result) {
    gn_mesh mesh = {0};
    add_ball(&mesh, gn_vec3(0, 20, 25), 25, 12, gn_vec3(0.9f, 0.6f, 0.2f));
    add_box(&mesh, gn_vec3(0, -25, 0), gn_vec3(40, -15, 45), gn_vec3(0.5f, 0.7f, 0.9f));
    mesh.materials[0].finish = gn_finish_of(1, 0.4f);
    gn_finish *glass = &mesh.materials[1].finish;
    *glass = gn_finish_of(0, 0.1f);
    glass->transmission = 1;
    glass->ior = 1.5f;
    glass->thickness = 10;
    start_baked(&mesh, &(gn_bake_options){.paths = 16, .texels = 500}, gn_vec2(120, 0), 0);
    bench.instance.coating.table = &bench.model.asset.table;
    make_light(&bench.light, gn_grey(0.25f), gn_vec3(0, 0, 1), gn_grey(0));
    add_lamp(direction_at(200, 45), gn_grey(0.25f), 0.05f);
    draw();
    snprintf(result->renderer, sizeof result->renderer, "%s", (const char *)glGetString(GL_RENDERER));
    for (int y = 0; y < HEIGHT; y++)
        memcpy(result->pixels[y], gn_image_at(&bench.composite, 0, y), sizeof result->pixels[y]);
}

/* Mesa chooses its driver once for a process, so this test must come before any other starts OpenGL. */
TEST(softpipe_draws_what_llvmpipe_draws_apart_from_antialiasing) {
    drawing *drawn =
        mmap(NULL, sizeof(drawing[2]), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    require(drawn != MAP_FAILED, "out of memory");
    const pid_t child = fork();
    if (child == 0) {
        setenv("GALLIUM_DRIVER", "softpipe", true);
        setenv("CMOCKA_TEST_ABORT", "1", true);
        draw_still_life(&drawn[1]);
        _exit(0);
    }
    int status = -1;
    assert_true(child > 0 && waitpid(child, &status, 0) == child);
    assert_int_equal(status, 0);
    setenv("GALLIUM_DRIVER", "llvmpipe", true);
    draw_still_life(&drawn[0]);
    assert_string_equal(drawn[1].renderer, "softpipe");

    int changed = 0, different = 0;
    for (int y = 0; y < HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++)
            for (int c = 0; c < 3; c++) {
                changed += abs(drawn[0].pixels[y][x][c] - gn_image_at(&bench.frame, x, y)[c]) > 5;
                different += abs(drawn[0].pixels[y][x][c] - drawn[1].pixels[y][x][c]) > 5;
            }
    assert_above(changed, 10000);
    assert_below(different, 0.05 * changed);
    munmap(drawn, sizeof(drawing[2]));
    finish();
}

/* The bench allows a shader 16 samplers. Without its emission map, this box would glow white. */
TEST(a_material_with_more_textures_than_samplers_keeps_those_that_show_and_says_so_once) {
    gn_mesh mesh = {0};
    add_box(&mesh, gn_vec3(-30, -30, 0), gn_vec3(30, 30, 60), gn_grey(0));
    static const char *const TEXELS[] = {"\xff\x80\x80\xff",
                                         "\0\xbc\0\xff"}; /* A flat normal, and half green. */
    for (int i = 0; i < GN_COUNT(TEXELS); i++) {
        gn_image map;
        assert_ok(gn_image_alloc(&map, 1, 1, &error));
        memcpy(map.pixels, TEXELS[i], 4);
        assert_ok(gn_mesh_add_texture(&mesh, &map, &error));
    }
    gn_finish *all = &mesh.materials[0].finish;
    *all = gn_finish_of(0, 0.5f);
    all->coat = all->normal_scale = 1;
    all->sheen = gn_grey(0.01f);
    all->emission = gn_grey(1);
    for (gn_texture_role role = 0; role < GN_FINISH_TEXTURES; role++)
        all->textures[role] =
            (gn_texture_use){.number = gn_texture_role_is_srgb(role) ? 2 : 1, .from_vertex = GN_UV_IDENTITY};
    start_baked(&mesh, &(gn_bake_options){.paths = 16, .texels = 500}, gn_vec2(120, 0), 0);
    bench.instance.coating.table = &bench.model.asset.table;
    gn_error heard = {0};
    gn_renderer_destroy(&bench.renderer);
    assert_ok(bench.renderer = gn_renderer_create(&(gn_renderer_options){.camera = &bench.job.view.camera,
                                                                         .occluder = bench.job.real.occluder,
                                                                         .listener = listen_into(&heard)},
                                                  &error));
    draw();
    assert_near3(radiance_at(gn_vec3(120, 0, 60)), gn_vec3(0, 0.5f, 0), 0.15);
    assert_non_null(strstr(heard.message, "more textures than"));
    heard.message[0] = '\0';
    draw();
    assert_string_equal(heard.message, "");
    finish();
}

RUN_TESTS(
    cmocka_unit_test(softpipe_draws_what_llvmpipe_draws_apart_from_antialiasing),
    cmocka_unit_test(a_material_with_more_textures_than_samplers_keeps_those_that_show_and_says_so_once))
