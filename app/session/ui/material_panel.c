#include "session/ui/material_panel.h"

#include <string.h>

#include "scene/spectral/catalogue.h"
#include "scene/transfer/fixed_view.h"

enum { MAX_CHOICES = 32, MAX_NAMES = 256 };

/* `unpainted` names the choice of no paint. */
static void preset_menu(gn_named_paint *named, const char *unpainted) {
    const char *names[MAX_CHOICES] = {unpainted};
    int presets = 0;
    while (presets < MAX_CHOICES - 2 && gn_paint_preset(presets)) {
        names[1 + presets] = gn_paint_preset(presets);
        presets++;
    }
    int chosen = 1 + gn_paint_find_preset(&named->paint, named->brdf.text);
    bool custom = !chosen && named->paint.kind != GN_PAINT_NONE;
    if (custom)
        names[chosen = 1 + presets] = named->brdf.text[0] ? gn_path_name(named->brdf.text) : "custom";
    if (!gn_ui_menu("Material", names, 1 + presets + custom, &chosen) || chosen > presets)
        return;
    named->paint = (gn_paint){0};
    named->brdf.text[0] = '\0';
    if (chosen)
        gn_paint_from_name(names[chosen], &named->paint, &named->brdf, NULL);
}

static void illuminant_menu(gn_named_paint *named) {
    const char *names[MAX_CHOICES],
        *present = named->illuminant.text[0] ? named->illuminant.text : GN_DEFAULT_ILLUMINANT;
    int count = 0, chosen = -1;
    for (; count < MAX_CHOICES - 1 && (names[count] = gn_illuminant_name(count)); count++)
        chosen = strcasecmp(present, names[count]) == 0 ? count : chosen;
    if (chosen < 0)
        names[chosen = count] = gn_path_name(present);
    if (gn_ui_menu("Illuminant", names, gn_max(count, chosen + 1), &chosen) && chosen < count)
        gn_path_set(&named->illuminant, NULL, "%s", names[chosen]);
}

static void colour_controls(gn_paint *paint, const gn_model *model) {
    bool keeps = !paint->has_colour;
    if (gn_ui_checkbox("Keep the model's colours", &keeps)) {
        paint->has_colour = !keeps;
        if (glms_vec3_max(paint->colour) == 0)
            paint->colour = model ? gn_mesh_mean_albedo(&model->asset.mesh) : gn_grey(0.5f);
    }
    gn_colour colour = gn_voxel_of_albedo(paint->colour) << 8 | 0xff;
    if (paint->has_colour && gn_ui_colour("Colour", &colour))
        paint->colour = gn_voxel_albedo(colour >> 8);
}

static void paint_controls(gn_named_paint *named, const char *unpainted, const gn_model *model) {
    gn_paint *paint = &named->paint;
    preset_menu(named, unpainted);
    if (paint->kind == GN_PAINT_FLUORESCENT)
        illuminant_menu(named);
    else if (paint->kind != GN_PAINT_NONE)
        colour_controls(paint, model);
    if (paint->kind != GN_PAINT_GGX)
        return;
    gn_ui_slider("Metallic", &paint->metallic, 0, 1, 2, false);
    gn_ui_slider("Roughness", &paint->roughness, 0, 1, 2, false);
    gn_ui_slider("Brushing", &paint->anisotropy, 0, 1, 2, false);
    gn_ui_slider("Clear coat", &paint->coat, 0, 1, 2, false);
}

static void variant_menu(gn_object *object, const gn_mesh *mesh) {
    const char *names[MAX_NAMES] = {"the default"};
    int count = 1, chosen = 0;
    for (; count < MAX_NAMES && count <= mesh->variant_count; count++) {
        names[count] = mesh->variants[count - 1].text;
        chosen = strcasecmp(names[count], object->source.variant.text) == 0 ? count : chosen;
    }
    if (count > 1 && gn_ui_menu("Variant", names, count, &chosen))
        object->source.variant = gn_name_of(chosen ? names[chosen] : "");
}

/* Returns the name of the part that the controls apply to, or NULL for the whole object. */
static const gn_name *part_menu(gn_editor *editor, const gn_object *object, const gn_mesh *mesh) {
    const char *names[MAX_NAMES] = {"the whole object"};
    int count = 1, chosen = 0;
    for (int m = 0; m < mesh->material_count && count < MAX_NAMES; m++) {
        const gn_name *name = &mesh->materials[m].name;
        if (!name->text[0] || gn_material_named(mesh, name) != m)
            continue;
        chosen = gn_name_equal(name, &editor->part) ? count : chosen;
        names[count++] = name->text;
    }
    if (count <= 2 && !object->part_count)
        return NULL;
    if (gn_ui_menu("Part", names, count, &chosen))
        editor->part = gn_name_of(chosen ? names[chosen] : "");
    return chosen ? &editor->part : NULL;
}

void gn_material_controls(gn_editor *editor, gn_object *object, const gn_model *model) {
    if (model)
        variant_menu(object, &model->asset.mesh);
    const gn_name *part = model ? part_menu(editor, object, &model->asset.mesh) : NULL;
    gn_named_paint named = gn_object_paint(editor->scene, object, part);
    gn_error error;
    paint_controls(&named,
                   part && object->paint.kind != GN_PAINT_NONE ? "the whole object's" : "the model's own",
                   model);
    if (!gn_object_set_paint(editor->scene, object, part, &named, &error))
        gn_tell(editor->listener, "%s", error.message);
}

void gn_fixed_view_note(const gn_editor *editor, const gn_object *object, const gn_model *model,
                        const gn_view *view) {
    const vec3s *baked_eye = model ? gn_transfer_fixed_eye(&model->transfer) : NULL;
    if (!baked_eye)
        return;
    vec3s eye = glms_mat4_mulv3(
        glms_mat4_inv(gn_board_from_model(gn_object_placement(object, model, editor->time_s))),
        gn_pose_inverse(&view->camera_from_board).translation_mm, 1);
    vec2s baked = gn_fixed_view_angles(*baked_eye), seen = gn_fixed_view_angles(eye);
    gn_ui_text(GN_DIM_TEXT, "Gloss baked for %.0f,%.0f; seen from %.0f,%.0f", baked.x, baked.y, seen.x,
               seen.y);
}

void gn_reflection_controls(gn_reflection_settings *settings) {
    static const char *const ORDERS[GN_ORDERS] = {"4", "8", "12", "16"};
    float beta = settings->beta > 0 ? settings->beta : 1;
    int order = (settings->order ? settings->order : GN_DEFAULT_ORDER) / GN_ORDER_STEP - 1;
    if (gn_ui_slider("Sharpness", &beta, GN_SOFTEST_BETA, GN_SHARPEST_BETA, 2, false))
        settings->beta = beta;
    if (gn_ui_menu("Order", ORDERS, GN_ORDERS, &order))
        settings->order = (order + 1) * GN_ORDER_STEP;
}
