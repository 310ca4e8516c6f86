#include "output/handover/pass_pictures.h"

#include <stdlib.h>

#include "core/math/half.h"

/* The passes may miss a code by this much, and still round to it. That slack keeps the plate's texture out of
 * the shadow. */
static const float SLACK_CODES = 0.35f;

/* Where objects cover less than this share of a pixel, a camera's sharpening may give more light than they
 * could. */
static const float THIN_ALPHA = 0.5f;

/* The light of one code in sRGB, and the least and the most that stand for it. */
typedef struct {
    float light, least, most;
} level;

/* One channel of one pixel. */
typedef struct {
    level plate, shaded, composite;
    float smooth; /* This is the shadow on a plain grey plate. */
    float caught; /* This is the shadow on the real occluder. */
    float alpha;
    bool is_glass;
} sample;

typedef struct {
    float object, shadow;
} solution;

static void tabulate(level levels[256]) {
    for (int code = 0; code < 256; code++)
        levels[code] = (level){.light = gn_linear_from_srgb((float)code / 255),
                               .least = gn_linear_from_srgb(glm_max((float)code - SLACK_CODES, 0) / 255),
                               .most = gn_linear_from_srgb(((float)code + SLACK_CODES) / 255)};
}

/* Returns the factor nearest to `wanted` that takes `light` to a level. No factor changes black. */
static float factor_toward(float wanted, float light, float least, float most) {
    return light > 0 ? glm_clamp(wanted, glm_max(least, 0) / light, most / light) : wanted;
}

/* Where no object is, the shadow explains the composite. Where one is, the shadow is the desk's, and the
 * object explains the rest. The shadow also takes what would make the object negative or too bright for its
 * alpha, which is mostly the halo of the camera's sharpening. */
static solution solve(const sample *at) {
    const float behind = (1 - at->alpha) * at->plate.light;
    if (behind == 0)
        return (solution){at->composite.light, at->caught * at->smooth};
    const float desk = at->caught *
                       factor_toward(at->smooth, at->plate.light, at->shaded.least, at->shaded.most),
                brightest = at->is_glass || at->alpha >= THIN_ALPHA ? 1 : at->alpha,
                shadow = factor_toward(desk, behind, at->composite.least - brightest, at->composite.most);
    return (solution){glm_clamp(at->composite.light - shadow * behind, 0, brightest), shadow};
}

static void solve_pixel(const gn_separation *from, const level levels[256], int x, int y,
                        const gn_pass_pictures *passes) {
    const size_t plane = (size_t)from->width * (size_t)from->height,
                 here = (size_t)(from->part.top + y) * (size_t)from->width + (size_t)(from->part.left + x);
    const uint8_t *through = gn_image_at(&from->through, x, y);
    const uint16_t alpha = gn_half_from_float(1 - (float)gn_pixel_channel(through, GN_THROUGH_OBJECTS) / 255);
    passes->objects.halves[3 * plane + here] = alpha;
    for (int c = 0; c < 3; c++) {
        const solution found = solve(
            &(sample){.plate = levels[gn_pixel_channel(gn_image_at(&from->plate, x, y), c)],
                      .shaded = levels[gn_pixel_channel(gn_image_at(&from->shaded, x, y), c)],
                      .composite = levels[gn_pixel_channel(gn_image_at(&from->composite, x, y), c)],
                      .smooth = levels[gn_pixel_channel(gn_image_at(&from->shaded_grey, x, y), c)].light /
                                levels[GN_GREY_PLATE_CODE].light,
                      .caught = (float)gn_pixel_channel(through, GN_THROUGH_CAUGHT_SHADOW) / 255,
                      .alpha = gn_half_to_float(alpha),
                      .is_glass = gn_pixel_channel(through, GN_THROUGH_GLASS) < 255});
        passes->objects.halves[(size_t)c * plane + here] = gn_half_from_float(found.object);
        passes->shadow.halves[(size_t)c * plane + here] = gn_half_from_float(found.shadow);
    }
}

bool gn_pass_pictures_solve(const gn_separation *separation, gn_pass_pictures *passes, gn_error *error) {
    const int width = separation->width, height = separation->height;
    const size_t plane = (size_t)width * (size_t)height;
    *passes = (gn_pass_pictures){.objects = {width, height, 4, gn_alloc(4 * plane, sizeof(uint16_t), error)},
                                 .shadow = {width, height, 3, gn_alloc(3 * plane, sizeof(uint16_t), error)}};
    if (!passes->objects.halves || !passes->shadow.halves)
        return false;
    const uint16_t one = gn_half_from_float(1);
    for (size_t i = 0; i < 3 * plane; i++)
        passes->shadow.halves[i] = one;
    level levels[256];
    tabulate(levels);
    for (int y = 0; y < separation->plate.height; y++)
        for (int x = 0; x < separation->plate.width; x++)
            solve_pixel(separation, levels, x, y, passes);
    return true;
}

void gn_pass_pictures_free(gn_pass_pictures *passes) {
    free(passes->objects.halves);
    free(passes->shadow.halves);
    *passes = (gn_pass_pictures){0};
}
