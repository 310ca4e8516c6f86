#include "output/picture.h"
#include "support/check.h"

enum { WIDTH = 22, HEIGHT = 10, FOOTAGE_CODE = 250, BLACK = 16, NO_CHROMA = 128 };

static AVFrame *filled_frame(int code) {
    AVFrame *frame = av_frame_alloc();
    frame->format = AV_PIX_FMT_YUV420P;
    frame->width = WIDTH;
    frame->height = HEIGHT;
    assert_int_equal(av_frame_get_buffer(frame, 0), 0);
    for (int plane = 0; plane < 3; plane++)
        memset(frame->data[plane], code, (size_t)frame->linesize[plane] * (HEIGHT >> !!plane));
    return frame;
}

/* No RGB has the footage's codes, so they cannot have come through a conversion. The composite is black. */
static void check_picture(gn_rect changed, gn_rect patched, bool needs_image) {
    gn_frame frame = {.image = {.width = WIDTH, .height = HEIGHT},
                      .yuv = {filled_frame(FOOTAGE_CODE), av_frame_free}};
    gn_picture_plan plan = gn_picture_plan_of(&frame, changed, needs_image);
    gn_frame_free(&frame);
    gn_image pixels;
    assert_ok(
        gn_image_alloc(&pixels, plan.part.right - plan.part.left, plan.part.bottom - plan.part.top, &error));
    memset(pixels.pixels, 0, (size_t)pixels.stride * (size_t)pixels.height);
    gn_picture *picture = gn_picture_create(&plan, &pixels, &error);
    assert_ok(picture);
    assert_true(!needs_image || (picture->image.width == WIDTH && picture->image.height == HEIGHT));
    AVFrame *written = filled_frame(0);
    gn_yuv_patch_write(&picture->patch, written);
    for (int i = 0; i < 3 * WIDTH * HEIGHT; i++) {
        const int plane = i % 3, x = i / 3 % WIDTH, y = i / 3 / WIDTH;
        const bool is_patched = gn_rects_overlap(patched, (gn_rect){x, y, x + 1, y + 1});
        assert_int_equal(written->data[plane][(y >> !!plane) * written->linesize[plane] + (x >> !!plane)],
                         !is_patched ? FOOTAGE_CODE
                         : plane     ? NO_CHROMA
                                     : BLACK);
    }
    av_frame_free(&written);
    gn_picture_release(&picture);
}

TEST(only_the_changed_blocks_of_the_footage_are_converted) {
    for (int needs_image = 0; needs_image < 2; needs_image++) {
        check_picture((gn_rect){3, 5, 9, 6}, (gn_rect){2, 4, 10, 6}, needs_image);
        check_picture((gn_rect){21, 9, WIDTH, HEIGHT}, (gn_rect){20, 8, WIDTH, HEIGHT}, needs_image);
        check_picture((gn_rect){1, 0, WIDTH, 9}, (gn_rect){0, 0, WIDTH, HEIGHT}, needs_image);
    }
}

RUN_TESTS(cmocka_unit_test(only_the_changed_blocks_of_the_footage_are_converted))
