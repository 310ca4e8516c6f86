/* Reads a look's JSON file, which docs/looks.md describes. */
#include <stddef.h>
#include <stdio.h>
#include <string.h>

#include "io/json.h"
#include "scene/look/look.h"

enum { VERSION = 1, MAX_KEYS = 12 };

/* A JSON key that holds numbers, and where they are stored. A list of fields ends with a NULL key. */
typedef struct {
    const char *key;
    size_t offset;
    float min, max;
    int count; /* Number of values, or 0 for a single whole number. */
} field;

#define STEP(key, min, max, count) \
    { #key, offsetof(gn_filter_step, key), min, max, count }
#define LOOK(key, member, min, max, count) \
    { key, offsetof(gn_look, member), min, max, count }
#define FLOW STEP(flow, 0.5f, 8, 1)
#define RANGE STEP(range, 0.005f, 2, 1)
#define ITERATIONS STEP(iterations, 1, GN_MAX_ITERATIONS, 0)

static const struct {
    const char *name;
    gn_filter_step defaults;
    field fields[6];
} FILTERS[GN_FILTER_KINDS] = {
    [GN_FILTER_GAUSSIAN] = {"gaussian", {.radius = 2}, {STEP(radius, 0.3f, 16, 1)}},
    [GN_FILTER_BILATERAL] = {"bilateral",
                             {.radius = 2.5f, .range = 0.1f, .flow = 2, .iterations = 2},
                             {STEP(radius, 0.5f, 8, 1), RANGE, FLOW, ITERATIONS}},
    [GN_FILTER_DOG] = {"dog",
                       {.radius = 1, .length = 2.5f, .range = 0.12f, .flow = 2, .strength = 1},
                       {STEP(radius, 0.5f, 6, 1), STEP(length, 0.5f, 12, 1), RANGE, FLOW,
                        STEP(strength, 0, 1, 1)}},
    [GN_FILTER_KUWAHARA] = {"kuwahara",
                            {.radius = 5, .range = 0.02f, .flow = 2},
                            {STEP(radius, 2, 16, 1), RANGE, FLOW}},
    [GN_FILTER_COHERENCE] = {"coherence",
                             {.radius = 2, .length = 4, .flow = 1.5f, .iterations = 2},
                             {STEP(radius, 0, 6, 1), STEP(length, 0.5f, 12, 1), FLOW, ITERATIONS}},
    [GN_FILTER_DOMAIN_TRANSFORM] = {"domain-transform",
                                    {.radius = 8, .range = 0.4f, .iterations = 3},
                                    {STEP(radius, 1, 40, 1), RANGE, ITERATIONS}},
    [GN_FILTER_L0] = {"l0", {.range = 0.14f}, {RANGE}},
    [GN_FILTER_QUANTISE] = {"quantise", {.levels = 6}, {STEP(levels, 1, 64, 0)}},
};

static const struct {
    const char *key;
    const char *other_keys[4]; /* The section's keys that do not hold numbers. */
    field fields[7];
} SECTIONS[] = {
    {"palette",
     {0},
     {LOOK("saturation", palette.saturation, 0, 4, 1), LOOK("wash", palette.wash, 0, 1, 1),
      LOOK("dark", palette.dark, 0, 1, 3), LOOK("light", palette.light, 0, 1, 3)}},
    {"shading",
     {"gloss"},
     {LOOK("bands", shading.bands, 0, 16, 0), LOOK("occlusion", shading.occlusion, 0, 1, 1),
      LOOK("mottle", shading.mottle, 0, 1, 1), LOOK("dabs", shading.dabs, 0, 1, 1),
      LOOK("hatching", shading.hatching, 0, 1, 1), LOOK("mark_mm", shading.mark_mm, 0.5f, 100, 1)}},
    {"edges",
     {0},
     {LOOK("strength", edges.strength, 0, 1, 1), LOOK("width_px", edges.width_px, 0.5f, 8, 1),
      LOOK("crease_deg", edges.crease_deg, 5, 180, 1), LOOK("colour", edges.colour, 0, 1, 3)}},
    {"depth_unsharp", {0}, {LOOK("strength", unsharp, 0, 1, 1), LOOK("radius_px", unsharp_px, 2, 40, 1)}},
    {"focus",
     {"by", "colour", "normal"},
     {LOOK("distance_mm", focus.distance_mm, 0, 1e5f, 1), LOOK("within_mm", focus.within_mm, 0, 1e5f, 1),
      LOOK("fade_mm", focus.fade_mm, 1, 1e5f, 1), LOOK("abstraction", focus.abstraction, 0, 1, 1),
      LOOK("blur_px", focus.blur_px, 0, GN_MAX_FOCUS_BLUR_PX, 1)}},
    {"transparency", {0}, {LOOK("opacity", opacity, 0, 1, 1), LOOK("layers", layers, 1, GN_MAX_LAYERS, 0)}},
};

static const char *const TOP_KEYS[] = {"version",       "description", "colour",       "normal",
                                       "occlusion",     "palette",     "shading",      "edges",
                                       "depth_unsharp", "focus",       "transparency", NULL};

typedef struct {
    const char *path;
    gn_listener listener;
    gn_error *error;
} reader;

const char *gn_shipped_look(int index) {
    static const char *const NAMES[] = {"cartoon", "oil", "watercolour", "sketch", "blueprint", "spotlight"};
    return index < GN_COUNT(NAMES) ? NAMES[index] : NULL;
}

bool gn_check_look_name(const char *key, const char *name, gn_error *error) {
    char names[128] = "none";
    bool known = strcmp(name, names) == 0 || gn_path_ends_with(name, ".json");
    for (int i = 0; gn_shipped_look(i); i++) {
        known |= strcmp(name, gn_shipped_look(i)) == 0;
        snprintf(names + strlen(names), sizeof names - strlen(names), ", %s", gn_shipped_look(i));
    }
    return known || gn_fail(error, "%s takes %s or a LOOK.json, not '%s'", key, names, name);
}

static void warn_of_unknown_key(const reader *in, const cJSON *object, const char *const *known,
                                const char *where) {
    const char *key = gn_json_unknown_key(object, known);
    if (key)
        gn_tell(in->listener, "%s: ignoring \"%.60s\", which means nothing in %s", in->path, key, where);
}

static bool read_fields(const reader *in, const cJSON *object, const char *where,
                        const char *const *other_keys, const field *fields, void *record) {
    const char *known[MAX_KEYS] = {0}, **next = known;
    while (*other_keys)
        *next++ = *other_keys++;
    for (const field *entry = fields; entry->key; entry++) {
        float *values = (void *)((char *)record + entry->offset);
        if (!gn_json_numbers(object, *next++ = entry->key, gn_max(entry->count, 1),
                             (gn_json_range){.min = entry->min, .max = entry->max, .optional = true}, values,
                             in->error))
            return gn_fail_in(in->error, where);
        if (!entry->count && *values != floorf(*values))
            return gn_fail(in->error, "%s: \"%s\" must be a whole number", where, entry->key);
    }
    warn_of_unknown_key(in, object, known, where);
    return true;
}

static bool read_step(const reader *in, const cJSON *item, const char *where, gn_filter_step *step) {
    const char *name = cJSON_GetStringValue(gn_json_field(item, "filter"));
    char names[128] = "";
    for (gn_filter_kind kind = 0; kind < GN_FILTER_KINDS; kind++) {
        snprintf(names + strlen(names), sizeof names - strlen(names), "%s%s", kind ? ", " : "",
                 FILTERS[kind].name);
        if (!name || strcmp(name, FILTERS[kind].name) != 0)
            continue;
        *step = FILTERS[kind].defaults;
        step->kind = kind;
        return read_fields(in, item, where, (const char *[]){"filter", NULL}, FILTERS[kind].fields, step);
    }
    return gn_fail(in->error, "%s: must be an object whose \"filter\" is one of %s", where, names);
}

static bool read_recipes(const reader *in, const cJSON *object, const char *prefix, gn_channel count,
                         gn_recipe *recipes) {
    for (gn_channel channel = 0; channel < count; channel++) {
        const cJSON *list = gn_json_field(object, gn_channel_name(channel)), *item;
        gn_recipe *recipe = &recipes[channel];
        if (list && (!cJSON_IsArray(list) || cJSON_GetArraySize(list) > GN_MAX_STEPS))
            return gn_fail(in->error, "%s\"%s\" must be a list of up to %d filters", prefix,
                           gn_channel_name(channel), GN_MAX_STEPS);
        cJSON_ArrayForEach(item, list) {
            char where[64];
            snprintf(where, sizeof where, "%s%s filter %d", prefix, gn_channel_name(channel),
                     recipe->count + 1);
            if (!read_step(in, item, where, &recipe->steps[recipe->count++]))
                return false;
        }
    }
    return true;
}

static bool read_focus(const reader *in, const cJSON *object, gn_look_focus *focus) {
    const char *by = cJSON_GetStringValue(gn_json_field(object, "by"));
    if (gn_json_field(object, "by") && !(by && gn_focus_kind_from_name(by, &focus->by)))
        return gn_fail(in->error, "focus: \"by\" must be \"none\", \"selection\" or \"distance\"");
    return read_recipes(in, object, "focus: ", GN_COUNT(focus->recipes), focus->recipes);
}

static bool has_part_of_a_look(const cJSON *root) {
    for (const char *const *key = TOP_KEYS + 2; *key; key++)
        if (gn_json_field(root, *key))
            return true;
    return false;
}

static bool read_look(const reader *in, const cJSON *root, gn_look *look) {
    if (!has_part_of_a_look(root))
        return gn_fail(in->error, "not a look: it has no filters, palette, shading or edges; start from a "
                                  "copy of one in assets/looks");
    warn_of_unknown_key(in, root, TOP_KEYS, "a look");
    for (int i = 0; i < GN_COUNT(SECTIONS); i++) {
        const cJSON *section = gn_json_field(root, SECTIONS[i].key);
        if (section && !cJSON_IsObject(section))
            return gn_fail(in->error, "\"%s\" must be an object, in braces", SECTIONS[i].key);
        if (section &&
            !read_fields(in, section, SECTIONS[i].key, SECTIONS[i].other_keys, SECTIONS[i].fields, look))
            return false;
    }
    const cJSON *gloss = gn_json_field(gn_json_field(root, "shading"), "gloss");
    if (gloss && !cJSON_IsBool(gloss))
        return gn_fail(in->error, "shading: \"gloss\" must be true or false, without quotes");
    look->shading.gloss = !cJSON_IsFalse(gloss);
    return read_recipes(in, root, "", GN_CHANNELS, look->recipes) &&
           read_focus(in, gn_json_field(root, "focus"), &look->focus);
}

bool gn_look_path(const char *name, gn_path *path, gn_error *error) {
    gn_path shipped;
    return gn_path_ends_with(name, ".json") ? gn_path_set(path, error, "%s", name)
                                            : gn_path_set(&shipped, error, "assets/looks/%s.json", name) &&
                                                  gn_path_of_data(shipped.text, path, error);
}

bool gn_look_load(const char *name, gn_listener listener, gn_look *look, gn_error *error) {
    gn_look read = gn_plain_look();
    gn_path path;
    if (!gn_check_look_name("--look", name, error))
        return false;
    if (strcmp(name, "none") != 0) {
        cJSON *root = gn_look_path(name, &path, error) ? gn_json_read(path.text, VERSION, error) : NULL;
        bool ok = root && (read_look(&(reader){.path = path.text, .listener = listener, .error = error}, root,
                                     &read) ||
                           gn_fail_in(error, path.text));
        cJSON_Delete(root);
        if (!ok || !gn_path_set(&read.name, error, "%s", name))
            return false;
    }
    *look = read;
    return true;
}

bool gn_is_look_file(const char *path) {
    cJSON *root = gn_path_ends_with(path, ".json") ? gn_json_read(path, VERSION, NULL) : NULL;
    bool is_look = has_part_of_a_look(root) && !gn_json_field(root, "objects");
    cJSON_Delete(root);
    return is_look;
}
