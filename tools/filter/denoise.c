/* The --denoise job of gnomon-filter. */
#include "filter.h"
#include "io/map/map_file.h"

bool denoise(const command *asked, gn_terminal *terminal, gn_error *error) {
    gn_denoiser denoiser;
    gn_map picture = {0}, result = {0};
    gn_terminal_stage stage = {.terminal = terminal, .name = "denoising"};
    bool ok =
        gn_values_read(asked->input, MAX_PICTURE_SIDE, &picture, error) && gn_denoiser_init(&denoiser, error);
    const float noise = ok ? gn_estimate_noise(&picture) : 0;
    if (ok && asked->brush)
        ok = paint_in_window(asked, &denoiser, &picture, noise, error);
    else if (ok)
        ok = gn_map_alloc(&result, picture.width, picture.height, error) &&
             gn_denoise(&denoiser, &picture,
                        (gn_denoise_settings){.noise = asked->strength * noise, .scale_px = asked->scale},
                        (gn_rect){0, 0, picture.width, picture.height}, gn_terminal_stage_progress(&stage),
                        &result, error) &&
             gn_values_write(asked->output, &result, error);
    if (ok)
        gn_tell(gn_terminal_listener(terminal), "wrote %s: the noise had a standard deviation of %.2g",
                asked->output, noise);
    gn_map_free(&picture);
    gn_map_free(&result);
    return ok;
}
