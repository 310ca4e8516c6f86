/* The --look job of gnomon-filter. */
#include "filter.h"
#include "io/image_file.h"
#include "io/map/map_file.h"
#include "io/model/model_file.h"
#include "scene/look/export.h"
#include "scene/model/baked_file.h"
#include "scene/scene.h"

bool is_model(const char *path) {
    return gn_is_mesh_name(path) || gn_is_builtin(path) || gn_path_ends_with(path, GN_BAKED_ENDING);
}

static bool export_textures(const command *asked, const gn_look *look, gn_terminal_stage *stage,
                            gn_error *error) {
    const gn_listener listener = gn_terminal_listener(stage->terminal);
    gn_model model = {0};
    gn_path path;
    gn_mesh source = {0};
    int count = 0;
    bool ok = gn_model_path(asked->input, &path, error) &&
              (gn_is_baked_file(path.text)
                   ? gn_model_read(path.text, &model, error)
                   : gn_mesh_read(path.text, GN_UP_BY_FORMAT, listener, &source, error) &&
                         gn_asset_copy_with_base_textures(&source, &model.asset.mesh, error)) &&
              gn_look_export(look, &model.asset.mesh, asked->output, gn_path_name(path.text),
                             gn_terminal_stage_progress(stage), &count, error);
    if (ok)
        gn_tell(listener, "wrote %d texture%s to %s", count, count == 1 ? "" : "s", asked->output);
    gn_mesh_free(&source);
    gn_model_free(&model);
    return ok;
}

/* A look works on encoded values, so an EXR input is encoded first, and decoded again if the output is an EXR
 * too. */
static bool filter_picture(const command *asked, const gn_look *look, gn_terminal_stage *stage,
                           gn_error *error) {
    const bool is_linear = gn_is_map_name(asked->input);
    gn_map values = {0};
    gn_image picture = {0}, result = {0};
    bool ok = gn_values_read(asked->input, MAX_PICTURE_SIDE, &values, error) &&
              gn_image_alloc(&picture, values.width, values.height, error);
    if (ok)
        gn_map_encode(&values, is_linear, (gn_rect){0, 0, values.width, values.height}, &picture);
    gn_map_free(&values);
    ok = ok &&
         (gn_look_apply(
              look, GN_CHANNEL_COLOUR,
              &(gn_texture){.image = &picture, .wrap = {asked->wrap, asked->wrap}, .holds_normals = false},
              gn_terminal_stage_progress(stage), &result, error) ||
          gn_fail_in(error, asked->input)) &&
         (gn_is_image_name(asked->output) ? gn_image_write(asked->output, &result, error)
                                          : gn_map_decode(&result, is_linear, &values, error) &&
                                                gn_map_write(asked->output, &values, error));
    if (ok)
        gn_tell(gn_terminal_listener(stage->terminal), "wrote %s", asked->output);
    gn_map_free(&values);
    gn_image_free(&picture);
    gn_image_free(&result);
    return ok;
}

bool apply_look(const command *asked, gn_terminal *terminal, gn_error *error) {
    gn_look look;
    gn_terminal_stage stage = {.terminal = terminal, .name = "filtering"};
    return gn_look_load(asked->look, gn_terminal_listener(terminal), &look, error) &&
           (is_model(asked->input) ? export_textures : filter_picture)(asked, &look, &stage, error);
}
