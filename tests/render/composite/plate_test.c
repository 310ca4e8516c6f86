#include "render/composite/plate.h"
#include "support/check.h"

enum { WIDTH = 13, HEIGHT = 7 };

static void fill_with_noise(const gn_image *image, gn_random *random) {
    for (int y = 0; y < HEIGHT; y++)
        for (int byte = 0; byte < 4 * WIDTH; byte++)
            gn_image_at(image, 0, y)[byte] = (uint8_t)gn_random_bits(random);
}

static void assert_same_picture(const gn_image *a, const gn_image *b) {
    for (int y = 0; y < HEIGHT; y++)
        assert_memory_equal(gn_image_at(a, 0, y), gn_image_at(b, 0, y), sizeof(uint32_t[WIDTH]));
}

TEST(the_plate_is_the_frame_with_its_shaded_part_wherever_that_lies) {
    const gn_rect PARTS[] = {{3, 2, 9, 5}, {0}, {0, 0, WIDTH, HEIGHT}, {0, 0, 1, 1}, {12, 0, WIDTH, HEIGHT}};
    gn_random random = {18};
    gn_image frame, expected, uploaded;
    gn_plate plate = {0};
    gn_headless_context *context = gn_headless_context_create(&error);
    assert_ok(context && gn_plate_init(&plate, WIDTH, HEIGHT, &error) &&
              gn_image_alloc(&frame, WIDTH, HEIGHT, &error) &&
              gn_image_alloc(&expected, WIDTH, HEIGHT, &error) &&
              gn_image_alloc(&uploaded, WIDTH, HEIGHT, &error));
    gn_target target = gn_target_create(GN_GL_FRAME_FORMAT, WIDTH, HEIGHT);
    for (int i = 0; i < GN_COUNT(PARTS); i++) {
        fill_with_noise(&frame, &random);
        fill_with_noise(&plate.shaded, &random);
        gn_plate_begin(&plate, &frame);
        plate.part = PARTS[i];
        for (int y = 0; y < HEIGHT; y++)
            for (int x = 0; x < WIDTH; x++) {
                const bool is_shaded = gn_rects_overlap(PARTS[i], (gn_rect){x, y, x + 1, y + 1});
                memcpy(gn_image_at(&expected, x, y), gn_image_at(is_shaded ? &plate.shaded : &frame, x, y),
                       4);
            }
        for (int stage = 0; stage < 3; stage++) {
            if (stage == 1)
                gn_plate_open(&plate, PARTS[(i + 1) % GN_COUNT(PARTS)]);
            if (stage == 2)
                assert_same_picture(gn_plate_image(&plate), &expected);
            gn_target_bind(&target);
            gn_gl_clear(0);
            gn_plate_upload(&plate, &target);
            gn_target_read(&target, &uploaded);
            assert_same_picture(&uploaded, &expected);
        }
    }
    gn_target_destroy(&target);
    gn_plate_free(&plate);
    gn_image_free(&frame);
    gn_image_free(&expected);
    gn_image_free(&uploaded);
    gn_headless_context_destroy(&context);
}

RUN_TESTS(cmocka_unit_test(the_plate_is_the_frame_with_its_shaded_part_wherever_that_lies))
