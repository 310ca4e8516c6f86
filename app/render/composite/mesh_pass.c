#include "render/composite/mesh_pass.h"

#include "scene/transfer/fixed_view.h"
#include "shaders.h"

/* The desk that a block model looks at lies partly in its own shadow. */
static const float LIT_SHARE_OF_DESK = 0.8f;

static const float SHEEN_ALBEDO = 0.3f; /* This is roughly a sheen's mean albedo over all views. */

/* These features do not need an object's gloss. */
static const gn_features MATTE_FEATURES =
    GN_ALBEDO_FEATURES | GN_WITH_TRANSMISSIVE | GN_WITH_UNLIT | GN_WITH_SECOND_UV;

static bool is_fluorescent(const gn_loaded_paint *loaded) {
    const vec3s *columns = loaded->emission.col;
    return glms_vec3_norm2(columns[0]) + glms_vec3_norm2(columns[1]) + glms_vec3_norm2(columns[2]) > 0;
}

static gn_features features_of(const gn_material *material, const gn_loaded_paint *loaded,
                               const gn_lit_object *object) {
    const gn_paint *paint = &loaded->paint;
    const gn_features features =
        gn_material_features(material) & (object->gloss ? ~(gn_features)0 : MATTE_FEATURES);
    return features | (object->real_shadow.texture ? GN_WITH_REAL_SHADOW : 0) |
           (is_fluorescent(loaded) ? GN_WITH_FLUORESCENT : 0) |
           (object->light.visibility ? GN_WITH_KEY_LIT : 0) |
           (object->light.visibility && object->drawn->light.has_near_keys ? GN_WITH_NEAR_LIT : 0) |
           (gn_drawn_has_slots(object->drawn) ? GN_WITH_SLOTS : 0) |
           (object->gloss && paint->kind == GN_PAINT_SAMPLED ? GN_WITH_SAMPLED : 0) |
           (object->gloss && object->baked_gloss && gn_can_bake_gloss(material, paint) ? GN_WITH_BAKED_GLOSS
                                                                                       : 0);
}

static gn_features with_target(gn_features features, const gn_mesh_job *job) {
    const gn_features see_through = GN_WITH_BLENDED | GN_WITH_TRANSMISSIVE;
    switch (job->see_through) {
    case GN_SEE_THROUGH_LATER:
        return features | GN_WITH_LINEAR_SAMPLES;
    case GN_SEE_THROUGH_DITHERED:
        return features | (features & see_through ? GN_WITH_DITHERED : 0);
    default:
        return features & ~see_through;
    }
}

/* A look keeps normal maps and emission even without gloss. What lies behind the first surface is faint,
 * so it is drawn with fewer features. */
static gn_features with_look(gn_features features, const gn_material *material, const gn_mesh_job *job) {
    if (!job->style->look)
        return features;
    const bool occluded = job->style->look->shading.occlusion > 0 && material->occlusion.number;
    features |=
        gn_material_features(material) & (GN_WITH_MAP(GN_TEXTURE_NORMAL) | GN_WITH_MAP(GN_TEXTURE_EMISSION));
    features |= gn_style_features(job->style) | (occluded ? GN_WITH_OCCLUSION_MAP : 0);
    return job->peel ? GN_WITH_PEELED |
                           (features & (GN_WITH_TEXTURED | GN_WITH_MASKED | GN_WITH_SLOTS | GN_WITH_STYLED |
                                        GN_WITH_FOCUSED | GN_WITH_REAL_SHADOW | GN_WITH_FLUORESCENT))
                     : features;
}

/* Returns the number of samplers that this variant of model.frag reads. */
static int sampler_count(gn_features features) {
    const gn_features doubled_by_focus = GN_WITH_TEXTURED | GN_WITH_MAP(GN_TEXTURE_NORMAL),
                      one_each = GN_WITH_TEXTURED | GN_WITH_KEY_LIT | GN_WITH_SAMPLED | GN_WITH_BAKED_GLOSS |
                                 GN_WITH_REFRACTED | GN_WITH_OCCLUSION_MAP | GN_WITH_MARKED | GN_WITH_PEELED |
                                 GN_WITH_DEFERRED | GN_WITH_REAL_SHADOW | ~(GN_WITH_MAP(0) - 1);
    enum { ALWAYS = 1, FOR_GLOSS = 3 };
    return ALWAYS + __builtin_popcountll(features & one_each) + (features & GN_WITH_GLOSSY ? FOR_GLOSS : 0) +
           (features & GN_WITH_FOCUSED ? __builtin_popcountll(features & doubled_by_focus) : 0);
}

/* OpenGL promises a shader 16 samplers, and older cards have no more. The maps that show least give way, and
 * their factors then hold for the whole surface. */
static gn_features within_sampler_limit(gn_features features) {
    enum { PROMISED_SAMPLERS = 16 };
    static const gn_texture_role LEAST_VISIBLE_FIRST[] = {
        GN_TEXTURE_SHEEN_ROUGHNESS, GN_TEXTURE_COAT_ROUGHNESS,
        GN_TEXTURE_COAT_NORMAL,     GN_TEXTURE_SPECULAR,
        GN_TEXTURE_SPECULAR_COLOUR, GN_TEXTURE_ANISOTROPY,
        GN_TEXTURE_THICKNESS,       GN_TEXTURE_COAT,
        GN_TEXTURE_SHEEN,           GN_TEXTURE_TRANSMISSION,
        GN_TEXTURE_GLOSSINESS,      GN_TEXTURE_METAL_ROUGHNESS,
        GN_TEXTURE_EMISSION};
    if (sampler_count(features) <= PROMISED_SAMPLERS)
        return features;
    const int limit = gn_gl_limit(GL_MAX_TEXTURE_IMAGE_UNITS);
    for (int i = 0; i < GN_COUNT(LEAST_VISIBLE_FIRST) && sampler_count(features) > limit; i++)
        features &= ~GN_WITH_MAP(LEAST_VISIBLE_FIRST[i]);
    return features;
}

/* The filtered textures take the places of the material's own. */
static void use_look(const gn_mesh_job *job, const gn_lit_object *object, const gn_material *material,
                     GLuint program) {
    const gn_gpu_mesh *mesh = object->drawn->mesh;
    enum { OCCLUSION = GN_ALBEDO_UNIT + 1, FOCUS_ALBEDO, FOCUS_NORMAL, NOISE, NEARER };
    static const struct {
        const char *name;
        int unit;
        gn_channel channel;
        bool in_focus;
    } MAPS[] = {
        {.name = "albedo_map", .unit = GN_ALBEDO_UNIT, .channel = GN_CHANNEL_COLOUR},
        {.name = "normal_map",
         .unit = GN_FIRST_MATERIAL_UNIT + GN_TEXTURE_NORMAL,
         .channel = GN_CHANNEL_NORMAL},
        {.name = "occlusion_map", .unit = OCCLUSION, .channel = GN_CHANNEL_OCCLUSION},
        {.name = "focus_albedo_map", .unit = FOCUS_ALBEDO, .channel = GN_CHANNEL_COLOUR, .in_focus = true},
        {.name = "focus_normal_map", .unit = FOCUS_NORMAL, .channel = GN_CHANNEL_NORMAL, .in_focus = true}};
    for (int i = 0; i < GN_COUNT(MAPS); i++) {
        gn_texture_use use = gn_material_channel(material, MAPS[i].channel);
        if (use.number)
            gn_material_use_map(
                program, MAPS[i].name, MAPS[i].unit,
                gn_look_texture(object->textures, mesh, &use, MAPS[i].channel, MAPS[i].in_focus), &use);
    }
    gn_uniform_mat3(program, "occlusion_place", gn_texture_place(&material->occlusion));
    gn_uniform_sampler(program, "nearer_geometry", NEARER, GL_TEXTURE_2D_MULTISAMPLE, job->nearer_geometry);
    gn_style_use(job->style, object->drawn->camera_from_mesh, program, NOISE);
}

static void use_gloss(const gn_lit_object *object, int material, GLuint program) {
    const gn_mesh *mesh = object->drawn->mesh->mesh;
    const gn_instance *instance = &object->drawn->instance;
    const vec3s *baked_eye = gn_transfer_fixed_eye(&instance->model->transfer);
    gn_uniform_int(program, "lathed",
                   gn_coating_on(&instance->coating, mesh, material)->paint.kind != GN_PAINT_NONE);
    gn_gpu_gloss_use_for_pixels(object->gloss, gn_coating_part_on(&instance->coating, mesh, material),
                                program);
    gn_uniform_texture(program, "baked_gloss", 1, object->baked_gloss);
    gn_uniform_float(program, "baked_share",
                     baked_eye ? gn_fixed_view_share(*baked_eye, object->gloss->eye) : 0);
}

static float gain_at(const gn_drawn *drawn, const gn_view *view, vec3s point) {
    return gn_response_gain(view->response,
                            gn_view_nearest_pixel(view, glms_mat4_mulv3(drawn->board_from_mesh, point, 1)));
}

/* The gain changes slowly across the picture, so a plane through six points of the object follows it. */
gn_exposure gn_exposure_of(const gn_drawn *drawn, const gn_view *view) {
    const float reach = drawn->mesh->radius / 2;
    float mean = 0;
    vec3s slope;
    for (int axis = 0; axis < 3; axis++) {
        const vec3s along = glms_mat3_identity().col[axis];
        const float ahead = gain_at(drawn, view, gn_along(drawn->mesh->centre, along, reach)),
                    behind = gain_at(drawn, view, gn_along(drawn->mesh->centre, along, -reach));
        slope.raw[axis] = (ahead - behind) / (2 * reach);
        mean += (ahead + behind) / 6;
    }
    return (gn_exposure){.level = glms_vec3_scale(drawn->light.desk_shade, mean),
                         .slope = glms_vec3_divs(slope, mean)};
}

/* The light's colour was measured through the camera's saturation, which is therefore taken out of it first.
 */
static void use_camera(const gn_response *response, const gn_exposure *exposure, GLuint program) {
    gn_uniform_vec3(
        program, "exposure",
        glms_vec3_maxv(glms_mat3_mulv(gn_saturation_matrix(1 / response->saturation), exposure->level),
                       gn_grey(0)));
    gn_uniform_vec3(program, "exposure_slope", exposure->slope);
    gn_uniform_mat3(program, "camera_colours", gn_saturation_matrix(response->saturation));
    gn_uniform_vec3(program, "veil", gn_response_veil(response));
}

gn_features gn_mesh_pass_features(const gn_mesh_job *job, const gn_lit_object *object, int material) {
    const gn_mesh *mesh = object->drawn->shown->mesh;
    const gn_material *painted = &mesh->materials[material];
    const gn_loaded_paint *loaded = gn_coating_on(&object->drawn->instance.coating, mesh, material);
    return with_look(with_target(features_of(painted, loaded, object), job), painted, job) |
           (job->is_deferred ? GN_WITH_DEFERRED : 0);
}

GLuint gn_mesh_pass_use(gn_mesh_programs *programs, const gn_mesh_job *job, const gn_lit_object *object,
                        int material, gn_features extra, gn_error *error) {
    const gn_instance *instance = &object->drawn->instance;
    const gn_gpu_mesh *mesh = object->drawn->shown;
    const gn_material *painted = &mesh->mesh->materials[material];
    const gn_loaded_paint *loaded = gn_coating_on(&instance->coating, mesh->mesh, material);
    const gn_features wanted = gn_mesh_pass_features(job, object, material) | extra,
                      features = within_sampler_limit(wanted);
    programs->left_out_maps |= features != wanted;
    const GLuint program = gn_variants_use(
        &programs->variants, job->is_deferred ? &gn_shader_fullscreen_vert : &gn_shader_mesh_vert,
        &gn_shader_model_frag, gn_material_defines, features, error);
    if (!program)
        return 0;
    gn_surface_light_use(&object->light, program);
    gn_real_shadow_use(&object->real_shadow, program);
    use_camera(job->response, &object->exposure, program);
    gn_uniform_vec3(program, "ground", glms_vec3_scale(instance->desk_albedo, LIT_SHARE_OF_DESK));
    /* Velvet may have no colour but its sheen. */
    gn_uniform_vec3(program, "albedo",
                    job->style->look && !object->gloss
                        ? gn_saturate(gn_along(painted->albedo, painted->finish.sheen, SHEEN_ALBEDO))
                        : painted->albedo);
    gn_uniform_mat3(program, "fluorescence", loaded->emission);
    gn_uniform_int(program, "keeps_colours", !loaded->paint.has_colour);
    gn_material_use_texture(program, mesh, painted);
    if (features & (GN_WITH_GLOSSY | GN_WITH_STYLED | GN_WITH_TRANSMISSIVE))
        gn_material_use_finish(program, mesh, &painted->finish);
    if (features & GN_WITH_GLOSSY)
        use_gloss(object, material, program);
    if (features & GN_WITH_STYLED)
        use_look(job, object, painted, program);
    return program;
}

/* A face that lay on the desk in the bake has no other side. Its back is drawn a little deeper than it is, so
 * that it shows only where no front does. */
static void draw_backs(GLuint program, const gn_drawn *drawn, int level, int material) {
    glFrontFace(GL_CCW);
    glEnable(GL_POLYGON_OFFSET_FILL);
    glPolygonOffset(1, 2);
    gn_material_draw(program, drawn->shown, level, material, drawn->clip_from_mesh);
    glDisable(GL_POLYGON_OFFSET_FILL);
    glFrontFace(GL_CW);
}

bool gn_mesh_pass_draw(gn_mesh_programs *programs, const gn_mesh_job *job, const gn_lit_object *object,
                       gn_error *error) {
    const gn_drawn *drawn = object->drawn;
    const gn_gpu_mesh *mesh = drawn->shown;
    const int level = gn_mesh_pass_level(job, drawn);
    for (int m = 0; m < mesh->mesh->material_count; m++) {
        if (gn_gpu_mesh_is_unused(mesh, m) || (job->see_through == GN_SEE_THROUGH_LATER &&
                                               gn_material_is_see_through(&mesh->mesh->materials[m])))
            continue;
        const GLuint program = gn_mesh_pass_use(programs, job, object, m, 0, error);
        if (!program)
            return false;
        gn_material_draw(program, mesh, level, m, drawn->clip_from_mesh);
        if (drawn->shows_backs && !job->peel)
            draw_backs(program, drawn, level, m);
    }
    return true;
}
