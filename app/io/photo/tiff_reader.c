/* Reads the first page of a TIFF with libtiff. */
#include "io/photo/stored.h"

#include <stdlib.h>
#include <string.h>

#include "io/photo/tiff_stream.h"

/* A file cuts its picture into blocks, which are strips or tiles, and may give each channel its own. */
typedef struct {
    uint32_t width, height, block_width, block_height;
    uint16_t bits, channels, format, photometric, planes;
    int colours; /* The channels before any alpha: 1, 3 or 4. It is 0 if libtiff must convert them. */
} layout;

static uint16_t short_of(TIFF *tiff, uint32_t tag, uint16_t fallback) {
    TIFFGetField(tiff, tag, &fallback);
    return fallback;
}

static uint32_t long_of(TIFF *tiff, uint32_t tag, uint32_t fallback) {
    TIFFGetField(tiff, tag, &fallback);
    return fallback;
}

static double ratio_of(TIFF *tiff, uint32_t tag) {
    float value = 0;
    TIFFGetField(tiff, tag, &value);
    return value;
}

static layout layout_of(TIFF *tiff) {
    layout is = {.width = long_of(tiff, TIFFTAG_IMAGEWIDTH, 0),
                 .height = long_of(tiff, TIFFTAG_IMAGELENGTH, 0),
                 .bits = short_of(tiff, TIFFTAG_BITSPERSAMPLE, 1),
                 .channels = short_of(tiff, TIFFTAG_SAMPLESPERPIXEL, 1),
                 .format = short_of(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT),
                 .photometric = short_of(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK)};
    const uint32_t rows = long_of(tiff, TIFFTAG_ROWSPERSTRIP, is.height);
    is.block_width = TIFFIsTiled(tiff) ? long_of(tiff, TIFFTAG_TILEWIDTH, 0) : is.width;
    is.block_height = TIFFIsTiled(tiff)  ? long_of(tiff, TIFFTAG_TILELENGTH, 0)
                      : rows < is.height ? rows
                                         : is.height;
    is.planes = short_of(tiff, TIFFTAG_PLANARCONFIG, 0) == PLANARCONFIG_SEPARATE ? is.channels : 1;
    const int colours = is.photometric <= PHOTOMETRIC_MINISBLACK  ? 1
                        : is.photometric == PHOTOMETRIC_RGB       ? 3
                        : is.photometric == PHOTOMETRIC_SEPARATED ? 4
                                                                  : 0;
    const bool is_plain = is.format == SAMPLEFORMAT_IEEEFP
                              ? is.bits == 32
                              : is.format == SAMPLEFORMAT_UINT && (is.bits == 8 || is.bits == 16);
    is.colours = is_plain && is.channels >= colours ? colours : 0;
    return is;
}

static bool has_blocks_beyond_end(TIFF *tiff, uint64_t size) {
    const uint32_t count = TIFFIsTiled(tiff) ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff);
    for (uint32_t i = 0; i < count && i < size; i++) {
        const uint64_t offset = TIFFGetStrileOffset(tiff, i);
        if (offset > size || TIFFGetStrileByteCount(tiff, i) > size - offset)
            return true;
    }
    return false;
}

static unsigned sample_in(const layout *is, const void *block, size_t index) {
    if (is->bits == 32)
        return (unsigned)lroundf(UINT16_MAX * fminf(fmaxf(((const float *)block)[index], 0), 1));
    return is->bits == 16 ? ((const uint16_t *)block)[index] : 257u * ((const uint8_t *)block)[index];
}

static void put_sample(const layout *is, const gn_stored_photo *photo, size_t pixel, int channel,
                       unsigned value) {
    if (is->colours == 1 && channel == 0) {
        for (size_t c = 0; c < 3; c++)
            gn_set_stored_sample(photo, 4 * pixel + c,
                                 is->photometric == PHOTOMETRIC_MINISWHITE ? UINT16_MAX - value : value);
    } else if (channel < is->colours) {
        gn_set_stored_sample(photo, 4 * pixel + (size_t)channel, value);
    } else if (channel == is->colours && !photo->is_cmyk) {
        gn_set_stored_sample(photo, 4 * pixel + 3, value);
    }
}

static void put_block(const layout *is, const void *block, uint32_t left, uint32_t top, int plane,
                      const gn_stored_photo *photo) {
    const size_t channels = is->channels / is->planes;
    for (size_t y = 0; y < is->block_height && top + y < is->height; y++)
        for (size_t x = 0; x < is->block_width && left + x < is->width; x++)
            for (size_t c = 0; c < channels; c++)
                put_sample(is, photo, (top + y) * is->width + left + x, plane + (int)c,
                           sample_in(is, block, (y * is->block_width + x) * channels + c));
}

static bool read_blocks(TIFF *tiff, const layout *is, gn_stored_photo *photo, gn_error *error) {
    uint16_t extra_count = 0, *extras = NULL;
    photo->is_cmyk = is->colours == 4;
    photo->is_premultiplied = !photo->is_cmyk &&
                              TIFFGetField(tiff, TIFFTAG_EXTRASAMPLES, &extra_count, &extras) &&
                              extra_count && extras[0] == EXTRASAMPLE_ASSOCALPHA;
    const size_t size =
        (size_t)is->block_width * is->block_height * (is->channels / is->planes) * is->bits / 8;
    void *block = gn_alloc(size, 1, error);
    if (!block)
        return false;
    /* A picture without alpha is opaque. */
    memset(photo->samples, UINT8_MAX, (size_t)(gn_stored_row(photo, photo->height) - photo->samples));
    bool ok = true;
    for (uint16_t plane = 0; plane < is->planes; plane++)
        for (uint32_t top = 0; top < is->height; top += is->block_height)
            for (uint32_t left = 0; ok && left < is->width; left += is->block_width) {
                ok =
                    (TIFFIsTiled(tiff) ? TIFFReadEncodedTile(tiff, TIFFComputeTile(tiff, left, top, 0, plane),
                                                             block, (tmsize_t)size)
                                       : TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, top, plane), block,
                                                              (tmsize_t)size)) > 0;
                put_block(is, block, left, top, plane, photo);
            }
    free(block);
    return ok || gn_fail_broken(photo, false, error);
}

/* This reads palettes, YCbCr, Lab and fewer than 8 bits. Asking for the file's own orientation leaves the
 * rows as they are stored. */
static bool read_converted(TIFF *tiff, const layout *is, gn_stored_photo *photo, gn_error *error) {
    char why_not[1024];
    if (!TIFFRGBAImageOK(tiff, why_not))
        return gn_fail(error, "is a kind of TIFF that Gnomon does not read; save it as RGB, in 8 or 16 bits");
    uint32_t *pixels = (void *)photo->samples;
    if (!TIFFReadRGBAImageOriented(tiff, is->width, is->height, pixels,
                                   short_of(tiff, TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT), true))
        return gn_fail_broken(photo, false, error);
    for (size_t i = 0; i < (size_t)is->width * is->height; i++) {
        const uint8_t rgba[] = {TIFFGetR(pixels[i]), TIFFGetG(pixels[i]), TIFFGetB(pixels[i]),
                                TIFFGetA(pixels[i])};
        memcpy(&pixels[i], rgba, sizeof rgba);
    }
    photo->is_premultiplied = true;
    return true;
}

/* This leaves the picture's own directory, so it comes last. */
static bool take_metadata(TIFF *tiff, gn_stored_photo *photo, gn_error *error) {
    uint32_t size = 0;
    const void *profile = NULL;
    if (TIFFGetField(tiff, TIFFTAG_ICCPROFILE, &size, &profile) &&
        !gn_stored_photo_keep_profile(photo, profile, size, error))
        return false;
    photo->orientation = gn_orientation_of_exif(short_of(tiff, TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT));
    toff_t offset = 0;
    if (TIFFGetField(tiff, TIFFTAG_EXIFIFD, &offset) && TIFFReadEXIFDirectory(tiff, offset))
        photo->exif = (gn_exif){.focal_mm = ratio_of(tiff, EXIFTAG_FOCALLENGTH),
                                .focal_35mm = short_of(tiff, EXIFTAG_FOCALLENGTHIN35MMFILM, 0),
                                .plane_resolution = ratio_of(tiff, EXIFTAG_FOCALPLANEXRESOLUTION),
                                .plane_unit = short_of(tiff, EXIFTAG_FOCALPLANERESOLUTIONUNIT, 0),
                                .width = long_of(tiff, EXIFTAG_PIXELXDIMENSION, 0),
                                .height = long_of(tiff, EXIFTAG_PIXELYDIMENSION, 0)};
    return true;
}

/* Most raw formats are TIFFs whose first page is a thumbnail. */
static bool is_raw(TIFF *tiff) {
    const uint8_t *version = NULL;
    return TIFFGetField(tiff, TIFFTAG_DNGVERSION, &version) ||
           long_of(tiff, TIFFTAG_SUBFILETYPE, 0) & FILETYPE_REDUCEDIMAGE;
}

static bool decode(TIFF *tiff, gn_stored_photo *photo, gn_error *error) {
    enum { MAX_CHANNELS = 16, MAX_OVERHANG = 1024 };
    const layout is = layout_of(tiff);
    if (is_raw(tiff))
        return gn_fail(error, "is a camera's raw file, or starts with a thumbnail; export it as a JPEG");
    if (!gn_stored_photo_check_size(photo, is.width, is.height, error))
        return false;
    if (!is.channels || is.channels > MAX_CHANNELS || !is.block_width || !is.block_height ||
        is.block_width > is.width + MAX_OVERHANG || is.block_height > is.height + MAX_OVERHANG)
        return gn_fail_broken(photo, false, error);
    if (!TIFFIsCODECConfigured(short_of(tiff, TIFFTAG_COMPRESSION, COMPRESSION_NONE)))
        return gn_fail(error, "is a TIFF with an unknown compression; save it with LZW or none");
    return gn_stored_photo_alloc(photo, is.width, is.height, is.colours && is.bits > 8 ? 2 : 1, error) &&
           (is.colours ? read_blocks : read_converted)(tiff, &is, photo, error) &&
           take_metadata(tiff, photo, error);
}

bool gn_read_tiff(gn_stored_photo *photo, gn_error *error) {
    gn_tiff_stream stream = {.content = photo->file, .size = photo->file_size};
    TIFF *tiff = gn_tiff_open(&stream, "r");
    if (!tiff)
        return gn_fail_broken(photo, stream.has_hit_end, error);
    /* The library skips a tag whose value it cannot reach, and that may be the profile. */
    const bool ok = stream.has_hit_end || has_blocks_beyond_end(tiff, stream.size)
                        ? gn_fail_broken(photo, true, error)
                        : decode(tiff, photo, error);
    TIFFClose(tiff);
    return ok;
}
