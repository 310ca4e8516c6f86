/* The compress command of gnomon-env: measures how well lobes approximate the rows of a transport matrix
 * (figure 6.7 of Calian's thesis). A row is one point's visibility times its cosine, over the sphere. */
#include <stdio.h>
#include <stdlib.h>

#include "command.h"
#include "env/sparse/baselines.h"
#include "env/sparse/refine.h"
#include "light/solver/patch_set.h"

enum { ROWS = 16, MAP_ROWS = 64, SIZES = 5, METHODS = 3 };

typedef struct {
    const command *asked;
    gn_patch_set stage;
    gn_map rows[ROWS];
    gn_dictionary dictionary;
    gn_correlator *correlator;
    int size_count, lobes[SIZES];
    struct {
        bool ok;
        gn_error error;
        gn_baseline methods[METHODS];
    } results[SIZES * ROWS];
} study;

/* Returns whether enough light arrives to be worth coding. */
static bool trace_row(const gn_patch_set *stage, const gn_patch *patch, const gn_map *row) {
    float shade = 0;
    for (gn_cap cap = gn_cap_whole(row); gn_cap_next(&cap);) {
        gn_ray ray = {gn_patch_point(patch, gn_vec2(0.5f, 0.5f)), cap.direction};
        gn_hit hit;
        float cosine = glms_vec3_dot(patch->normal, cap.direction);
        *cap.texel =
            gn_grey(cosine > 0 && !gn_raycast(stage->raycaster, ray, 0, INFINITY, &hit) ? cosine : 0);
        shade += cap.texel->x * cap.solid_angle / GLM_PIf;
    }
    return shade > 0.02f;
}

/* Traces rows from points spread over the object. A point that no light reaches is replaced by the next. */
static bool trace_rows(study *work, gn_error *error) {
    const gn_patch_set *stage = &work->stage;
    int count = stage->count - stage->sheet_count;
    for (int r = 0; r < ROWS; r++) {
        if (!gn_map_alloc(&work->rows[r], 2 * MAP_ROWS, MAP_ROWS, error))
            return false;
        int first = (2 * r + 1) * count / (2 * ROWS), tries = 0;
        while (
            tries < count &&
            !trace_row(stage, &stage->patches[stage->sheet_count + (first + tries) % count], &work->rows[r]))
            tries++;
        if (tries == count)
            return gn_fail(error, "no light reaches the object's surface; its faces may point inward");
    }
    return true;
}

static void code_row(void *context, int index) {
    study *work = context;
    const gn_map *row = &work->rows[index % ROWS];
    gn_baseline *methods = work->results[index].methods;
    gn_error *error = &work->results[index].error;
    gn_coding_options options = {.atoms = work->lobes[index / ROWS],
                                 .allow_negative = work->asked->allow_negative};
    gn_code code;
    gn_map fit = {0};
    gn_dictionary_kind kind = work->dictionary.kind;
    int numbers = gn_code_size(&(gn_code){.count = options.atoms}, kind, 1);
    work->results[index].ok = gn_code_pursue(work->correlator, row, &options, &code, error) &&
                              (work->asked->on_grid || gn_code_refine(kind, row, &options, &code, error)) &&
                              gn_map_alloc(&fit, row->width, row->height, error) &&
                              gn_haar_baseline(row, 1, numbers, &methods[2], error);
    if (work->results[index].ok) {
        gn_code_paint(&code, 1, &fit);
        methods[0] =
            (gn_baseline){.terms = options.atoms, .numbers = numbers, .error = gn_map_error(row, &fit)};
        methods[1] = gn_harmonics_baseline(row, 1, numbers);
    }
    gn_map_free(&fit);
}

static bool report(const study *work, gn_error *error) {
    for (int i = 0; i < work->size_count * ROWS; i++)
        if (!work->results[i].ok)
            return gn_fail(error, "%s", work->results[i].error.message);
    printf("Mean L2 error of %d rows of %d numbers, and the numbers kept\n%5s  %14s  %14s  %14s\n", ROWS,
           2 * MAP_ROWS * MAP_ROWS, "count", "lobes", "harmonics", "Haar wavelets");
    for (int size = 0; size < work->size_count; size++) {
        printf("%5d", work->lobes[size]);
        for (int m = 0; m < METHODS; m++) {
            double sum = 0;
            for (int r = 0; r < ROWS; r++)
                sum += work->results[size * ROWS + r].methods[m].error;
            printf("  %8.4f %5d", sum / ROWS, work->results[size * ROWS].methods[m].numbers);
        }
        printf("\n");
    }
    return true;
}

bool run_compress(const command *asked, gn_terminal *terminal, gn_error *error) {
    gn_kit kit;
    gn_probe_shape shape = {0};
    study *work = gn_alloc(1, sizeof *work, error);
    if (!work)
        return false;
    work->asked = asked;
    work->size_count = asked->lobes ? 1 : SIZES;
    for (int size = 0; size < SIZES; size++)
        work->lobes[size] = asked->lobes ? asked->lobes : (size + 1) * (size + 1);
    gn_terminal_stage coding = {.terminal = terminal, .name = "coding rows"};
    bool ok =
        gn_kit_load(asked->kit, &kit, error) &&
        (asked->object ? read_object(asked, terminal, &shape.mesh, error)
                       : gn_probe_shape_build(&kit, &shape, error)) &&
        gn_patch_set_build(&work->stage,
                           &(gn_patch_set_options){.board = &kit.board,
                                                   .object = &shape.mesh,
                                                   .board_from_object = gn_pose_identity(),
                                                   .paper_albedo = 1,
                                                   .ink_albedo = 1,
                                                   .bright_gain = 1},
                           error) &&
        trace_rows(work, error) &&
        (work->correlator = prepare_coding(asked, work->rows, ROWS, &work->dictionary, error)) &&
        (gn_parallel_for(work->size_count * ROWS, code_row, work, gn_terminal_stage_progress(&coding)) ||
         gn_fail(error, "interrupted"));
    gn_terminal_progress(terminal, "", -1);
    ok = ok && report(work, error);
    gn_correlator_destroy(&work->correlator);
    for (int r = 0; r < ROWS; r++)
        gn_map_free(&work->rows[r]);
    gn_patch_set_free(&work->stage);
    gn_mesh_free(&shape.mesh);
    free(work);
    return ok;
}
