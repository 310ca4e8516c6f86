#include "render/table.h"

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
    SWAP(gn_object_lighting, table->lighting, a, b);
    SWAP(gn_caster, table->casters, a, b);
    SWAP(gn_object_reflections, table->reflections, a, b);
    SWAP(gn_model_textures *, table->textures, a, b);
}

static void remove_row(gn_table *table, int row) {
    gn_object_lighting_free(&table->lighting[row]);
    gn_caster_free(&table->casters[row]);
    gn_object_reflections_free(&table->reflections[row]);
    swap_rows(table, row, --table->row_count);
}

static void evict(gn_resident_model *resident) {
    gn_model_textures_free(&resident->textures);
    gn_gloss_sites_free(&resident->gloss_sites);
    gn_surface_sites_free(&resident->shadow_sites);
    gn_model_lighting_free(&resident->lighting);
    gn_gpu_mesh_free(&resident->mesh);
    resident->model = NULL;
}

static gn_drawn new_row(gn_table *table, const gn_gpu_mesh *mesh) {
    return (gn_drawn){.mesh = mesh,
                      .revisions = {.geometry = ++table->last_geometry,
                                    .pose = 1,
                                    .turn = 1,
                                    .material = 1,
                                    .light = 1,
                                    .light_jump = 1}};
}

bool gn_table_init(gn_table *table, const gn_mesh *occluder, gn_error *error) {
    table->drawn[GN_OCCLUDER_ROW] = new_row(table, &table->occluder);
    table->row_count = GN_FIRST_OBJECT_ROW;
    return gn_gpu_mesh_upload(&table->occluder, occluder, false, error);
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
        if (resident->model && !is_listed(instances, count, resident->model, 0))
            evict(resident);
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
        if (resident->model == model)
            return resident;
        free_place = free_place || resident->model ? free_place : resident;
    }
    if (!free_place) {
        gn_error_set(error, "cannot draw more than %d models", GN_MAX_OBJECTS);
        return NULL;
    }
    /* The faces of blocks each have a slot of their own, which simplifying would mix. */
    const bool with_levels = model->transfer.kind != GN_TRANSFER_SLOTS;
    free_place->model = model;
    if (gn_gpu_mesh_upload(&free_place->mesh, &model->asset.mesh, with_levels, error))
        return free_place;
    evict(free_place);
    return NULL;
}

static bool append_row(gn_table *table, const gn_model *model, gn_error *error) {
    gn_resident_model *resident = gn_table_admit(table, model, error);
    if (!resident)
        return false;
    const int row = table->row_count++;
    table->drawn[row] = new_row(table, &resident->mesh);
    table->lighting[row] = (gn_object_lighting){.shared = &resident->lighting};
    table->casters[row] = (gn_caster){.sites = &resident->shadow_sites};
    table->reflections[row] = (gn_object_reflections){.sites = &resident->gloss_sites};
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

static void set_instance(gn_drawn *drawn, const gn_instance *instance) {
    bool repainted =
        drawn->instance.table != instance->table || !gn_paint_equal(&drawn->instance.paint, &instance->paint);
    for (int column = 0; column < 3; column++)
        repainted |= !glms_vec3_eqv(drawn->instance.emission.col[column], instance->emission.col[column]);
    drawn->revisions.material += repainted;
    drawn->instance = *instance;
    set_pose(drawn, gn_board_from_model(instance->placement), instance->placement.turn_deg);
}

bool gn_table_update(gn_table *table, const gn_pose *board_from_occluder, const gn_instance *instances,
                     int count, gn_error *error) {
    set_pose(&table->drawn[GN_OCCLUDER_ROW], gn_pose_matrix(board_from_occluder),
             gn_pose_turn_deg(board_from_occluder));
    remove_absent(table, instances, count);
    for (int i = 0; i < count; i++) {
        const int row = GN_FIRST_OBJECT_ROW + i;
        int found = row;
        while (found < table->row_count && table->drawn[found].instance.id != instances[i].id)
            found++;
        if (found == table->row_count && !append_row(table, instances[i].model, error))
            return false;
        swap_rows(table, row, found);
        set_instance(&table->drawn[row], &instances[i]);
    }
    return true;
}
