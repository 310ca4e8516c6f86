#include "kit/print/export.h"

#include <stdlib.h>

#include "core/math/sampling.h"
#include "io/model/stl_file.h"
#include "kit/print/net.h"
#include "kit/print/partition_parts.h"
#include "kit/print/sheet.h"
#include "kit/print/stand.h"
#include "kit/print/voxel_parts.h"
#include "light/probe/funnel.h"
#include "output/overwrite.h"

enum { ATTEMPTS = 6 };
static const float JITTER_DEG = 0.2f; /* The turn is about Z, so level and upright faces stay so. */

/* These limits are in nozzle widths. */
static const float THINNEST_WALL = 2, NARROWEST_FACE = 5, THINNEST_POST = 10;

/* A merged partition is as wide as its widest face. */
static float narrowest_partition_mm(const gn_kit *kit, const gn_funnel *funnels, int *seed) {
    float narrowest_mm = INFINITY;
    for (int i = 0; i < kit->partitions.count; i++) {
        float width_mm = 0;
        for (int j = 0; j < kit->partitions.count; j++)
            if (j == i || (kit->type == GN_PROBE_PARTITIONS && kit->groups[j] == kit->groups[i]))
                width_mm = fmaxf(width_mm, gn_polygon_width(&funnels[j].floor));
        *seed = width_mm < narrowest_mm ? i : *seed;
        narrowest_mm = fminf(narrowest_mm, width_mm);
    }
    return narrowest_mm;
}

bool gn_kit_check_printable(const gn_kit *kit, float nozzle_mm, gn_error *error) {
    if (kit->type == GN_PROBE_PAPER)
        return gn_net_check_fits(kit, error);
    gn_funnel *funnels = gn_funnels_of(kit, error);
    if (!funnels)
        return false;
    int seed = 0;
    float face_mm = narrowest_partition_mm(kit, funnels, &seed), line_mm = nozzle_mm * 0.999f;
    free(funnels);
    gn_error cause;
    if (kit->type != GN_PROBE_BARE && kit->wall_mm < THINNEST_WALL * line_mm)
        gn_error_set(&cause, "its walls are %g mm thick, and need %.2g; raise \"wall_mm\"", kit->wall_mm,
                     THINNEST_WALL * nozzle_mm);
    else if (face_mm < NARROWEST_FACE * line_mm)
        gn_error_set(&cause,
                     "the white face of seed %d is %.2g mm wide, and needs %.2g; raise \"kernel_radius_mm\"",
                     seed + 1, face_mm, NARROWEST_FACE * nozzle_mm);
    else if (kit->post_width_mm < THINNEST_POST * line_mm)
        gn_error_set(&cause,
                     "its post is %g mm wide, and needs %.2g to carry a peg; raise \"post_diameter_mm\"",
                     kit->post_width_mm, THINNEST_POST * nozzle_mm);
    else
        return true;
    return gn_fail(error, "too fine to print with a %g mm nozzle: %s, or give a finer --nozzle-mm", nozzle_mm,
                   cause.message);
}

static bool make_parts(gn_parts *parts, gn_error *error) {
    gn_probe_type type = parts->kit->type;
    bool ok =
        (parts->modeller = gn_modeller_create(error)) &&
        (type == GN_PROBE_PAPER || gn_parts_add_stand(parts, error)) &&
        (type == GN_PROBE_VOXELS ? gn_parts_add_voxel_probe : gn_parts_add_partition_probe)(parts, error);
    for (int i = 0; ok && i < parts->count; i++)
        ok = gn_stl_check(&parts->parts[i].mesh, error) || gn_fail_in(error, parts->parts[i].file);
    return ok;
}

/* Faces that almost coincide defeat the modeller. Jittering the seeds parts them, and moves no wall by more
 * than a printer's error. */
static bool make_parts_with_retries(const gn_kit *kit, gn_kit *jittered, gn_parts *parts, gn_error *error) {
    gn_random random = {0};
    for (int attempt = 0;
         attempt < (kit->type == GN_PROBE_PARTITIONS || kit->type == GN_PROBE_BARE ? ATTEMPTS : 1);
         attempt++) {
        *jittered = *kit;
        for (vec3s *seed = jittered->partitions.seeds;
             attempt && seed < jittered->partitions.seeds + kit->partitions.count; seed++)
            *seed = glms_mat3_mulv(gn_turn_about_z(JITTER_DEG * (2 * gn_random_float(&random) - 1)), *seed);
        gn_parts_free(parts);
        parts->kit = jittered;
        if (make_parts(parts, error))
            return true;
    }
    return false;
}

enum { SHEET, LETTER_SHEET, SHEET_PICTURE, NET, LETTER_NET, GUIDE, LETTER_GUIDE, DOCUMENTS };

static const char *const DOCUMENT_NAMES[DOCUMENTS] = {[SHEET] = "sheet.pdf",
                                                      [LETTER_SHEET] = "sheet-letter.pdf",
                                                      [SHEET_PICTURE] = "sheet.png",
                                                      [NET] = "print/probe.pdf",
                                                      [LETTER_NET] = "print/probe-letter.pdf",
                                                      [GUIDE] = "assembly.pdf",
                                                      [LETTER_GUIDE] = "assembly-letter.pdf"};

static bool check_source_spared(const gn_kit_order *order, const gn_parts *parts, const char *folder,
                                gn_error *error) {
    for (int i = 0; i < DOCUMENTS + parts->count; i++) {
        gn_path path;
        gn_writes writes = {0};
        gn_writes_add_file(&writes, path.text);
        if (!gn_path_set(&path, error, "%s/%s", folder,
                         i < DOCUMENTS ? DOCUMENT_NAMES[i] : parts->parts[i - DOCUMENTS].file) ||
            !gn_writes_spare_file(&writes, order->source, error))
            return false;
    }
    return true;
}

static bool place_file(const char *folder, const char *file, gn_path *path, gn_error *error) {
    return gn_path_set(path, error, "%s/%s", folder, file) && gn_path_make_folders(path, error);
}

static bool write_pages(const gn_kit *kit, const char *folder, gn_listener listener, gn_error *error) {
    const struct {
        int document;
        const char *note;
        vec2s size_mm;
        gn_page_painter *paint;
    } pages[] = {{SHEET, "A4, at 100%; sheet-letter.pdf is for US Letter", GN_A4_MM, gn_paint_sheet},
                 {LETTER_SHEET, NULL, GN_LETTER_MM, gn_paint_sheet},
                 {SHEET_PICTURE, NULL, GN_A4_MM, gn_paint_sheet},
                 {NET, "A4 card, at 100%; probe-letter.pdf is for US Letter", GN_A4_MM, gn_paint_net},
                 {LETTER_NET, NULL, GN_LETTER_MM, gn_paint_net}};
    for (int i = 0; i < GN_COUNT(pages) && (pages[i].paint != gn_paint_net || kit->type == GN_PROBE_PAPER);
         i++) {
        gn_path path;
        if (!place_file(folder, DOCUMENT_NAMES[pages[i].document], &path, error) ||
            !gn_page_write(path.text, pages[i].size_mm, pages[i].paint, kit, error))
            return false;
        if (pages[i].note)
            gn_tell(listener, "print %s: %s", path.text, pages[i].note);
    }
    return true;
}

static bool write_guides(const gn_guide *guide, const char *folder, gn_listener listener, gn_error *error) {
    gn_path a4, letter;
    if (!place_file(folder, DOCUMENT_NAMES[GUIDE], &a4, error) ||
        !gn_guide_write(guide, a4.text, false, error) ||
        !place_file(folder, DOCUMENT_NAMES[LETTER_GUIDE], &letter, error) ||
        !gn_guide_write(guide, letter.text, true, error))
        return false;
    gn_tell(listener, "read %s: the steps and the print settings; assembly-letter.pdf is for US Letter",
            a4.text);
    return true;
}

static bool write_parts(const gn_parts *parts, const char *folder, gn_listener listener, gn_error *error) {
    for (const gn_part *part = parts->parts; part < parts->parts + parts->count; part++) {
        gn_path path;
        if (!place_file(folder, part->file, &path, error) || !gn_stl_write(path.text, &part->mesh, error))
            return false;
        const vec3s size_mm = gn_box_size(gn_mesh_bounds(&part->mesh));
        if (part->note)
            gn_tell(listener, "print %s: %.0f x %.0f x %.0f mm, %s", path.text, size_mm.x, size_mm.y,
                    size_mm.z, part->note);
        if (part->pieces > 1)
            gn_tell(listener, "%s is in %d pieces, which have to be glued", path.text, part->pieces);
    }
    return true;
}

static bool write_description(const gn_kit_order *order, const char *folder, gn_listener listener,
                              gn_error *error) {
    gn_path path;
    if (!place_file(folder, GN_KIT_DESCRIPTION, &path, error) ||
        (!gn_path_same_file(path.text, order->source) &&
         !gn_json_write(path.text, order->description, error)))
        return false;
    gn_tell(listener, "then give gnomon --kit %s", path.text);
    return true;
}

bool gn_kit_export(const gn_kit_order *order, const char *folder, gn_rescue *rescue, gn_listener listener,
                   gn_error *error) {
    gn_guide *guide = NULL;
    gn_parts parts = {0};
    gn_kit jittered;
    bool ok = make_parts_with_retries(order->kit, &jittered, &parts, error) &&
              check_source_spared(order, &parts, folder, error) &&
              (guide = gn_guide_create(order, &parts, error));
    gn_rescue_hold(rescue);
    ok = ok && write_guides(guide, folder, listener, error) &&
         write_pages(order->kit, folder, listener, error) && write_parts(&parts, folder, listener, error) &&
         write_description(order, folder, listener, error);
    if (ok)
        gn_rescue_set_outcome(rescue, NULL);
    gn_rescue_release(rescue);
    gn_guide_destroy(&guide);
    gn_parts_free(&parts);
    return ok;
}
