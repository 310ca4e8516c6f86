#include "render/lighting.h"

#include <stdlib.h>
#include <string.h>

#include "shaders.h"

/* A change of 1% in linear light is about one step of an 8-bit frame. */
static const float VISIBLE_CHANGE = 0.01f;

/* Objects that follow a gradual change of light in one frame. The rest wait for their turn, so that a
 * full desk does not stall. A new or turned object never waits. */
enum { RELIGHTS_PER_FRAME = 2 };

typedef struct {
    const gn_model *model; /* NULL for a free slot */
    gn_gpu_mesh mesh;
    GLuint surface_transfer, ground_transfer;
} resident;

/* All that a lightmap depends on. */
typedef struct {
    vec3s coefficients[GN_MAX_BASIS]; /* over the desk's shade */
    vec3s desk_albedo;
    float turn_deg;
} conditions;

typedef struct {
    uint32_t id; /* 0 for a free slot */
    resident *resident;
    gn_target surface, ground;
    conditions lit_for, wanted;
    float staleness; /* infinite if it must be relit now */
} slot;

struct gn_lighting {
    GLuint program;
    resident residents[GN_MAX_OBJECTS];
    slot slots[GN_MAX_OBJECTS];
};

gn_lighting *gn_lighting_create(gn_error *error) {
    gn_lighting *lighting = gn_alloc(1, sizeof *lighting, error);
    if (lighting && !(lighting->program =
                          gn_program_create(&gn_shader_fullscreen_vert, &gn_shader_relight_frag, "", error)))
        gn_lighting_destroy(&lighting);
    return lighting;
}

static void forget_absent(gn_lighting *lighting, const gn_instance *instances, int count) {
    for (slot *object = lighting->slots; object < lighting->slots + GN_MAX_OBJECTS; object++) {
        bool present = !object->id;
        for (int i = 0; i < count && !present; i++)
            present = instances[i].id == object->id && instances[i].model == object->resident->model;
        if (!present) {
            gn_target_destroy(&object->surface);
            gn_target_destroy(&object->ground);
            object->id = 0;
        }
    }
    for (resident *held = lighting->residents; held < lighting->residents + GN_MAX_OBJECTS; held++) {
        bool present = !held->model;
        for (int i = 0; i < count && !present; i++)
            present = instances[i].model == held->model;
        if (!present) {
            gn_gpu_mesh_free(&held->mesh);
            glDeleteTextures(1, &held->surface_transfer);
            glDeleteTextures(1, &held->ground_transfer);
            *held = (resident){0};
        }
    }
}

void gn_lighting_destroy(gn_lighting **lighting) {
    if (!*lighting)
        return;
    forget_absent(*lighting, NULL, 0);
    glDeleteProgram((*lighting)->program);
    free(*lighting);
    *lighting = NULL;
}

static GLuint upload_transfer(const gn_transfer_map *map, const gn_basis *basis) {
    GLuint texture = 0;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D_ARRAY, texture);
    glTexImage3D(GL_TEXTURE_2D_ARRAY, 0, GL_RGBA16F, map->width, map->height,
                 gn_transfer_layout_of(basis).plane_count, 0, GL_RGBA, GL_HALF_FLOAT, map->halves);
    glTexParameteri(GL_TEXTURE_2D_ARRAY, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(GL_TEXTURE_2D_ARRAY, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    return texture;
}

/* There are as many places as instances, and the absent are forgotten, so one is always free. */
static resident *resident_for(gn_lighting *lighting, const gn_model *model, gn_error *error) {
    resident *free_place = lighting->residents;
    for (resident *held = lighting->residents; held < lighting->residents + GN_MAX_OBJECTS; held++) {
        if (held->model == model)
            return held;
        if (!held->model)
            free_place = held;
    }
    free_place->model = model;
    free_place->surface_transfer = upload_transfer(&model->surface, &model->basis);
    free_place->ground_transfer = upload_transfer(&model->ground, &model->basis);
    return gn_gpu_mesh_upload(&free_place->mesh, &model->mesh, error) ? free_place : NULL;
}

static slot *slot_for(gn_lighting *lighting, const gn_instance *instance, gn_error *error) {
    slot *free_place = lighting->slots;
    for (slot *object = lighting->slots; object < lighting->slots + GN_MAX_OBJECTS; object++) {
        if (object->id == instance->id)
            return object;
        if (!object->id)
            free_place = object;
    }
    const gn_model *model = instance->model;
    resident *held = resident_for(lighting, model, error);
    if (!held)
        return NULL;
    *free_place = (slot){
        .id = instance->id,
        .resident = held,
        .surface = gn_target_create(GL_RGBA16F, model->surface.width, model->surface.height),
        .ground = gn_target_create(GL_RGBA16F, model->ground.width, model->ground.height),
        .lit_for.turn_deg = NAN,
    };
    return free_place;
}

/* The relative change in the light, or the change in the desk's albedo if that is greater. */
static float change_between(const conditions *before, const conditions *after, int count) {
    if (before->turn_deg != after->turn_deg)
        return INFINITY;
    float difference = 0, size = 1e-12f;
    for (int k = 0; k < count; k++) {
        difference += glms_vec3_distance2(before->coefficients[k], after->coefficients[k]);
        size += glms_vec3_norm2(after->coefficients[k]);
    }
    return fmaxf(sqrtf(difference / size),
                 glms_vec3_max(glms_vec3_abs(glms_vec3_sub(before->desk_albedo, after->desk_albedo))));
}

static void assess(slot *object, const gn_instance *instance, const gn_light *light, vec3s desk_shade) {
    const gn_basis *basis = &instance->model->basis;
    conditions *wanted = &object->wanted;
    wanted->turn_deg = instance->placement.turn_deg;
    wanted->desk_albedo = instance->desk_albedo;
    gn_light_project(light, basis, wanted->turn_deg, wanted->coefficients);
    for (int k = 0; k < basis->count; k++)
        wanted->coefficients[k] = glms_vec3_div(wanted->coefficients[k], desk_shade);
    object->staleness = change_between(&object->lit_for, wanted, basis->count);
}

static void draw_lightmap(GLuint program, const gn_target *lightmap, GLuint transfer, bool on_ground) {
    gn_target_bind(lightmap);
    gn_gl_bind_texture(0, GL_TEXTURE_2D_ARRAY, transfer);
    gn_uniform_int(program, "on_ground", on_ground);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

static void relight(GLuint program, slot *object) {
    const gn_basis *basis = &object->resident->model->basis;
    gn_transfer_layout layout = gn_transfer_layout_of(basis);
    float light[GN_MAX_BASIS / 4][3][4] = {0};
    for (int k = 0; k < basis->count; k++)
        for (int c = 0; c < 3; c++)
            light[k / 4][c][k % 4] = object->wanted.coefficients[k].raw[c];
    glUseProgram(program);
    glUniformMatrix3x4fv(glGetUniformLocation(program, "light"), layout.direct_planes, GL_FALSE,
                         (const float *)light);
    gn_uniform_int(program, "direct_planes", layout.direct_planes);
    gn_uniform_int(program, "coarse_planes", layout.coarse_planes);
    gn_uniform_vec3(program, "desk_albedo", object->wanted.desk_albedo);
    draw_lightmap(program, &object->surface, object->resident->surface_transfer, false);
    draw_lightmap(program, &object->ground, object->resident->ground_transfer, true);
    object->lit_for = object->wanted;
    object->staleness = 0;
}

static slot *stalest(gn_lighting *lighting) {
    slot *worst = NULL;
    for (slot *object = lighting->slots; object < lighting->slots + GN_MAX_OBJECTS; object++)
        if (object->id && object->staleness > (worst ? worst->staleness : VISIBLE_CHANGE))
            worst = object;
    return worst;
}

bool gn_lighting_update(gn_lighting *lighting, const gn_light *light, const gn_instance *instances, int count,
                        gn_lit_instance *lit, gn_error *error) {
    forget_absent(lighting, instances, count);
    vec3s desk_shade = glms_vec3_maxv(gn_light_desk_shade(light), gn_grey(1e-6f));
    for (int i = 0; i < count; i++) {
        slot *object = slot_for(lighting, &instances[i], error);
        if (!object)
            return false;
        assess(object, &instances[i], light, desk_shade);
        lit[i] = (gn_lit_instance){&object->resident->mesh, object->surface.texture, object->ground.texture};
    }
    slot *object;
    for (int done = 0;
         (object = stalest(lighting)) && (done < RELIGHTS_PER_FRAME || isinf(object->staleness)); done++)
        relight(lighting->program, object);
    return true;
}
