#include "io/photo/exif.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <libexif/exif-data.h>

#include "core/error.h"

enum { MAX_BLOCK_SIZE = 1 << 20 };

/* Equivalent focal lengths compare diagonals, and 35 mm film has frames of 36 x 24 mm. */
static const double FILM_DIAGONAL_MM = 43.267;

/* Real cameras lie within these limits. A wider picture is a panorama or a crop. */
static const double MIN_FOCAL_35MM = 9, MAX_FOCAL_35MM = 1200, MIN_SENSOR_MM = 2, MAX_SENSOR_MM = 90,
                    MAX_ASPECT = 2.4;

static double number_of(ExifData *data, ExifIfd directory, ExifTag tag) {
    const ExifEntry *entry = exif_content_get_entry(data->ifd[directory], tag);
    if (!entry || !entry->data || entry->size < exif_format_get_size(entry->format))
        return 0;
    const ExifByteOrder order = exif_data_get_byte_order(data);
    if (entry->format == EXIF_FORMAT_SHORT)
        return exif_get_short(entry->data, order);
    if (entry->format == EXIF_FORMAT_LONG)
        return exif_get_long(entry->data, order);
    if (entry->format != EXIF_FORMAT_RATIONAL && entry->format != EXIF_FORMAT_SRATIONAL)
        return 0;
    const ExifRational ratio = exif_get_rational(entry->data, order);
    return ratio.denominator ? (double)ratio.numerator / ratio.denominator : 0;
}

/* Some programs write the camera's tags into the picture's own directory, as TIFF/EP does. */
static double camera_number_of(ExifData *data, ExifTag tag) {
    const double value = number_of(data, EXIF_IFD_EXIF, tag);
    return value != 0 ? value : number_of(data, EXIF_IFD_0, tag);
}

gn_exif gn_exif_parse(const uint8_t *data, size_t size) {
    static const uint8_t HEADER[] = {'E', 'x', 'i', 'f', 0, 0};
    const size_t added =
        size >= sizeof HEADER && memcmp(data, HEADER, sizeof HEADER) == 0 ? 0 : sizeof HEADER;
    size = size < MAX_BLOCK_SIZE ? size : MAX_BLOCK_SIZE;
    uint8_t *block = size ? gn_alloc(added + size, 1, NULL) : NULL;
    ExifData *tags = block ? exif_data_new() : NULL;
    gn_exif exif = {0};
    if (tags) {
        memcpy(block, HEADER, added);
        memcpy(block + added, data, size);
        /* By default, libexif invents the tags that are missing and drops those that are misplaced. */
        exif_data_unset_option(tags, EXIF_DATA_OPTION_FOLLOW_SPECIFICATION);
        exif_data_unset_option(tags, EXIF_DATA_OPTION_IGNORE_UNKNOWN_TAGS);
        exif_data_load_data(tags, block, (unsigned)(added + size));
        exif = (gn_exif){.orientation = number_of(tags, EXIF_IFD_0, EXIF_TAG_ORIENTATION),
                         .focal_mm = camera_number_of(tags, EXIF_TAG_FOCAL_LENGTH),
                         .focal_35mm = camera_number_of(tags, EXIF_TAG_FOCAL_LENGTH_IN_35MM_FILM),
                         .plane_resolution = camera_number_of(tags, EXIF_TAG_FOCAL_PLANE_X_RESOLUTION),
                         .plane_unit = camera_number_of(tags, EXIF_TAG_FOCAL_PLANE_RESOLUTION_UNIT),
                         .width = camera_number_of(tags, EXIF_TAG_PIXEL_X_DIMENSION),
                         .height = camera_number_of(tags, EXIF_TAG_PIXEL_Y_DIMENSION)};
        exif_data_unref(tags);
    }
    free(block);
    return exif;
}

static double aspect_of(double width, double height) {
    return fmax(width, height) / fmin(width, height);
}

static bool is_plausible(double focal_35mm) {
    return focal_35mm >= MIN_FOCAL_35MM && focal_35mm <= MAX_FOCAL_35MM;
}

/* Returns the equivalent focal length that the sensor's size implies, or 0. */
static double equivalent_by_sensor(const gn_exif *exif, double diagonal_px) {
    const double unit_mm = exif->plane_unit == 3   ? 10
                           : exif->plane_unit == 4 ? 1
                           : exif->plane_unit == 5 ? 1e-3
                                                   : 25.4,
                 sensor_mm = exif->plane_resolution > 0 ? diagonal_px / exif->plane_resolution * unit_mm : 0;
    return sensor_mm >= MIN_SENSOR_MM && sensor_mm <= MAX_SENSOR_MM
               ? exif->focal_mm * FILM_DIAGONAL_MM / sensor_mm
               : 0;
}

float gn_exif_focal_px(const gn_exif *exif, int width, int height) {
    const bool has_size = exif->width > 0 && exif->height > 0;
    const double aspect = aspect_of(width, height), diagonal_px = hypot(width, height);
    if (aspect > MAX_ASPECT || (has_size && fabs(aspect_of(exif->width, exif->height) / aspect - 1) > 0.02))
        return 0;
    const double focal_35mm =
        is_plausible(exif->focal_35mm)
            ? exif->focal_35mm
            : equivalent_by_sensor(exif, has_size ? hypot(exif->width, exif->height) : diagonal_px);
    return is_plausible(focal_35mm) ? (float)(focal_35mm / FILM_DIAGONAL_MM * diagonal_px) : 0;
}
