/* The gnomon-kit program. */
#include <stdio.h>
#include <string.h>

#include "kit/print/export.h"
#include "kit/print/sheet.h"
#include "light/probe/sun_path.h"
#include "session/cli/arguments.h"

static const char HELP[] =
    "Usage: gnomon-kit NAME|KIT.json -o FOLDER [OPTION]...\n"
    "       gnomon-kit chessboard -o FILE.pdf\n"
    "Writes a kit's sheet, the parts of its probe, an assembly page, and the kit.json that describes them.\n"
    "\n"
    "  paper               cut and fold; it needs no 3D printer\n"
    "  6d                  the standard probe: six partitions\n"
    "  14d, 38d, 110d      more partitions\n"
    "  14d-indoor          fourteen, with most of them above\n"
    "  sun-path            finest along one day's path of the sun\n"
    "  6d-bare             a white cube with no partitions\n"
    "  voxel3, voxel5      stars of press-fit cubes, for --light voxel\n"
    "  chessboard          no kit, but a chart for gnomon-calibrate\n"
    "\n"
    "  -o, --output FOLDER where to write; it is created if need be\n"
    "  --nozzle-mm MM      refuse a design that is too fine for this nozzle (0.4)\n"
    "  --latitude DEGREES  for sun-path; south is negative\n"
    "  --longitude DEGREES for sun-path; west is negative\n"
    "  --date YYYY-MM-DD   for sun-path\n"
    "  -h, --help          show this\n"
    "  --version           show the version\n";

enum { NOZZLE = GN_FIRST_OPTION, LATITUDE, LONGITUDE, DATE };

static const struct option OPTIONS[] = {
    {"nozzle-mm", required_argument, NULL, NOZZLE},  {"nozzle", required_argument, NULL, NOZZLE},
    {"latitude", required_argument, NULL, LATITUDE}, {"longitude", required_argument, NULL, LONGITUDE},
    {"date", required_argument, NULL, DATE},         GN_COMMON_OPTIONS,
};

typedef struct {
    const char *kit, *output, *date;
    float nozzle_mm, latitude_deg, longitude_deg;
} command;

static bool take_option(int code, void *context, gn_error *error) {
    command *asked = context;
    float declination_rad = 0;
    switch (code) {
    case DATE:
        asked->date = optarg;
        return gn_sun_declination(optarg, 0, &declination_rad, error);
    case NOZZLE:
        return gn_parse_number("--nozzle-mm", optarg, 0.01f, 2, &asked->nozzle_mm, error);
    case LATITUDE:
        return gn_parse_number("--latitude", optarg, -90, 90, &asked->latitude_deg, error);
    default:
        return gn_parse_number("--longitude", optarg, -180, 180, &asked->longitude_deg, error);
    }
}

static bool finish_parsing(gn_arguments *arguments, void *context, gn_error *error) {
    command *asked = context;
    if (arguments->count != 1)
        return gn_fail(error, "name one kit: " GN_KIT_NAMES ", or a KIT.json");
    asked->kit = arguments->words[0];
    asked->output = arguments->output;
    if (!asked->output || !asked->output[0])
        return gn_fail(error, "say where to write with -o FOLDER");
    if (strcmp(asked->kit, "chessboard") == 0 && !gn_path_ends_with(asked->output, ".pdf"))
        return gn_fail(error, "%s: the chessboard is one page; give -o FILE.pdf", asked->output);
    if (!asked->date != !!isnan(asked->latitude_deg) || !asked->date != !!isnan(asked->longitude_deg))
        return gn_fail(error, "give --latitude, --longitude and --date together");
    /* A new place changes the description, so the folder's own could not stay as it is. */
    gn_path description;
    return !asked->date || !gn_path_set(&description, NULL, "%s/" GN_KIT_DESCRIPTION, asked->output) ||
           gn_check_distinct(description.text, asked->kit, error);
}

static bool set_field(cJSON *object, const char *key, cJSON *value) {
    cJSON_DeleteItemFromObjectCaseSensitive(object, key);
    return cJSON_AddItemToObject(object, key, value);
}

static bool set_place(const command *asked, cJSON *description, gn_listener listener, gn_error *error) {
    cJSON *probe = cJSON_GetObjectItemCaseSensitive(description, "probe"),
          *path = cJSON_GetObjectItemCaseSensitive(probe, "sun_path");
    if (!cJSON_IsObject(path))
        return !asked->date || gn_fail(error, "this kit follows no sun path; use the kit sun-path");
    if (asked->date && !(set_field(path, "latitude_deg", gn_json_from_floats(&asked->latitude_deg, 1)) &&
                         set_field(path, "longitude_deg", gn_json_from_floats(&asked->longitude_deg, 1)) &&
                         set_field(path, "date", cJSON_CreateString(asked->date)) &&
                         set_field(probe, "seeds", cJSON_CreateNull())))
        return gn_fail(error, "out of memory");
    const char *date = cJSON_GetStringValue(gn_json_field(path, "date"));
    if (date)
        gn_tell(listener, "for latitude %g and longitude %g on %s; the sheet's top must point to true north",
                cJSON_GetNumberValue(gn_json_field(path, "latitude_deg")),
                cJSON_GetNumberValue(gn_json_field(path, "longitude_deg")), date);
    return true;
}

static bool make_kit(const void *context, gn_terminal *terminal, gn_error *error) {
    const command *asked = context;
    const gn_listener listener = gn_terminal_listener(terminal);
    if (strcmp(asked->kit, "chessboard") == 0) {
        bool drawn = gn_page_write(asked->output, GN_A4_MM, gn_paint_chessboard, NULL, error);
        if (drawn)
            gn_tell(listener, "print %s: A4 or US Letter", asked->output);
        return drawn;
    }
    gn_path path;
    gn_kit kit;
    cJSON *description = gn_kit_read_description(asked->kit, &path, error);
    bool ok =
        description &&
        ((set_place(asked, description, listener, error) && gn_kit_parse(description, &kit, error) &&
          gn_kit_check_printable(&kit, asked->nozzle_mm, error)) ||
         gn_fail_in(error, asked->kit)) &&
        (gn_json_field(description, "version") || set_field(description, "version", cJSON_CreateNumber(1))) &&
        gn_kit_export(
            &(gn_kit_order){
                .kit = &kit, .description = description, .source = path.text, .nozzle_mm = asked->nozzle_mm},
            asked->output, gn_terminal_rescue(), listener, error);
    cJSON_Delete(description);
    return ok;
}

int main(int count, char **arguments) {
    command asked = {.nozzle_mm = GN_USUAL_NOZZLE_MM, .latitude_deg = NAN, .longitude_deg = NAN};
    return gn_tool_main(&(gn_tool){.name = "gnomon-kit",
                                   .help = HELP,
                                   .options = OPTIONS,
                                   .take = take_option,
                                   .finish_parsing = finish_parsing,
                                   .run = make_kit},
                        &asked, count, arguments);
}
