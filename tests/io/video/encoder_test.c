/* No graphics card is needed: the linker sends three of FFmpeg's functions through this file, in which x264
 * plays NVIDIA's encoder with a driver's faults. */
#include "io/video/encoder.h"
#include "support/check.h"

#include "io/video/ffmpeg.h"
#include "io/video/yuv.h"

typedef enum {
    SOUND,
    ABSENT,
    REFUSES,
    HAS_NO_HEADERS,
    FAILS_ON_A_FRAME,
    SWAPS_CHROMA,
    OPENS_ONLY_ONCE,
    FAULTS
} fault;
static fault driver;
static int openings;

// NOLINTBEGIN(bugprone-reserved-identifier)
const AVCodec *__real_avcodec_find_encoder_by_name(const char *name),
    *__wrap_avcodec_find_encoder_by_name(const char *name);
int __real_avcodec_open2(AVCodecContext *context, const AVCodec *codec, AVDictionary **settings),
    __wrap_avcodec_open2(AVCodecContext *context, const AVCodec *codec, AVDictionary **settings);
int __real_avcodec_send_frame(AVCodecContext *context, const AVFrame *frame),
    __wrap_avcodec_send_frame(AVCodecContext *context, const AVFrame *frame);

const AVCodec *__wrap_avcodec_find_encoder_by_name(const char *name) {
    const bool is_mocked = strcmp(name, "h264_nvenc") == 0 && driver != ABSENT;
    return is_mocked || strncmp(name, "lib", 3) == 0
               ? __real_avcodec_find_encoder_by_name(is_mocked ? "libx264" : name)
               : NULL;
}

int __wrap_avcodec_open2(AVCodecContext *context, const AVCodec *codec, AVDictionary **settings) {
    if (!av_codec_is_encoder(codec) || context->pix_fmt != AV_PIX_FMT_NV12)
        return __real_avcodec_open2(context, codec, settings);
    if (driver == REFUSES || (driver == OPENS_ONLY_ONCE && openings++))
        return AVERROR_EXTERNAL;
    av_dict_parse_string(settings, "preset=ultrafast:tune=zerolatency", "=", ":", 0);
    context->flags &= driver == HAS_NO_HEADERS ? ~AV_CODEC_FLAG_GLOBAL_HEADER : ~0;
    context->pix_fmt = driver == SWAPS_CHROMA ? AV_PIX_FMT_NV21 : AV_PIX_FMT_NV12;
    return __real_avcodec_open2(context, codec, settings);
}

int __wrap_avcodec_send_frame(AVCodecContext *context, const AVFrame *frame) {
    if (frame && frame->format == AV_PIX_FMT_NV12)
        ((AVFrame *)frame)->format = context->pix_fmt;
    return driver == FAILS_ON_A_FRAME && context->pix_fmt == AV_PIX_FMT_NV12
               ? AVERROR(EIO)
               : __real_avcodec_send_frame(context, frame);
}
// NOLINTEND(bugprone-reserved-identifier)

static void expect_orange_at_once(gn_encoder *encoder) {
    static const uint8_t ORANGE[] = {30, 120, 220, 255};
    gn_image image;
    assert_ok(gn_image_alloc(&image, 130, 74, &error));
    for (int i = 0; i < image.width * image.height; i++)
        memcpy(gn_image_at(&image, i % image.width, i / image.width), ORANGE, 4);
    AVCodecContext *decoder = avcodec_alloc_context3(avcodec_find_decoder(AV_CODEC_ID_H264));
    AVCodecParameters *stream = avcodec_parameters_alloc();
    AVPacket *packet = av_packet_alloc();
    AVFrame *decoded = av_frame_alloc();
    assert_true(gn_encoder_load(encoder, &(gn_yuv_patch){.image = image}) >= 0 &&
                gn_encoder_send(encoder, 7) >= 0 && avcodec_receive_packet(encoder->context, packet) >= 0);
    assert_true(packet->pts == 7 && packet->flags & AV_PKT_FLAG_KEY);
    memset(image.pixels, 0, (size_t)image.stride * (size_t)image.height);
    assert_true(avcodec_parameters_from_context(stream, encoder->context) >= 0 &&
                avcodec_parameters_to_context(decoder, stream) >= 0 &&
                avcodec_open2(decoder, decoder->codec, NULL) >= 0 &&
                avcodec_send_packet(decoder, packet) >= 0 && avcodec_receive_frame(decoder, decoded) >= 0 &&
                gn_yuv_to_image(decoded, &image));
    for (int channel = 0; channel < 3; channel++)
        assert_near(gn_image_at(&image, 129, 73)[channel], ORANGE[channel], 3);
    av_frame_free(&decoded);
    av_packet_free(&packet);
    avcodec_parameters_free(&stream);
    avcodec_free_context(&decoder);
    gn_image_free(&image);
}

static bool takes_hardware(fault chosen, bool is_software_only) {
    const gn_encoder_options options = {AV_CODEC_ID_H264, 130, 74, {1, 90000}, 0.04, is_software_only};
    gn_encoder encoder;
    driver = chosen;
    gn_av_silence_log();
    assert_ok(gn_encoder_open(&encoder, &options, &error));
    expect_orange_at_once(&encoder);
    gn_encoder_close(&encoder);
    return encoder.is_hardware;
}

TEST(hardware_that_works_is_used_unless_it_is_declined) {
    assert_true(takes_hardware(SOUND, false));
    assert_false(takes_hardware(SOUND, true));
}

TEST(every_fault_of_a_driver_falls_back_on_software) {
    for (fault each = ABSENT; each < FAULTS; each++)
        require(!takes_hardware(each, false), "fault %d went unnoticed", each);
}

RUN_TESTS(cmocka_unit_test(hardware_that_works_is_used_unless_it_is_declined),
          cmocka_unit_test(every_fault_of_a_driver_falls_back_on_software))
