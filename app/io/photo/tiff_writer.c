/* Writes TIFF with libtiff, since OpenCV's files do not say that their fourth sample is alpha. */
#include "io/photo/photo.h"

#include <stdlib.h>

#include "io/photo/stored.h"
#include "io/photo/tiff_stream.h"

static bool describe(TIFF *tiff, const gn_deep_image *image, int channels) {
    const uint16_t alpha = EXTRASAMPLE_UNASSALPHA;
    return TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, image->width) &&
           TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, image->height) &&
           TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, image->needs_16_bits ? 16 : 8) &&
           TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, channels) &&
           (channels == 3 || TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, 1, &alpha)) &&
           TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_RGB) &&
           TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG) &&
           TIFFSetField(tiff, TIFFTAG_COMPRESSION, COMPRESSION_LZW) &&
           TIFFSetField(tiff, TIFFTAG_PREDICTOR, PREDICTOR_HORIZONTAL) &&
           TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, TIFFDefaultStripSize(tiff, 0));
}

static bool write_rows(TIFF *tiff, const gn_deep_image *image, int channels) {
    uint16_t *row = gn_alloc((size_t)image->width * 4, sizeof *row, NULL);
    const uint16_t *pixel = image->samples;
    bool ok = row != NULL;
    for (int y = 0; ok && y < image->height; y++) {
        for (int x = 0; x < image->width; x++, pixel += 4)
            for (int c = 0; c < channels; c++) {
                const uint16_t value = pixel[c < 3 ? 2 - c : c];
                if (image->needs_16_bits)
                    row[channels * x + c] = value;
                else
                    ((uint8_t *)row)[channels * x + c] = gn_8_bits_of_16(value);
            }
        ok = TIFFWriteScanline(tiff, row, (uint32_t)y, 0) == 1;
    }
    free(row);
    return ok;
}

void *gn_tiff_encode(const gn_deep_image *image, bool with_alpha, size_t *size, gn_error *error) {
    gn_tiff_stream stream = {0};
    TIFF *tiff = gn_tiff_open(&stream, "w");
    const int channels = with_alpha ? 4 : 3;
    const bool ok =
        tiff && describe(tiff, image, channels) && write_rows(tiff, image, channels) && TIFFFlush(tiff);
    if (tiff)
        TIFFClose(tiff);
    *size = stream.size;
    if (ok)
        return stream.written;
    free(stream.written);
    gn_error_set(error, "not enough memory to encode it");
    return NULL;
}
