/* The wavelet command of gnomon-env: smooths or enhances a sky, a globe's texture or its relief. */
#include <stdio.h>

#include "command.h"
#include "io/image_file.h"
#include "io/map/map_file.h"

static bool read_input(const command *asked, bool is_light, gn_map *map, gn_error *error) {
    if (is_light)
        return gn_sky_read(asked->input, map, error);
    return asked->relief ? gn_relief_read(asked->input, map, error)
                         : gn_globe_texture_read(asked->input, map, error);
}

static void print_report(const gn_globe_report *report) {
    double percent = 100.0 / report->vertices;
    printf("level %d: %d vertices, %d kept (%.1f%%), %d wavelets untouched (%.1f%%)\n", report->level,
           report->vertices, report->kept_vertices, percent * report->kept_vertices,
           report->untouched_wavelets, percent * report->untouched_wavelets);
}

bool run_wavelet(const command *asked, gn_terminal *terminal, gn_error *error) {
    gn_map map = {0}, keep = {0}, strength = {0};
    gn_globe_edit edit = {.beta = asked->beta,
                          .strength = asked->beta_map ? &strength : NULL,
                          .keep = asked->keep ? &keep : NULL,
                          .coast = asked->coast,
                          .is_light = !gn_is_photo_name(asked->input) && !asked->relief};
    gn_globe *globe = NULL;
    gn_globe_report report;
    bool ok =
        read_input(asked, edit.is_light, &map, error) &&
        (!asked->keep || gn_mask_read(asked->keep, &keep, error)) &&
        (!asked->beta_map || gn_mask_read(asked->beta_map, &strength, error)) &&
        (globe = gn_globe_create(
             &(gn_globe_options){
                 .width = map.width, .height = map.height, .level = asked->level, .basis = asked->basis},
             error)) &&
        gn_globe_apply(globe, &edit, &map, &report, error) &&
        (!gn_terminal_interrupted() || gn_fail(error, "interrupted; nothing was written")) &&
        gn_picture_write(asked->output, &map, error);
    if (ok)
        print_report(&report);
    if (ok && asked->keep && (!report.kept_vertices || report.kept_vertices == report.vertices))
        gn_tell(gn_terminal_listener(terminal), "%s: the mask keeps %s; what is white in it stays exact",
                asked->keep, report.kept_vertices ? "everything" : "nothing");
    gn_globe_destroy(&globe);
    gn_map_free(&map);
    gn_map_free(&keep);
    gn_map_free(&strength);
    return ok;
}
