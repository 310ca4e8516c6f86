#include <stdatomic.h>

#include "core/clock.h"
#include "core/rescue.h"
#include "core/threads.h"
#include "support/check.h"

static char order[8];

/* A step's context is its name, and one in capitals fails. */
static bool note_name(void *name, gn_error *cause) {
    order[strlen(order)] = *(char *)name;
    return *(char *)name >= 'a' || gn_fail(cause, "%s failed", (char *)name);
}

TEST(every_step_runs_newest_first_and_the_first_failure_is_the_cause) {
    gn_rescue rescue = GN_RESCUE_INITIALISER;
    gn_rescue_step steps[] = {
        {note_name, "a", NULL}, {note_name, "B", NULL}, {note_name, "c", NULL}, {note_name, "D", NULL}};
    for (int i = 0; i < GN_COUNT(steps); i++)
        gn_rescue_add(&rescue, &steps[i]);
    gn_rescue_remove(&rescue, &steps[2]);
    gn_rescue_remove(&rescue, &steps[2]);
    gn_rescue_set_outcome(&rescue, NULL);
    assert_refused(gn_rescue_run(&rescue, &error), "D failed");
    assert_string_equal(order, "DBa");
}

TEST(a_run_that_has_not_said_how_it_went_was_interrupted) {
    assert_refused(gn_rescue_run(&(gn_rescue)GN_RESCUE_INITIALISER, &error), "interrupted");
}

typedef struct {
    gn_rescue rescue;
    int begun, finished; /* They differ only within a hold. */
    atomic_int rounds;
} owner;

static void *work_for_ever(void *context) {
    for (owner *own = context;; own->rounds++) {
        gn_rescue_hold(&own->rescue);
        own->begun++;
        gn_rescue_set_outcome(&own->rescue, NULL);
        gn_sleep_s(0.002);
        own->finished++;
        gn_rescue_release(&own->rescue);
    }
    return NULL;
}

static bool check_at_rest(void *context, gn_error *cause) {
    owner *own = context;
    const int finished = own->finished;
    gn_rescue_hold(&own->rescue);
    gn_sleep_s(0.02);
    gn_rescue_release(&own->rescue);
    return own->begun == finished || gn_fail(cause, "the owner is still at work");
}

TEST(a_rescue_starts_between_the_holds_of_a_busy_thread_and_keeps_it_out) {
    static owner own = {.rescue = GN_RESCUE_INITIALISER}; /* The thread waits on it until the process ends. */
    static gn_rescue_step step = {.run = check_at_rest, .context = &own};
    gn_thread thread;
    gn_rescue_add(&own.rescue, &step);
    assert_ok(gn_thread_start(&thread, work_for_ever, &own, &error));
    pthread_detach(thread.handle);
    while (own.rounds < 2)
        gn_sleep_s(0.001);
    assert_ok(gn_rescue_run(&own.rescue, &error));
}

RUN_TESTS(cmocka_unit_test(every_step_runs_newest_first_and_the_first_failure_is_the_cause),
          cmocka_unit_test(a_run_that_has_not_said_how_it_went_was_interrupted),
          cmocka_unit_test(a_rescue_starts_between_the_holds_of_a_busy_thread_and_keeps_it_out))
