/* Decodes photos, as part of the module "codecs" (io/module.h). Programs reach it through io/image_file.h.
 * A format's reader gives the samples as they are stored (io/photo/stored.h). They are then converted to
 * sRGB, and turned upright. Thread-safe. */
#pragma once

#include "core/image.h"
#include "io/photo/orientation.h"

/* What a photo or a clip says of the camera that took it. Zeroed facts say nothing. */
typedef struct {
    gn_orientation orientation; /* This turned the sensor's picture into the upright one. */
    float focal_px;             /* A first guess at the focal length, or 0. Cropping can make it wrong. */
} gn_shot_facts;

/* An image of 16-bit samples in the order blue, green, red, alpha, with no gaps between rows. Alpha is not
 * premultiplied. The owner frees `samples` with free(). */
typedef struct {
    int width, height;
    bool needs_16_bits; /* It is false if the file had no more than 8 bits a sample. */
    uint16_t *samples;
} gn_deep_image;

/* A zeroed request asks for an opaque gn_image in sRGB. */
typedef struct {
    int max_side; /* A larger picture is refused before it is decoded; 0 means GN_IMAGE_MAX_SIDE. */
    bool is_deep; /* Whether to make a gn_deep_image instead, which keeps alpha and precision. */
    bool is_data; /* Whether the samples are numbers rather than colours, so that no profile applies. */
} gn_photo_request;

/* The caller frees whichever of the two images it asked for. */
typedef struct {
    gn_image image;
    gn_deep_image deep;
    gn_shot_facts facts;
    gn_error warning; /* What was lost of the colours. It is empty if nothing was. */
} gn_photo;

/* Tells the format from the content. Failure leaves nothing to free. */
bool gn_photo_decode(const void *data, size_t size, gn_photo_request request, gn_photo *photo,
                     gn_error *error);

/* Returns the bytes of a TIFF file, or NULL on failure. The caller frees them. */
void *gn_tiff_encode(const gn_deep_image *image, bool with_alpha, size_t *size, gn_error *error);
