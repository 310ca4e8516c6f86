#include "render/composite/readback.h"
#include "support/check.h"

enum { WIDTH = 37, HEIGHT = 11 };

static uint32_t pixel_at(int x, int y, bool is_shaded) {
    return (uint32_t)x | (uint32_t)y << 8 | (uint32_t)is_shaded << 16 | 0xff000000u;
}

TEST(a_part_comes_back_the_same_from_main_memory_and_from_a_framebuffer) {
    const gn_rect SHADED = {5, 2, 20, 9}, PARTS[] = {{3, 4, 9, 5}, {0, 0, WIDTH, HEIGHT}, {19, 8, WIDTH, 10}};
    gn_image frame, part;
    gn_plate plate = {0};
    gn_readback readback = {0};
    gn_headless_context *context = gn_headless_context_create(&error);
    assert_ok(context && gn_plate_init(&plate, WIDTH, HEIGHT, &error) &&
              gn_image_alloc(&frame, WIDTH, HEIGHT, &error));
    for (int i = 0; i < 2 * WIDTH * HEIGHT; i++) {
        const int x = i / 2 % WIDTH, y = i / 2 / WIDTH;
        memcpy(gn_image_at(i % 2 ? &plate.shaded : &frame, x, y), &(uint32_t){pixel_at(x, y, i % 2)}, 4);
    }
    gn_plate_begin(&plate, &frame);
    plate.part = SHADED;
    gn_target target = gn_target_create(GN_GL_FRAME_FORMAT, WIDTH, HEIGHT);
    gn_plate_upload(&plate, &target);
    const gn_composite composites[] = {{.plate = &plate}, {.framebuffer = target.framebuffer}};
    for (int i = 0; i < 2 * GN_COUNT(PARTS); i++) {
        const gn_rect rect = PARTS[i / 2];
        gn_readback_start(&readback, &composites[i % 2], rect);
        assert_ok(gn_readback_finish(&readback, &part, &error));
        assert_true(part.width == rect.right - rect.left && part.height == rect.bottom - rect.top);
        for (int y = rect.top; y < rect.bottom; y++)
            for (int x = rect.left; x < rect.right; x++)
                assert_memory_equal(
                    gn_image_at(&part, x - rect.left, y - rect.top),
                    &(uint32_t){pixel_at(x, y, gn_rects_overlap(SHADED, (gn_rect){x, y, x + 1, y + 1}))}, 4);
        gn_image_free(&part);
    }
    assert_ok(gn_gl_check("reading back", &error));
    gn_readback_free(&readback);
    gn_target_destroy(&target);
    gn_plate_free(&plate);
    gn_image_free(&frame);
    gn_headless_context_destroy(&context);
}

RUN_TESTS(cmocka_unit_test(a_part_comes_back_the_same_from_main_memory_and_from_a_framebuffer))
