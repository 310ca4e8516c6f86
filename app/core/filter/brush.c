#include "core/filter/brush.h"

#include <stdlib.h>
#include <string.h>

bool gn_brush_init(gn_brush *brush, const gn_denoiser *denoiser, const gn_map *original, gn_error *error) {
    const gn_rect all = {0, 0, original->width, original->height};
    *brush = (gn_brush){.denoiser = denoiser, .original = original};
    return gn_map_crop(original, all, &brush->picture, error) &&
           gn_map_crop(original, all, &brush->before, error) &&
           gn_map_alloc(&brush->denoised, all.right, all.bottom, error) &&
           (brush->coverage = gn_alloc((size_t)all.right * (size_t)all.bottom, sizeof(float), error));
}

void gn_brush_free(gn_brush *brush) {
    for (int i = 0; i < brush->step_count; i++)
        gn_map_free(&brush->steps[i].before);
    gn_map_free(&brush->picture);
    gn_map_free(&brush->before);
    gn_map_free(&brush->denoised);
    free(brush->coverage);
    *brush = (gn_brush){0};
}

static float coverage_at(const gn_dab *dab, int x, int y) {
    vec2s segment = glms_vec2_sub(dab->to_px, dab->from_px),
          offset = glms_vec2_sub(gn_vec2((float)x, (float)y), dab->from_px);
    float along = glm_clamp_zo(glms_vec2_dot(offset, segment) / (glms_vec2_norm2(segment) + 1e-6f));
    return 1 - glm_smoothstep(dab->radius_px / 2, dab->radius_px,
                              glms_vec2_distance(offset, glms_vec2_scale(segment, along)));
}

bool gn_brush_paint(gn_brush *brush, const gn_dab *dab, gn_rect *changed, gn_error *error) {
    const vec2s low = glms_vec2_minv(dab->from_px, dab->to_px),
                high = glms_vec2_maxv(dab->from_px, dab->to_px);
    const gn_rect part = *changed = gn_rect_intersection(
        gn_rect_grown((gn_rect){(int)low.x, (int)low.y, (int)high.x + 1, (int)high.y + 1},
                      (int)dab->radius_px + 2),
        (gn_rect){0, 0, brush->picture.width, brush->picture.height});
    if (!dab->erases && !gn_denoise(brush->denoiser, &brush->before, dab->settings, part, (gn_progress){0},
                                    &brush->denoised, error))
        return false;
    const gn_map *full = dab->erases ? brush->original : &brush->denoised;
    for (int y = part.top; y < part.bottom; y++)
        for (int x = part.left; x < part.right; x++) {
            float *coverage = &brush->coverage[y * brush->picture.width + x];
            *coverage = glm_max(*coverage, coverage_at(dab, x, y));
            *gn_map_at(&brush->picture, x, y) =
                glms_vec3_lerp(*gn_map_at(&brush->before, x, y), *gn_map_at(full, x, y), *coverage);
        }
    brush->stroke = gn_rect_union(brush->stroke, part);
    return true;
}

bool gn_brush_end_stroke(gn_brush *brush, gn_error *error) {
    const gn_rect part = brush->stroke;
    if (gn_rect_is_empty(part))
        return true;
    if (brush->step_count == GN_BRUSH_UNDO_STEPS) {
        gn_map_free(&brush->steps->before);
        memmove(brush->steps, brush->steps + 1, (size_t)--brush->step_count * sizeof *brush->steps);
    }
    if (!gn_map_crop(&brush->before, part, &brush->steps[brush->step_count].before, error))
        return false;
    brush->steps[brush->step_count++].part = part;
    for (int y = part.top; y < part.bottom; y++)
        for (int x = part.left; x < part.right; x++) {
            brush->coverage[y * brush->picture.width + x] = 0;
            *gn_map_at(&brush->before, x, y) = *gn_map_at(&brush->picture, x, y);
        }
    brush->stroke = (gn_rect){0};
    return true;
}

gn_rect gn_brush_undo(gn_brush *brush) {
    if (!brush->step_count)
        return (gn_rect){0};
    const gn_rect part = brush->steps[--brush->step_count].part;
    gn_map *before = &brush->steps[brush->step_count].before;
    for (int y = part.top; y < part.bottom; y++)
        for (int x = part.left; x < part.right; x++)
            *gn_map_at(&brush->before, x, y) = *gn_map_at(&brush->picture, x, y) =
                *gn_map_at(before, x - part.left, y - part.top);
    gn_map_free(before);
    return part;
}
