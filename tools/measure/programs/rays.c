/* Measures the bake's rays per second, and Embree's alone on the same rays, both singly and in the same
 * bundles. The linker routes the bake's calls to Embree through this file. It prints JSON for
 * tools/measure/benchmark. */
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#if __has_include(<embree4/rtcore.h>)
#include <embree4/rtcore.h>
#define BUNDLE_PARAMETERS struct RTCRayHit16 *query, struct RTCIntersectArguments *context
#define ARGUMENTS(query, context) query, context
typedef struct RTCIntersectArguments query_context;
#define init_context rtcInitIntersectArguments
#else
#include <embree3/rtcore.h>
#define BUNDLE_PARAMETERS struct RTCIntersectContext *context, struct RTCRayHit16 *query
#define ARGUMENTS(query, context) context, query
typedef struct RTCIntersectContext query_context;
#define init_context rtcInitIntersectContext
#endif

#include "core/clock.h"
#include "io/model/model_file.h"
#include "scene/model/bake.h"

/* One run of consecutive bundles in KEPT_EVERY is recorded whole, so that the replay uses the caches as the
 * bake did. */
enum { RUN = 256, KEPT_EVERY = 16, MAX_RUNS = 4096 };

typedef struct {
    struct RTCRay16 rays;
    _Alignas(64) int valid[16];
} bundle;

static struct {
    bool on;
    _Atomic(RTCScene) scene;
    bundle (*runs)[RUN];
    atomic_int run_count;
    atomic_llong all_rays, kept_rays;
} recording;

// NOLINTBEGIN(bugprone-reserved-identifier): The linker's --wrap option sets these names.
void __real_rtcIntersect16(const int *valid, RTCScene scene, BUNDLE_PARAMETERS);
void __wrap_rtcIntersect16(const int *valid, RTCScene scene, BUNDLE_PARAMETERS);

static void record(const int *valid, RTCScene scene, const struct RTCRayHit16 *query) {
    static _Thread_local int calls, run;
    int count = 0, place = calls++ % (RUN * KEPT_EVERY);
    for (int i = 0; i < 16; i++)
        count += valid[i] != 0;
    recording.all_rays += count;
    if (!recording.scene && !atomic_exchange(&recording.scene, scene))
        rtcRetainScene(scene);
    if (place == 0)
        run = recording.run_count++;
    if (place < RUN && run < MAX_RUNS) {
        recording.runs[run][place].rays = query->ray;
        memcpy(recording.runs[run][place].valid, valid, sizeof(int[16]));
        recording.kept_rays += count;
    }
}

void __wrap_rtcIntersect16(const int *valid, RTCScene scene, BUNDLE_PARAMETERS) {
    if (recording.on)
        record(valid, scene, query);
    __real_rtcIntersect16(valid, scene, ARGUMENTS(query, context));
}
// NOLINTEND(bugprone-reserved-identifier)

static void replay_singly(void *unused, int run) {
    (void)unused;
    query_context context;
    init_context(&context);
    for (const bundle *each = recording.runs[run]; each < recording.runs[run] + RUN; each++)
        for (int i = 0; i < 16 && each->valid[i]; i++) {
            const struct RTCRay16 *r = &each->rays;
            struct RTCRayHit query = {.ray = {.org_x = r->org_x[i],
                                              .org_y = r->org_y[i],
                                              .org_z = r->org_z[i],
                                              .tnear = 0,
                                              .dir_x = r->dir_x[i],
                                              .dir_y = r->dir_y[i],
                                              .dir_z = r->dir_z[i],
                                              .time = 0,
                                              .tfar = r->tfar[i],
                                              .mask = ~0u,
                                              .id = 0,
                                              .flags = 0},
                                      .hit = {.geomID = RTC_INVALID_GEOMETRY_ID}};
            rtcIntersect1(recording.scene, ARGUMENTS(&query, &context));
        }
}

static void replay_in_bundles(void *unused, int run) {
    (void)unused;
    query_context context;
    init_context(&context);
    for (const bundle *each = recording.runs[run]; each < recording.runs[run] + RUN; each++) {
        struct RTCRayHit16 query;
        query.ray = each->rays;
        memset(query.hit.geomID, 0xff, sizeof query.hit.geomID);
        rtcIntersect16(each->valid, recording.scene, ARGUMENTS(&query, &context));
    }
}

static double replay_rate(void (*replay)(void *, int)) {
    enum { ROUNDS = 4 };
    double start_s = gn_now_s();
    for (int i = 0; i < ROUNDS; i++)
        gn_parallel_for(gn_min(recording.run_count, MAX_RUNS), replay, NULL, (gn_progress){0});
    return ROUNDS * (double)recording.kept_rays / (gn_now_s() - start_s);
}

/* Times a bake, from reading the file to the finished model. */
static bool time_bake(const char *path, double *seconds, gn_error *error) {
    double start_s = gn_now_s();
    gn_mesh mesh;
    gn_model model;
    if (!gn_mesh_read(path, GN_UP_BY_FORMAT, (gn_listener){0}, &mesh, error) ||
        !gn_bake(&mesh, &(gn_bake_options){.stand = true}, &model, error))
        return false;
    *seconds = gn_now_s() - start_s;
    gn_model_free(&model);
    return true;
}

int main(int count, char **arguments) {
    static bundle runs[MAX_RUNS][RUN];
    gn_error error = {.message = "usage: measure-rays MODEL"};
    double bake_s = 0;
    recording.runs = runs;
    recording.on = true;
    bool ok = count == 2 && time_bake(arguments[1], &bake_s, &error);
    recording.on = false;
    if (!ok || !time_bake(arguments[1], &bake_s, &error))
        return fprintf(stderr, "%s\n", error.message), 1;
    double singly = replay_rate(replay_singly), in_bundles = replay_rate(replay_in_bundles);
    printf("{\"rays\": %lld, \"bake\": %.0f, \"embree_singly\": %.0f, \"embree_in_bundles\": %.0f}\n",
           (long long)recording.all_rays, (double)recording.all_rays / bake_s, singly, in_bundles);
    return 0;
}
