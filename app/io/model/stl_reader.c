/* Reads STL files, binary and text. Their normals are only those of the facets, so they are left out. */
#include <strings.h>

#include "io/model/faces.h"
#include "io/model/readers.h"
#include "io/model/words.h"
#include "io/text.h"

enum { HEADER_SIZE = 80, FACETS_START = 84, FACET_SIZE = 50, CORNERS_START = 12, COLOUR_START = 48 };

/* A facet's last two bytes may hold five bits for each channel. VisCAM and SolidView put blue lowest, and set
 * the top bit. Materialise puts red lowest, clears the top bit, and has the whole part's colour in the
 * header. */
static vec3s colour_of(const uint8_t *facet, const uint8_t *part_colour) {
    const int bits = facet[COLOUR_START] | facet[COLOUR_START + 1] << 8;
    const bool is_flagged = bits >> 15;
    const vec3s low_first =
        glms_vec3_divs(gn_vec3((float)(bits & 31), (float)(bits >> 5 & 31), (float)(bits >> 10 & 31)), 31);
    if (!part_colour)
        return is_flagged ? gn_colour_from_srgb(gn_vec3(low_first.z, low_first.y, low_first.x))
                          : gn_grey(GN_UNPAINTED_ALBEDO);
    return gn_colour_from_srgb(
        is_flagged || !bits ? glms_vec3_divs(gn_vec3(part_colour[0], part_colour[1], part_colour[2]), 255)
                            : low_first);
}

static bool read_binary(gn_faces *faces, const uint8_t *data, uint32_t count, gn_error *error) {
    const uint8_t *mark = memmem(data, HEADER_SIZE - 3, "COLOR=", 6);
    for (const uint8_t *facet = data + FACETS_START; count--; facet += FACET_SIZE) {
        const gn_vertex vertex = {.colour = colour_of(facet, mark ? mark + 6 : NULL)};
        float corners[3][3];
        memcpy(corners, facet + CORNERS_START, sizeof corners);
        for (int c = 0; c < 3; c++)
            if (!gn_faces_add_corner(faces, -1, (double[]){corners[c][0], corners[c][1], corners[c][2]},
                                     &vertex, error))
                return false;
        if (!gn_faces_close(faces, 0, error))
            return false;
    }
    return true;
}

/* A file may hold any number of solids, of which some may be empty. */
static bool read_text(gn_faces *faces, char *cursor, gn_error *error) {
    const gn_vertex vertex = {.colour = gn_grey(GN_UNPAINTED_ALBEDO)};
    bool is_in_facet = false;
    char *rest;
    for (int line = 1; (rest = gn_take_line(&cursor)); line++) {
        /* A solid's name may be any words at all. */
        const bool has_name = !strcasestr(rest, "facet normal") && strcasestr(rest, "solid");
        for (const char *word; !has_name && *(word = gn_take_word(&rest));) {
            double position[3];
            const bool is_vertex = strcasecmp(word, "vertex") == 0,
                       ends = strcasecmp(word, "endloop") == 0 || strcasecmp(word, "endfacet") == 0;
            if (is_vertex && gn_take_numbers(&rest, 3, position) < 3)
                return gn_fail(error, "line %d: a vertex needs three numbers", line);
            if (ends && is_in_facet && faces->corner_count < 3)
                return gn_fail(error, "line %d: a facet needs three vertices", line);
            if ((is_vertex && !gn_faces_add_corner(faces, -1, position, &vertex, error)) ||
                (ends && !gn_faces_close(faces, 0, error)))
                return false;
            is_in_facet = is_vertex || (is_in_facet && !ends);
        }
    }
    return !is_in_facet || gn_fail(error, "it ends inside a facet, so it is cut short");
}

bool gn_read_stl(gn_import *import, gn_error *error) {
    gn_bytes *content = &import->content;
    gn_faces faces = {.import = import};
    uint32_t count = 0, material;
    if (content->size >= FACETS_START)
        memcpy(&count, content->data + HEADER_SIZE, sizeof count);
    /* A binary file may start with "solid" too, but text in place of the count promises far too many facets.
     */
    const bool is_binary = content->size >= FACETS_START + (size_t)count * FACET_SIZE &&
                           (count || content->size == FACETS_START);
    bool ok = gn_import_add_material(import, &GN_PLAIN_MATERIAL, &material, error);
    if (ok && is_binary)
        ok = read_binary(&faces, (const uint8_t *)content->data, count, error);
    else if (ok)
        ok = (gn_text_normalise(content, NULL) && strlen(content->data) == content->size &&
              strcasestr(content->data, "solid"))
                 ? read_text(&faces, content->data, error)
                 : gn_fail(error, "cannot read the model: it is not STL, or it is cut short");
    gn_faces_free(&faces);
    return ok;
}
