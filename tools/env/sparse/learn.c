#include "env/sparse/learn.h"

#include <cblas.h>

enum { SPOTS_PER_SKY = 12, CLUSTERS = GN_MAX_PATTERNS / GN_SPOT_SIZES, ROUNDS = 20 };
enum { VALUES = GN_PATTERN_SIDE * GN_PATTERN_SIDE };

static const float WIDTHS[GN_SPOT_SIZES] = {0.08f, 0.16f, 0.32f};

static vec2s point_of(int x, int y) {
    return glms_vec2_subs(
        glms_vec2_scale(gn_vec2((float)x, (float)y), 2 * GN_PATTERN_REACH / (GN_PATTERN_SIDE - 1)),
        GN_PATTERN_REACH);
}

static bool normalise(gn_pattern *pattern) {
    float length = cblas_snrm2(VALUES, (float *)pattern->values, 1);
    if (length > 1e-30f)
        cblas_sscal(VALUES, 1 / length, (float *)pattern->values, 1);
    return length > 1e-30f;
}

/* Samples a pattern from the sky, under a window that falls smoothly to 0 at its edge. Returns false if the
 * pattern is black. */
static bool cut_out(const gn_map *sky, mat3s frame, float width, gn_pattern *pattern) {
    for (int y = 0; y < GN_PATTERN_SIDE; y++)
        for (int x = 0; x < GN_PATTERN_SIDE; x++) {
            vec2s point = point_of(x, y);
            vec3s direction = glms_mat3_mulv(frame, gn_filter_direction(glms_vec2_scale(point, width)));
            pattern->values[y][x] =
                gn_mean3(gn_map_sample(sky, direction)) *
                (1 - glm_smoothstep(GN_PATTERN_REACH / 3, GN_PATTERN_REACH, glms_vec2_norm(point)));
        }
    return normalise(pattern);
}

/* Returns the twist that puts the pattern's long axis along x, with the heavier end forward. */
static float principal_twist_deg(const gn_pattern *pattern) {
    vec2s first = gn_vec2(0, 0), second = first;
    for (int y = 0; y < GN_PATTERN_SIDE; y++)
        for (int x = 0; x < GN_PATTERN_SIDE; x++) {
            vec2s p = point_of(x, y);
            first = glms_vec2_muladds(p, pattern->values[y][x], first);
            second = glms_vec2_muladds(gn_vec2(p.x * p.x - p.y * p.y, 2 * p.x * p.y), pattern->values[y][x],
                                       second);
        }
    float twist = atan2f(second.y, second.x) / 2;
    return glm_deg(twist) + (first.x * cosf(twist) + first.y * sinf(twist) < 0 ? 180.0f : 0);
}

/* `unvisited` starts as a copy of the sky, and each spot is blacked out of it. */
static void add_spots(gn_examples *examples, int size, const gn_map *sky, const gn_map *unvisited) {
    for (int i = 0; i < SPOTS_PER_SKY && examples->counts[size] < GN_MAX_EXAMPLES; i++) {
        mat3s frame = gn_frame_around(gn_map_brightest(unvisited, unvisited->height));
        gn_pattern *example = &examples->examples[size][examples->counts[size]];
        examples->counts[size] +=
            cut_out(sky, frame, WIDTHS[size], example) &&
            cut_out(sky, glms_mat3_mul(frame, gn_turn_about_z(principal_twist_deg(example))), WIDTHS[size],
                    example);
        for (gn_cap cap = gn_cap_around(unvisited, frame.col[2], 2 * WIDTHS[size]); gn_cap_next(&cap);)
            *cap.texel = gn_grey(0);
    }
}

bool gn_examples_add(gn_examples *examples, const gn_map *sky, gn_error *error) {
    bool ok = true;
    for (int size = 0; ok && size < GN_SPOT_SIZES; size++) {
        /* The sky is resampled to be as fine as the pattern. */
        int rows = (int)(GLM_PIf / (WIDTHS[size] * 2 * GN_PATTERN_REACH) * (GN_PATTERN_SIDE - 1));
        gn_map blurred = {0}, unvisited = {0};
        if ((ok = gn_map_resampled(sky, rows, &blurred, error) &&
                  gn_map_resampled(sky, rows, &unvisited, error)))
            add_spots(examples, size, &blurred, &unvisited);
        gn_map_free(&blurred);
        gn_map_free(&unvisited);
    }
    return ok;
}

/* Finds the nearest centre, and returns its cosine similarity to the example. */
static float nearest_centre(const gn_pattern *example, const gn_pattern *centres, int count, int *nearest) {
    float best = -1;
    for (int k = 0; k < count; k++) {
        float similarity =
            cblas_sdot(VALUES, (const float *)example->values, 1, (const float *)centres[k].values, 1);
        *nearest = similarity > best ? k : *nearest;
        best = fmaxf(similarity, best);
    }
    return best;
}

/* Runs Lloyd's algorithm, starting from examples that are as dissimilar as possible. */
static void cluster(const gn_pattern *examples, int count, gn_pattern *centres, int clusters) {
    int nearest = 0;
    for (int k = 0; k < clusters; k++) {
        float least = INFINITY;
        for (int i = 0; i < count; i++) {
            float similarity = nearest_centre(&examples[i], centres, k, &nearest);
            if (similarity < least)
                centres[k] = examples[i];
            least = fminf(similarity, least);
        }
    }
    for (int round = 0; round < ROUNDS; round++) {
        gn_pattern sums[CLUSTERS] = {0};
        for (int i = 0; i < count; i++) {
            nearest_centre(&examples[i], centres, clusters, &nearest);
            cblas_saxpy(VALUES, 1, (const float *)examples[i].values, 1, (float *)sums[nearest].values, 1);
        }
        for (int k = 0; k < clusters; k++)
            if (normalise(&sums[k]))
                centres[k] = sums[k];
    }
}

void gn_dictionary_learn(gn_dictionary *dictionary, const gn_examples *examples) {
    for (int size = 0; size < GN_SPOT_SIZES; size++) {
        int clusters =
            gn_min(gn_min(CLUSTERS, examples->counts[size]), GN_MAX_PATTERNS - dictionary->pattern_count);
        cluster(examples->examples[size], examples->counts[size],
                &dictionary->patterns[dictionary->pattern_count], clusters);
        for (int k = 0; k < clusters; k++)
            dictionary->filters[dictionary->count++] =
                (gn_filter){.widths = gn_vec2(WIDTHS[size], WIDTHS[size]),
                            .pattern = &dictionary->patterns[dictionary->pattern_count++]};
    }
}
