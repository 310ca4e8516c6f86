#include "io/model/model_file.h"
#include "support/check.h"

#include <ftw.h>
#include <sys/resource.h>

#define MODELS "/usr/share/assimp/models"

static int loaded, refused;

static int read_one(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)place;
    gn_mesh mesh;
    if (kind != FTW_F)
        return 0;
    if (!gn_mesh_read(path, GN_UP_BY_FORMAT, (gn_listener){0}, &mesh, &error)) {
        require(strncmp(error.message, path, strlen(path)) == 0 && strlen(error.message) > strlen(path) + 10,
                "%s is refused with '%s'", path, error.message);
        refused++;
        return 0;
    }
    require(mesh.triangle_count > 0, "%s is empty", path);
    for (int t = 0; t < mesh.triangle_count; t++)
        for (int c = 0; c < 3; c++)
            require(mesh.triangles[t].corners[c] < (uint32_t)mesh.vertex_count &&
                        gn_finite3(gn_mesh_corner(&mesh, t, c)->position),
                    "%s has a bad corner", path);
    gn_mesh_free(&mesh);
    loaded++;
    return 0;
}

/* Among them are those that crash Assimp without its validation, and an OFF file that asks for 16 GB. */
TEST(every_file_of_assimp_testmodels_loads_or_is_refused_by_name) {
    if (!gn_path_exists(MODELS)) {
        print_message("assimp-testmodels is not installed\n");
        skip();
    }
    assert_int_equal(nftw(MODELS, read_one, 8, 0), 0);
    print_message("# %d load, and %d are refused\n", loaded, refused);
    assert_above(loaded, 100);
    assert_above(refused, 300);
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    assert_below(usage.ru_maxrss, 1 << 20); /* kB; the sanitizers hold on to what is freed */
}

RUN_TESTS(cmocka_unit_test(every_file_of_assimp_testmodels_loads_or_is_refused_by_name))
