#include "scene/look/export.h"

#include <stdio.h>
#include <string.h>

#include "core/filter/cutout.h"
#include "io/image_file.h"

/* Where materials share a texture, the first one's wrapping holds. */
static gn_texture_use first_use(const gn_mesh *mesh, int number, gn_channel channel) {
    for (int m = 0; m < mesh->material_count; m++) {
        gn_texture_use use = gn_material_channel(&mesh->materials[m], channel);
        if (use.number == number)
            return use;
    }
    return (gn_texture_use){0};
}

/* Returns whether a colour texture's transparent texels never show. An opaque material ignores alpha. */
static bool is_cut_out(const gn_mesh *mesh, int number) {
    for (const gn_material *user = mesh->materials; user < mesh->materials + mesh->material_count; user++)
        if (gn_material_colour_use(user).number == number && user->alpha_cutoff <= 0 && !user->is_blended)
            return false;
    return true;
}

bool gn_look_export_path(const char *folder, const char *name, gn_channel channel, const char *number,
                         gn_path *path, gn_error *error) {
    const char *ending = strrchr(name, '.');
    return gn_path_set(path, error, "%s/%.*s-%s-%s.png", folder,
                       (int)(ending ? (size_t)(ending - name) : strlen(name)), name, gn_channel_name(channel),
                       number);
}

bool gn_look_export(const gn_look *look, const gn_mesh *mesh, const char *folder, const char *name,
                    gn_progress progress, int *count, gn_error *error) {
    const int total = GN_CHANNELS * mesh->texture_count;
    bool ok = true;
    *count = 0;
    for (int i = 0; ok && i < total; i++) {
        const gn_channel channel = (gn_channel)(i % GN_CHANNELS);
        const gn_texture_use use = first_use(mesh, i / GN_CHANNELS + 1, channel);
        if (!use.number)
            continue;
        const gn_image *source = &mesh->textures[use.number - 1];
        const bool bleeds = channel == GN_CHANNEL_COLOUR && is_cut_out(mesh, use.number);
        gn_image bled = {0};
        gn_texture texture = {.image = bleeds ? &bled : source,
                              .wrap = {use.wrap[0], use.wrap[1]},
                              .holds_normals = channel == GN_CHANNEL_NORMAL};
        gn_progress_part part = {progress, (float)i / (float)total, (float)(i + 1) / (float)total};
        gn_image filtered = {0};
        gn_path path;
        char number[16];
        snprintf(number, sizeof number, "%d", use.number);
        ok = gn_look_export_path(folder, name, channel, number, &path, error) &&
             gn_path_make_folders(&path, error) && (!bleeds || gn_image_bleed(source, &bled, error)) &&
             gn_look_apply(look, channel, &texture, gn_progress_of(&part), &filtered, error) &&
             gn_texture_write(path.text, &filtered, error);
        gn_image_free(&bled);
        gn_image_free(&filtered);
        *count += ok;
    }
    return ok && (*count || gn_fail(error, "%s: has no colour, normal or occlusion texture to filter", name));
}
