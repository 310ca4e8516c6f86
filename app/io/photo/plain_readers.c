/* Reads BMP, PPM and PGM. OpenCV decodes them, but prints its own complaints and cannot tell a truncated file
 * from a damaged one, so their headers are checked first. */
#include "io/photo/stored.h"

#include <ctype.h>
#include <stdlib.h>

#include <libavutil/intreadwrite.h>

bool gn_read_bmp(gn_stored_photo *photo, gn_error *error) {
    enum {
        PIXELS_AT = 10,
        INFO_SIZE = 14,
        WIDTH = 18,
        HEIGHT = 22,
        BITS = 28,
        COMPRESSION = 30,
        LENGTH = 34
    };
    enum { OS2_INFO_SIZE = 12, OS2_HEIGHT = 20, OS2_BITS = 24, RLE8 = 1, RLE4 = 2 };
    const uint8_t *file = photo->file;
    if (photo->file_size < COMPRESSION)
        return gn_fail_broken(photo, true, error);
    const bool is_os2 = AV_RL32(file + INFO_SIZE) == OS2_INFO_SIZE;
    if (!is_os2 && photo->file_size < LENGTH + 4)
        return gn_fail_broken(photo, true, error);
    const int64_t width = is_os2 ? AV_RL16(file + WIDTH) : (int32_t)AV_RL32(file + WIDTH),
                  height = is_os2 ? AV_RL16(file + OS2_HEIGHT) : llabs((int32_t)AV_RL32(file + HEIGHT)),
                  bits = AV_RL16(file + (is_os2 ? OS2_BITS : BITS)),
                  compression = is_os2 ? 0 : AV_RL32(file + COMPRESSION);
    if (!gn_stored_photo_check_size(photo, width, height, error))
        return false;
    const int64_t length = compression == RLE8 || compression == RLE4 ? AV_RL32(file + LENGTH)
                                                                      : (width * bits + 31) / 32 * 4 * height;
    return AV_RL32(file + PIXELS_AT) + length > (int64_t)photo->file_size ? gn_fail_broken(photo, true, error)
                                                                          : gn_read_with_opencv(photo, error);
}

/* Reads the next number, past spaces and comments. Returns -1 if something else comes, or nothing. */
static int64_t next_number(const uint8_t **at, const uint8_t *end) {
    for (bool in_comment = false; *at < end && (in_comment || isspace(**at) || **at == '#'); ++*at)
        in_comment = (in_comment || **at == '#') && **at != '\n' && **at != '\r';
    int64_t number = -1;
    for (; *at < end && isdigit(**at) && number < INT32_MAX; ++*at)
        number = (number < 0 ? 0 : 10 * number) + (**at - '0');
    return number;
}

/* OpenCV scales the samples of a text file of up to 8 bits, and leaves all others as they are. */
static void scale_to_full_range(const gn_stored_photo *photo, unsigned largest) {
    const unsigned white = photo->sample_size == 1 ? 257 * largest : largest;
    for (size_t i = 0; white != UINT16_MAX && i < 4 * (size_t)photo->width * (size_t)photo->height; i++) {
        const unsigned value = gn_stored_sample(photo, i);
        gn_set_stored_sample(photo, i,
                             value >= white ? UINT16_MAX : (value * UINT16_MAX + white / 2) / white);
    }
}

bool gn_read_netpbm(gn_stored_photo *photo, gn_error *error) {
    const uint8_t kind = photo->file[1], *at = photo->file + 2, *end = photo->file + photo->file_size;
    const int64_t width = next_number(&at, end), height = next_number(&at, end),
                  largest = next_number(&at, end);
    if (at == end || largest < 1 || largest > UINT16_MAX)
        return gn_fail_broken(photo, at == end, error);
    if (!gn_stored_photo_check_size(photo, width, height, error))
        return false;
    const int64_t count = width * height * (kind == '3' || kind == '6' ? 3 : 1);
    const bool is_text = kind < '4';
    if (!is_text && end - at <= count * (largest > UINT8_MAX ? 2 : 1))
        return gn_fail_broken(photo, true, error);
    for (int64_t i = 0; is_text && i < count; i++)
        if (next_number(&at, end) < 0 || at == end)
            return gn_fail_broken(photo, at == end, error);
    if (!gn_read_with_opencv(photo, error))
        return false;
    if (!is_text || largest > UINT8_MAX)
        scale_to_full_range(photo, (unsigned)largest);
    return true;
}
