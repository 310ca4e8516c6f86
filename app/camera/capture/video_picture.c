#include "camera/capture/video_picture.h"

#include <libavcodec/version.h>
#include <libavutil/display.h>
#include <libswscale/swscale.h>

#include "core/math/vec.h"
#include "io/cv/images.h"
#include "io/video/yuv.h"

/* Shapes that differ by less than this are the same. Scalers that round a side to an even length declare such
 * pixels. */
static const double SAME_SHAPE = 0.005;

typedef struct {
    int width, height;
} extent;

static const int32_t *display_matrix(const AVStream *stream) {
#if LIBAVCODEC_VERSION_INT >= AV_VERSION_INT(60, 31, 100)
    const AVPacketSideData *side = av_packet_side_data_get(
        stream->codecpar->coded_side_data, stream->codecpar->nb_coded_side_data, AV_PKT_DATA_DISPLAYMATRIX);
    return side ? (const int32_t *)side->data : NULL;
#else
    return (const int32_t *)av_stream_get_side_data(stream, AV_PKT_DATA_DISPLAYMATRIX, NULL);
#endif
}

void gn_video_converter_init(gn_video_converter *converter, const AVStream *stream) {
    const int32_t *stored = display_matrix(stream);
    converter->declared_aspect = stream->sample_aspect_ratio;
    if (!stored)
        return;
    int32_t matrix[9];
    memcpy(matrix, stored, sizeof matrix);
    converter->mirrored = (int64_t)matrix[0] * matrix[4] < (int64_t)matrix[1] * matrix[3];
    av_display_matrix_flip(matrix, converter->mirrored, false);
    double anticlockwise_deg = av_display_rotation_get(matrix);
    if (isfinite(anticlockwise_deg))
        converter->quarter_turns = (int)(4 - lround(anticlockwise_deg / 90)) % 4;
}

void gn_video_converter_free(gn_video_converter *converter) {
    sws_freeContext(converter->scaler);
    av_frame_free(&converter->rgb48);
    *converter = (gn_video_converter){0};
}

/* A picture that is only unpacked keeps the linear filter for its chroma. One that is resized needs a sharper
 * one. */
static bool convert_to(gn_video_converter *converter, const AVFrame *from, const gn_image *size,
                       enum AVPixelFormat format, uint8_t *pixels, int stride, gn_error *error) {
    const int filter =
        from->width == size->width && from->height == size->height ? SWS_BILINEAR : SWS_BICUBIC;
    /* FFmpeg 8.1 and 9.0 give wrong colours when they interpolate the chroma for packed 16-bit RGB. */
    const bool interpolates = format != AV_PIX_FMT_RGB48 || LIBSWSCALE_VERSION_MAJOR < 9;
    converter->scaler = sws_getCachedContext(
        converter->scaler, from->width, from->height, from->format, size->width, size->height, format,
        filter | SWS_ACCURATE_RND | (interpolates ? SWS_FULL_CHR_H_INT : 0), NULL, NULL, NULL);
    if (!converter->scaler)
        return gn_fail(error, "cannot convert its pixel format");
    /* Untagged video is BT.601, as FFmpeg itself writes and reads it. */
    const int *matrix = sws_getCoefficients(from->colorspace);
    sws_setColorspaceDetails(converter->scaler, matrix, from->color_range == AVCOL_RANGE_JPEG, matrix, true,
                             0, 1 << 16, 1 << 16);

    sws_scale(converter->scaler, (const uint8_t *const *)from->data, from->linesize, 0, from->height,
              (uint8_t *[4]){pixels}, (int[4]){stride});
    return true;
}

static bool start_hdr(gn_video_converter *converter, const AVFrame *from, const gn_image *size,
                      gn_error *error) {
    if (converter->rgb48 && converter->rgb48->width == size->width &&
        converter->rgb48->height == size->height)
        return true;
    av_frame_free(&converter->rgb48);
    gn_hdr_decoder_init(&converter->hdr, from->color_trc, from->color_primaries);
    if (!(converter->rgb48 = av_frame_alloc()))
        return gn_fail(error, "out of memory");
    converter->rgb48->format = AV_PIX_FMT_RGB48;
    converter->rgb48->width = size->width;
    converter->rgb48->height = size->height;
    return gn_av_check(av_frame_get_buffer(converter->rgb48, 0), "cannot convert its pixel format", error);
}

static bool convert_hdr(gn_video_converter *converter, const AVFrame *from, const gn_image *image,
                        gn_error *error) {
    if (!start_hdr(converter, from, image, error) ||
        !convert_to(converter, from, image, AV_PIX_FMT_RGB48, converter->rgb48->data[0],
                    converter->rgb48->linesize[0], error))
        return false;
    for (int y = 0; y < image->height; y++)
        gn_hdr_decode_row(
            &converter->hdr,
            (const void *)(converter->rgb48->data[0] + (ptrdiff_t)y * converter->rgb48->linesize[0]),
            image->width, gn_image_at(image, 0, y));
    return true;
}

static bool convert_at(gn_video_converter *converter, const AVFrame *from, extent size, gn_image *image,
                       gn_error *error) {
    return gn_image_alloc(image, size.width, size.height, error) &&
           (gn_is_hdr(from->color_trc)
                ? convert_hdr(converter, from, image, error)
                : gn_yuv_to_image(from, image) || convert_to(converter, from, image, AV_PIX_FMT_BGRA,
                                                             image->pixels, image->stride, error));
}

static int even_side(double side) {
    return 2 * (int)lround(fmin(fmax(side / 2, 1), GN_IMAGE_MAX_SIDE));
}

/* The narrow way of the pixels keeps its count, so that no detail is lost. */
static extent shown_size(const gn_video_converter *converter, const AVFrame *frame) {
    const AVRational ratio =
        converter->declared_aspect.num > 0 ? converter->declared_aspect : frame->sample_aspect_ratio;
    const double aspect = ratio.num > 0 && ratio.den > 0 ? av_q2d(ratio) : 1;
    return (extent){aspect > 1 + SAME_SHAPE ? even_side(frame->width * aspect) : frame->width,
                    aspect < 1 - SAME_SHAPE ? even_side(frame->height / aspect) : frame->height};
}

/* Copies an image into the middle of a black one, and crops what does not fit. */
static void centre(const gn_image *image, const gn_image *canvas) {
    const int width = gn_min(image->width, canvas->width), height = gn_min(image->height, canvas->height);
    for (int y = 0; y < canvas->height; y++)
        for (int x = 0; x < canvas->width; x++)
            memcpy(gn_image_at(canvas, x, y), (uint8_t[]){0, 0, 0, 255}, 4);
    for (int y = 0; y < height; y++)
        memcpy(gn_image_at(canvas, (canvas->width - width) / 2, (canvas->height - height) / 2 + y),
               gn_image_at(image, (image->width - width) / 2, (image->height - height) / 2 + y),
               4 * (size_t)width);
}

static bool convert_other_shape(gn_video_converter *converter, const AVFrame *decoded, extent shown,
                                double time_s, gn_image *image, gn_error *error) {
    if (!converter->has_told_shape)
        gn_tell(
            converter->listener,
            "%s: at %.1f s the picture changes shape, from %d x %d to %d x %d; it is centred in the first "
            "shape, and the objects will be misplaced if the lens changed too",
            converter->name, time_s, converter->width, converter->height, shown.width, shown.height);
    converter->has_told_shape = true;
    const double scale =
        (double)gn_min(converter->width, converter->height) / gn_min(shown.width, shown.height);
    gn_image scaled = {0};
    const bool ok = convert_at(converter, decoded,
                               (extent){even_side(scale * shown.width), even_side(scale * shown.height)},
                               &scaled, error) &&
                    gn_image_alloc(image, converter->width, converter->height, error);
    if (ok)
        centre(&scaled, image);
    gn_image_free(&scaled);
    return ok;
}

static void adopt(gn_video_converter *converter, extent stored, extent shown) {
    if (converter->width)
        return;
    converter->stored_width = stored.width;
    converter->stored_height = stored.height;
    converter->width = shown.width;
    converter->height = shown.height;
}

bool gn_video_convert(gn_video_converter *converter, const AVFrame *decoded, double time_s, gn_image *image,
                      gn_error *error) {
    const extent shown = shown_size(converter, decoded);
    adopt(converter, (extent){decoded->width, decoded->height}, shown);
    const double stretch =
        (double)shown.width * converter->height / ((double)shown.height * converter->width);
    return (fabs(stretch - 1) < 2 * SAME_SHAPE
                ? convert_at(converter, decoded, (extent){converter->width, converter->height}, image, error)
                : convert_other_shape(converter, decoded, shown, time_s, image, error)) &&
           gn_cv_orient(image, converter->quarter_turns, converter->mirrored, error);
}

bool gn_video_is_only_unpacked(const gn_video_converter *converter, const AVFrame *decoded) {
    const extent shown = shown_size(converter, decoded);
    return shown.width == decoded->width && shown.height == decoded->height &&
           shown.width == converter->width && shown.height == converter->height &&
           !converter->quarter_turns && !converter->mirrored && !gn_is_hdr(decoded->color_trc);
}

bool gn_video_conform(gn_video_converter *converter, double time_s, gn_image *image, gn_error *error) {
    const extent size = {image->width, image->height};
    adopt(converter, size, size);
    if (size.width == converter->width && size.height == converter->height)
        return true;
    gn_image given = *image;
    const AVFrame view = {.format = AV_PIX_FMT_BGRA,
                          .width = size.width,
                          .height = size.height,
                          .data = {given.pixels},
                          .linesize = {given.stride}};
    *image = (gn_image){0};
    const bool ok = gn_video_convert(converter, &view, time_s, image, error);
    gn_image_free(&given);
    return ok;
}
