/* Implements gnomon-env estimate for a clip, whose light comes from the study of all its frames. */
#include <stdlib.h>

#include "command.h"
#include "light/study/footage.h"
#include "light/study/study.h"

enum { OBJECT_VIEWS = 12 };

typedef struct {
    const command *asked;
    gn_terminal *terminal;
    gn_footage footage;
    gn_camera camera;
    gn_observer *observer;
    gn_observer_settings settings;
    gn_study *study;
    gn_frame frame;
    gn_kept_observation kept;
} clip;

static bool read_frame(clip *work, double time_s, gn_error *error) {
    gn_frame_free(&work->frame);
    return gn_footage_read(&work->footage, (gn_video_place){.time_s = time_s}, (gn_progress){0}, &work->frame,
                           error);
}

static bool recall(clip *work, double time_s, gn_error *error) {
    if (!read_frame(work, time_s, error))
        return false;
    const int number = gn_study_find(work->study, work->frame.time_s, false);
    return number >= 0
               ? gn_study_recall(work->study, number, &work->frame, &work->settings, &work->kept, error)
               : gn_fail(error, "%s: the video changed while it was open", work->asked->input);
}

static bool study(clip *work, gn_error *error) {
    const command *asked = work->asked;
    gn_terminal_stage stage = {work->terminal, "studying the clip"};
    gn_study_options options = {
        .capture = {.input = asked->input, .listener = gn_terminal_listener(work->terminal)},
        .progress = gn_terminal_stage_progress(&stage)};
    if (!gn_footage_open(&work->footage, &options.capture, (gn_progress){0}, error))
        return false;
    const gn_shot_facts facts = {.orientation = gn_video_file_orientation(work->footage.video)};
    if (!read_frame(work, 0, error) ||
        !read_camera(asked, work->terminal, &work->frame.image, facts, &work->camera, error))
        return false;
    options.observer = observer_options_of(asked, &work->frame.image, &work->camera);
    if (!(work->observer = gn_observer_create(&options.observer, error)))
        return false;
    options.settings = work->settings = gn_observer_default_settings(work->observer);
    options.model = gn_observer_result(work->observer);
    work->study = gn_study_clip(&options, error);
    gn_terminal_progress(work->terminal, stage.name, -1);
    return work->study || gn_fail_in(error, asked->input);
}

/* Chooses the stretch at --time, or else the one that was seen longest and best. */
static bool choose_stretch(const clip *work, gn_study_stretch *chosen, gn_error *error) {
    const command *asked = work->asked;
    const int count = gn_study_stretch_count(work->study);
    if (asked->has_time) {
        *chosen = gn_study_stretch_of(work->study, gn_study_stretch_at(work->study, asked->time_s));
        return asked->time_s <= gn_study_duration_s(work->study) ||
               gn_fail(error, "%s: --time %g is beyond its end, at %.2f s", asked->input, asked->time_s,
                       gn_study_duration_s(work->study));
    }
    *chosen = gn_study_stretch_of(work->study, 0);
    for (int i = 1; i < count; i++)
        if (gn_study_stretch_of(work->study, i).weight > chosen->weight)
            *chosen = gn_study_stretch_of(work->study, i);
    if (count > 1)
        gn_tell(gn_terminal_listener(work->terminal),
                "%s: the light changes; this is the one from %.1f to %.1f s, and --time chooses another",
                asked->input, chosen->from_s, chosen->to_s);
    return true;
}

/* The solver pools its evidence over views of the stretch. The last is the one whose exposure is wanted. */
static bool solve_stretch(clip *work, gn_study_stretch stretch, double time_s, gn_light *light,
                          gn_error *error) {
    object_light object = {0};
    bool ok = true;
    for (int i = 0; ok && i <= OBJECT_VIEWS; i++) {
        const double view_s = i < OBJECT_VIEWS
                                  ? stretch.from_s + (stretch.to_s - stretch.from_s) * i / (OBJECT_VIEWS - 1)
                                  : time_s;
        ok = recall(work, view_s, error) &&
             (!work->kept.observation.can_read_light ||
              add_object_view(work->asked, work->terminal, &work->kept.observation, &object, error));
    }
    return finish_object_light(work->asked, work->terminal, &object, ok ? light : NULL, error);
}

static bool estimate(clip *work, gn_light *light, gn_error *error) {
    const command *asked = work->asked;
    const gn_observation *seen = &work->kept.observation;
    gn_study_stretch stretch;
    if (!study(work, error))
        return false;
    if (!gn_study_stretch_count(work->study))
        return recall(work, INFINITY, error) &&
               (asked->light == GN_LIGHT_FACE
                    ? gn_fail(error, "%s: %s", asked->input, seen->guidance.trouble.message)
                    : fail_without_sheet(asked, seen, error));
    if (!choose_stretch(work, &stretch, error))
        return false;
    const double time_s = asked->has_time ? asked->time_s : stretch.middle_s;
    if (asked->object)
        return solve_stretch(work, stretch, time_s, light, error);
    if (!recall(work, time_s, error) || (!seen->has_light && !recall(work, stretch.from_s, error)) ||
        (asked->show_fit &&
         !estimate_portrait_light(asked, work->terminal, &work->frame, &work->camera, light, error)))
        return false;
    if (seen->guidance.advice && !asked->show_fit)
        gn_tell(gn_terminal_listener(work->terminal), "%s", seen->guidance.advice);
    *light = seen->light;
    return true;
}

bool estimate_clip_light(const command *asked, gn_terminal *terminal, gn_light *light, gn_error *error) {
    clip *work = gn_alloc(1, sizeof *work, error);
    if (!work)
        return false;
    work->asked = asked;
    work->terminal = terminal;
    const bool ok = estimate(work, light, error);
    gn_frame_free(&work->frame);
    gn_study_destroy(&work->study);
    gn_observer_destroy(&work->observer);
    gn_footage_close(&work->footage);
    free(work);
    return ok;
}
