#include "io/model/mtl_file.h"

#include <stdlib.h>
#include <strings.h>

#include "io/model/companions.h"
#include "io/model/words.h"
#include "io/text.h"

enum { MAX_FILES = 4096, MAX_SURFACES = 100000, NO_ILLUMINATION = -1 };

static const float UNSTATED_COLOUR = 0.6f;

/* One material while it is read. Some keys mean something only beside others. */
typedef struct {
    gn_import *import;
    gn_surface surface;
    /* Blender writes Ns as this times (1 - roughness)^2. It is 0 for the files of other programs. */
    float blender_exponent;
    float illumination, ambient, transparency;
    vec3s filter;
    bool has_dissolve, has_exponent, has_specular, has_metallic, has_filter, has_normal_map;
} entry;

static bool is(const char *word, const char *key) {
    return strcasecmp(word, key) == 0;
}

static float finite_or(double value, float fallback) {
    return isfinite((float)value) ? (float)value : fallback;
}

/* One number stands for a grey. Colours in XYZ or as spectra are left out. */
static bool read_colour(entry *in, char *rest, vec3s *colour) {
    double values[3];
    const int count = gn_take_numbers(&rest, 3, values);
    if (!count)
        gn_import_note_unsupported(in->import, "colours that are not given as RGB");
    for (int c = 0; c < 3 && count; c++)
        colour->raw[c] = finite_or(values[c < count ? c : 0], 0);
    return count > 0;
}

static bool read_number(char *rest, float *value) {
    double number;
    if (!gn_take_number(&rest, &number) && !(gn_take_word(&rest)[0] == '-' && gn_take_number(&rest, &number)))
        return false;
    *value = finite_or(number, *value);
    return true;
}

/* Takes an option's name if it is the next word. Anything else may be the start of the file's name. */
static bool take_option(char **rest, const char *option) {
    char *word = *rest + strspn(*rest, " \t");
    const size_t length = strlen(option);
    const bool found =
        strncasecmp(word, option, length) == 0 && (word[length] == ' ' || word[length] == '\t');
    if (found)
        *rest = word + length;
    return found;
}

typedef struct {
    double offset[3], scale[3], range[2], strength;
    bool clamps, is_environment;
    char channel;
} map_options;

static bool read_option(entry *in, char **rest, map_options *options) {
    double unused[3] = {0};
    if (take_option(rest, "-o"))
        gn_take_numbers(rest, 3, options->offset);
    else if (take_option(rest, "-s"))
        gn_take_numbers(rest, 3, options->scale);
    else if (take_option(rest, "-mm"))
        gn_take_numbers(rest, 2, options->range);
    else if (take_option(rest, "-bm"))
        gn_take_number(rest, &options->strength);
    else if (take_option(rest, "-clamp"))
        options->clamps = is(gn_take_word(rest), "on");
    else if (take_option(rest, "-imfchan"))
        options->channel = gn_take_word(rest)[0];
    else if (take_option(rest, "-type"))
        options->is_environment = gn_take_word(rest)[0];
    else if (take_option(rest, "-t"))
        gn_take_numbers(rest, 3, unused);
    else if (take_option(rest, "-blendu") || take_option(rest, "-blendv") || take_option(rest, "-cc") ||
             take_option(rest, "-boost") || take_option(rest, "-texres") || take_option(rest, "-colorspace"))
        gn_take_word(rest);
    else
        return false;
    if (unused[0] != 0 || unused[1] != 0)
        gn_import_note_unsupported(in->import, "turbulence in textures");
    return true;
}

/* Cuts off the options that some programs write after the name, and returns them. */
static char *split_late_options(char *rest) {
    static const char *const LATE[] = {" -bm ", " -o ", " -s ", " -clamp "};
    char *end = rest + strlen(rest), *first = end, *found;
    for (int i = 0; i < GN_COUNT(LATE); i++)
        if ((found = strstr(rest, LATE[i])) && found < first && memchr(rest, '.', (size_t)(found - rest)))
            first = found;
    *first = '\0';
    return first == end ? end : first + 1;
}

/* Reads what follows a map's key, and returns the name of its file. */
static const char *read_map_statement(entry *in, char *rest, map_options *options) {
    *options = (map_options){.scale = {1, 1, 1}, .range = {0, 1}, .strength = 1};
    while (read_option(in, &rest, options))
        ;
    for (char *late = split_late_options(rest); read_option(in, &late, options);)
        ;
    return gn_take_rest(&rest);
}

static void read_map(entry *in, gn_map_role role, char *rest) {
    map_options options;
    gn_surface_map map = gn_surface_map_of(read_map_statement(in, rest, &options));
    if (!map.name[0] || options.is_environment) /* The room is what the model reflects. */
        return;
    /* The options count v from the bottom. */
    const vec2s scale = gn_vec2(finite_or(options.scale[0], 1), finite_or(options.scale[1], 1));
    map.transform = (gn_uv_transform){
        {gn_vec2(scale.x, 0), gn_vec2(0, scale.y),
         gn_vec2(finite_or(options.offset[0], 0), 1 - scale.y - finite_or(options.offset[1], 0))}};
    map.wrap[0] = map.wrap[1] = options.clamps ? GN_WRAP_CLAMP : GN_WRAP_REPEAT;
    map.channel = options.channel;
    map.base = finite_or(options.range[0], 0);
    map.gain = finite_or(options.range[1], 1);
    in->surface.maps[role] = map;
    if (role == GN_MAP_NORMAL)
        in->surface.bump_strength = finite_or(options.strength, 1);
}

/* Blender keeps its roughness in map_Ns, and its metalness in map_refl or refl. */
static void read_map_key(entry *in, const char *key, char *rest) {
    static const struct {
        const char *key;
        gn_map_role role;
    } MAPS[] = {{"map_Kd", GN_MAP_COLOUR},    {"map_d", GN_MAP_OPACITY},   {"map_Ks", GN_MAP_SPECULAR},
                {"map_Pr", GN_MAP_ROUGHNESS}, {"map_Pm", GN_MAP_METALLIC}, {"map_refl", GN_MAP_METALLIC},
                {"map_Ke", GN_MAP_EMISSION},  {"map_Ps", GN_MAP_SHEEN},    {"map_emissive", GN_MAP_EMISSION}};
    const bool is_normal = is(key, "norm") || is(key, "map_Kn");
    for (int i = 0; i < GN_COUNT(MAPS); i++)
        if (is(key, MAPS[i].key))
            read_map(in, MAPS[i].role, rest);
    if (is_normal || (!in->has_normal_map && (is(key, "map_Bump") || is(key, "bump"))))
        read_map(in, GN_MAP_NORMAL, rest);
    else if (is(key, "map_Ns"))
        read_map(in, in->blender_exponent > 0 ? GN_MAP_ROUGHNESS : GN_MAP_EXPONENT, rest);
    else if (is(key, "refl") && in->blender_exponent > 0)
        read_map(in, GN_MAP_METALLIC, rest);
    else if (is(key, "disp") || is(key, "map_disp") || is(key, "decal") || is(key, "map_Tr"))
        gn_import_note_unsupported(in->import, key);
    in->has_normal_map |= is_normal;
}

static void read_key(entry *in, const char *key, char *rest) {
    gn_surface *surface = &in->surface;
    const struct {
        const char *key;
        float *value;
        bool *is_given;
    } numbers[] = {{"Ns", &surface->exponent, &in->has_exponent},
                   {"d", &surface->opacity, &in->has_dissolve},
                   {"Pm", &surface->metallic, &in->has_metallic},
                   {"Tr", &in->transparency, NULL},
                   {"Ni", &surface->ior, NULL},
                   {"illum", &in->illumination, NULL},
                   {"Ka", &in->ambient, NULL},
                   {"Pr", &surface->roughness, NULL},
                   {"Ps", &surface->sheen, NULL},
                   {"Pc", &surface->coat, NULL},
                   {"Pcr", &surface->coat_roughness, NULL},
                   {"aniso", &surface->anisotropy, NULL},
                   {"anisor", &surface->anisotropy_turn_rad, NULL}};
    for (int i = 0; i < GN_COUNT(numbers); i++)
        if (is(key, numbers[i].key) && read_number(rest, numbers[i].value) && numbers[i].is_given)
            *numbers[i].is_given = true;
    vec3s specular;
    if (is(key, "Kd"))
        read_colour(in, rest, &surface->colour);
    else if (is(key, "Ke"))
        read_colour(in, rest, &surface->emission);
    else if (is(key, "Tf") || is(key, "Kt"))
        in->has_filter = read_colour(in, rest, &in->filter);
    else if (is(key, "Ks") && (in->has_specular = read_colour(in, rest, &specular)))
        surface->specular = gn_mean3(gn_saturate(specular));
    else
        read_map_key(in, key, rest);
}

/* Many programs write Tf 1 1 1 for what is opaque, so it means glass only with a refracting illumination
 * model, or among the physically based keys, where it is the transmission. */
static gn_surface interpret(const entry *in) {
    gn_surface surface = in->surface;
    const bool is_blenders = in->blender_exponent > 0, is_physical = surface.roughness >= 0,
               refracts = in->illumination == 6 || in->illumination == 7;
    surface.anisotropy_turn_rad *= 2 * GLM_PIf;
    if (!in->has_dissolve && in->transparency < 1)
        surface.opacity = 1 - in->transparency;
    if (!in->has_specular &&
        (is_physical || surface.maps[GN_MAP_ROUGHNESS].name || surface.maps[GN_MAP_EXPONENT].name))
        surface.specular = 0.5f;
    if (is_blenders && !is_physical && in->has_exponent)
        surface.roughness = 1 - sqrtf(gn_share(surface.exponent / in->blender_exponent));
    if (is_blenders && !in->has_metallic && (in->illumination == 3 || in->illumination == 6))
        surface.metallic = in->ambient;
    if (in->has_filter && (is_blenders || (is_physical && !refracts && in->illumination == 9))) {
        surface.transmission = gn_mean3(gn_saturate(in->filter));
    } else if (!is_blenders && refracts &&
               (in->has_filter ? gn_mean3(in->filter) > 0 : surface.opacity < 1)) {
        surface.colour = in->has_filter ? in->filter : gn_grey(1);
        surface.transmission = surface.opacity = 1;
    }
    return surface;
}

/* Blender names itself in the first line, and has stated its version there since it changed the scale of Ns.
 */
static float blender_exponent_of(const char *text) {
    return strncmp(text, "# Blender MTL", 13) == 0 ? 900.0f
           : strncmp(text, "# Blender ", 10) == 0  ? 1000.0f
                                                   : 0;
}

static bool parse(gn_mtl_library *library, gn_mtl_file *file, gn_import *import, gn_error *error) {
    const float blender_exponent = blender_exponent_of(file->text.data);
    entry in = {0};
    for (char *cursor = file->text.data;;) {
        char *line = gn_take_line(&cursor);
        const char *key = line ? gn_take_word(&line) : "";
        if (line && !is(key, "newmtl")) {
            if (in.import)
                read_key(&in, key, line);
            continue;
        }
        if (in.import)
            library->surfaces[library->surface_count - 1] = interpret(&in);
        if (!line)
            return true;
        if (library->surface_count == MAX_SURFACES)
            return gn_fail(error, "%s: has more than the limit of %d materials", file->path.text,
                           MAX_SURFACES);
        if (!GN_APPEND(library->surfaces, library->surface_count, 1, error))
            return false;
        in = (entry){.import = import,
                     .surface = gn_surface_of(UNSTATED_COLOUR),
                     .blender_exponent = blender_exponent,
                     .illumination = NO_ILLUMINATION};
        in.surface.name = gn_name_from_file(gn_take_rest(&line));
        in.surface.naming_path = file->path.text;
    }
}

bool gn_mtl_read(gn_mtl_library *library, const gn_path *path, gn_import *import, gn_error *error) {
    for (int i = 0; i < library->file_count; i++)
        if (strcmp(library->files[i]->path.text, path->text) == 0)
            return true;
    if (library->file_count == MAX_FILES)
        return gn_fail(error, "there are more than the limit of %d files of materials", MAX_FILES);
    gn_mtl_file *file = gn_alloc(1, sizeof *file, error);
    if (!file || !gn_append((void *)&library->files, &library->file_count, 1, sizeof(gn_mtl_file *), error)) {
        free(file);
        return false;
    }
    library->files[library->file_count - 1] = file;
    file->path = *path;
    return gn_text_read(path->text, GN_MAX_MODEL_FILE_SIZE, &file->text, error) &&
           parse(library, file, import, error);
}

static bool is_map_key(const char *key) {
    return strncasecmp(key, "map_", 4) == 0 || is(key, "bump") || is(key, "norm") || is(key, "disp") ||
           is(key, "decal") || is(key, "refl");
}

void gn_mtl_list_maps(const gn_path *path, gn_import *import, gn_path_visitor visitor) {
    gn_bytes text;
    if (!gn_text_read(path->text, GN_MAX_MODEL_FILE_SIZE, &text, NULL))
        return;
    for (char *cursor = text.data, *line; (line = gn_take_line(&cursor));) {
        if (!is_map_key(gn_take_word(&line)))
            continue;
        const char *name = read_map_statement(&(entry){.import = import}, line, &(map_options){0});
        gn_companion_visit(path->text, name, visitor);
        gn_companion_visit(import->path, name, visitor);
    }
    free(text.data);
}

const gn_surface *gn_mtl_find(const gn_mtl_library *library, const gn_name *name) {
    const gn_surface *similar = NULL;
    for (int i = library->surface_count - 1; i >= 0; i--) {
        if (gn_name_equal(name, &library->surfaces[i].name))
            return &library->surfaces[i];
        if (!similar && is(name->text, library->surfaces[i].name.text))
            similar = &library->surfaces[i];
    }
    return similar;
}

void gn_mtl_free(gn_mtl_library *library) {
    for (int i = 0; i < library->file_count; i++) {
        free(library->files[i]->text.data);
        free(library->files[i]);
    }
    free((void *)library->files);
    free(library->surfaces);
    *library = (gn_mtl_library){0};
}
