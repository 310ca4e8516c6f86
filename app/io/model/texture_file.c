#include "io/model/texture_file.h"

#include <string.h>

#include <libavcodec/avcodec.h>
#include <libswscale/swscale.h>

#include "core/math/vec.h"
#include "io/module.h"

/* TGA has no signature, so the fields of its header must be ones that the format allows. */
static bool looks_like_tga(const uint8_t *header, size_t size) {
    if (size < 18)
        return false;
    const int kind = header[2] & ~8, bits = header[16];
    return header[1] <= 1 && kind >= 1 && kind <= 3 && (bits == 15 || (bits % 8 == 0 && bits && bits <= 32));
}

static bool convert(const AVFrame *frame, int max_side, gn_image *image, gn_error *error) {
    if (!gn_image_alloc(image, gn_min(frame->width, max_side), gn_min(frame->height, max_side), error))
        return false;
    struct SwsContext *scaler = sws_getContext(
        frame->width, frame->height, frame->format, image->width, image->height, AV_PIX_FMT_BGRA,
        SWS_AREA | SWS_FULL_CHR_H_INT | SWS_FULL_CHR_H_INP | SWS_ACCURATE_RND, NULL, NULL, NULL);
    const bool ok =
        scaler && sws_scale(scaler, (const uint8_t *const *)frame->data, frame->linesize, 0, frame->height,
                            (uint8_t *[4]){image->pixels}, (int[4]){image->stride}) > 0;
    sws_freeContext(scaler);
    if (!ok)
        gn_image_free(image);
    return ok || gn_fail(error, "cannot convert its pixels");
}

static bool decode_with_ffmpeg(enum AVCodecID id, const void *data, size_t size, int max_side,
                               gn_image *image, gn_error *error) {
    const AVCodec *codec = avcodec_find_decoder(id);
    AVCodecContext *decoder = codec ? avcodec_alloc_context3(codec) : NULL;
    AVPacket *packet = av_packet_alloc();
    AVFrame *frame = av_frame_alloc();
    bool ok = decoder && packet && frame && av_new_packet(packet, (int)size) == 0;
    if (ok) {
        memcpy(packet->data, data, size);
        decoder->log_level_offset = AV_LOG_TRACE; /* This keeps its complaints off the terminal. */
        /* No packing of either format gets 256 pixels into a byte. */
        decoder->max_pixels =
            FFMIN((int64_t)GN_IMAGE_MAX_SIDE * GN_IMAGE_MAX_SIDE, 256 * (int64_t)size + 4096);
        ok = avcodec_open2(decoder, codec, NULL) == 0 && avcodec_send_packet(decoder, packet) == 0 &&
             avcodec_receive_frame(decoder, frame) == 0;
    }
    ok = ok ? convert(frame, max_side, image, error)
            : gn_fail(error, "%s",
                      id == AV_CODEC_ID_DDS
                          ? "the DDS image is damaged, or packed as BC6 or BC7; save it as PNG"
                          : "the TGA image is damaged");
    av_frame_free(&frame);
    av_packet_free(&packet);
    avcodec_free_context(&decoder);
    return ok;
}

bool gn_texture_decode(const void *data, size_t size, int max_side, gn_image *image, gn_error *error) {
    if (size > 4 && memcmp(data, "DDS ", 4) == 0)
        return decode_with_ffmpeg(AV_CODEC_ID_DDS, data, size, max_side, image, error);
    if (looks_like_tga(data, size))
        return decode_with_ffmpeg(AV_CODEC_ID_TARGA, data, size, max_side, image, error);
    const gn_cv_codecs *codecs = gn_module_codecs(error);
    return codecs && codecs->decode_texture(data, size, max_side, image, error);
}
