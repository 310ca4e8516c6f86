/* The gnomon-bake program. */
#include <getopt.h>
#include <stdio.h>
#include <string.h>

#include "base/clock.h"
#include "cli/terminal.h"
#include "geometry/voxelise.h"
#include "io/file.h"
#include "probe/kit.h"
#include "scene/scene.h"
#include "transfer/baked_file.h"
#include "transfer/source.h"

static const char HELP[] =
    "Usage: gnomon-bake MODEL -o FILE [OPTION]...\n"
    "Precomputes how a model, and the desk under it, respond to light from each direction.\n"
    "A MODEL is a glTF, GLB, OBJ, PLY, STL, FBX or VOX file. Give FILE to gnomon in its place.\n"
    "\n"
    "  -o, --output FILE   where to write; the usual ending is " GN_BAKED_ENDING "\n"
    "  --basis sh|partitions\n"
    "                      spherical harmonics, which turn with the object without loss,\n"
    "                      or the kit's own partitions (sh)\n"
    "  --kit NAME|FILE     whose partitions to use (" GN_DEFAULT_KIT ")\n"
    "  --band N            the last band of harmonics, 0 to 14 (9)\n"
    "  --paths N           light paths for each texel (512)\n"
    "  --texels N          lightmap texels on the model (20000)\n"
    "  --triangles N       simplify a larger mesh to about this many (12000)\n"
    "  --voxels N          first turn a mesh into cubes, N along its longest side\n"
    "  --material NAME     in place of the model's own: a preset that gnomon --help lists,\n"
    "                      " GN_BRDF_NAMES "\n"
    "  --up y|z            the file's upward axis (by format)\n"
    "  --origin-on-desk    put the desk at the height of the origin, not of the lowest point\n"
    "  -h, --help          show this\n"
    "  --version           show the version\n";

enum { BASIS = 256, KIT, BAND, PATHS, TEXELS, TRIANGLES, VOXELS, MATERIAL, UP, ORIGIN, VERSION };

static const struct option OPTIONS[] = {
    {"output", required_argument, NULL, 'o'},
    {"basis", required_argument, NULL, BASIS},
    {"kit", required_argument, NULL, KIT},
    {"band", required_argument, NULL, BAND},
    {"paths", required_argument, NULL, PATHS},
    {"texels", required_argument, NULL, TEXELS},
    {"triangles", required_argument, NULL, TRIANGLES},
    {"voxels", required_argument, NULL, VOXELS},
    {"material", required_argument, NULL, MATERIAL},
    {"up", required_argument, NULL, UP},
    {"origin-on-desk", no_argument, NULL, ORIGIN},
    {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, VERSION},
    {0},
};

typedef struct {
    const char *model, *output, *kit;
    bool use_partitions, help, version;
    int last_band;
    gn_up_axis up;
    gn_paint paint;
    gn_path brdf;
    gn_bake_options bake;
} command;

static bool take_option(int code, char **arguments, command *asked, gn_error *error) {
    switch (code) {
    case 'o':
        asked->output = optarg;
        break;
    case KIT:
        asked->kit = optarg;
        break;
    case ORIGIN:
        asked->bake.stand = false;
        break;
    case 'h':
        asked->help = true;
        break;
    case VERSION:
        asked->version = true;
        break;
    case BASIS:
        asked->use_partitions = strcmp(optarg, "partitions") == 0;
        return asked->use_partitions || strcmp(optarg, "sh") == 0 ||
               gn_fail(error, "--basis takes sh or partitions, not '%s'", optarg);
    case MATERIAL:
        return gn_paint_from_name(optarg, &asked->paint, &asked->brdf, error);
    case UP:
        return gn_up_axis_from_name(optarg, &asked->up) ||
               gn_fail(error, "--up takes y or z, not '%s'", optarg);
    case BAND:
        return gn_parse_count("--band", optarg, 0, GN_MAX_BASIS_BAND, &asked->last_band, error);
    case PATHS:
        return gn_parse_count("--paths", optarg, 16, 65536, &asked->bake.paths, error);
    case TEXELS:
        return gn_parse_count("--texels", optarg, 256, 250000, &asked->bake.texels, error);
    case VOXELS:
        return gn_parse_count("--voxels", optarg, 1, GN_MAX_VOXELISED_SIDE, &asked->bake.voxels, error);
    case TRIANGLES:
        return gn_parse_count("--triangles", optarg, 100, 500000, &asked->bake.max_triangles, error);
    default:
        return gn_refuse_option(code, arguments, error);
    }
    return true;
}

static bool parse(int count, char **arguments, command *asked, gn_error *error) {
    *asked = (command){.kit = GN_DEFAULT_KIT, .last_band = GN_DEFAULT_LAST_BAND, .bake.stand = true};
    for (int code; (code = getopt_long(count, arguments, ":ho:", OPTIONS, NULL)) != -1;)
        if (!take_option(code, arguments, asked, error))
            return false;
    if (asked->help || asked->version)
        return true;
    if (count - optind != 1)
        return gn_fail(error, "give one MODEL to bake");
    asked->model = arguments[optind];
    if (!asked->output)
        return gn_fail(error, "say where to write with -o FILE");
    return gn_check_distinct(asked->output, asked->model, error) &&
           gn_check_distinct(asked->output, asked->kit, error) &&
           (!gn_is_merl_name(asked->brdf.text) || gn_check_distinct(asked->output, asked->brdf.text, error));
}

static bool bake(const command *asked, gn_brdf_table *table, gn_terminal *terminal, gn_error *error) {
    double start_s = gn_now_s();
    gn_kit kit;
    gn_path path;
    gn_mesh mesh;
    if (!gn_kit_load(asked->kit, &kit, error) || !gn_output_check(asked->output, error) ||
        !gn_model_path(asked->model, &path, error))
        return false;
    if (gn_is_baked_file(path.text))
        return gn_fail(error, "%s: is baked already; give the model that it was made from", path.text);
    gn_bake_options options = asked->bake;
    if (!gn_source_mesh(path.text, asked->up, &options, gn_terminal_listener(terminal), &mesh, error))
        return false;

    gn_basis basis =
        asked->use_partitions ? gn_basis_partitions(&kit.partitions) : gn_basis_harmonics(asked->last_band);
    options.basis = &basis;
    gn_terminal_stage baking = {terminal, "baking"};
    options.progress = gn_terminal_follow(&baking);
    gn_model model;
    bool ok = (gn_bake(&mesh, &options, &model, error) || gn_fail_in(error, asked->model)) &&
              gn_bake_paint(&model, &asked->paint, table, error) &&
              gn_model_write(asked->output, &model, error);
    if (ok)
        gn_tell(gn_terminal_listener(terminal),
                "wrote %s: %d triangles, %.3g mm long, a %d x %d lightmap, in %.1f s", asked->output,
                model.mesh.triangle_count, model.size_mm, model.surface.width, model.surface.height,
                gn_now_s() - start_s);
    gn_model_free(&model);
    return ok;
}

int main(int count, char **arguments) {
    gn_terminal terminal;
    gn_terminal_init(&terminal, "gnomon-bake");
    command asked;
    gn_error error;
    if (!parse(count, arguments, &asked, &error))
        return gn_terminal_usage_error(&terminal, &error);
    if (asked.version || asked.help)
        return gn_terminal_print_about(&terminal, asked.version ? NULL : HELP);
    gn_brdf_table table = {0};
    bool ok = (!asked.brdf.text[0] || gn_brdf_table_open(asked.brdf.text, &table, &error)) &&
              bake(&asked, &table, &terminal, &error);
    gn_brdf_table_free(&table);
    if (!ok)
        return gn_terminal_failure(&terminal, &error);
    return GN_EXIT_DONE;
}
