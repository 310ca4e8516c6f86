#include <stdatomic.h>

#include "core/frame_queue.h"
#include "core/threads.h"
#include "support/check.h"

static bool push(gn_frame_queue *queue, int64_t index) {
    gn_frame frame = {.index = index};
    return gn_image_alloc(&frame.image, 2, 2, NULL) && gn_frame_queue_push(queue, &frame);
}

static int64_t pop(gn_frame_queue *queue) {
    gn_frame frame;
    assert_int_equal(gn_frame_queue_pop(queue, 30, &frame), GN_POP_FRAME);
    gn_image_free(&frame.image);
    return frame.index;
}

TEST(the_newest_frame_wins) {
    gn_frame_queue *queue = gn_frame_queue_create(1, GN_QUEUE_NEWEST_WINS, &error);
    for (int i = 0; i < 5; i++)
        assert_true(push(queue, i));
    assert_int_equal(pop(queue), 4);
    assert_int_equal(gn_frame_queue_pop(queue, 0.01, &(gn_frame){0}), GN_POP_TIMEOUT);
    gn_frame_queue_destroy(&queue);
    assert_null(queue);
}

static void *produce(void *queue) {
    for (int i = 0; i < 500 && push(queue, i); i++)
        ;
    gn_frame_queue_close(queue);
    return NULL;
}

TEST(a_waiting_queue_loses_nothing_and_keeps_order) {
    gn_frame_queue *queue = gn_frame_queue_create(3, GN_QUEUE_WAIT, &error);
    gn_thread producer;
    assert_ok(gn_thread_start(&producer, produce, queue, &error));
    for (int i = 0; i < 500; i++)
        assert_int_equal(pop(queue), i);
    assert_int_equal(gn_frame_queue_pop(queue, 30, &(gn_frame){0}), GN_POP_CLOSED);
    gn_thread_join(&producer);
    gn_frame_queue_destroy(&queue);
}

TEST(closing_frees_a_blocked_producer) {
    gn_frame_queue *queue = gn_frame_queue_create(1, GN_QUEUE_WAIT, &error);
    gn_thread producer;
    assert_ok(gn_thread_start(&producer, produce, queue, &error));
    assert_int_equal(pop(queue), 0);
    gn_frame_queue_close(queue);
    gn_thread_join(&producer);
    assert_false(push(queue, 9));
    gn_frame_queue_destroy(&queue);
}

static void count_visit(void *visits, int index) {
    ((atomic_int *)visits)[index]++;
}

TEST(a_parallel_loop_visits_each_index_once) {
    static atomic_int visits[10000];
    assert_true(gn_parallel_for(GN_COUNT(visits), count_visit, visits, (gn_progress){0}));
    for (int i = 0; i < GN_COUNT(visits); i++)
        assert_int_equal(visits[i], 1);
}

TEST(an_image_beyond_the_limit_is_refused) {
    assert_refused(gn_image_alloc(&(gn_image){0}, 20000, 10, &error), "limit");
}

RUN_TESTS(cmocka_unit_test(the_newest_frame_wins),
          cmocka_unit_test(a_waiting_queue_loses_nothing_and_keeps_order),
          cmocka_unit_test(closing_frees_a_blocked_producer),
          cmocka_unit_test(a_parallel_loop_visits_each_index_once),
          cmocka_unit_test(an_image_beyond_the_limit_is_refused))
