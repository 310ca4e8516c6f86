#include "render/table.h"

/* An object that has stopped counts as moving for this many frames, so that a pause does not redraw its
 * caches. */
enum { SETTLING_FRAMES = 10 };

enum { MAX_SUCCESSORS = 2 }; /* More in one frame would hold it up for too long. */

#define SWAP(type, column, a, b)   \
    do {                           \
        type first = (column)[a];  \
        (column)[a] = (column)[b]; \
        (column)[b] = first;       \
    } while (false)

static void swap_rows(gn_table *table, int a, int b) {
    if (a == b)
        return;
    SWAP(gn_drawn, table->drawn, a, b);
    SWAP(gn_shape *, table->shapes, a, b);
    SWAP(gn_object_gathering, table->gathering, a, b);
    SWAP(gn_object_lighting, table->lighting, a, b);
    SWAP(gn_caster, table->casters, a, b);
    SWAP(gn_object_reflections, table->reflections, a, b);
    SWAP(gn_model_textures *, table->textures, a, b);
}

static void remove_row(gn_table *table, int row) {
    gn_object_lighting_free(&table->lighting[row]);
    gn_object_gathering_free(&table->gathering[row]);
    gn_shape_destroy(&table->shapes[row]);
    gn_caster_free(&table->casters[row]);
    gn_object_reflections_free(&table->reflections[row]);
    swap_rows(table, row, --table->row_count);
}

static void evict(gn_resident_model *resident) {
    gn_model_textures_free(&resident->textures);
    gn_gloss_sites_free(&resident->gloss_sites);
    gn_site_sets_free(&resident->shadow_sites);
    gn_model_lighting_free(&resident->lighting);
    gn_model_shape_free(&resident->shape);
}

static gn_drawn new_row(gn_table *table, const gn_gpu_mesh *mesh) {
    const uint32_t serial = ++table->last_geometry;
    return (gn_drawn){.serial = serial,
                      .mesh = mesh,
                      .bounds = gn_mesh_bounds(mesh->mesh),
                      .shown = mesh,

                      .revisions = {.geometry = serial,
                                    .pose = 1,
                                    .turn = 1,
                                    .material = 1,
                                    .light = 1,
                                    .light_jump = 1,
                                    .shading = 1}};
}

bool gn_table_init(gn_table *table, const gn_mesh *occluder, gn_error *error) {
    if (!gn_gpu_mesh_upload(&table->occluder, occluder, false, error))
        return false;
    table->drawn[GN_OCCLUDER_ROW] = new_row(table, &table->occluder);
    table->row_count = GN_FIRST_OBJECT_ROW;
    return true;
}

/* An id of 0 matches any object of the model. */
static bool is_listed(const gn_instance *instances, int count, const gn_model *model, uint32_t id) {
    for (int i = 0; i < count; i++)
        if (instances[i].model == model && (!id || instances[i].id == id))
            return true;
    return false;
}

static void remove_absent(gn_table *table, const gn_instance *instances, int count) {
    for (int row = table->row_count - 1; row >= GN_FIRST_OBJECT_ROW; row--)
        if (!is_listed(instances, count, table->drawn[row].instance.model, table->drawn[row].instance.id))
            remove_row(table, row);
    for (gn_resident_model *resident = table->models; resident < table->models + GN_MAX_OBJECTS; resident++)
        if (resident->shape.model && !is_listed(instances, count, resident->shape.model, 0))
            evict(resident);
}

void gn_table_forget(gn_table *table, bool only_moving) {
    for (int row = table->row_count - 1; row >= GN_FIRST_OBJECT_ROW; row--)
        if (!only_moving || gn_instance_moves(&table->drawn[row].instance))
            remove_row(table, row);
}

void gn_table_free(gn_table *table) {
    remove_absent(table, NULL, 0);
    gn_caster_free(&table->casters[GN_OCCLUDER_ROW]);
    gn_gpu_mesh_free(&table->occluder);
    table->row_count = 0;
}

gn_resident_model *gn_table_admit(gn_table *table, const gn_model *model, gn_error *error) {
    gn_resident_model *free_place = NULL;
    for (gn_resident_model *resident = table->models; resident < table->models + GN_MAX_OBJECTS; resident++) {
        if (resident->shape.model == model)
            return resident;
        free_place = free_place || resident->shape.model ? free_place : resident;
    }
    if (!free_place) {
        gn_error_set(error, "cannot draw more than %d models", GN_MAX_OBJECTS);
        return NULL;
    }
    if (gn_model_shape_init(&free_place->shape, model, error))
        return free_place;
    evict(free_place);
    return NULL;
}

static bool append_row(gn_table *table, const gn_model *model, gn_error *error) {
    gn_resident_model *resident = gn_table_admit(table, model, error);
    gn_shape *shape = resident ? gn_shape_create(&resident->shape, error) : NULL;
    if (!shape)
        return false;
    const int row = table->row_count++;
    table->drawn[row] = new_row(table, &resident->shape.mesh);
    table->shapes[row] = shape;
    table->gathering[row] = (gn_object_gathering){0};
    table->lighting[row] = (gn_object_lighting){.shared = &resident->lighting};
    table->casters[row] = (gn_caster){.shared_sites = &resident->shadow_sites};
    table->reflections[row] = (gn_object_reflections){.shared_sites = &resident->gloss_sites};
    table->textures[row] = &resident->textures;
    return true;
}

static void set_pose(gn_drawn *drawn, mat4s board_from_mesh, float turn_deg) {
    bool moved = false;
    for (int column = 0; column < 4; column++)
        moved |= !glms_vec4_eqv(drawn->board_from_mesh.col[column], board_from_mesh.col[column]);
    drawn->revisions.pose += moved;
    drawn->revisions.turn += drawn->turn_deg != turn_deg;
    drawn->board_from_mesh = board_from_mesh;
    drawn->turn_deg = turn_deg;
}

static bool set_instance(gn_table *table, int row, const gn_instance *instance, gn_error *error) {
    gn_drawn *drawn = &table->drawn[row];
    gn_shape *shape = table->shapes[row];
    const gn_placement *before = &drawn->instance.placement, *now = &instance->placement;
    const bool is_new = !drawn->instance.model,
               repainted = !gn_coating_equal(&drawn->instance.coating, &instance->coating),
               moves =
                   !gn_stance_equal(&before->stance, &now->stance) ||
                   ((instance->is_turning || table->turns_are_motion) && before->turn_deg != now->turn_deg);
    shape->moving_frames = moves && !is_new ? SETTLING_FRAMES : gn_max(shape->moving_frames - 1, 0);
    drawn->is_moving = shape->moving_frames > 0;
    drawn->revisions.material += repainted;
    drawn->instance = *instance;
    const uint32_t pose = drawn->revisions.pose;
    set_pose(drawn, gn_board_from_upright(instance->placement), instance->placement.turn_deg);
    bool reshaped = false;
    const bool ok = gn_shape_update(shape, drawn, repainted, &reshaped, error);
    drawn->has_changed = !is_new && (reshaped || pose != drawn->revisions.pose);
    if (ok && reshaped) {
        drawn->revisions.geometry = ++table->last_geometry;
        drawn->bounds = gn_mesh_bounds(drawn->mesh->mesh);
    }
    return ok;
}

static bool has_other_model(const gn_table *table, const gn_instance *instance) {
    for (int row = GN_FIRST_OBJECT_ROW; row < table->row_count; row++)
        if (table->drawn[row].instance.id == instance->id)
            return table->drawn[row].instance.model != instance->model;
    return false;
}

bool gn_table_update(gn_table *table, const gn_pose *board_from_occluder, const gn_instance *instances,
                     int count, gn_error *error) {
    set_pose(&table->drawn[GN_OCCLUDER_ROW], gn_pose_matrix(board_from_occluder),
             gn_pose_turn_deg(board_from_occluder));
    bool succeeds[GN_MAX_OBJECTS] = {0};
    for (int i = 0, found = 0; i < count && found < MAX_SUCCESSORS; i++)
        found += succeeds[i] = has_other_model(table, &instances[i]);
    remove_absent(table, instances, count);
    for (int i = 0; i < count; i++) {
        const int row = GN_FIRST_OBJECT_ROW + i;
        int found = row;
        while (found < table->row_count && table->drawn[found].instance.id != instances[i].id)
            found++;
        if (found == table->row_count && !append_row(table, instances[i].model, error))
            return false;
        swap_rows(table, row, found);
        table->drawn[row].is_successor = succeeds[i];
        if (!set_instance(table, row, &instances[i], error))
            return false;
    }
    return true;
}
