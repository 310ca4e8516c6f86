#include "session/studier.h"

#include <malloc.h>
#include <stdlib.h>

#include "core/clock.h"

/* A slider gives new settings in every frame, so a further study starts only once they have rested. */
static const double REST_S = 0.3, POLL_S = 0.005;

/* While it gives way, a study rests this many times as long as it works, so that it still ends. */
static const double PAUSE_RATIO = 6, LONGEST_PAUSE_S = 0.15;

static const float NEARLY_DONE = 0.99f;

enum { KEPT_HEAP_BYTES = 128 << 20 }; /* The main heap keeps this much free, for the frames. */

struct gn_studier {
    gn_study_options options;
    gn_observation model;
    gn_listener listener;
    bool yields;
    gn_thread thread;
    double resumed_s; /* The thread last reported its progress at this time. */

    /* These are the caller's. */
    gn_study *study;
    gn_observer_settings studied_with;

    /* The lock guards these. Requests are numbered from 1. */
    pthread_mutex_t lock;
    pthread_cond_t asked;
    gn_observer_settings wanted;
    int64_t request, begun, ended;
    double start_s; /* The request is not begun before this time. */
    double gives_way_until_s;
    bool stopping;
    gn_study *news; /* It answers the latest request. */
    gn_studier_status status;
};

static bool note_progress(void *context, float fraction) {
    gn_studier *studier = context;
    pthread_mutex_lock(&studier->lock);
    const bool is_wanted = !studier->stopping && studier->begun == studier->request;
    if (is_wanted)
        studier->status.progress = fminf(fraction, NEARLY_DONE);
    const bool gives_way = is_wanted && gn_now_s() < studier->gives_way_until_s;
    pthread_mutex_unlock(&studier->lock);
    if (gives_way)
        gn_sleep_s(fmin(PAUSE_RATIO * (gn_now_s() - studier->resumed_s), LONGEST_PAUSE_S));
    studier->resumed_s = gn_now_s();
    return is_wanted;
}

/* It is called and returns with the lock held. */
static void answer(gn_studier *studier) {
    gn_study_options options = studier->options;
    gn_error error = {0};
    options.settings = studier->wanted;
    studier->begun = studier->request;
    pthread_mutex_unlock(&studier->lock);
    gn_study *study = gn_study_clip(&options, &error);
    malloc_trim(KEPT_HEAP_BYTES); /* No other thread would reuse what this one has freed. */
    if (!study && note_progress(studier, NEARLY_DONE))
        gn_tell(
            studier->listener,
            "%s: the clip cannot be studied as a whole (%s), so each frame is read only from those before it",
            options.capture.input, error.message);
    pthread_mutex_lock(&studier->lock);
    if (studier->begun != studier->request) {
        gn_study_destroy(&study);
        return;
    }
    studier->ended = studier->request;
    studier->news = study;
    studier->status.progress = 1;
    studier->status.duration_s = study ? gn_study_duration_s(study) : studier->status.duration_s;
}

static void *run(void *argument) {
    gn_studier *studier = argument;
    if (studier->yields)
        gn_thread_lower_priority();
    pthread_mutex_lock(&studier->lock);
    while (!studier->stopping) {
        if (studier->ended == studier->request) {
            pthread_cond_wait(&studier->asked, &studier->lock);
        } else if (gn_now_s() >= studier->start_s) {
            answer(studier);
        } else {
            pthread_mutex_unlock(&studier->lock);
            gn_sleep_s(REST_S / 10);
            pthread_mutex_lock(&studier->lock);
        }
    }
    pthread_mutex_unlock(&studier->lock);
    return NULL;
}

gn_studier *gn_studier_create(const gn_study_options *options, bool yields, gn_error *error) {
    gn_studier *studier = gn_alloc(1, sizeof *studier, error);
    if (!studier)
        return NULL;
    studier->options = *options;
    studier->model = *options->model;
    studier->options.model = &studier->model;
    studier->options.progress = (gn_progress){note_progress, studier};
    studier->options.capture.listener = (gn_listener){0};
    studier->listener = options->capture.listener;
    studier->yields = yields;
    studier->wanted = options->settings;
    studier->request = 1;
    pthread_mutex_init(&studier->lock, NULL);
    pthread_cond_init(&studier->asked, NULL);
    if (!gn_thread_start(&studier->thread, run, studier, error))
        gn_studier_destroy(&studier);
    return studier;
}

void gn_studier_destroy(gn_studier **studier) {
    gn_studier *old = *studier;
    if (!old)
        return;
    pthread_mutex_lock(&old->lock);
    old->stopping = true;
    pthread_cond_signal(&old->asked);
    pthread_mutex_unlock(&old->lock);
    gn_thread_join(&old->thread);
    pthread_cond_destroy(&old->asked);
    pthread_mutex_destroy(&old->lock);
    gn_study_destroy(&old->news);
    gn_study_destroy(&old->study);
    free(old);
    *studier = NULL;
}

/* Going back to the settings of the study that is at hand needs no other. */
static bool exchange(gn_studier *studier, const gn_observer_settings *settings) {
    pthread_mutex_lock(&studier->lock);
    if (studier->news) {
        gn_study_destroy(&studier->study);
        studier->study = studier->news;
        studier->studied_with = studier->wanted;
        studier->news = NULL;
    }
    if (!gn_observer_settings_measure_alike(settings, &studier->wanted)) {
        const bool is_at_hand =
            studier->study && gn_observer_settings_measure_alike(settings, &studier->studied_with);
        studier->wanted = *settings;
        studier->request++;
        studier->ended = is_at_hand ? studier->request : studier->ended;
        studier->status.progress = is_at_hand;
        studier->start_s = gn_now_s() + REST_S;
        pthread_cond_signal(&studier->asked);
    }
    const bool has_ended = studier->ended == studier->request;
    pthread_mutex_unlock(&studier->lock);
    return has_ended;
}

bool gn_studier_update(gn_studier *studier, const gn_observer_settings *settings, double timeout_s) {
    for (const double deadline_s = gn_now_s() + timeout_s; !exchange(studier, settings); gn_sleep_s(POLL_S))
        if (gn_now_s() + POLL_S > deadline_s)
            return false;
    return true;
}

void gn_studier_give_way(gn_studier *studier) {
    pthread_mutex_lock(&studier->lock);
    studier->gives_way_until_s = gn_now_s() + LONGEST_PAUSE_S;
    pthread_mutex_unlock(&studier->lock);
}

/* Only this thread writes `wanted`, so it may read it without the lock. */
gn_studies gn_studier_result(const gn_studier *studier) {
    return gn_observer_settings_measure_alike(&studier->wanted, &studier->studied_with)
               ? (gn_studies){.current = studier->study}
               : (gn_studies){.stale = studier->study};
}

gn_studier_status gn_studier_status_of(gn_studier *studier) {
    pthread_mutex_lock(&studier->lock);
    gn_studier_status status = studier->status;
    status.has_news = studier->news != NULL;
    pthread_mutex_unlock(&studier->lock);
    return status;
}
