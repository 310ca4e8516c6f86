#include "io/video/yuv.h"
#include "support/check.h"

static AVFrame *make_frame(int width, int height) {
    AVFrame *frame = av_frame_alloc();
    frame->format = AV_PIX_FMT_YUV420P;
    frame->width = width;
    frame->height = height;
    assert_int_equal(av_frame_get_buffer(frame, 0), 0);
    return frame;
}

TEST(pure_red_has_the_values_that_the_standards_give) {
    static const struct {
        enum AVColorSpace space;
        enum AVColorRange range;
        uint8_t yuv[3];
    } REDS[] = {{AVCOL_SPC_BT709, AVCOL_RANGE_MPEG, {63, 102, 240}},
                {AVCOL_SPC_UNSPECIFIED, AVCOL_RANGE_MPEG, {81, 90, 240}},
                {AVCOL_SPC_BT470BG, AVCOL_RANGE_JPEG, {76, 85, 255}}};
    AVFrame *frame = make_frame(2, 2);
    gn_image image;
    assert_ok(gn_image_alloc(&image, 2, 2, &error));
    for (int i = 0; i < GN_COUNT(REDS); i++) {
        frame->colorspace = REDS[i].space;
        frame->color_range = REDS[i].range;
        for (int plane = 0; plane < 3; plane++)
            memset(frame->data[plane], REDS[i].yuv[plane], (size_t)frame->linesize[plane] * (plane ? 1 : 2));
        assert_true(gn_yuv_to_image(frame, &image));
        for (int c = 0; c < 3; c++)
            assert_near(gn_pixel_channel(gn_image_at(&image, 1, 1), c), c == 0 ? 255 : 0, 1);
    }
    frame->colorspace = AVCOL_SPC_BT2020_NCL;
    assert_false(gn_yuv_to_image(frame, &image));
    gn_image_free(&image);
    av_frame_free(&frame);
}

TEST(colours_come_back_without_bias) {
    enum { WIDTH = 122, HEIGHT = 40 };
    AVFrame *frame = make_frame(WIDTH, HEIGHT);
    frame->colorspace = AVCOL_SPC_BT709;
    gn_image before, after;
    assert_ok(gn_image_alloc(&before, WIDTH, HEIGHT, &error) &&
              gn_image_alloc(&after, WIDTH, HEIGHT, &error));
    for (int y = 0; y < HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++)
            memcpy(gn_image_at(&before, x, y),
                   &(uint32_t){gn_random_bits(&(gn_random){(uint64_t)(y / 2 * WIDTH + x / 2)})}, 4);
    gn_yuv_patch_write(&(gn_yuv_patch){.image = before}, frame);
    assert_true(gn_yuv_to_image(frame, &after));
    for (int c = 0; c < 3; c++) {
        double bias = 0;
        for (int i = 0; i < WIDTH * HEIGHT; i++) {
            int difference =
                gn_image_at(&after, i % WIDTH, i / WIDTH)[c] - gn_image_at(&before, i % WIDTH, i / WIDTH)[c];
            assert_near(difference, 0, 2);
            bias += difference;
        }
        assert_near(bias / (WIDTH * HEIGHT), 0, 0.1);
    }
    gn_image_free(&before);
    gn_image_free(&after);
    av_frame_free(&frame);
}

RUN_TESTS(cmocka_unit_test(pure_red_has_the_values_that_the_standards_give),
          cmocka_unit_test(colours_come_back_without_bias))
