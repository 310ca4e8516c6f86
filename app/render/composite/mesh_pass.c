#include "render/composite/mesh_pass.h"

#include "render/look/look_textures.h"
#include "scene/transfer/fixed_view.h"
#include "shaders.h"

/* The parabola of this half-width lifts the terminator as much as a Gaussian of unit spread does. */
static const float WRAP_PER_SPREAD = 1.6f;

/* The desk that a block model looks at lies partly in its own shadow. */
static const float LIT_SHARE_OF_DESK = 0.8f;

static const float SHEEN_ALBEDO = 0.3f; /* roughly, over all views */

bool gn_mesh_pass_init(gn_mesh_pass *pass, gn_error *error) {
    return (pass->depth[0] = gn_program_create(&gn_shader_mesh_vert, &gn_shader_depth_frag, "", error)) &&
           (pass->depth[1] =
                gn_program_create(&gn_shader_mesh_vert, &gn_shader_depth_frag, "#define TEXTURED\n", error));
}

void gn_mesh_pass_free(gn_mesh_pass *pass) {
    for (int i = 0; i < GN_COUNT(pass->depth); i++)
        glDeleteProgram(pass->depth[i]);
    gn_variants_free(&pass->lit);
    *pass = (gn_mesh_pass){0};
}

void gn_mesh_pass_depth(const gn_mesh_pass *pass, const gn_gpu_mesh *mesh, mat4s clip_from_mesh) {
    glColorMask(GL_FALSE, GL_FALSE, GL_FALSE, GL_FALSE);
    for (int m = 0; m < mesh->mesh->material_count; m++) {
        const gn_material *material = &mesh->mesh->materials[m];
        GLuint program = pass->depth[gn_material_has_holes(material)];
        glUseProgram(program);
        gn_material_use_texture(program, mesh, material);
        gn_material_draw(program, mesh, 0, m, clip_from_mesh);
    }
    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
}

void gn_mesh_light_use(const gn_mesh_light *light, GLuint program) {
    vec3s directions[GN_KEY_LIGHTS], shades[GN_KEY_LIGHTS];
    vec4s wraps, variances, sharp_shares;
    for (int slot = 0; slot < GN_KEY_LIGHTS; slot++) {
        const gn_key_light *key = &light->keys[slot];
        gn_lobe lobe = gn_lobe_folded(
            (gn_lobe){key->direction,
                      .sharpness = gn_sharpness_of_spread(fmaxf(key->spread_rad, GN_NARROWEST_SPREAD_RAD))});
        float spread_rad = gn_lobe_spread_rad(&lobe);
        directions[slot] = glms_mat3_mulv(gn_turn_about_z(-light->turn_deg), lobe.direction);
        shades[slot] = light->visibility ? key->shade : gn_grey(0);
        wraps.raw[slot] = WRAP_PER_SPREAD * spread_rad;
        variances.raw[slot] = spread_rad * spread_rad;
        sharp_shares.raw[slot] = gn_key_light_sharp_share(key);
    }
    gn_uniform_texture(program, "lightmap", 0, light->lightmap);
    gn_uniform_texture(program, "visibility", 2, light->visibility);
    gn_uniform_columns(program, "key_directions", directions);
    gn_uniform_columns(program, "key_shades", shades);
    gn_uniform_vec4(program, "key_wraps", wraps);
    gn_uniform_vec4(program, "key_sharp_shares", sharp_shares);
    gn_uniform_vec4(program, "key_variances", variances);
}

static unsigned features_of(const gn_material *material, const gn_mesh_light *light) {
    unsigned features = gn_material_features(material) & (light->gloss ? ~0u : GN_WITH_TEXTURED);
    return features | (light->visibility ? GN_WITH_KEY_LIT : 0) | (light->in_slots ? GN_WITH_SLOTS : 0) |
           (light->gloss && light->paint->kind == GN_PAINT_SAMPLED ? GN_WITH_SAMPLED : 0) |
           (light->gloss && light->baked_gloss && gn_takes_fixed_view(material, light->paint)
                ? GN_WITH_BAKED_GLOSS
                : 0);
}

/* A look keeps bumps and glow even without gloss. What lies behind the first surface is faint, and drawn
 * plainly. */
static unsigned with_look(unsigned features, const gn_material *material, const gn_mesh_look *look) {
    if (!look->style->look)
        return features;
    const bool occluded = look->style->look->shading.occlusion > 0 && material->occlusion.number;
    features |= gn_material_features(material) & (1u << GN_TEXTURE_NORMAL | 1u << GN_TEXTURE_EMISSION);
    features |= gn_style_features(look->style) | (occluded ? GN_WITH_OCCLUSION_MAP : 0);
    return look->nearer_geometry
               ? GN_WITH_PEELED |
                     (features & (GN_WITH_TEXTURED | GN_WITH_SLOTS | GN_WITH_STYLED | GN_WITH_FOCUSED))
               : features;
}

/* The filtered textures take the places of the material's own. */
static void use_look(const gn_mesh_look *look, const gn_gpu_mesh *mesh, const gn_material *material,
                     bool is_glossy, GLuint program) {
    enum { OCCLUSION = GN_ALBEDO_UNIT + 1, FOCUS_ALBEDO, FOCUS_NORMAL, NOISE, NEARER };
    static const struct {
        const char *name;
        int unit;
        gn_channel channel;
        bool in_focus;
    } MAPS[] = {{"albedo_map", GN_ALBEDO_UNIT, GN_CHANNEL_COLOUR, false},
                {"normal_map", GN_FIRST_MATERIAL_UNIT + GN_TEXTURE_NORMAL, GN_CHANNEL_NORMAL, false},
                {"occlusion_map", OCCLUSION, GN_CHANNEL_OCCLUSION, false},
                {"focus_albedo_map", FOCUS_ALBEDO, GN_CHANNEL_COLOUR, true},
                {"focus_normal_map", FOCUS_NORMAL, GN_CHANNEL_NORMAL, true}};
    if (!is_glossy)
        gn_material_use_finish(program, mesh, &material->finish);
    for (int i = 0; i < GN_COUNT(MAPS); i++) {
        gn_texture_use use = gn_material_channel(material, MAPS[i].channel);
        if (use.number)
            gn_material_use_map(
                program, MAPS[i].name, MAPS[i].unit,
                gn_look_texture(look->textures, mesh, &use, MAPS[i].channel, MAPS[i].in_focus), use.wrap);
    }
    gn_uniform_place(program, "occlusion_place", &material->occlusion.from_vertex);
    gn_uniform_sampler(program, "nearer_geometry", NEARER, GL_TEXTURE_2D_MULTISAMPLE, look->nearer_geometry);
    gn_style_use(look->style, look->camera_from_mesh, program, NOISE);
}

bool gn_mesh_pass_lit(gn_mesh_pass *pass, const gn_gpu_mesh *mesh, mat4s clip_from_mesh,
                      const gn_mesh_light *light, const gn_mesh_look *look, gn_error *error) {
    for (int m = 0; m < mesh->mesh->material_count; m++) {
        if (gn_gpu_mesh_is_unused(mesh, m))
            continue;
        gn_material material = gn_material_painted(&mesh->mesh->materials[m], light->paint);
        if (look->style->look && !light->gloss) /* velvet may have no other colour */
            material.albedo = gn_saturate(gn_along(material.albedo, material.finish.sheen, SHEEN_ALBEDO));
        unsigned features = with_look(features_of(&material, light), &material, look);
        GLuint program = gn_variants_use(&pass->lit, &gn_shader_mesh_vert, &gn_shader_model_frag,
                                         gn_material_defines, features, error);
        if (!program)
            return false;
        gn_mesh_light_use(light, program);
        gn_uniform_vec3(program, "ground", glms_vec3_scale(light->desk_albedo, LIT_SHARE_OF_DESK));
        gn_uniform_vec3(program, "exposure", light->desk_shade);
        gn_uniform_float(program, "inverse_gamma", 1 / light->gamma);
        gn_uniform_vec3(program, "albedo", material.albedo);
        glUniformMatrix3fv(glGetUniformLocation(program, "fluorescence"), 1, GL_FALSE,
                           (const float *)light->emission.raw);
        gn_uniform_int(program, "keeps_colours", !light->paint->has_colour);
        if (features & GN_WITH_GLOSSY) {
            if (light->paint->kind != GN_PAINT_NONE)
                material.finish.roughness = gn_painted_roughness(light->paint, light->gloss->table);
            gn_material_use_finish(program, mesh, &material.finish);
            gn_uniform_int(program, "lathed", light->paint->kind != GN_PAINT_NONE);
            gn_gpu_gloss_use_for_pixels(light->gloss, program);
            gn_uniform_texture(program, "baked_gloss", 1, light->baked_gloss);
            gn_uniform_float(program, "baked_share",
                             gn_fixed_view_share(light->baked_eye, light->gloss->eye));
        }
        gn_material_use_texture(program, mesh, &material);
        if (features & GN_WITH_STYLED)
            use_look(look, mesh, &material, features & GN_WITH_GLOSSY, program);
        gn_material_draw(program, mesh,
                         gn_min(light->detail_level + (look->nearer_geometry != 0), mesh->level_count - 1), m,
                         clip_from_mesh);
    }
    return true;
}
