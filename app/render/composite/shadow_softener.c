#include "render/composite/shadow_softener.h"

#include <stdlib.h>

#include "core/filter/convolve.h"

/* An edge is where the mean second difference over EDGE_TEXELS exceeds EDGE_STEPS 8-bit steps. */
enum { EDGE_STEPS = 3, EDGE_TEXELS = 2, MARGIN_TEXELS = 16 };

void gn_shadow_softener_clear(gn_shadow_softener *softener) {
    gn_map_free(&softener->sharp);
    *softener = (gn_shadow_softener){0};
}

static gn_rect find_edges(const gn_image *factors, gn_rect within) {
    const int across = 4 * EDGE_TEXELS, down = EDGE_TEXELS * factors->stride;
    gn_rect edges = {0};
    within = gn_rect_intersection(
        within, gn_rect_grown((gn_rect){0, 0, factors->width, factors->height}, -EDGE_TEXELS));
    for (int y = within.top; y < within.bottom; y += EDGE_TEXELS)
        for (int x = within.left; x < within.right; x += EDGE_TEXELS) {
            const uint8_t *green = gn_image_at(factors, x, y) + 1;
            if (abs(green[-across] + green[across] + green[-down] + green[down] - 4 * *green) >
                2 * EDGE_STEPS)
                edges = gn_rect_union(edges, (gn_rect){x, y, x + 1, y + 1});
        }
    return gn_rect_intersection(gn_rect_grown(edges, MARGIN_TEXELS),
                                (gn_rect){0, 0, factors->width, factors->height});
}

static bool keep_sharp_part(gn_shadow_softener *softener, const gn_image *factors, gn_rect changed,
                            gn_error *error) {
    const gn_rect part = softener->part = find_edges(factors, changed);
    softener->searched = true;
    if (gn_rect_is_empty(part))
        return true;
    if (!gn_map_alloc(&softener->sharp, part.right - part.left, part.bottom - part.top, error))
        return false;
    vec3s *to = softener->sharp.texels;
    for (int y = part.top; y < part.bottom; y++)
        for (const uint8_t *from = gn_image_at(factors, part.left, y);
             from < gn_image_at(factors, part.right, y); from += 4)
            *to++ = glms_vec3_adds(gn_vec3(from[0], from[1], from[2]), from[3]);
    return true;
}

static void put_back(const gn_map *blurred, gn_rect part, const gn_image *factors) {
    const vec3s *from = blurred->texels;
    for (int y = part.top; y < part.bottom; y++)
        for (uint8_t *to = gn_image_at(factors, part.left, y), *end = gn_image_at(factors, part.right, y);
             to < end; to += 4, from++) {
            int excess = gn_clamp((int)(glms_vec3_max(*from) + 0.5f) - 255, 0, 255);
            for (int c = 0; c < 3; c++)
                to[c] = (uint8_t)gn_clamp((int)(from->raw[c] + 0.5f) - excess, 0, 255);
            to[3] = (uint8_t)excess;
        }
}

bool gn_soften_shadows(gn_shadow_softener *softener, gn_blur blur, const gn_image *factors, gn_rect *changed,
                       gn_error *error) {
    const gn_blur change = gn_blur_plus(blur, softener->applied, -1);
    if (fabsf(change.xx) + 2 * fabsf(change.xy) + fabsf(change.yy) < 0.2f + 0.1f * (blur.xx + blur.yy))
        return true;
    if (!softener->searched && !keep_sharp_part(softener, factors, *changed, error))
        return false;
    softener->applied = blur;
    if (!softener->sharp.texels)
        return true;
    gn_terms terms;
    gn_map blurred;
    gn_terms_of_blur(blur, &terms);
    if (!gn_convolve(&softener->sharp, &terms, (gn_progress){0}, &blurred, error))
        return false;
    put_back(&blurred, softener->part, factors);
    gn_map_free(&blurred);
    *changed = gn_rect_union(*changed, softener->part);
    return true;
}
