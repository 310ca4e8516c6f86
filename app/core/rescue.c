#include "core/rescue.h"

void gn_rescue_hold(gn_rescue *rescue) {
    if (!rescue)
        return;
    pthread_mutex_lock(&rescue->mutex);
    while (rescue->is_running && !pthread_equal(rescue->rescuer, pthread_self()))
        pthread_cond_wait(&rescue->released, &rescue->mutex);
    rescue->holds++;
    pthread_mutex_unlock(&rescue->mutex);
}

/* The last release starts a rescue that is waiting, so that a busy thread cannot keep it off for ever. */
void gn_rescue_release(gn_rescue *rescue) {
    if (!rescue)
        return;
    pthread_mutex_lock(&rescue->mutex);
    if (--rescue->holds == 0 && rescue->is_wanted) {
        rescue->is_running = true;
        pthread_cond_broadcast(&rescue->released);
    }
    pthread_mutex_unlock(&rescue->mutex);
}

/* Holds may overlap, so a change to the rescue itself needs the mutex as well. */
static void begin_change(gn_rescue *rescue) {
    gn_rescue_hold(rescue);
    pthread_mutex_lock(&rescue->mutex);
}

static void end_change(gn_rescue *rescue) {
    pthread_mutex_unlock(&rescue->mutex);
    gn_rescue_release(rescue);
}

void gn_rescue_add(gn_rescue *rescue, gn_rescue_step *step) {
    if (!rescue)
        return;
    begin_change(rescue);
    step->next = rescue->newest;
    rescue->newest = step;
    end_change(rescue);
}

void gn_rescue_remove(gn_rescue *rescue, gn_rescue_step *step) {
    if (!rescue)
        return;
    begin_change(rescue);
    gn_rescue_step **link = &rescue->newest;
    while (*link && *link != step)
        link = &(*link)->next;
    if (*link)
        *link = step->next;
    end_change(rescue);
}

void gn_rescue_set_outcome(gn_rescue *rescue, const char *failure) {
    if (!rescue)
        return;
    begin_change(rescue);
    gn_error_set(&rescue->outcome, "%s", failure ? failure : "");
    end_change(rescue);
}

bool gn_rescue_run(gn_rescue *rescue, gn_error *error) {
    pthread_mutex_lock(&rescue->mutex);
    rescue->rescuer = pthread_self();
    rescue->is_wanted = true;
    rescue->is_running = rescue->holds == 0;
    while (!rescue->is_running)
        pthread_cond_wait(&rescue->released, &rescue->mutex);
    pthread_mutex_unlock(&rescue->mutex);

    bool ok = !rescue->outcome.message[0] || gn_fail(error, "%s", rescue->outcome.message);
    for (const gn_rescue_step *step = rescue->newest; step; step = step->next)
        ok = step->run(step->context, ok ? error : NULL) && ok;
    return ok;
}
