/* Measures the errors of the gloss shader and the times of its CPU stages, and prints them as JSON for
 * tools/measure/evaluate.
 *
 *     measure-gloss SKY.exr... */
#include "core/clock.h"
#include "core/math/robust.h"
#include "core/wavelet/transform.h"
#include "io/map/map_file.h"
#include "light/environment.h"
#include "support/ball.h"

enum { RUNS = 21, TURNS = 90 };

typedef struct {
    const char *label, *name;
    float anisotropy;
} material;

static const material MATERIALS[] = {{.label = "lambert", .name = "lambert"},
                                     {.label = "phong:20", .name = "phong:20"},
                                     {.label = "ggx:0.5", .name = "ggx:0.5"},
                                     {.label = "ggx:0.3", .name = "ggx:0.3"},
                                     {.label = "anisotropic", .name = "ggx:0.45", .anisotropy = 0.7f}};

static gn_light light;

/* Measures the error at each order twice: with the whole sky filtered in bands, and then with its lamps
 * extracted as the app does. The reference is integrated from the same light that the renderer is given. */
static void add_errors(const char *path, const gn_brdf *brdf, float errors[2][GN_ORDERS]) {
    gn_map sky, painted, map = gn_light_map(&light);
    assert_ok(gn_sky_read(path, &sky, &error) && gn_map_alloc(&painted, 512, 256, &error));
    light.lobe_count = 0;
    gn_map_resample(&sky, &map);
    for (int as_app = 0; as_app < 2; as_app++) {
        assert_ok(!as_app || gn_light_from_sky(&sky, &light, &error));
        gn_light_paint(&light, &painted);
        ball_picture truth = true_ball(&painted, brdf);
        for (int i = 0; i < GN_ORDERS; i++) {
            bench.job.settings.reflections =
                (gn_reflection_settings){.order = (i + 1) * GN_ORDER_STEP,
                                         .filtering = as_app ? GN_FILTERING_AUTO : GN_FILTERING_BANDS};
            ball_picture picture = draw_ball(&light, &truth);
            errors[as_app][i] = ball_error(&picture, &truth);
        }
    }
    gn_map_free(&sky);
    gn_map_free(&painted);
}

static void measure_errors(const material *each, char **skies, int count) {
    gn_brdf brdf = paint_ball(each->name, each->anisotropy);
    float means[2][GN_ORDERS] = {0}, worst[2] = {0}, errors[2][GN_ORDERS];
    for (int sky = 0; sky < count; sky++) {
        add_errors(skies[sky], &brdf, errors);
        for (int as_app = 0; as_app < 2; as_app++) {
            worst[as_app] = fmaxf(worst[as_app], errors[as_app][GN_ORDERS - 1]);
            for (int i = 0; i < GN_ORDERS; i++)
                means[as_app][i] += errors[as_app][i] / (float)count;
        }
    }
    for (int as_app = 0; as_app < 2; as_app++)
        printf("\"%s, %s\": {\"mean_by_order\": [%.4f, %.4f, %.4f, %.4f], \"worst_at_16\": %.4f},\n",
               each->label, as_app ? "as in the app" : "bands alone", means[as_app][0], means[as_app][1],
               means[as_app][2], means[as_app][3], worst[as_app]);
}

/* The ball is round, so turning it should change nothing. */
static void measure_shimmer(const material *each) {
    paint_ball(each->name, each->anisotropy);
    bench.job.settings.reflections = (gn_reflection_settings){0};
    draw();
    ball_picture before = drawn_ball();
    float mean = 0, worst = 0;
    for (int frame = 0; frame < TURNS; frame++) {
        bench.instance.placement.turn_deg += 1;
        draw();
        ball_picture after = drawn_ball();
        mean += ball_error(&after, &before) / TURNS;
        worst = fmaxf(worst, ball_error(&after, &before));
        before = after;
    }
    printf("\"%s, change for each degree turned\": {\"mean\": %.4f, \"worst\": %.4f},\n", each->label, mean,
           worst);
}

static void measure_prefiltering(const char *path) {
    gn_map sky;
    gn_surroundings surroundings;
    gn_gpu_gloss gloss = {0};
    float times_ms[RUNS];
    assert_ok(gn_sky_read(path, &sky, &error) && gn_surroundings_alloc(&surroundings, &error));
    gn_map_resample(&sky, surroundings.levels);
    for (int run = 0; run < RUNS; run++) {
        double start_s = gn_now_s();
        gn_surroundings_prefilter(&surroundings, GN_MAX_ORDER);
        gn_gpu_gloss_set_surroundings(&gloss, &surroundings);
        glFinish();
        times_ms[run] = 1e3f * (float)(gn_now_s() - start_s);
    }
    printf("\"prefiltering, order 16\": {\"ms\": %.2f},\n", gn_trimmed_mean(times_ms, RUNS, 0.5f, 0.5f));
    gn_gpu_gloss_free(&gloss);
    gn_surroundings_free(&surroundings);
    gn_map_free(&sky);
}

static void measure_wavelets(void) {
    gn_wavelets wavelets;
    double start_s = gn_now_s();
    assert_ok(gn_wavelets_init(&wavelets, GN_MAX_GEODESIC_LEVEL, GN_WAVELET_BUTTERFLY, &error));
    double built_s = gn_now_s();
    int count = wavelets.sphere.vertex_count;
    vec3s *values = gn_alloc((size_t)count, sizeof *values, &error);
    require(values, "%s", error.message);
    gn_random random = {.state = 1}, again = random;
    for (int i = 0; i < 3 * count; i++)
        values[i / 3].raw[i % 3] = gn_random_float(&random);
    double filled_s = gn_now_s();
    gn_wavelets_analyse(&wavelets, values);
    double analysed_s = gn_now_s();
    gn_wavelets_synthesise(&wavelets, values);
    double end_s = gn_now_s(), worst = 0;
    for (int i = 0; i < 3 * count; i++)
        worst = fmax(worst, fabsf(values[i / 3].raw[i % 3] - gn_random_float(&again)));
    printf("\"wavelets, level 8\": {\"set_up_s\": %.3f, \"analysis_s\": %.4f, \"synthesis_s\": %.4f, "
           "\"worst_error\": %.1e}\n",
           built_s - start_s, analysed_s - filled_s, end_s - analysed_s, worst);
    free(values);
    gn_wavelets_free(&wavelets);
}

int main(int count, char **arguments) {
    if (count < 2) {
        fputs("Usage: measure-gloss SKY.exr...\n", stderr);
        return 2;
    }
    start_ball(0);
    puts("{");
    for (const material *each = MATERIALS; each < MATERIALS + GN_COUNT(MATERIALS); each++) {
        measure_errors(each, arguments + 1, count - 1);
        measure_shimmer(each);
    }
    measure_prefiltering(arguments[1]);
    measure_wavelets();
    puts("}");
    finish_ball();
    return 0;
}
