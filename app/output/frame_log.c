#include "output/frame_log.h"

#include <string.h>

#include "io/json.h"

enum { VERSION = 1 };

static void add_floats(cJSON *object, const char *key, const float *values, int count) {
    cJSON_AddItemToObject(object, key, gn_json_from_floats(values, count));
}

static void add_pose(cJSON *line, const gn_observation *observation) {
    const gn_tracking *tracking = &observation->tracking;
    const bool tracked = gn_observation_has_pose(observation);
    cJSON_AddBoolToObject(line, "tracked", tracked);
    if (observation->kit.kit)
        cJSON_AddItemToObject(
            line, "anchor",
            !tracked ? cJSON_CreateNull()
                     : cJSON_CreateString(observation->anchor == GN_ANCHOR_DESK ? "desk" : "sheet"));
    if (tracked) {
        mat3s rows = glms_mat3_transpose(tracking->camera_from_board.rotation);
        cJSON *rotation = cJSON_AddArrayToObject(line, "rotation");
        for (int row = 0; row < 3; row++)
            cJSON_AddItemToArray(rotation, gn_json_from_floats(rows.raw[row], 3));
        add_floats(line, "translation_mm", tracking->camera_from_board.translation_mm.raw, 3);
    } else {
        cJSON_AddNullToObject(line, "rotation");
        cJSON_AddNullToObject(line, "translation_mm");
    }
    cJSON_AddNumberToObject(line, "tags", tracking->tags_seen);
    add_floats(line, "focal_px", &tracking->camera.focal_px.x, 1);
}

static void add_light(cJSON *light, const gn_observation *observation) {
    cJSON *coefficients = cJSON_AddArrayToObject(light, "coefficients"),
          *seen = cJSON_AddArrayToObject(light, "seen");
    for (int i = 0; observation->has_light && i < observation->kit.partition_count; i++) {
        cJSON_AddItemToArray(coefficients,
                             gn_json_from_floats(observation->kit.partitions[i].coefficient.raw, 3));
        cJSON_AddItemToArray(seen,
                             cJSON_CreateBool(observation->kit.partitions[i].state != GN_KERNEL_FACE_UNSEEN));
    }
    cJSON *lobes = cJSON_AddArrayToObject(light, "lobes");
    for (int i = 0; i < observation->light.lobe_count; i++) {
        const gn_lobe *lobe = &observation->light.lobes[i];
        cJSON *item = cJSON_CreateObject();
        add_floats(item, "direction", lobe->direction.raw, 3);
        add_floats(item, "rgb", lobe->rgb.raw, 3);
        add_floats(item, "sharpness", &lobe->sharpness, 1);
        if (lobe->nearness_per_mm > 0)
            add_floats(item, "position_mm", gn_lobe_position_mm(lobe).raw, 3);
        cJSON_AddItemToArray(lobes, item);
    }
}

static void add_method(cJSON *light, const gn_light_report *report) {
    cJSON_AddStringToObject(light, "method", report->method);
    for (int i = 0; i < report->figure_count; i++)
        add_floats(light, report->figures[i].name, report->figures[i].values.raw, report->figures[i].size);
    if (report->advice)
        cJSON_AddStringToObject(light, "advice", report->advice);
}

static void add_probe(cJSON *probe, const gn_observation *observation) {
    add_floats(probe, "offset_mm", observation->real.board_from_occluder.translation_mm.raw, 3);
    add_floats(probe, "turn_deg", &observation->kit.place.turn_deg, 1);
}

/* Adds a number that is rounded to a multiple of 1 / steps. */
static void add_rounded(cJSON *object, const char *key, double value, double steps) {
    cJSON_AddNumberToObject(object, key, round(value * steps) / steps);
}

static void add_sheet(cJSON *sheet, const gn_observation *observation) {
    const gn_kit_report *kit = &observation->kit;
    add_rounded(sheet, "scale", kit->board.shape.scale, 1e4);
    add_rounded(sheet, "curl_mm", gn_curl_distance_mm(&kit->board.shape, &(gn_sheet_shape){0}), 1e2);
    add_rounded(sheet, "albedo", kit->paper_albedo, 1e3);
}

static void add_response(cJSON *camera, const gn_response *response) {
    add_rounded(camera, "gamma", response->curve.gamma, 1e3);
    add_rounded(camera, "toe", response->curve.toe, 1e4);
    add_rounded(camera, "contrast", response->curve.contrast, 1e3);
    add_rounded(camera, "shoulder", response->curve.shoulder, 1e3);
    add_rounded(camera, "vignetting", response->unevenness.vignetting, 1e3);
    add_rounded(camera, "local_tone", response->unevenness.local_tone, 1e3);
    add_rounded(camera, "glare", response->unevenness.glare, 1e4);
}

static void add_optics(cJSON *camera, const gn_optics *optics) {
    add_rounded(camera, "sharpening", optics->sharpening.amount, 1e3);
    add_rounded(camera, "blur_px", sqrt((optics->static_blur.xx + optics->static_blur.yy) / 2.0), 1e3);
    add_rounded(camera, "exposure_ms", 1e3 * optics->exposure_s, 1e2);
    add_rounded(camera, "grain", optics->grain.sizes[0], 1e3);
    add_rounded(camera, "colour_grain", optics->grain.sizes[1], 1e3);
}

bool gn_frame_log_write(gn_output *log, const gn_log_entry *entry, gn_error *error) {
    cJSON *line = cJSON_CreateObject();
    cJSON_AddNumberToObject(line, "version", VERSION);
    cJSON_AddNumberToObject(line, "frame", (double)entry->frame->index);
    add_rounded(line, "time_s", entry->frame->time_s, 1e6);
    add_pose(line, entry->observation);
    add_probe(cJSON_AddObjectToObject(line, "probe"), entry->observation);
    cJSON *light = cJSON_AddObjectToObject(line, "light");
    add_method(light, &entry->observation->report);
    add_light(light, entry->observation);
    if (entry->observation->kit.kit) {
        add_sheet(cJSON_AddObjectToObject(line, "sheet"), entry->observation);
        add_rounded(cJSON_AddObjectToObject(line, "desk"), "roughness",
                    entry->observation->real.desk_roughness, 1e2);
    }
    cJSON *camera = cJSON_AddObjectToObject(line, "camera");
    add_optics(camera, &entry->observation->optics);
    add_response(camera, entry->observation->view.response);
    cJSON *ms = cJSON_AddObjectToObject(line, "ms");
    add_rounded(ms, "track", entry->observation->track_ms, 1e3);
    add_rounded(ms, "light", entry->observation->light_ms, 1e3);
    add_rounded(ms, "render", entry->render_ms, 1e3);
    add_rounded(ms, "total", entry->total_ms, 1e3);

    char *text = cJSON_PrintUnformatted(line);
    cJSON_Delete(line);
    if (!text)
        return gn_fail(error, "%s: out of memory", log->path.text);
    size_t length = strlen(text);
    text[length] = '\n';
    bool ok = gn_output_write(log, text, length + 1, error) && gn_output_publish(log, error);
    cJSON_free(text);
    return ok;
}
