#include "output/handover/cast.h"

#include <stdlib.h>

#include "io/model/model_import.h"
#include "io/text.h"
#include "render/renderer.h"

/* A sampled BRDF whose lobe is this wide is as good as Lambert's. */
static const float MATTE_ALPHA = 0.95f;

/* No non-metal reflects more than this in its gloss. */
static const float MOST_DIELECTRIC_F0 = 0.1f;

void gn_cast_free(gn_cast *cast) {
    for (int i = 0; i < cast->mesh_count; i++)
        gn_mesh_free(&cast->meshes[i]);
    for (int i = 0; i < cast->actor_count; i++) {
        free(cast->actors[i].materials);
        free(cast->actors[i].placements);
    }
    free(cast->meshes);
    free(cast->actors);
    *cast = (gn_cast){0};
}

static bool plays(const gn_actor *actor, const gn_instance *instance) {
    return actor->goes_on && actor->id == instance->id && actor->model == instance->model &&
           gn_coating_equal(&actor->coating, &instance->coating);
}

void gn_cast_follow(gn_cast *cast, const gn_shot *shot) {
    for (int a = 0; a < cast->actor_count; a++) {
        gn_actor *actor = &cast->actors[a];
        bool is_there = false, model_is_there = false;
        for (int i = 0; i < shot->job->instance_count; i++) {
            is_there |= plays(actor, &shot->job->instances[i]);
            model_is_there |= actor->model == shot->job->instances[i].model;
        }
        actor->goes_on = is_there;
        actor->model = model_is_there ? actor->model : NULL;
    }
}

/* An object with no name of its own is called after its model's file. */
static gn_name name_of(const gn_scene *scene, uint32_t id) {
    for (const gn_object *object = scene->objects; object < scene->objects + scene->count; object++) {
        if (object->id != id)
            continue;
        char text[GN_NAME_SIZE];
        gn_text_to_utf8(gn_object_label(object), text, sizeof text);
        char *ending = strrchr(text, '.');
        if (ending && ending > text && !object->name.text[0])
            *ending = '\0';
        return gn_name_of(text);
    }
    return gn_name_of("Object");
}

static bool copy_finest(const gn_asset *asset, gn_mesh *copy, gn_error *error) {
    gn_mesh finest = asset->fine_count ? gn_asset_fine_view(asset, asset->fine_count - 1) : asset->mesh;
    gn_image *sharpest = gn_duplicate(finest.textures, (size_t)finest.texture_count, sizeof *sharpest, error);
    for (int i = 0; sharpest && asset->full_textures && i < finest.texture_count; i++)
        if (asset->full_textures[i].pixels)
            sharpest[i] = asset->full_textures[i];
    finest.textures = sharpest;
    const bool ok = sharpest && gn_mesh_copy(&finest, copy, error);
    free(sharpest);
    return ok;
}

/* Objects of one model share its copy. */
static bool find_mesh(gn_cast *cast, const gn_model *model, int *index, gn_error *error) {
    for (int a = 0; a < cast->actor_count; a++)
        if (cast->actors[a].model == model) {
            *index = cast->actors[a].mesh;
            return true;
        }
    *index = cast->mesh_count;
    return GN_APPEND(cast->meshes, cast->mesh_count, 1, error) &&
           copy_finest(&model->asset, &cast->meshes[*index], error);
}

/* Gives a material the GGX lobe that is most like a sampled BRDF, and the same albedo. */
static void imitate_sampled(const gn_loaded_paint *loaded, gn_material *material) {
    const gn_table_header *head = &loaded->table->head;
    const vec3s gloss = head->albedos[GN_ALBEDO_STEPS - 1];
    const bool is_matte = head->alpha >= MATTE_ALPHA,
               is_metal = !is_matte && gn_mean3(gloss) > fmaxf(gn_mean3(head->matte), MOST_DIELECTRIC_F0);
    gn_finish *finish = &material->finish;
    material->albedo = glms_vec3_mul(material->albedo,
                                     is_matte || is_metal ? glms_vec3_add(head->matte, gloss) : head->matte);
    finish->metallic = is_metal ? 1 : 0;
    finish->roughness = is_matte ? 1 : gn_painted_roughness(&loaded->paint, loaded->table);
    finish->specular_f90 = is_matte ? 0 : 1;
    finish->specular_f0 = is_matte ? gn_grey(0) : is_metal ? gn_grey(GN_DIELECTRIC_F0) : gloss;
}

static bool fluoresces(const gn_loaded_paint *loaded) {
    return !glms_vec3_eq(glms_mat3_mulv(loaded->emission, gn_grey(1)), 0);
}

static void paint(gn_actor *actor, const gn_mesh *mesh, gn_listener listener) {
    bool has_sampled = false, has_fluorescent = false;
    for (int m = 0; m < mesh->material_count; m++) {
        const gn_loaded_paint *loaded = gn_coating_on(&actor->coating, mesh, m);
        gn_glb_material *own = &actor->materials[m];
        *own = (gn_glb_material){.material = gn_material_painted(&mesh->materials[m], &loaded->paint),
                                 .is_plain = loaded->paint.has_colour,
                                 .is_lathed = loaded->paint.kind != GN_PAINT_NONE};
        if (loaded->paint.kind == GN_PAINT_SAMPLED && loaded->table) {
            imitate_sampled(loaded, &own->material);
            has_sampled = true;
        } else if (fluoresces(loaded)) {
            own->material.albedo = glms_vec3(gn_loaded_paint_albedo(loaded));
            has_fluorescent = true;
        }
    }
    if (has_sampled)
        gn_tell(listener,
                "%s: glTF has no measured or Phong BRDFs, so the export has the most similar GGX material",
                actor->name.text);
    if (has_fluorescent)
        gn_tell(listener,
                "%s: glTF has no fluorescence, so the export has the colour that it shows in white light",
                actor->name.text);
}

static gn_actor *actor_for(gn_cast *cast, const gn_shot *shot, const gn_instance *instance, int frame,
                           gn_listener listener, gn_error *error) {
    for (int a = cast->actor_count - 1; a >= 0; a--)
        if (plays(&cast->actors[a], instance))
            return &cast->actors[a];
    int mesh;
    gn_actor *actor = find_mesh(cast, instance->model, &mesh, error)
                          ? GN_APPEND(cast->actors, cast->actor_count, 1, error)
                          : NULL;
    if (!actor)
        return NULL;
    *actor = (gn_actor){
        .name = name_of(shot->scene, instance->id),
        .mesh = mesh,
        .materials = gn_alloc((size_t)cast->meshes[mesh].material_count, sizeof(gn_glb_material), error),
        .first_frame = frame,
        .goes_on = true,
        .id = instance->id,
        .model = instance->model,
        .coating = instance->coating};
    if (!actor->materials)
        return NULL;
    paint(actor, &cast->meshes[mesh], listener);
    return actor;
}

bool gn_cast_add(gn_cast *cast, const gn_shot *shot, int frame, gn_listener listener, gn_error *error) {
    for (int i = 0; i < shot->job->instance_count; i++) {
        const gn_instance *instance = &shot->job->instances[i];
        gn_actor *actor = actor_for(cast, shot, instance, frame, listener, error);
        if (!actor || !GN_APPEND(actor->placements, actor->frame_count, 1, error))
            return false;
        actor->placements[actor->frame_count - 1] = instance->placement;
    }
    return true;
}
