#include "camera/capture/video_picture.h"

#include <libavcodec/version.h>
#include <libavutil/display.h>
#include <libswscale/swscale.h>

#include "io/cv/images.h"
#include "io/video/yuv.h"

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

static bool convert_to(gn_video_converter *converter, const AVFrame *from, enum AVPixelFormat format,
                       uint8_t *pixels, int stride, gn_error *error) {
    /* FFmpeg 8.1 and 9.0 give wrong colours when they interpolate the chroma for packed 16-bit RGB. */
    const bool interpolates = format != AV_PIX_FMT_RGB48 || LIBSWSCALE_VERSION_MAJOR < 9;
    converter->scaler = sws_getCachedContext(
        converter->scaler, from->width, from->height, from->format, converter->width, converter->height,
        format, SWS_BILINEAR | SWS_ACCURATE_RND | (interpolates ? SWS_FULL_CHR_H_INT : 0), NULL, NULL, NULL);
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

static bool start_hdr(gn_video_converter *converter, const AVFrame *from, gn_error *error) {
    gn_hdr_decoder_init(&converter->hdr, from->color_trc, from->color_primaries);
    if (!(converter->rgb48 = av_frame_alloc()))
        return gn_fail(error, "out of memory");
    converter->rgb48->format = AV_PIX_FMT_RGB48;
    converter->rgb48->width = converter->width;
    converter->rgb48->height = converter->height;
    return gn_av_check(av_frame_get_buffer(converter->rgb48, 0), "cannot convert its pixel format", error);
}

static bool convert_hdr(gn_video_converter *converter, const AVFrame *from, const gn_image *image,
                        gn_error *error) {
    if ((!converter->rgb48 && !start_hdr(converter, from, error)) ||
        !convert_to(converter, from, AV_PIX_FMT_RGB48, converter->rgb48->data[0],
                    converter->rgb48->linesize[0], error))
        return false;
    for (int y = 0; y < image->height; y++)
        gn_hdr_decode_row(
            &converter->hdr,
            (const void *)(converter->rgb48->data[0] + (ptrdiff_t)y * converter->rgb48->linesize[0]),
            image->width, gn_image_at(image, 0, y));
    return true;
}

bool gn_video_convert(gn_video_converter *converter, const AVFrame *decoded, gn_image *image,
                      gn_error *error) {
    if (!converter->width) {
        converter->width = decoded->width;
        converter->height = decoded->height;
    }
    return gn_image_alloc(image, converter->width, converter->height, error) &&
           (gn_is_hdr(decoded->color_trc)
                ? convert_hdr(converter, decoded, image, error)
                : gn_yuv420_to_image(decoded, image) ||
                      convert_to(converter, decoded, AV_PIX_FMT_BGRA, image->pixels, image->stride, error)) &&
           gn_cv_orient(image, converter->quarter_turns, converter->mirrored, error);
}
