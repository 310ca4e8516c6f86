/* The --kernel job of gnomon-filter. */
#include "core/clock.h"
#include "cutout_file.h"
#include "filter.h"
#include "io/map/map_file.h"
#include "render/gl/image_ifd.h"

static const float POOR_FIT = 0.3f;

typedef struct {
    gn_terms terms;
    float relative_error;
    float sum;
    bool
        is_mean; /* It has no negative weight, so it blurs or shifts, and neither sharpens nor finds edges. */
} kernel;

static bool has_negative_weight(const gn_map *weights) {
    for (const vec3s *texel = weights->texels; texel < gn_map_at(weights, 0, weights->height); texel++)
        if (gn_mean3(*texel) < 0)
            return true;
    return false;
}

/* A kernel that was drawn on a transparent ground counts as lying over black. */
static bool read_kernel(const command *asked, gn_terminal *terminal, kernel *read, gn_error *error) {
    gn_cutout drawn;
    gn_terminal_stage stage = {.terminal = terminal, .name = "decomposing"};
    gn_terms *terms = &read->terms;
    bool ok =
        gn_cutout_read(asked->kernel, (gn_photo_request){.max_side = GN_MAX_KERNEL_SIDE, .is_data = true},
                       gn_terminal_listener(terminal), &drawn, &(bool){0}, error);
    if (ok) {
        gn_cutout_premultiply(&drawn);
        read->is_mean = !has_negative_weight(&drawn.colour);
        ok = gn_decompose(&drawn.colour, asked->terms, gn_terminal_stage_progress(&stage), terms,
                          &read->relative_error, error) ||
             gn_fail_in(error, asked->kernel);
    }
    gn_cutout_free(&drawn);
    if (!ok)
        return false;
    float sum = 0;
    for (int i = 0; i < terms->count; i++)
        sum += terms->terms[i].weight;
    read->is_mean &= sum > 0;
    read->sum = gn_is_map_name(asked->kernel) ? sum : 1;
    if (gn_is_map_name(asked->kernel))
        return true;
    for (int i = 0; i < terms->count; i++)
        terms->terms[i].weight /= sum;
    return sum > 0 || gn_fail(error, "%s: is all black; draw the kernel in white", asked->kernel);
}

/* Reads the map of --vary, and folds --rotate and --scale into each of its pixels. */
static bool read_poses(const command *asked, const gn_map *colour, gn_map *poses, gn_error *error) {
    if (!gn_is_map_name(asked->poses))
        return gn_fail(error, "%s: --vary takes an EXR, since it holds degrees", asked->poses);
    if (!gn_values_read(asked->poses, MAX_PICTURE_SIDE, poses, error))
        return false;
    if (poses->width != colour->width || poses->height != colour->height)
        return gn_fail(error, "%s: is %d x %d, and must have the picture's size, %d x %d", asked->poses,
                       poses->width, poses->height, colour->width, colour->height);
    for (vec3s *pose = poses->texels; pose < gn_map_at(poses, 0, poses->height); pose++) {
        *pose = gn_vec3(fmodf(pose->x + asked->turn_deg, 360), pose->y * asked->scale, 0);
        if (pose->y < 0 || pose->y > MAX_KERNEL_SCALE)
            return gn_fail(error, "%s: its green makes a scale of %g, and the limits are 0 and %g",
                           asked->poses, pose->y, MAX_KERNEL_SCALE);
    }
    return true;
}

/* Replaces a map by its filtered self. `poses` is empty unless the kernel varies. */
static bool convolve(const command *asked, gn_terminal *terminal, const gn_terms *terms, const gn_map *poses,
                     gn_map *map, gn_error *error) {
    gn_terminal_stage stage = {.terminal = terminal, .name = "filtering"};
    gn_map result = {0};
    bool ok = false;
    if (asked->in_gl) {
        gn_headless_context *context = gn_headless_context_create(error);
        ok = context && gn_convolve_in_gl(map, terms, poses->texels ? poses : NULL, &result, error);
        gn_headless_context_destroy(&context);
    } else {
        ok = poses->texels
                 ? gn_convolve_varying(map, terms, poses, gn_terminal_stage_progress(&stage), &result, error)
                 : gn_convolve(map, terms, gn_terminal_stage_progress(&stage), &result, error);
    }
    gn_map_free(map);
    *map = result;
    return ok;
}

/* A blur softens the outline too, and the kernel's gain goes to the colours alone. With negative weights
 * there is no meaningful new alpha, so the outline stays. */
static bool filter_cutout(const command *asked, gn_terminal *terminal, const kernel *used,
                          const gn_map *poses, gn_cutout *cutout, gn_error *error) {
    if (gn_cutout_is_opaque(cutout) || !used->is_mean)
        return gn_cutout_bleed(cutout, error) &&
               convolve(asked, terminal, &used->terms, poses, &cutout->colour, error);
    gn_cutout_premultiply(cutout);
    if (!convolve(asked, terminal, &used->terms, poses, &cutout->colour, error) ||
        !convolve(asked, terminal, &used->terms, poses, &cutout->alpha, error))
        return false;
    for (vec3s *alpha = cutout->alpha.texels; alpha < gn_map_at(&cutout->alpha, 0, cutout->alpha.height);
         alpha++)
        *alpha = glms_vec3_divs(*alpha, used->sum);
    gn_cutout_unpremultiply(cutout);
    return true;
}

bool apply_kernel(const command *asked, gn_terminal *terminal, gn_error *error) {
    picture input;
    gn_map poses = {0};
    kernel used;
    bool ok = read_input(asked, terminal, &input, error) &&
              (!asked->poses || read_poses(asked, &input.cutout.colour, &poses, error));
    const double start_s = gn_now_s();
    ok = ok && read_kernel(asked, terminal, &used, error);
    const double decomposed_s = gn_now_s();
    if (ok && !asked->poses)
        gn_terms_pose(&used.terms, gn_kernel_pose_of(asked->turn_deg, asked->scale));
    ok = ok && filter_cutout(asked, terminal, &used, &poses, &input.cutout, error);
    const double filtered_s = gn_now_s();
    if ((ok = ok && write_output(asked, &input, &input.cutout.colour, error)))
        gn_tell(gn_terminal_listener(terminal),
                "wrote %s: %d term%s %.2g%% of the kernel; decomposed in %.0f ms, applied in %.0f ms%s",
                asked->output, used.terms.count, used.terms.count == 1 ? " misses" : "s miss",
                100 * used.relative_error, 1e3 * (decomposed_s - start_s), 1e3 * (filtered_s - decomposed_s),
                used.relative_error > POOR_FIT && asked->terms < GN_MAX_KERNEL_TERMS
                    ? "; more --terms would fit it better"
                    : "");
    gn_cutout_free(&input.cutout);
    gn_map_free(&poses);
    return ok;
}
