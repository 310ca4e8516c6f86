#include "io/map/exr_layers.h"

#include <stdio.h>
#include <string.h>

enum { NAME_SIZE = 256, LIST_SIZE = 200 }; /* The format allows names of up to 255 bytes. */

/* How surely a layer's name marks it as the finished picture, the surest first. */
typedef enum {
    CLAIM_WHOLE_FILE, /* It has no name, or is the output of Blender's compositor. */
    CLAIM_BEAUTY,     /* It has a name that renderers give to the sum of their passes. */
    CLAIM_WHOLE_PART, /* It has no name within a part that has one. */
    CLAIM_NONE,
} claim;

typedef struct {
    gn_exr_layer layer;
    char name[NAME_SIZE]; /* The channels' common prefix, without the view, or else the part's name. */
    claim claim;
    bool is_other_view;
} candidate;

/* Returns whether a word is in a list that ends with NULL, in either case. */
static bool is_one_of(const char *word, const char *const *list) {
    while (*list && strcasecmp(word, *list) != 0)
        list++;
    return *list != NULL;
}

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Returns what follows the last full stop, or the whole name if it has none. */
static const char *last_word(const char *name) {
    const char *stop = strrchr(name, '.');
    return stop ? stop + 1 : name;
}

static bool are_siblings(const gn_exr_channel *a, const gn_exr_channel *b) {
    const ptrdiff_t length = last_word(a->name) - a->name;
    return last_word(b->name) - b->name == length && memcmp(a->name, b->name, (size_t)length) == 0;
}

/* Returns the channel of `member`'s layer that has one of these names, or NULL. */
static const gn_exr_channel *sibling(const gn_exr_part *part, const gn_exr_channel *member,
                                     const char *const *names) {
    for (const gn_exr_channel *other = part->channels; other < part->channels + part->channel_count; other++)
        if (is_one_of(last_word(other->name), names) && are_siblings(member, other))
            return other;
    return NULL;
}

/* Finds the colours of `member`'s layer. Returns false if it has none. */
static bool find_colours(const gn_exr_part *part, const gn_exr_channel *member, gn_exr_layer *layer) {
    const gn_exr_channel *red = sibling(part, member, WORDS("R", "red")),
                         *green = sibling(part, member, WORDS("G", "green")),
                         *blue = sibling(part, member, WORDS("B", "blue")),
                         *luma = sibling(part, member, WORDS("Y")),
                         *red_chroma = sibling(part, member, WORDS("RY")),
                         *blue_chroma = sibling(part, member, WORDS("BY"));
    const int colours = !!red + !!green + !!blue;
    if (colours < 3 && luma && !sibling(part, member, WORDS("X"))) /* Beside X, Y is part of a vector. */
        *layer = (gn_exr_layer){.kind = red_chroma || blue_chroma ? GN_LAYER_LUMA_CHROMA : GN_LAYER_GREY,
                                .channels = {luma, red_chroma, blue_chroma}};
    else if (colours > 1)
        *layer = (gn_exr_layer){.kind = colours == 3 ? GN_LAYER_RGB : GN_LAYER_TWO_COLOURS,
                                .channels = {red, green, blue}};
    else
        *layer = (gn_exr_layer){.kind = GN_LAYER_GREY, .channels = {red ? red : green ? green : blue}};
    return layer->channels[0] || layer->channels[1];
}

/* Cuts a name's last word, with the full stop before it. */
static void cut_last_word(char *name) {
    char *stop = strrchr(name, '.');
    *(stop ? stop : name) = '\0';
}

static void cut_view(char *name, const char *view) {
    if (*view && strcmp(last_word(name), view) == 0)
        cut_last_word(name);
}

static void judge_name(const gn_exr_part *part, const gn_exr_channel *member, candidate *found) {
    snprintf(found->name, NAME_SIZE, "%s", member->name);
    cut_last_word(found->name);
    cut_view(found->name, member->view);
    const bool is_whole_part = !found->name[0];
    if (is_whole_part) {
        snprintf(found->name, NAME_SIZE, "%s", part->name);
        cut_view(found->name, member->view);
    }
    const char *const *beauty = WORDS("Combined", "beauty", "rgba", "rgb", "Image", "FinalImage", "C", "Ci");
    found->claim = is_one_of(found->name, WORDS("", "Composite.Combined")) ? CLAIM_WHOLE_FILE
                   : is_one_of(last_word(found->name), beauty)             ? CLAIM_BEAUTY
                   : is_whole_part                                         ? CLAIM_WHOLE_PART
                                                                           : CLAIM_NONE;
    found->is_other_view = member->view[0] && strcmp(member->view, part->default_view) != 0;
}

/* Describes the layer of a channel. Returns false unless this is the first of a picture's channels, so that
 * each layer is found once. A part's only channel is a picture whatever its name. */
static bool find_candidate(const gn_exr_part *part, const gn_exr_channel *channel, candidate *found) {
    gn_exr_layer *layer = &found->layer;
    const bool has_colours = find_colours(part, channel, layer);
    if (has_colours ? channel != layer->channels[layer->channels[0] ? 0 : 1] : part->channel_count > 1)
        return false;
    judge_name(part, channel, found);
    layer->alpha = sibling(part, channel, WORDS("A", "alpha"));
    if (!has_colours) {
        const bool is_colourless = is_one_of(last_word(channel->name), WORDS("Z", "depth", "A", "alpha"));
        *layer = (gn_exr_layer){.kind = is_colourless ? GN_LAYER_COLOURLESS : GN_LAYER_GREY,
                                .channels = {channel}};
        found->claim = CLAIM_NONE;
    }
    return true;
}

/* Returns a number that is negative if `a` is the better, and 0 if neither is. */
static int compare(const candidate *a, const candidate *b) {
    const int differences[] = {a->is_other_view - b->is_other_view,
                               (a->claim == CLAIM_NONE) - (b->claim == CLAIM_NONE),
                               (int)a->layer.kind - (int)b->layer.kind, (int)a->claim - (int)b->claim};
    for (int i = 0; i < GN_COUNT(differences); i++)
        if (differences[i])
            return differences[i];
    return 0;
}

/* Adds a name to a list for a message, which ends in an ellipsis once it is full. */
static void append(char list[LIST_SIZE], const char *name) {
    const size_t length = strlen(list), room = LIST_SIZE - length;
    if ((size_t)snprintf(list + length, room, "%s%s", length ? ", " : "", name) >= room)
        memcpy(list + LIST_SIZE - sizeof "...", "...", sizeof "...");
}

static void explain_absence(const gn_exr_part *parts, int part_count, gn_error *error) {
    char names[LIST_SIZE] = "";
    for (const gn_exr_part *part = parts; part < parts + part_count; part++) {
        if (part->is_deep) {
            gn_error_set(error, "it is a deep image, with a list of samples in each pixel; flatten it first");
            return;
        }
        for (int c = 0; c < part->channel_count; c++)
            append(names, part->channels[c].name);
    }
    gn_error_set(error, "it has no R, G and B, and no luminance, among its channels (%s)", names);
}

bool gn_exr_choose_layer(const gn_exr_part *parts, int part_count, gn_exr_layer *layer, gn_error *error) {
    candidate best = {0}, found;
    char rivals[LIST_SIZE] = "";
    int best_count = 0;
    for (int p = 0; p < part_count; p++)
        for (int c = 0; !parts[p].is_deep && c < parts[p].channel_count; c++) {
            if (!find_candidate(&parts[p], &parts[p].channels[c], &found))
                continue;
            found.layer.part = p;
            const int order = best_count ? compare(&found, &best) : -1;
            if (order < 0) {
                best = found;
                best_count = 0;
                rivals[0] = '\0';
            }
            if (order <= 0) {
                best_count++;
                append(rivals, found.name[0] ? found.name : parts[p].channels[c].name);
            }
        }
    if (!best_count)
        explain_absence(parts, part_count, error);
    *layer = best.layer;
    /* The parts have an order, and every reader shows the first. Layers have none. */
    const bool comes_first = best.claim == CLAIM_WHOLE_FILE || best.claim == CLAIM_WHOLE_PART;
    return best_count &&
           (best_count == 1 || comes_first ||
            gn_fail(error, "it has %d layers that could be the picture (%s); save one of them alone",
                    best_count, rivals));
}
