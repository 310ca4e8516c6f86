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

static void convert(const gn_map *map, float (*curve)(float)) {
    for (vec3s *texel = map->texels; texel < gn_map_at(map, 0, map->height); texel++)
        for (int c = 0; c < 3; c++)
            texel->raw[c] = curve(glm_clamp_zo(texel->raw[c]));
}

/* A look works on encoded values, so an EXR input is encoded first, and decoded again if the output is an EXR
 * too. */
static bool filter_picture(const command *asked, const gn_look *look, gn_terminal_stage *stage,
                           gn_error *error) {
    const bool is_linear = gn_is_map_name(asked->input);
    picture input;
    gn_map result = {0};
    bool ok = read_input(asked, stage->terminal, &input, error);
    if (ok && is_linear)
        convert(&input.cutout.colour, gn_srgb_from_linear);
    ok = ok && gn_cutout_bleed(&input.cutout, error) &&
         (gn_recipe_apply_to_map(&look->recipes[GN_CHANNEL_COLOUR], &input.cutout.colour, asked->wrap,
                                 gn_terminal_stage_progress(stage), &result, error) ||
          gn_fail_in(error, asked->input));
    for (vec3s *texel = result.texels; ok && texel < gn_map_at(&result, 0, result.height); texel++)
        *texel = gn_palette_apply(&look->palette, *texel);
    if (ok && is_linear && !gn_is_image_name(asked->output))
        convert(&result, gn_linear_from_srgb);
    if ((ok = ok && write_output(asked, &input, &result, error)))
        gn_tell(input.listener, "wrote %s", asked->output);
    gn_cutout_free(&input.cutout);
    gn_map_free(&result);
    return ok;
}

bool apply_look(const command *asked, gn_terminal *terminal, gn_error *error) {
    gn_look look;
    gn_terminal_stage stage = {.terminal = terminal, .name = "filtering"};
    return gn_look_load(asked->look, gn_terminal_listener(terminal), &look, error) &&
           (is_model(asked->input) ? export_textures : filter_picture)(asked, &look, &stage, error);
}
