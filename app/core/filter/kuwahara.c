/* An ellipse along the flow is cut into eight sectors, and those of least variance give the colour
 * (Kyprianidis, Semmo, Kang and Doellner, "Anisotropic Kuwahara Filtering with Polynomial Weighting
 * Functions"). */
#include "core/filter/pass.h"
#include "core/vectorised.h"

enum { SECTORS = 8 };

/* A sector's weight falls to zero on a parabola. The parabola's tip lies OVERLAP behind the disc's centre,
 * and it meets the rim HALF_ANGLE radians to each side. */
static const float OVERLAP = 0.33f, HALF_ANGLE = 3 * GLM_PIf / 16;

typedef struct {
    float weights[SECTORS], colours[3][SECTORS], squares[SECTORS];
} moments;

/* Adds a texel to every sector's moments. `at` is its position in the unit disc. */
GN_INLINED void add_texel(moments *sums, vec2s at, gn_texel colour, float narrowing) {
    static const float R = GLM_SQRT1_2f, COSINES[SECTORS] = {1, R, 0, -R, -1, -R, 0, R},
                       SINES[SECTORS] = {0, R, 1, R, 0, -R, -1, -R};
    const float inward = glm_max(1 - at.x * at.x - at.y * at.y, 0), square = gn_texel_dot(colour, colour);
#pragma GCC unroll 1 /* Not unrolling makes the compiler vectorise this loop. */
    for (int k = 0; k < SECTORS; k++) {
        float aside = at.y * COSINES[k] - at.x * SINES[k],
              inside = at.x * COSINES[k] + at.y * SINES[k] + OVERLAP - narrowing * aside * aside,
              root = inward * (inside + fabsf(inside)), weight = root * root;
        sums->weights[k] += weight;
        sums->colours[0][k] += weight * colour[0];
        sums->colours[1][k] += weight * colour[1];
        sums->colours[2][k] += weight * colour[2];
        sums->squares[k] += weight * square;
    }
}

GN_INLINED gn_texel blend_sectors(const moments *sums, float range) {
    gn_texel sum = {0};
    float total = 0;
    for (int k = 0; k < SECTORS; k++) {
        float scale = 1 / sums->weights[k];
        gn_texel mean = scale * (gn_texel){sums->colours[0][k], sums->colours[1][k], sums->colours[2][k]};
        float uniformity =
                  1 / (1 + glm_max(scale * sums->squares[k] - gn_texel_dot(mean, mean), 0) / (range * range)),
              weight = uniformity * uniformity * (uniformity * uniformity);
        sum += weight * mean;
        total += weight;
    }
    return sum / total;
}

GN_VECTORISED static void kuwahara(const gn_pass *pass, const gn_line *line) {
    const float narrowing = (OVERLAP + cosf(HALF_ANGLE)) / (sinf(HALF_ANGLE) * sinf(HALF_ANGLE));
    for (int x = 0; x < line->count; x++) {
        const gn_texel *middle = line->planes[GN_COLOUR] + x, flow = line->planes[GN_FLOW][x];
        const float along = pass->step->radius * (1 + flow[2]), across = pass->step->radius / (1 + flow[2]);
        const vec2s right = gn_vec2(flow[0] / along, -flow[1] / across),
                    down = gn_vec2(flow[1] / along, flow[0] / across);
        const float a = glms_vec2_norm2(right), b = glms_vec2_dot(right, down), c = glms_vec2_norm2(down);
        const int rows = gn_min((int)(along * across * sqrtf(a)), pass->radius[1]);
        moments sums = {0};
        for (int j = -rows; j <= rows; j++) {
            float y = (float)j, centre = -b * y / a,
                  half = sqrtf(glm_max(b * b * y * y - a * (c * y * y - 1), 0)) / a;
            int last = gn_min((int)floorf(centre + half), pass->radius[0]);
            for (int i = gn_max((int)ceilf(centre - half), -pass->radius[0]); i <= last; i++)
                add_texel(&sums, gn_vec2((float)i * right.x + y * down.x, (float)i * right.y + y * down.y),
                          middle[j * line->stride + i] - *middle, narrowing);
        }
        line->result[x] = *middle + blend_sectors(&sums, pass->step->range);
    }
}

void gn_plan_kuwahara(gn_plan *plan, const gn_filter_step *step) {
    const int max_radius = (int)(2 * step->radius);
    gn_plan_flow(plan, step);
    gn_plan_add(plan, step,
                (gn_pass){.filter = kuwahara,
                          .plane = GN_COLOUR,
                          .radius = {max_radius, max_radius},
                          .cost = 80 + 28 * step->radius * step->radius});
}
