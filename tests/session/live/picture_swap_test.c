#include "session/live/picture_swap.h"
#include "support/check.h"

TEST(a_texture_that_is_taken_holds_the_newest_composite_and_is_not_drawn_over) {
    gn_headless_context *context = NULL;
    assert_ok(context = gn_headless_context_create(&error));
    gn_target composite = gn_target_create(GN_GL_FRAME_FORMAT, 8, 4);
    gn_picture_swap swap = {0};
    const gn_handed_picture *shown = NULL;
    gn_image seen;
    assert_ok(gn_image_alloc(&seen, 8, 4, &error));
    for (int frame = 0; frame < 12; frame++) {
        gn_target_bind(&composite);
        gn_gl_clear((float)frame / 255);
        assert_true(gn_picture_swap_draw(
            &swap, &(gn_composite){.width = 8, .height = 4, .framebuffer = composite.framebuffer}, true));
        gn_picture_swap_publish(&swap);
        shown = frame % 4 ? shown : gn_picture_swap_take(&swap);
        gn_handed_picture_wait(shown);
        assert_int_equal(glClientWaitSync(shown->fence, 0, 0), GL_ALREADY_SIGNALED);
        gn_target_read(&shown->target, &seen);
        assert_int_equal(seen.pixels[0], frame / 4 * 4);
    }
    gn_image_free(&seen);
    gn_picture_swap_free(&swap);
    gn_target_destroy(&composite);
    assert_ok(gn_gl_check("swapping pictures", &error));
    gn_headless_context_destroy(&context);
}

RUN_TESTS(cmocka_unit_test(a_texture_that_is_taken_holds_the_newest_composite_and_is_not_drawn_over))
