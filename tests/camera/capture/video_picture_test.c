#include "camera/capture/video_picture.h"
#include "support/check.h"

static gn_error heard;
static gn_video_converter converter;

static void start(AVRational declared_aspect, int quarter_turns) {
    gn_video_converter_free(&converter);
    heard = (gn_error){""};
    converter = (gn_video_converter){.name = "clip",
                                     .listener = listen_into(&heard),
                                     .declared_aspect = declared_aspect,
                                     .quarter_turns = quarter_turns};
}

/* Converts a frame that shows a disc, 0.4 of its shorter side across as a player shows it. The image must
 * have the size given, with a round disc in its middle that is 0.4 of its own shorter side across. */
static void expect_disc(int width, int height, AVRational aspect, AVRational tag, int image_width,
                        int image_height) {
    AVFrame *frame = av_frame_alloc();
    frame->format = AV_PIX_FMT_GRAY8;
    frame->width = width;
    frame->height = height;
    frame->sample_aspect_ratio = tag;
    assert_int_equal(av_frame_get_buffer(frame, 0), 0);
    const double radius = 0.2 * fmin(width * av_q2d(aspect), height);
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++)
            frame->data[0][y * frame->linesize[0] + x] =
                hypot((x - (width - 1) / 2.0) * av_q2d(aspect), y - (height - 1) / 2.0) < radius ? 255 : 0;
    gn_image image;
    assert_ok(gn_video_convert(&converter, frame, 2, &image, &error));
    assert_int_equal(image.width, image_width);
    assert_int_equal(image.height, image_height);
    for (int y = 0; y < image.height; y++)
        for (int x = 0; x < image.width; x++) {
            const double outside_px = hypot(x - (image.width - 1) / 2.0, y - (image.height - 1) / 2.0) -
                                      0.2 * fmin(image.width, image.height);
            const uint8_t *pixel = gn_image_at(&image, x, y);
            require(pixel[3] == 255 && (fabs(outside_px) < 1.5 || (pixel[1] > 128) == (outside_px < 0)),
                    "pixel %d, %d is wrong", x, y);
        }
    gn_image_free(&image);
    av_frame_free(&frame);
}

static const AVRational SQUARE = {1, 1}, UNKNOWN = {0, 1}, HDV = {4, 3}, NTSC = {8, 9};

TEST(pixels_are_made_square_without_losing_any) {
    start(UNKNOWN, 0);
    expect_disc(240, 180, HDV, HDV, 320, 180);
    start(UNKNOWN, 0);
    expect_disc(180, 120, NTSC, NTSC, 180, 136);
    start(UNKNOWN, 1);
    expect_disc(240, 180, HDV, HDV, 180, 320);
    start(HDV, 0);
    expect_disc(240, 180, HDV, SQUARE, 320, 180);
    start(UNKNOWN, 0);
    expect_disc(427, 240, SQUARE, (AVRational){1280, 1281}, 427, 240);
}

TEST(another_size_of_one_shape_is_followed_in_silence) {
    start(UNKNOWN, 0);
    expect_disc(320, 180, SQUARE, UNKNOWN, 320, 180);
    expect_disc(640, 360, SQUARE, SQUARE, 320, 180);
    expect_disc(240, 180, HDV, HDV, 320, 180);
    assert_string_equal(heard.message, "");
}

TEST(another_shape_is_never_stretched_and_is_named) {
    start(UNKNOWN, 0);
    expect_disc(320, 180, SQUARE, SQUARE, 320, 180);
    expect_disc(180, 320, SQUARE, SQUARE, 320, 180);
    expect_disc(320, 240, SQUARE, SQUARE, 320, 180);
    expect_disc(320, 180, HDV, HDV, 320, 180);
    assert_non_null(
        strstr(heard.message, "clip: at 2.0 s the picture changes shape, from 320 x 180 to 180 x 320"));
    gn_video_converter_free(&converter);
}

RUN_TESTS(cmocka_unit_test(pixels_are_made_square_without_losing_any),
          cmocka_unit_test(another_size_of_one_shape_is_followed_in_silence),
          cmocka_unit_test(another_shape_is_never_stretched_and_is_named))
