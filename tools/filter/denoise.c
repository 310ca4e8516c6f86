/* The --denoise job of gnomon-filter. */
#include "filter.h"

bool denoise(const command *asked, gn_terminal *terminal, gn_error *error) {
    gn_denoiser denoiser;
    picture input;
    const gn_map *colour = &input.cutout.colour;
    gn_map result = {0};
    gn_terminal_stage stage = {.terminal = terminal, .name = "denoising"};
    bool ok = read_input(asked, terminal, &input, error) && gn_cutout_bleed(&input.cutout, error) &&
              gn_denoiser_init(&denoiser, error);
    const float noise = ok ? gn_estimate_visible_noise(&input.cutout) : 0;
    if (ok && asked->brush)
        ok = paint_in_window(asked, &denoiser, &input, noise, error);
    else if (ok)
        ok = gn_map_alloc(&result, colour->width, colour->height, error) &&
             gn_denoise(&denoiser, colour,
                        (gn_denoise_settings){.noise = asked->strength * noise, .scale_px = asked->scale},
                        (gn_rect){0, 0, colour->width, colour->height}, gn_terminal_stage_progress(&stage),
                        &result, error) &&
             write_output(asked, &input, &result, error);
    if (ok)
        gn_tell(gn_terminal_listener(terminal), "wrote %s: the noise had a standard deviation of %.2g",
                asked->output, noise);
    gn_cutout_free(&input.cutout);
    gn_map_free(&result);
    return ok;
}
