#include "session/ui/panel/material_panel.h"

#include <string.h>

#include "scene/spectral/catalogue.h"
#include "session/ui/app/documents.h"

enum { MAX_CHOICES = 32, MAX_NAMES = 256, LISTED_PARTS = 4, SAMPLED_TRIANGLES = 64 };

static gn_colour colour_of(vec3s albedo) {
    return gn_voxel_of_albedo(albedo) << 8 | 0xff;
}

/* Returns the mean colour of one of a mesh's materials from a few of its triangles, or that of all if
 * `material` is negative. */
static vec3s own_albedo(const gn_mesh *mesh, int material) {
    vec3s sum = gn_grey(0), albedo;
    float area = 0;
    for (int t = 0; t < mesh->triangle_count; t++)
        if (material < 0 || (int)mesh->triangles[t].material == material) {
            gn_mesh_albedo(mesh, t, gn_grey(1.0f / 3), &albedo);
            const float weight = glms_vec3_norm(gn_mesh_area_vector(mesh, t));
            sum = gn_along(sum, albedo, weight);
            area += weight;
            t += mesh->triangle_count / SAMPLED_TRIANGLES;
        }
    return area > 0 ? glms_vec3_divs(sum, area) : gn_grey(0.5f);
}

static gn_sample own_ball(const gn_mesh *mesh, int material) {
    const gn_finish *finish = &mesh->materials[gn_max(material, 0)].finish;
    return (gn_sample){colour_of(own_albedo(mesh, material)), finish->metallic, finish->roughness};
}

/* `own` is how the surface looks without the paint. */
static gn_sample painted_ball(const gn_paint *paint, gn_sample own) {
    return paint->kind == GN_PAINT_NONE
               ? own
               : (gn_sample){paint->has_colour ? colour_of(paint->colour) : own.colour, paint->metallic,
                             paint->kind == GN_PAINT_GGX ? paint->roughness : 0.5f};
}

static const char *name_of(const gn_named_paint *named) {
    const int preset = gn_paint_find_preset(&named->paint, named->brdf.text);
    return named->paint.kind == GN_PAINT_NONE ? NULL
           : preset >= 0                      ? gn_paint_preset(preset)
           : named->brdf.text[0]              ? gn_path_name(named->brdf.text)
                                              : "custom";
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

/* Returns the index of the material that the controls apply to, or -1 for the whole object. */
static int chosen_part(const gn_editor *editor, const gn_mesh *mesh) {
    return editor->part.text[0] ? gn_material_named(mesh, &editor->part) : -1;
}

static void part_row(gn_editor *editor, const gn_object *object, const gn_mesh *mesh, int material) {
    const gn_name *part = material < 0 ? NULL : &mesh->materials[material].name;
    const gn_named_paint named = gn_object_paint(editor->scene, object, part);
    const gn_sample ball = painted_ball(named.paint.kind == GN_PAINT_NONE ? &object->paint : &named.paint,
                                        own_ball(mesh, material));
    gn_ui_push_id(-2 - material); /* The objects' rows have the positive ids. */
    if (gn_ui_choice(part ? part->text : "The whole object", material == chosen_part(editor, mesh), &ball,
                     name_of(&named)))
        editor->part = gn_name_of(part ? part->text : "");
    gn_ui_pop_id();
}

static void part_list(gn_editor *editor, const gn_object *object, const gn_mesh *mesh) {
    int materials[MAX_NAMES] = {-1}, count = 1;
    for (int m = 0; m < mesh->material_count && count < MAX_NAMES; m++)
        if (mesh->materials[m].name.text[0] && gn_material_named(mesh, &mesh->materials[m].name) == m)
            materials[count++] = m;
    if (count <= 2 && !object->part_count && chosen_part(editor, mesh) < 0)
        return;
    if (count > LISTED_PARTS)
        gn_ui_begin_scrolling("parts", LISTED_PARTS);
    for (int i = 0; i < count; i++)
        part_row(editor, object, mesh, materials[i]);
    if (count > LISTED_PARTS)
        gn_ui_end_scrolling();
}

static void choose_preset(gn_named_paint *named, const char *name) {
    named->paint = (gn_paint){0};
    named->brdf.text[0] = '\0';
    if (name)
        gn_paint_from_name(name, &named->paint, &named->brdf, NULL);
}

static void swatches(gn_named_paint *named, gn_sample unpainted, gn_sample own) {
    const int present = gn_paint_find_preset(&named->paint, named->brdf.text);
    if (gn_ui_ball("no paint", unpainted, named->paint.kind == GN_PAINT_NONE))
        choose_preset(named, NULL);
    for (int i = 0; gn_paint_preset(i); i++) {
        gn_named_paint preset;
        choose_preset(&preset, gn_paint_preset(i));
        if (preset.paint.kind == GN_PAINT_GGX &&
            gn_ui_ball(gn_paint_preset(i), painted_ball(&preset.paint, own), i == present))
            choose_preset(named, gn_paint_preset(i));
    }
}

static void finish_controls(gn_paint *paint, gn_sample own) {
    gn_colour colour = painted_ball(paint, own).colour;
    if (paint->kind != GN_PAINT_NONE && paint->kind != GN_PAINT_FLUORESCENT &&
        gn_ui_colour("Colour", &colour)) {
        paint->colour = gn_voxel_albedo(colour >> 8);
        paint->has_colour = true;
    }
    if (paint->kind == GN_PAINT_GGX)
        gn_ui_slider("Roughness", &paint->roughness, 0, 1, 2, false);
}

static void set_paint(gn_editor *editor, gn_object *object, const gn_name *part,
                      const gn_named_paint *named) {
    gn_error error;
    if (!gn_object_set_paint(editor->scene, object, part, named, &error))
        gn_tell(editor->listener, "%s", error.message);
}

void gn_material_controls(gn_app *app, gn_object *object, const gn_model *model) {
    gn_editor *editor = &app->editor;
    const gn_mesh *mesh = &model->asset.mesh;
    variant_menu(object, mesh);
    part_list(editor, object, mesh);
    const int material = chosen_part(editor, mesh);
    const gn_name *part = material < 0 ? NULL : &editor->part;
    const gn_sample own = own_ball(mesh, material);
    gn_named_paint named = gn_object_paint(editor->scene, object, part);
    swatches(&named, part ? painted_ball(&object->paint, own) : own, own);
    finish_controls(&named.paint, own);
    set_paint(editor, object, part, &named);
}

/* These are the presets that have no swatch. */
static void special_menu(gn_named_paint *named) {
    const char *names[MAX_CHOICES];
    int count = 0, chosen = -1;
    for (int i = 0; gn_paint_preset(i) && count < MAX_CHOICES; i++) {
        gn_named_paint preset;
        choose_preset(&preset, gn_paint_preset(i));
        chosen = strcmp(named->brdf.text, gn_paint_preset(i)) == 0 ? count : chosen;
        if (gn_paint_has_name(&preset.paint))
            names[count++] = gn_paint_preset(i);
    }
    if (gn_ui_menu("Special paint", names, count, &chosen))
        choose_preset(named, names[chosen]);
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

void gn_advanced_material_controls(gn_app *app, gn_object *object, const gn_model *model) {
    gn_editor *editor = &app->editor;
    const int material = chosen_part(editor, &model->asset.mesh);
    const gn_name *part = material < 0 ? NULL : &editor->part;
    gn_named_paint named = gn_object_paint(editor->scene, object, part);
    gn_paint *paint = &named.paint;
    special_menu(&named);
    if (gn_ui_button("A measured material\u2026", 1))
        gn_app_choose_and_open(app, GN_FILE_MATERIAL);
    bool keeps = !paint->has_colour;
    if (paint->kind == GN_PAINT_FLUORESCENT) {
        illuminant_menu(&named);
    } else if (paint->kind != GN_PAINT_NONE && gn_ui_checkbox("Keep the model's colours", &keeps)) {
        paint->has_colour = !keeps;
        paint->colour =
            glms_vec3_max(paint->colour) > 0 ? paint->colour : own_albedo(&model->asset.mesh, material);
    }
    if (paint->kind == GN_PAINT_GGX) {
        gn_ui_slider("Metallic", &paint->metallic, 0, 1, 2, false);
        gn_ui_slider("Brushing", &paint->anisotropy, 0, 1, 2, false);
        gn_ui_slider("Clear coat", &paint->coat, 0, 1, 2, false);
    }
    set_paint(editor, object, part, &named);
}
