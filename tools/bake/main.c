/* The gnomon-bake program bakes one model and writes it to a file that gnomon loads without baking. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/clock.h"
#include "core/geometry/voxelise.h"
#include "io/file.h"
#include "light/probe/kit.h"
#include "output/overwrite.h"
#include "scene/model/baked_file.h"
#include "scene/model/source.h"
#include "scene/scene.h"
#include "scene/spectral/catalogue.h"
#include "scene/transfer/fixed_view.h"
#include "session/cli/arguments.h"

static const char HELP[] =
    "Usage: gnomon-bake MODEL -o FILE [OPTION]...\n"
    "Precomputes how a model, and the desk under it, respond to light from each direction.\n"
    "A MODEL is a glTF, GLB, OBJ, PLY, STL, FBX, DAE, 3MF or VOX file.\n"
    "Give FILE to gnomon in its place.\n"
    "\n"
    "  -o, --output FILE   where to write; the usual ending is " GN_BAKED_ENDING "\n"
    "  --basis sh|partitions|gaussian\n"
    "                      spherical harmonics, which turn with the object without loss;\n"
    "                      the kit's own partitions; or Gaussians over place and direction,\n"
    "                      which take a minute, and are small and sharp (sh)\n"
    "  --kit NAME|FILE     whose partitions to use (" GN_DEFAULT_KIT ")\n"
    "  --band N            the last band of harmonics, 0 to 14 (9)\n"
    "  --budget BYTES      for the Gaussians, from 4k to 4M (256k)\n"
    "  --steps N           of each fit of Gaussians (800)\n"
    "  --view AZIMUTH,ELEVATION\n"
    "                      with Gaussians, bake the gloss too, for a camera so many degrees\n"
    "                      anticlockwise from the sheet's lower edge, and up from the desk\n"
    "  --paths N           light paths for each texel (512; for Gaussians, 2048)\n"
    "  --texels N          lightmap texels on the model (20000)\n"
    "  --triangles N       simplify a larger mesh to about this many (12000)\n"
    "  --voxels N          first turn a mesh into cubes, N along its longest side\n"
    "  --material NAME     in place of the model's own: a preset that gnomon --help lists,\n"
    "                      a fluorescent FILE.csv,\n"
    "                      " GN_BRDF_NAMES "\n"
    "  --illuminant NAME   under which a fluorescent one glows, as for gnomon (" GN_DEFAULT_ILLUMINANT ")\n"
    "  --variant NAME      of a glTF file's sets of materials (its default)\n"
    "  --up y|z            the file's upward axis (by format)\n"
    "  --origin-on-desk    put the desk at the height of the origin, not of the lowest point\n"
    "  -h, --help          show this\n"
    "  --version           show the version\n";

enum {
    BASIS = GN_FIRST_OPTION,
    KIT,
    BAND,
    BUDGET,
    STEPS,
    VIEW,
    PATHS,
    TEXELS,
    TRIANGLES,
    VOXELS,
    MATERIAL,
    ILLUMINANT,
    VARIANT,
    UP,
    ORIGIN
};

static const struct option OPTIONS[] = {
    {"basis", required_argument, NULL, BASIS},         {"kit", required_argument, NULL, KIT},
    {"band", required_argument, NULL, BAND},           {"budget", required_argument, NULL, BUDGET},
    {"steps", required_argument, NULL, STEPS},         {"view", required_argument, NULL, VIEW},
    {"paths", required_argument, NULL, PATHS},         {"texels", required_argument, NULL, TEXELS},
    {"triangles", required_argument, NULL, TRIANGLES}, {"voxels", required_argument, NULL, VOXELS},
    {"material", required_argument, NULL, MATERIAL},   {"illuminant", required_argument, NULL, ILLUMINANT},
    {"variant", required_argument, NULL, VARIANT},     {"up", required_argument, NULL, UP},
    {"origin-on-desk", no_argument, NULL, ORIGIN},     GN_COMMON_OPTIONS,
};

typedef struct {
    const char *model, *output, *kit, *illuminant;
    bool use_partitions, use_gaussians;
    int last_band;
    gn_up_axis up;
    gn_paint paint;
    gn_path brdf;
    gn_bake_options bake;
} command;

static bool parse_budget(const char *text, int *bytes, gn_error *error) {
    static const char *const UNITS[][2] = {{"", "B"}, {"k", "kB"}, {"M", "MB"}};
    char *unit;
    double number = strtod(text, &unit);
    for (int i = 0; i < GN_COUNT(UNITS); i++, number *= 1024)
        if ((strcasecmp(unit, UNITS[i][0]) == 0 || strcasecmp(unit, UNITS[i][1]) == 0) && number >= 4096 &&
            number <= GN_MEGABYTES(4)) {
            *bytes = (int)number;
            return true;
        }
    return gn_fail(error, "--budget takes a number of bytes from 4k to 4M, such as 256k, not '%s'", text);
}

static bool parse_view(const char *text, vec3s *eye, gn_error *error) {
    vec2s angles_deg;
    if (!gn_parse_pair(text, angles_deg.raw) ||
        !(fabsf(angles_deg.x) <= 360 && angles_deg.y >= 1 && angles_deg.y <= 90))
        return gn_fail(
            error, "--view takes an azimuth and an elevation from 1 to 90, such as -20,40, not '%s'", text);
    *eye = gn_fixed_eye(angles_deg);
    return true;
}

static bool take_basis_option(int code, command *asked, gn_error *error) {
    switch (code) {
    case BAND:
        return gn_parse_count("--band", optarg, 0, GN_MAX_BASIS_BAND, &asked->last_band, error);
    case BUDGET:
        return parse_budget(optarg, &asked->bake.budget_bytes, error);
    case STEPS:
        return gn_parse_count("--steps", optarg, 30, 100000, &asked->bake.steps, error);
    case VIEW:
        return parse_view(optarg, &asked->bake.eye, error);
    default:
        asked->use_partitions = strcmp(optarg, "partitions") == 0;
        asked->use_gaussians = strcmp(optarg, "gaussian") == 0;
        return gn_parse_choice("--basis", optarg, "sh|partitions|gaussian", error) >= 0;
    }
}

/* Checks the options that need --basis gaussian, and fills in the default budget. */
static bool check_gaussian_options(command *asked, gn_error *error) {
    gn_bake_options *bake = &asked->bake;
    if (!asked->use_gaussians)
        return (!bake->budget_bytes && !bake->steps && bake->eye.z == 0) ||
               gn_fail(error, "--budget, --steps and --view need --basis gaussian");
    bake->budget_bytes = bake->budget_bytes ? bake->budget_bytes : GN_DEFAULT_BUDGET_BYTES;
    return bake->texels <= GN_MAX_GAUSSIAN_TEXELS ||
           gn_fail(error, "Gaussians are fitted to at most %d --texels", GN_MAX_GAUSSIAN_TEXELS);
}

static bool take_option(int code, void *context, gn_error *error) {
    command *asked = context;
    switch (code) {
    case KIT:
        asked->kit = optarg;
        break;
    case VARIANT:
        asked->bake.variant = optarg;
        break;
    case ORIGIN:
        asked->bake.stand = false;
        break;
    case MATERIAL:
        return gn_paint_from_name(optarg, &asked->paint, &asked->brdf, error);
    case ILLUMINANT:
        asked->illuminant = optarg;
        return gn_check_illuminant_name(optarg, error);
    case UP:
        return gn_up_axis_from_name(optarg, &asked->up) ||
               gn_fail(error, "--up takes y or z, not '%s'", optarg);
    case PATHS:
        return gn_parse_count("--paths", optarg, 16, 65536, &asked->bake.paths, error);
    case TEXELS:
        return gn_parse_count("--texels", optarg, 256, 250000, &asked->bake.texels, error);
    case VOXELS:
        return gn_parse_count("--voxels", optarg, 1, GN_MAX_VOXELISED_SIDE, &asked->bake.voxels, error);
    case TRIANGLES:
        return gn_parse_count("--triangles", optarg, 100, 500000, &asked->bake.max_triangles, error);
    default:
        return take_basis_option(code, asked, error);
    }
    return true;
}

/* Checks the command line as a whole, once all its options are parsed. */
static bool finish_parsing(gn_arguments *arguments, void *context, gn_error *error) {
    command *asked = context;
    if (arguments->count != 1)
        return gn_fail(error, "give one MODEL to bake");
    asked->model = arguments->words[0];
    asked->output = arguments->output;
    if (!asked->output)
        return gn_fail(error, "say where to write with -o FILE");
    if (asked->illuminant && asked->paint.kind != GN_PAINT_FLUORESCENT)
        return gn_fail(error, "--illuminant needs a fluorescent --material, such as %s", gn_ink_name(0));
    gn_writes writes = {0};
    gn_writes_add_file(&writes, asked->output);
    return check_gaussian_options(asked, error) && gn_writes_spare_model(&writes, asked->model, error) &&
           gn_writes_spare_kit(&writes, asked->kit, error) &&
           gn_writes_spare_material(&writes, asked->brdf.text, error) &&
           gn_writes_spare_material(&writes, asked->illuminant, error);
}

/* A loaded paint is the --material with its files read. It owns the table. */
typedef struct {
    gn_paint paint;
    gn_brdf_table table;
    gn_glow glow;
} loaded_paint;

static bool load_paint(const command *asked, loaded_paint *made, gn_error *error) {
    *made = (loaded_paint){.paint = asked->paint};
    if (asked->paint.kind != GN_PAINT_FLUORESCENT)
        return asked->paint.kind != GN_PAINT_SAMPLED ||
               gn_brdf_table_open(asked->brdf.text, &made->table, error);
    bool ok = gn_glow_of(asked->brdf.text, asked->illuminant ? asked->illuminant : "", &made->glow, error);
    made->paint = gn_paint_of_glow(&made->glow);
    return ok;
}

static bool bake(const command *asked, loaded_paint *material, gn_terminal *terminal, gn_error *error) {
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
    options.paint = material->paint;
    gn_terminal_stage baking = {.terminal = terminal, .name = "baking"};
    options.progress = gn_terminal_stage_progress(&baking);
    gn_model model;
    bool ok = (gn_bake(&mesh, &options, &model, error) || gn_fail_in(error, asked->model)) &&
              gn_asset_paint(&model.asset, &material->paint, &material->table, error);
    model.asset.emission = material->glow.emission;
    ok = ok && gn_model_write(asked->output, &model, error);
    char gaussians[64] = "";
    if (model.transfer.kind == GN_TRANSFER_GAUSSIANS)
        snprintf(gaussians, sizeof gaussians, " from %d Gaussians of %zu bytes in all",
                 gn_gaussian_transfer_count(&model.transfer.gaussians),
                 gn_gaussian_transfer_bytes(&model.transfer.gaussians));
    if (ok)
        gn_tell(gn_terminal_listener(terminal),
                "wrote %s: %d triangles, %.3g mm long, a %d x %d lightmap%s, in %.1f s", asked->output,
                model.asset.mesh.triangle_count, model.asset.size_mm, model.transfer.surface_size.width,
                model.transfer.surface_size.height, gaussians, gn_now_s() - start_s);
    gn_model_free(&model);
    return ok;
}

static bool run(const void *asked, gn_terminal *terminal, gn_error *error) {
    loaded_paint material;
    bool ok = load_paint(asked, &material, error) && bake(asked, &material, terminal, error);
    gn_brdf_table_free(&material.table);
    return ok;
}

int main(int count, char **arguments) {
    command asked = {.kit = GN_DEFAULT_KIT, .last_band = GN_DEFAULT_LAST_BAND, .bake.stand = true};
    return gn_tool_main(&(gn_tool){.name = "gnomon-bake",
                                   .help = HELP,
                                   .options = OPTIONS,
                                   .take = take_option,
                                   .finish_parsing = finish_parsing,
                                   .run = run},
                        &asked, count, arguments);
}
